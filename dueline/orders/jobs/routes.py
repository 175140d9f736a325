"""An order's steps, from a column for each stage or from a row for each operation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import groupby, islice, pairwise

from dueline.orders.cells.lists import listed
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, is_nothing, quoted, rows_named, some, text_of
from dueline.orders.jobs.machines import Place, ShopNames
from dueline.orders.jobs.progress import CLOSED, Statuses, furthest
from dueline.orders.jobs.values import Values
from dueline.orders.jobs.work_times import WorkTimes
from dueline.orders.settings import State
from dueline.orders.vocabulary.labels import ANY_MACHINE
from dueline.orders.vocabulary.roles import ROLES
from dueline.orders.vocabulary.words import squash
from dueline.request.limits import MAX_MACHINES, MAX_NAME_LENGTH
from dueline.shop import Stage

StepTime = float | dict[str, float]
STEP_DATES = ("due_date", "release_date")
"""Each operation may have its own."""


@dataclass(slots=True)
class ListedStep:
    stage: int
    time: StepTime
    row: Row
    state: State
    tools: list[str] = field(default_factory=list)
    name: str = ""
    fields: dict[str, object] = field(default_factory=dict)
    """More of the step's fields, as the request has them."""
    fraction_done: float = 0


def rows_by_order(meanings: Meanings, rows: list[Row]) -> list[list[Row]]:
    """With a row per operation, a row without an id continues the order above it."""
    if not meanings.per_operation:
        return [[row] for row in rows]
    if meanings.header_row.keys:
        return [list(steps) for _, steps in groupby(rows, key=lambda row: row.number)]
    orders: dict[tuple[str, str], list[Row]] = {}
    name = line = ""
    for row in rows:
        own = text_of(meanings.cell(row, "id"))
        line = text_of(meanings.cell(row, "line")) or (line if own in ("", name) else "")
        name = own or name
        orders.setdefault((name, line), []).append(row)
    return list(orders.values())


def orders_varying(header: Header, orders: list[list[Row]]) -> tuple[int, bool]:
    """How many orders have several values in the column, and whether those are too many to be slips."""
    several = [rows for rows in orders if len(rows) > 1]
    count = sum(len({row[header.column] for row in rows} - {""}) > 1 for rows in several)
    return count, count > max(1, len(several) / 2)


def _step_key(meanings: Meanings, row: Row) -> tuple[tuple[float, ...], str] | None:
    """OP9 comes before OP10, 10.5 between 10 and 11, and 10A before 10B."""
    return key_of_label(text_of(meanings.cell(row, "step"))[:100])


@lru_cache(maxsize=1024)
def key_of_label(label: str) -> tuple[tuple[float, ...], str] | None:
    found = re.search(r"(\d+(?:[.,]\d+)*)(.*)", label)
    if found is None:
        return None
    numbers = [float(number) for number in re.split("[.,]", found[1])]
    rest = [float(number) for number in re.findall(r"^[-/](\d+)", found[2])]
    return (*numbers, *rest), found[2].strip().casefold()


def in_step_order(meanings: Meanings, rows: list[Row]) -> list[Row]:
    """A row without a step number stays behind the row above it."""
    keys: list[tuple[tuple[float, ...], str]] = []
    for row in rows:
        keys.append(_step_key(meanings, row) or (keys[-1] if keys else ((), "")))
    return [row for _, row in sorted(zip(keys, rows, strict=True), key=lambda pair: pair[0])]


