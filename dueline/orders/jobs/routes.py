"""Lists with a row per operation: gathering each order's rows, and reading its route."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, is_nothing, quoted, some, text_of
from dueline.orders.jobs.values import Values
from dueline.orders.vocabulary.words import squash
from dueline.shop import Stage

StageTime = float | dict[str, float]


def rows_by_order(meanings: Meanings, rows: list[Row]) -> list[list[Row]]:
    """A row without an id continues the order above it."""
    orders: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        name = text_of(meanings.cell(row, "id")) or name
        orders.setdefault(name, []).append(row)
    return list(orders.values())


def in_step_order(meanings: Meanings, rows: list[Row]) -> list[Row]:
    steps = [text_of(meanings.cell(row, "step")) for row in rows]
    if not all(step.isdecimal() and len(step) < 10 for step in steps):
        return rows
    return [row for _, row in sorted(zip(map(int, steps), rows, strict=True), key=lambda pair: pair[0])]


class Routes:
    def __init__(
        self, meanings: Meanings, values: Values, stages: Sequence[Stage], columns: Mapping[str, str | None]
    ) -> None:
        self._meanings, self._values, self._stages = meanings, values, stages
        self._places: dict[str, set[tuple[int, str | None]]] = {}
        for index, stage in enumerate(stages):
            for machine in stage.machines:
                self._places.setdefault(squash(machine.name), set()).add((index, machine.name))
        names = [(index, name) for index, stage in enumerate(stages) for name in (stage.name, columns.get(stage.name))]
        self._exact = {name: index for index, name in names if name}
        self._places |= {squash(name): {(index, None)} for index, name in names if name}
        self.out_of_order: list[int] = []
        self.tied_to_machines = False

    def _place(self, row: Row) -> tuple[int, str | None] | None:
        """The row's stage, and its machine if it names one."""
        header = self._meanings.fields["stage"]
        text = self._values.text(row, header)
        places = {(self._exact[text], None)} if text in self._exact else self._places.get(squash(text[:200]), set())
        if not text:
            self._values.complain(row, header, "is empty, so the operation has no stage")
        elif len(places) != 1:
            known = some((quoted(stage.name) for stage in self._stages), 12)
            reason = f"is not one of the stages ({known}); add it, or map a stage's name to it in `columns`"
            self._values.complain(row, header, reason, "columns")
        else:
            index, machine = next(iter(places))
            named = self._meanings.cell(row, "machine")
            return index, machine if is_nothing(named) else text_of(named)
        return None

    def times(self, rows: list[Row]) -> tuple[list[StageTime], dict[int, Row]] | None:
        """One order's time at each stage, and the row that gave it; None if a cell is bad."""
        meanings, values = self._meanings, self._values
        times: list[StageTime] = [0] * len(self._stages)
        sources: dict[int, Row] = {}
        sound = True
        for row in in_step_order(meanings, rows):
            duration = values.duration(row, meanings.fields["duration"])
            if duration == 0:
                continue
            place = self._place(row)
            if duration is None or place is None:
                sound = False
                continue
            index, machine = place
            earlier = times[index]
            if machine and isinstance(earlier, dict) and machine not in earlier:
                earlier[machine] = duration
            elif earlier:
                reason = f"is in row {sources[index].number} of this order too; an order visits each stage once"
                values.complain(row, meanings.fields["stage"], reason)
            else:
                times[index], sources[index] = {machine: duration} if machine else duration, row
            self.tied_to_machines |= machine is not None
        for before, after in pairwise(sources):
            if after < before:
                self._against_the_flow(sources[after], sources[before])
                break
        return (times, sources) if sound else None

    def _against_the_flow(self, row: Row, previous: Row) -> None:
        meanings = self._meanings
        if meanings.cell(row, "step") == meanings.cell(previous, "step"):
            # Without step numbers, the rows may just be sorted by something else.
            self.out_of_order.append(row.number)
            return
        reason = (
            f"follows {quoted(meanings.cell(previous, 'stage'))} in this order, but comes before it in `stages`; "
            "every order must pass the stages in the same sequence"
        )
        self._values.complain(row, meanings.fields["stage"], reason, "stages")
