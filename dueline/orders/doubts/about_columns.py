"""Doubts about which column holds what."""

import json
from collections.abc import Iterator
from typing import Any

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.cells.numbers import readings
from dueline.orders.columns import evidence
from dueline.orders.columns.headers import Header, position_named, stage_name
from dueline.orders.columns.layout import likely_stages, names_operations, work_centres
from dueline.orders.columns.matching import belongs
from dueline.orders.doubts.doubt import Answers, Doubt, Subject, titles
from dueline.orders.files.table import quoted, some
from dueline.orders.jobs.consumption import MATERIAL_ROLES, material_columns
from dueline.orders.jobs.machines import listed_machines, with_listed_machines
from dueline.orders.jobs.routes import STEP_DATES, orders_varying
from dueline.orders.jobs.work_times import has_unclear_unit
from dueline.orders.vocabulary.headers import NAME_WORDS, NOT_WORK_WORDS, OTHER_WORDS, TOTAL_WORDS, WAITING_WORDS
from dueline.orders.vocabulary.roles import ROLES, Topic
from dueline.orders.vocabulary.words import word_set

_MOST_ANSWERS = 6
_FEW_UNKNOWN = 3
_MOST_COLUMNS = 30
_A_STAGE = "A stage's time"
_PLURALS = {"priority": "priorities", "machine": "machines", "status": "statuses", "tool": "tools"}
_BESIDE_A_HINT = word_set("percent, percentage, pct, size, type, material, part, product, item, customer")
_ENDS = "finish, end, complet, ende, fertig"
_FAMILY_HINTS = "colo, farbe, material, grade, group, type, product, item, part"


def _names_a_stage(header: Header) -> bool:
    return evidence.is_process(header.words) or position_named(header) is not None


