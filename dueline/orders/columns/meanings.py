"""What each column was taken for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain

from dueline.orders.cells.lists import listed
from dueline.orders.cells.numbers import readings
from dueline.orders.columns.evidence import holds, holds_some, rank
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import Header, measure_named
from dueline.orders.files.table import Cell, Row, quoted, some, text_of
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.headers import COMPONENT_WORDS, OTHER_WORDS
from dueline.orders.vocabulary.roles import ROLES, Rank
from dueline.orders.vocabulary.units import MEASURES

CLOCK_FIELDS = {role.needs: name for name, role in ROLES.items() if role.holds == "clocks" and role.needs}
"""For each date, the role that holds its time of day where that has a column of its own."""


@dataclass(slots=True)
class Meanings:
    header_row: HeaderRow
    columns: Mapping[str, str | None]
    """The setting."""
    fields: dict[str, Header] = field(default_factory=dict)
    stages: dict[str, Header] = field(default_factory=dict)
    """By stage name. Empty where there is a row per operation."""
    step_pairs: list[tuple[Header, Header]] = field(default_factory=list)
    """Where an order's route runs across its row: each step's work centre and time."""
    of_stage: dict[tuple[str, str], Header] = field(default_factory=dict)
    """By role and stage name: columns such as "Laser set-up"."""
    more: dict[str, list[Header]] = field(default_factory=dict)
    """A role's further columns: an export may have the order's status beside the operation's."""
    units: dict[int, Header] = field(default_factory=dict)
    """For a column of times, the column that gives each row's unit."""
    dismissed: set[int] = field(default_factory=set)
    """The columns that `columns` says are not used."""
    guessed: set[int] = field(default_factory=set)
    ties: dict[str, list[Header]] = field(default_factory=dict)
    """For a role or a stage, the columns that fit it equally well. The first stands in until one is chosen."""
    notes: list[str] = field(default_factory=list)

    @property
    def per_operation(self) -> bool:
        return "stage" in self.fields and "duration" in self.fields

    @property
    def names_work_centres(self) -> bool:
        """Whether the stages stand in the cells, and not in the headers."""
        return self.per_operation or bool(self.step_pairs)

    def is_off(self, name: str) -> bool:
        return self.columns.get(name, "") is None

    def work_columns(self) -> list[Header]:
        if self.per_operation:
            return [self.fields["duration"]]
        return [*self.stages.values(), *(time for _, time in self.step_pairs)]

    def time_columns(self) -> list[Header]:
        names = (name for name, role in ROLES.items() if role.holds == "durations" and name != "duration")
        return [*self.work_columns(), *chain(*map(self.columns_of, names))]

    def columns_of(self, name: str) -> list[Header]:
        """The role's columns: its own, and those that it has for single stages."""
        own = [self.fields[name], *self.more.get(name, ())] if name in self.fields else []
        return [*own, *(header for (other, _), header in self.of_stage.items() if other == name)]

    def column_at(self, name: str, stage: str) -> Header | None:
        return self.of_stage.get((name, stage)) or self.fields.get(name)

    def main_columns(self) -> list[Header]:
        fields = (header for name, header in self.fields.items() if not (name in ROLES and ROLES[name].shown))
        return [*fields, *self.stages.values(), *chain(*self.step_pairs)]

    def unused(self, of: str = "either") -> list[Header]:
        """Where routings are joined, what is an order's is never theirs, and what is a step's is always."""
        used = chain(self.fields.values(), self.of_stage.values(), *self.more.values(), self.main_columns())
        gone = self.dismissed | {header.column for header in used}
        wrong_side = {"order": True, "step": False}.get(of) if self.header_row.keys else None
        return [each for each in self.metadata_columns() if each.column not in gone and each.in_routes != wrong_side]

    def component_columns(self) -> list[Header]:
        """Those by which one operation may be listed several times."""
        named = [*self.unused(), *self.columns_of("material_quantity")]
        return [*self.columns_of("material"), *(header for header in named if header.says(COMPONENT_WORDS))]

    def metadata_columns(self) -> list[Header]:
        used = {each.column for each in (*self.main_columns(), *self.units.values(), *self.header_row.keys[1:])}
        return [header for header in self.header_row.headers if header.column not in used]

    def cell(self, row: Row, name: str) -> Cell:
        return row[self.fields[name].column] if name in self.fields else ""

    def ranked(self, name: str) -> list[tuple[Rank, Header]]:
        """The unused columns whose headers could name the role, the surest first."""
        found = [(sure, header) for header in self.unused(ROLES[name].of) if (sure := rank(header, name))]
        # A template's empty column does not outrank the one that was filled in.
        return sorted(found, key=lambda entry: (not entry[1].sample, entry[0]))

    def fits(self, header: Header, name: str, *, wholly: bool = False) -> bool:
        """Whether the column's values are such as the role has."""
        kind = ROLES[name].holds
        if kind not in ("orders", "links"):
            return holds(header, kind, wholly=wholly)
        rows, key = self.header_row.below, "id" if kind == "orders" else "step"
        if kind == "links" and any(row[header.column] == self.cell(row, "step") != "" for row in rows):
            # No step follows itself, so these numbers are something else, such as orders'.
            return False
        known, steps = ({text_of(self.cell(row, each)) for row in rows} - {""} for each in (key, "step"))
        texts = {text_of(row[header.column]) for row in rows if row[header.column] != self.cell(row, key)}
        named = {each for text in texts for each in listed(text.removesuffix(".0"), known.__contains__)} - {"0", "-1"}
        # With a row per operation, a predecessor may be a step, and "Parts" may be a count.
        if kind == "orders" and (named <= steps or (header.words == ("parts",) and all(map(readings, named)))):
            return False
        return bool(named & known) and (named <= known or not wholly)

    def quantities(self, measure: str = "pieces") -> list[Header]:
        """The columns that could equally well hold what a time is multiplied by."""
        if "quantity" in self.columns:
            return self.columns_of("quantity")
        is_counted = measure == "pieces" or measure not in MEASURES.values()
        ranked = [(sure, each) for sure, each in self.ranked("quantity") if holds_some(each, "numbers")]
        ranked = [entry for entry in ranked if is_counted or measure_named(entry[1]) in (None, measure)]
        tied = [header for sure, header in ranked if sure[0] == ranked[0][0][0]]
        # A rate in cases an hour goes with a column of "Cases".
        measured = [
            each
            for each in (self.unused("order") if measure != "pieces" else ())
            if (measure_named(each) == measure or each.key.removesuffix("s") == measure.removesuffix("s"))
            and holds(each, "numbers")
        ]
        # Beside a count, a length may be a piece's or the order's.
        return [header for header in measured if header in tied] or [*measured, *tied]

    def possible_centres(self) -> list[Header]:
        """Where orders have several rows and no line tells them apart, the columns that could say where each is run."""
        ids, rows = self.fields.get("id") or self.header_row.headers[0], self.header_row.below[:500]
        names = [row[ids.column] for row in rows if row[ids.column] != ""]
        if "stage" in self.columns or "line" in self.fields or len(set(names)) >= 0.8 * len(names):
            return []
        found = [each for each in self.unused("step") if each.sample and each != ids and holds(each, "centres")]
        found = [each for each in found if not each.says(OTHER_WORDS) and not rank(each, "quantity")]
        return sorted(found, key=lambda header: (holds(header, "durations"), len(header.texts())))

    def only(self, found: list[Header], name: str) -> Header:
        """The first among those found. Others that differ from it make a tie."""
        first, *others = [header for header in found if header.sample] or found[:1]
        rows = self.header_row.below
        if rivals := [
            other
            for other in others
            if other.unit_seconds != first.unit_seconds or any(row[first.column] != row[other.column] for row in rows)
        ]:
            self.ties[name] = [first, *rivals]
        return first

    def refuse_ties(self) -> None:
        for name, (first, other, *_) in self.ties.items():
            raise refusal(
                f"Both {first} and {other} could be {quoted(name)}. Choose one in `columns`, "
                f"as in {{{quoted(name)}: {quoted(self.reference(first))}}}.",
                "columns",
            )

    def reference(self, header: Header) -> str:
        """How a setting names the column."""
        is_unique = header.text and sum(other.text == header.text for other in self.header_row.headers) == 1
        return header.text if is_unique else header.by_letter

    def header_list(self) -> str:
        headers = [quoted(header.text) for header in self.header_row.headers if header.text]
        return f"The headers in row {self.header_row.row.number} are {some(headers, 25)}."
