"""Operations under way when a first plan is made. Where the list says on what and since when, they stay there."""

from typing import Any

from dueline.calendars import YEAR
from dueline.orders.files.table import rows_named
from dueline.orders.jobs.routes import ListedStep
from dueline.orders.order_book import Progress, progress_of, steps_begun
from dueline.orders.reading import ReadTable
from dueline.shop import Machine


def fix_running(table: ReadTable, fields: dict[str, Any]) -> list[dict[str, Any]]:
    """The request's `fixed`. Empty where the settings place operations themselves."""
    fixed: dict[tuple[str, str | None], dict[str, Any]] = {}
    kept: set[int] = set()
    for order in table.orders.open if not (fields.get("fixed") or fields.get("pinned")) else ():
        step = next(iter(steps_begun(order)[-1:]), None)
        if step and step.state == "running" and not step.fraction_done:
            progress = progress_of(table, order, step, 0)
            # A machine runs one thing, whatever was not booked off.
            if (place := (progress["stage"], progress["machine"])) not in fixed and (
                operation := _operation(table, step, progress)
            ):
                comes_back = sum(each.stage == step.stage and each.state != "done" for each in order.steps) > 1
                fixed[place] = {**operation, "step": 0} if comes_back else operation
                kept.add(step.row.number)
    steps = (step for order in table.orders.open for step in order.steps)
    running = {step.row.number for step in steps if step.state == "running" and not step.fraction_done}
    if kept:
        table.notes.append(f"Operations under way stay on their machines until they end: {rows_named(sorted(kept))}.")
    if whole := sorted(running - kept):
        table.notes.append(
            f"Operations under way are planned with all the time that the list gives: {rows_named(whole)}."
        )
    return list(fixed.values())


def _operation(table: ReadTable, step: ListedStep, progress: Progress) -> dict[str, Any] | None:
    shop, clock = table.shop.shop, table.shop.clock
    machine = next((each for each in shop.stages[step.stage].machines if each.name == progress["machine"]), None)
    if machine is None or progress["start"] is None:
        return None
    time = step.time.get(machine.name) if isinstance(step.time, dict) else step.time / machine.speed
    try:
        start = clock.moment(progress["start"])
    except ValueError:
        return None
    if time is None or start > shop.now:
        return None
    end = _end(machine, start, max(1, clock.ms(time)))
    # One that should have ended by now has overrun by nobody knows how much.
    if end is None or end <= shop.now:
        return None
    named = {"job": progress["job"], "stage": progress["stage"], "machine": machine.name}
    return {**named, "start": clock.number(start), "end": clock.number(end)}


def _end(machine: Machine, start: int, work: int) -> int | None:
    if machine.calendar is None:
        return start + work
    for opens, closes in machine.calendar.stretches(start, start + YEAR).tolist():
        if work <= closes - opens:
            return int(opens + work)
        work -= closes - opens
    return None