class Routes:
    def __init__(
        self,
        meanings: Meanings,
        values: Values,
        times: WorkTimes,
        statuses: Statuses,
        names: ShopNames,
        stages: Sequence[Stage],
    ) -> None:
        self._meanings, self._values, self._times, self._statuses = meanings, values, times, statuses
        self._names, self._stages = names, stages
        self._place_of = cache(names.place)
        self._components = meanings.component_columns()
        in_columns = ((index, stage, meanings.stages.get(stage.name)) for index, stage in enumerate(stages))
        self._stage_columns = [(index, stage, header) for index, stage, header in in_columns if header]
        self._step_roles = [
            role for role in ROLES.values() if role.gives and role.of == "step" and meanings.columns_of(role.name)
        ]
        self._partly_done: list[int] = []
        self._repeats: list[int] = []
        self._shared_numbers: list[int] = []
        self._alternatives: list[int] = []
        self._against_the_stages: list[int] = []
        self._tied_to_machines = False

    def steps(self, rows: list[Row]) -> list[ListedStep]:
        """Bad cells are complained of, and give no step."""
        if (keys := self._meanings.header_row.keys) and rows[0].routes_number is None:
            self._values.complain(rows[0], keys[0], "has no routing")
            return []
        steps = self._from_rows(rows) if self._meanings.per_operation else list(self._from_columns(rows[0]))
        steps = [step for step in steps if step.state != "cancelled"]
        if self._meanings.columns_of("fraction_done"):
            self._take_shares_done(steps)
        return steps

    @cached_property
    def _shares_are_the_orders(self) -> bool:
        """So is a share that no order changes from row to row."""
        orders = rows_by_order(self._meanings, self._values.rows)
        return all(len({self._meanings.cell(row, "fraction_done") for row in order}) == 1 for order in orders)

    def _take_shares_done(self, steps: list[ListedStep]) -> None:
        """An order's share is worked off from its first step on. Times that are the rest already stay as they are."""
        lengths = [min(step.time.values()) if isinstance(step.time, dict) else step.time for step in steps]
        earlier, total = 0.0, sum(lengths)
        for step, length in zip(steps, lengths, strict=True):
            header = self._meanings.column_at("fraction_done", self._stages[step.stage].name)
            share = self._values.value(step.row, "fraction_done", header) if header else None
            if isinstance(share, float) and step.state != "done":
                if header is self._meanings.fields.get("fraction_done") and self._shares_are_the_orders:
                    share = round((share * total - earlier) / length, 13) * (
                        share == 1 or not self._times.are_remaining
                    )
                if share >= 1 or (share > 0 and not self._times.are_remaining):
                    step.state, step.fraction_done = ("done", 0) if share >= 1 else ("running", share)
                    self._partly_done += [step.row.number] * (share < 1)
            earlier += length

    def _from_columns(self, row: Row) -> Iterator[ListedStep]:
        machines = self._named_machines(row, range(len(self._stages)))
        for index, stage, header in self._stage_columns:
            if time := self._times.time(row, header, stage, [row]):
                yield self._step(row, (index, machines.get(index, ())), time)
        for centre, header in self._meanings.step_pairs:
            place = self._place(row, centre, machines) if self._times.has_time(row, header, centre) else None
            if place and (time := self._times.time(row, header, self._stages[place[0]], [row])):
                yield self._step(row, place, time)

    def _from_rows(self, rows: list[Row]) -> list[ListedStep]:
        centre, header = self._meanings.fields["stage"], self._meanings.fields["duration"]
        steps: list[ListedStep] = []
        for row in in_step_order(self._meanings, rows):
            place = self._place(row, centre) if self._times.has_time(row, header, centre) else None
            if place and (time := self._times.time(row, header, self._stages[place[0]], rows)):
                step = self._step(row, place, time)
                if not any(self._absorbs(earlier, step) for earlier in self._same_operation(steps, step)):
                    if steps and _step_key(self._meanings, row) == (_step_key(self._meanings, steps[-1].row) or ()):
                        self._shared_numbers.append(row.number)
                    steps.append(step)
        if "step" not in self._meanings.fields and any(one.stage > other.stage for one, other in pairwise(steps)):
            self._against_the_stages.append(rows[0].number)
            if not self._rows_show_routes:
                steps.sort(key=lambda step: step.stage)
        return steps

    @cached_property
    def _rows_show_routes(self) -> bool:
        """Not where the list is sorted by work centre, as a whole or within each order."""
        orders = rows_by_order(self._meanings, self._values.rows)
        if self._meanings.header_row.keys:
            return True
        if [row.number for order in orders for row in order] != [row.number for row in self._values.rows]:
            return False
        centres = [[text_of(self._meanings.cell(row, "stage")).casefold() for row in order] for order in orders]
        return any(names != sorted(names) for names in centres)

    def _step(self, row: Row, place: Place, time: float) -> ListedStep:
        index, machines = place
        stage = self._stages[index].name
        self._tied_to_machines |= bool(machines)
        step = ListedStep(index, dict.fromkeys(machines, time) or time, row, self._statuses.of_step(row, stage))
        if tools := self._meanings.column_at("tool", stage):
            step.tools = [name for name in listed(self._values.text(row, tools)) if name != "0"]
        if not is_nothing(name := self._meanings.cell(row, "step_name")):
            step.name = text_of(name)[:MAX_NAME_LENGTH]
        for role in self._step_roles:
            headers = filter(
                None, (self._meanings.column_at(role.name, stage), *self._meanings.more.get(role.name, ()))
            )
            filled = [header for header in headers if not is_nothing(row[header.column])]
            value: object = None
            if filled and role.holds == "durations":
                value = self._values.in_time_unit(sum(self._times.plain_seconds(row, each) or 0 for each in filled))
            elif filled:
                value = self._values.value(row, role.name, filled[0])
            # ERP systems write 0 for nothing, but a longest wait of 0 is no wait at all.
            if role.gives and (value or (value == 0 and role.name == "max_wait")):
                step.fields[role.gives] = value
        return step

    def _same_operation(self, steps: list[ListedStep], step: ListedStep) -> Iterator[ListedStep]:
        """Those just before it that nothing tells apart from it: no step number, no name and no other stage between."""
        key = _step_key(self._meanings, step.row)
        for earlier in islice(reversed(steps), MAX_MACHINES):
            if _step_key(self._meanings, earlier.row) != key:
                return
            if (earlier.stage, earlier.name) == (step.stage, step.name):
                yield earlier
            elif key is None and self._rows_show_routes:
                return

    def _absorbs(self, earlier: ListedStep, step: ListedStep) -> bool:
        """Whether the row is the earlier one again, for another component, or for another machine that could run it."""
        for_a_component = any(earlier.row[each.column] != step.row[each.column] for each in self._components)
        # Odoo lists components beside work orders without pairing them, in rows that do not repeat the id.
        for_a_component &= not is_nothing(self._meanings.cell(step.row, "id"))
        if step.time == earlier.time and (for_a_component or _step_key(self._meanings, step.row)):
            self._repeats.append(step.row.number)
        elif isinstance(step.time, dict) and isinstance(earlier.time, dict) and not step.time.keys() & earlier.time:
            earlier.time |= step.time
            self._alternatives.append(step.row.number)
        else:
            return False
        if step.state != "cancelled":
            earlier.state = step.state if earlier.state == "cancelled" else furthest([earlier.state, step.state])
        earlier.tools = earlier.tools or step.tools
        return True

    def _place(self, row: Row, header: Header, machines: dict[int, tuple[str, ...]] | None = None) -> Place | None:
        text = self._values.text(row, header)
        if place := self._place_of(text):
            named = self._named_machines(row, [place[0]]) if machines is None else machines
            return place[0], named.get(place[0], place[1])
        if self._statuses.of_step(row, None) in CLOSED:
            return None
        if not text:
            self._values.complain(row, header, "is empty, so the operation has no stage")
        else:
            known = some((quoted(stage.name) for stage in self._stages), 12)
            reason = f"is not one of the stages ({known}); add it, or map a stage's name to it in `columns`"
            self._values.complain(row, header, reason, "columns")
        return None

    def _named_machines(self, row: Row, stages: Sequence[int]) -> dict[int, tuple[str, ...]]:
        """By stage. Each machine ties the stage that it belongs to, and a stage's own name leaves it free."""
        header = self._meanings.fields.get("machine")
        found: dict[int, tuple[str, ...]] = {}
        for name in self._names.machines_in(self._values.text(row, header)) if header else ():
            spelled = {index: machine for index, machine in self._names.machine(name).items() if index in stages}
            for index, machine in spelled.items():
                found[index] = (*found.get(index, ()), machine)
            if header and not spelled and self._names.stage(name) not in stages and squash(name) not in ANY_MACHINE:
                self._refuse_machine(row, header, name, stages)
        return found

    def _refuse_machine(self, row: Row, header: Header, name: str, stages: Sequence[int]) -> None:
        known = some((quoted(machine.name) for index in stages for machine in self._stages[index].machines), 12)
        self._values.complain(row, header, f"names {quoted(name)}, which is not one of the machines ({known})")

    def notes(self) -> Iterator[str]:
        if self._against_the_stages and self._rows_show_routes:
            yield (
                "The list has no step numbers, so operations run in the order of their rows, also where that is not "
                f"the order of the stages: the orders in {rows_named(self._against_the_stages)}."
            )
        elif self._against_the_stages:
            yield (
                "The list has no step numbers and is sorted by something else, so operations run in the order of the "
                f"stages, not of the file: the orders in {rows_named(self._against_the_stages)}."
            )
        if self._repeats:
            yield f"An operation that is listed again with the same time is planned once: {rows_named(self._repeats)}."
        if self._shared_numbers:
            yield f"Operations that share a step number run one after the other: {rows_named(self._shared_numbers)}."
        if self._alternatives:
            yield f"Another machine for the same step was read as a choice: {rows_named(self._alternatives)}."
        if self._partly_done:
            shares = some(self._meanings.columns_of("fraction_done"))
            yield f"The share in {shares} is done, and only the rest is planned: {rows_named(self._partly_done)}."
        if self._tied_to_machines:
            yield "Operations that name a machine may run only on the machines named."