class ColumnDoubts:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._meanings = subject, subject.meanings
        self._shop, self._stages = subject.shop, subject.stages
        self._quantities = [
            header
            for measure in {"pieces", *(work.unit.measure for work in self._meanings.work_columns())}
            for header in self._meanings.quantities(measure)
        ]
        self._unused = [each for each in self._meanings.unused() if each.sample and each not in self._quantities]

    def __iter__(self) -> Iterator[Doubt]:
        meanings, reference = self._meanings, self._meanings.reference
        for name, found in meanings.ties.items():
            what = ROLES[name].label.lower() if name in ROLES else f"time at {quoted(name)}"
            answers: Answers = {reference(header): {"columns": {name: reference(header)}} for header in found}
            yield Doubt("column", f"Which of {titles(found)} holds the {what}?", answers, name, None)
        missing = list(self._about_missing())
        yield from missing
        for name, header in meanings.fields.items():
            # A date of delivery is the due date beyond doubt, but a planned end may not be.
            is_plain = {"due_date": not evidence.mentions(header, _ENDS), "id": header.says(NAME_WORDS)}.get(name)
            if header.column in meanings.guessed and not is_plain:
                answers = {"Yes": {"columns": {name: reference(header)}}, "No": {"columns": {name: None}}}
                yield Doubt("column", f"Is {titles([header])} the {ROLES[name].label.lower()}?", answers, name)
        yield from self._about_materials()
        offered = {label for doubt in missing for label in doubt.answers}
        rivals = {header for found in meanings.ties.values() for header in found}
        yield from self._about_unused([each for each in self._unused if each not in rivals], offered)
        for header in filter(lambda work: has_unclear_unit(meanings, work), meanings.work_columns()):
            units = (
                "pieces per hour",
                "pieces per minute",
                "minutes per piece",
                "seconds per piece",
                "hours per piece",
            )
            answers = {unit.capitalize(): {"units": {header.text: unit}} for unit in units}
            detail = f"The unit of {header} is not clear. Give it in `units`, such as min, min/pc or pcs/h."
            yield Doubt("unit", f"In what unit is {titles([header])}?", answers, header.key, None, "", detail, "units")

    def _about_materials(self) -> Iterator[Doubt]:
        if (columns := material_columns(self._meanings)) and not (self._shop and self._shop.shop.materials):
            text = f"There are materials in {titles(columns)}, but no stock is given."
            detail = f"{text} To plan with them, give `materials` in the settings."
            is_named = any(map(self._meanings.columns.get, MATERIAL_ROLES))
            answers: Answers = {"Plan without materials": {"columns": dict.fromkeys(MATERIAL_ROLES)}}
            text += " Add their stock to the shop, or no order will wait for them."
            yield Doubt(
                "column", text, answers, "materials", None if is_named else 0, detail, detail * is_named, "materials"
            )

    def _choice(self, name: str, what: str, found: list[Header], lacking: str, without: str = "") -> Doubt:
        """Asks for a column that the list cannot be read without, unless it is said that there is none."""
        meanings = self._meanings
        references = [meanings.reference(header) for header in found[:_MOST_ANSWERS]]
        answers: Answers = {each: {"columns": {name: each}} for each in references}
        is_clear = len(found) == 1 or any(evidence.hints_at(each, name) for each in found[:1] if name in ROLES)
        example = f"{{{quoted(name)}: {quoted(references[0] if is_clear else 'its header')}}}"
        none = f", or say that there is none with {{{quoted(name)}: null}}" if without else ""
        sheet = self._subject.tables.orders
        where = f" This is the sheet {quoted(sheet.sheet or '')}; `sheet` chooses another." if sheet.sheets[1:] else ""
        detail = f"{lacking} Name it in `columns`, as in {example}{none}. {meanings.header_list()}{where}"
        answers |= {without: {"columns": {name: None}}} if without else {}
        text = f"{lacking} Which column holds {what}?" + (f" It may be {titles(found)}." if found else "")
        return Doubt("column", text, answers, name, None, refusal=detail)

    def _about_missing(self) -> Iterator[Doubt]:
        meanings, unused = self._meanings, self._unused
        times = likely_stages(meanings) or list(filter(self._may_hold_times, meanings.unused("step")))
        absent = [
            stage.name for stage in self._stages if stage.name not in {*meanings.stages, *self._subject.reading.columns}
        ]
        centre = meanings.fields.get("stage") or work_centres(meanings, [stage.name for stage in self._stages])
        if meanings.names_work_centres or not (absent or not self._stages):
            pass
        elif centre and not meanings.stages and not any(map(_names_a_stage, [centre, *times])):
            lacking = f"The stages are named in {centre}, but no column was found for their times."
            yield self._choice("duration", "each operation's time", times, lacking)
        elif not meanings.stages and (centres := meanings.possible_centres()):
            lacking = "Orders have several rows, but no column was found for their work centres."
            yield self._choice("stage", "them", centres, lacking, "None: each row is an order")
        elif absent:
            lacking = f"No column was found for the stage {some(map(quoted, absent))}."
            lacking += "" if times or meanings.stages else " If the times are in a list of routings, add that."
            yield self._choice(absent[0], f"the times of {quoted(absent[0])}", times, lacking, "None: skip that stage")
        if "due_date" not in {*meanings.fields, *meanings.columns}:
            # Read without its due dates, any list would come out as "no order is late".
            dates = [each for each in unused if any(map(is_date, each.sample[:20]))]
            numbers = [each for each in unused if self._may_hold_times(each, alike=True)]
            numbers = [each for each in numbers if not (evidence.names_work(each) or evidence.rank(each, "duration"))]
            found = [each for each in dates or numbers if not evidence.mentions(each, ROLES["due_date"].unless)]
            found = [each for each in found if meanings.fits(each, "due_date")]
            found.sort(key=lambda header: not evidence.hints_at(header, "due_date"))
            if dates or numbers:
                yield self._choice(
                    "due_date", "the due dates", found, "No due date column was found.", "There are none"
                )
        if "id" not in meanings.fields and meanings.per_operation and not meanings.header_row.keys:
            found = [each for each in unused if not each.mostly(is_date) and not each.says(OTHER_WORDS)]
            found = [each for each in found if not evidence.says_time(each)]
            yield self._choice("id", "the order", found, "No column says which order an operation belongs to.")

    def _may_hold_times(self, header: Header, *, alike: bool = False) -> bool:
        """Numbers that nothing rules out. Long ones that are much `alike` are no times, but may be due dates."""
        are_codes = evidence.holds_codes(header) and not (alike and min(header.texts())[0] != "0")
        is_named = set(evidence.roles_named(header)) - {"duration"} or evidence.mentions_setup(header)
        is_other = evidence.is_harmless(header) or are_codes or header in self._quantities
        return evidence.holds(header, "durations") and not is_named and (evidence.says_time(header) or not is_other)

    def _about_unused(self, unused: list[Header], offered: set[str]) -> Iterator[Doubt]:
        """`offered` are the columns that another question has as its answers."""
        meanings = self._meanings
        if (ran_on := meanings.fields.get("actual_machine")) and evidence.rank(ran_on, "machine"):
            unused = [*unused, ran_on]
        bare = [each for each in unused if self._may_hold_times(each) and not evidence.says_time(each)]
        bare = [each for each in bare if not any(evidence.hints_at(each, name) for name in ROLES)]
        if len(bare) > _FEW_UNKNOWN:
            answers = {"Not used": self._dismissing(bare)} | self._as_stages(bare, "Each is a stage's time")
            text = f"Nothing says what the numbers in {some((quoted(each.text) for each in bare), 50)} are."
            yield Doubt("stage", f"{text} Do they count?", answers, "numbers", note=f"{text} They were not used.")
            unused = [header for header in unused if header not in bare]
        asked = (
            self._about_one(header)
            for header in unused
            if not (header.text in offered and (self._shop or header.mostly(is_date)))
        )
        yield from list(filter(None, asked))[:_MOST_COLUMNS]
        has_setups = any(machine.setup for stage in self._stages for machine in stage.machines)
        groups = [each for each in unused if not each.mostly(looks_like_duration) and not each.mostly(is_date)]
        groups = [each for each in groups if not each.is_distinct or evidence.mentions(each, _FAMILY_HINTS)]
        if has_setups and groups and not {*meanings.fields, *meanings.columns} & {"family", "step_family"}:
            groups.sort(key=lambda header: (not evidence.mentions(header, _FAMILY_HINTS), len(header.texts())))
            answers = {"None: always set up": {"columns": {"family": None}}}
            answers |= {text: {"columns": {"family": text}} for text in map(meanings.reference, groups[:_MOST_ANSWERS])}
            text = f"Do orders that are alike in {titles(groups)} follow each other without a set-up?"
            note = "No column gives a family, so every order needs a set-up. To name one, set `family` in `columns`."
            yield Doubt("column", text, answers, "family", note=note)

    def _about_one(self, header: Header) -> Doubt | None:
        meanings, reference = self._meanings, self._meanings.reference(header)
        named = [name for name in ROLES if evidence.rank(header, name) or self._is_hinted(header, name)]
        is_dated = header.mostly(is_date)
        is_work = evidence.names_work(header) and not is_dated
        is_said = evidence.says_time(header) or any(ROLES[name].holds == "durations" for name in named)
        is_time = is_work or (is_said and evidence.holds_some(header, "durations"))
        is_unknown = not named and not evidence.is_harmless(header)
        if any(map(meanings.is_off, named)) and not is_work:
            return None
        roles = [name for name in named if self._is_open(header, name)]
        if is_dated or is_time or is_unknown or self._holds_machines(header):
            kinds = ("moments",) if is_dated else ("durations", "moments") if is_time else None
            roles += [
                name
                for name, role in ROLES.items()
                if role.asked and name not in named and (kinds is None or role.holds in kinds)
                if self._is_open(header, name) and evidence.values_tell(header, role.holds)
                if role.holds != "durations" or not header.says(WAITING_WORDS if name == "duration" else TOTAL_WORDS)
            ]
            roles += ["machine"] * (self._holds_machines(header) and "machine" not in roles)
        answers: Answers = {}
        is_possible = any(map(looks_like_duration, header.sample)) and not header.says(NOT_WORK_WORDS)
        if is_possible and (is_work or (self._may_hold_times(header) and not set(roles) & set(named))):
            answers |= self._as_stages([header], _A_STAGE)
        for name in roles:
            if (more := self._tying(header) if name == "machine" else {}) is not None:
                answers[ROLES[name].label] = {"columns": {name: reference}, **more}
        if not (answers or roles or is_dated or is_time):
            return None
        role = ROLES[roles[0]] if roles and roles[0] in {*named, "machine"} and _A_STAGE not in answers else None
        note = (role and role.if_unused) or "Nothing says what {} holds, so it was not used."
        note = "There are times in {}, but no stage takes them." if is_time and not role else note
        advice = next((each["columns"] for each in answers.values() if "stages" not in each), None)
        note = note.format(header) + (
            f" To use it, set `columns` to {json.dumps(advice, ensure_ascii=False)}." if advice else ""
        )
        what = "dates" if is_dated else "times" if is_time else _PLURALS.get(role.topic if role else "", "values")
        text = f"The {what} in {titles([header])} are not used. Do they count, and as what?"
        if "machine" in roles and ROLES["machine"].label not in answers:
            text += " To tie work to these machines, give the stages' machines the same names."
        topic: Topic = role.topic if role else "stage" if _A_STAGE in answers else "column"
        answers = {"Not used": self._dismissing([header]), **dict(list(answers.items())[:_MOST_ANSWERS])}
        # A second question on one topic is told from the first by its column.
        is_own_topic = role is not None and role.topic in ("priority", "machine") and evidence.rank(header, role.name)
        return Doubt(topic, text, answers, "" if is_own_topic else reference.casefold(), note=note)

    def _is_hinted(self, header: Header, name: str) -> bool:
        is_other = header.says(OTHER_WORDS - _BESIDE_A_HINT) and not header.mostly(is_date)
        return evidence.hints_at(header, name) and not is_other

    def _is_open(self, header: Header, name: str) -> bool:
        """Whether the column could be given this role, and the list then be read."""
        meanings, role = self._meanings, ROLES[name]
        if name in meanings.columns or header not in (*meanings.unused(role.of), meanings.fields.get("actual_machine")):
            return False
        if name in ("stage", "duration"):
            is_free = meanings.per_operation and (
                name == "duration" or (names_operations(meanings.fields["stage"]) and not header.mostly(readings))
            )
        elif name in ("weight", "priority"):
            is_free = not {*meanings.fields, *meanings.columns} & {"weight", "priority"}
        elif name == "due_date":
            is_free = name not in meanings.fields or header.mostly(is_date)
        elif name == "quantity":
            is_free = not self._quantities
        elif name == "base_quantity":
            is_free = name not in meanings.fields and bool(self._quantities) and meanings.per_operation
        else:
            is_free = (name not in meanings.fields or name == "wait_after") and name not in (
                "item",
                "material_quantity",
            )
            is_free &= role.by_stage or belongs(meanings, name)
            is_free &= role.holds not in ("text", "clocks") and not name.startswith("actual")
        # Beside dates, numbers are seldom moments.
        due = meanings.fields.get("due_date")
        is_odd = name == "must_ship_by" or (role.holds == "moments" and due is not None and due.mostly(is_date))
        is_odd &= not header.mostly(is_date) and not evidence.hints_at(header, name)
        if is_free and role.of == "order" and role.gives:
            # An order has one value, unless most orders have a date for each step.
            varying, are_most = orders_varying(header, self._subject.orders)
            is_free = not varying or (are_most and name in STEP_DATES)
        return is_free and not is_odd and meanings.fits(header, name, wholly=True)

    def _dismissing(self, headers: list[Header]) -> dict[str, Any]:
        if headers == [self._meanings.fields.get("actual_machine")]:
            return {"columns": {"machine": None}}
        taken = {*ROLES, *(stage.name for stage in self._stages)}
        names = (each.by_letter if each.text in taken else self._meanings.reference(each) for each in headers)
        return {"columns": dict.fromkeys(names)}

    def _as_stages(self, headers: list[Header], label: str) -> Answers:
        """The answer that makes stages of these columns, each with one machine, in the order of the file."""
        meanings = self._meanings
        stages, columns = list(self._shop.data["stages"]) if self._shop else [], {}
        for header in headers:
            name = stage_name(header) or header.by_letter
            name = (
                header.by_letter
                if name in ROLES or self._subject.names.stage(name) is not None or name in columns
                else name
            )
            columns[name] = meanings.reference(header)
            later = sum(other.column > header.column for other in meanings.stages.values())
            stages.insert(len(stages) - later, {"name": name, "machines": 1})
        is_possible = not meanings.names_work_centres and headers[0] in meanings.unused("step")
        return {label: {"columns": columns, "stages": stages}} if is_possible else {}

    def _holds_machines(self, header: Header) -> bool:
        """Nothing but the shop's machines, by names that are no bare numbers."""
        named = [name for text in header.texts() for name in self._subject.names.machines_in(text)]
        are_known = all(self._subject.names.machine(name) and self._subject.names.stage(name) is None for name in named)
        return are_known and any(map(str.isalpha, "".join(named))) and "machine" not in self._meanings.columns

    def _tying(self, header: Header) -> dict[str, Any] | None:
        """What else is needed to tie work to the column's machines; None where no stage can be told for them."""
        if self._shop is None or not listed_machines(
            self._subject.names, self._meanings, self._subject.tables.rows, header
        ):
            return None
        stages = with_listed_machines(self._shop, self._meanings, self._subject.tables.rows, header, may_add=True)
        fewer = with_listed_machines(self._shop, self._meanings, self._subject.tables.rows, header, may_add=False)
        return {} if stages == fewer else {"stages": stages}
