"""Builds the pins, and refuses those that no plan could follow."""

from collections.abc import Sequence

from dueline.request.building.barred import Bars, told_by_machine
from dueline.request.building.fit import Fit
from dueline.request.building.names import Names, step_in_words
from dueline.request.building.resources import Roster
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, quoted, some
from dueline.request.schema.body import PinBody
from dueline.shop import Pin, Shop


def read_pins(
    bodies: Sequence[PinBody], shop: Shop, names: Names, roster: Roster, bars: Bars, clock: Clock, faults: Faults
) -> list[Pin]:
    fixed = {(operation.job, operation.step): operation for operation in shop.fixed}
    fit, pins, seen = Fit(shop), [], set()
    for index, body in enumerate(bodies):
        path = ("pinned", index)
        pin = _pin(body, path, names, roster, clock, faults)
        if pin is None:
            continue
        if (pin.job, pin.step) in seen:
            faults.add(path, f"it is pinned twice at {step_in_words(shop, pin.job, pin.step)}; keep one")
        elif (fact := fixed.get((pin.job, pin.step))) is None:
            _check_machines(pin, path, shop, fit, bars, clock, faults)
            pins.append(pin)
        elif pin.machine not in (None, fact.machine) or pin.start not in (None, fact.start):
            where = step_in_words(shop, pin.job, pin.step)
            faults.add(path, f"it is fixed at {where}, and pinned to another machine or start; keep one")
        elif any(each not in fact.assigned for each in pin.assigned if not each.setup_only):
            where = step_in_words(shop, pin.job, pin.step)
            faults.add((*path, "assigned"), f"it is fixed at {where}, and pinned to other people; keep one")
        seen.add((pin.job, pin.step))
    faults.raise_any()
    return pins


def _pin(body: PinBody, path: Path, names: Names, roster: Roster, clock: Clock, faults: Faults) -> Pin | None:
    if body.machine is None and body.start is None and not body.assigned:
        faults.add(path, "a pin needs a `machine`, a `start` or both, or else `assigned`")
    start = None if body.start is None else faults.read(clock.moment, body.start, (*path, "start"), None)
    found = names.require(body, path, "pinned", faults)
    if found is None:
        return None
    machine = None if body.machine is None else names.require_machine(found.stage, body.machine, path, faults)
    return Pin(found.job, found.step, machine, start, roster.require(body.assigned or (), path))


def _check_machines(pin: Pin, path: Path, shop: Shop, fit: Fit, bars: Bars, clock: Clock, faults: Faults) -> None:
    step = shop.jobs[pin.job].route[pin.step]
    machines = shop.stages[step.stage].machines
    where = step_in_words(shop, pin.job, pin.step)
    if pin.machine is not None and isinstance(step.time, dict) and pin.machine not in step.time:
        allowed = some("machine", [machines[machine].name for machine in step.time])
        reason = bars.reason(step, pin.machine) or f"it has a time only for {allowed}"
        name = quoted(machines[pin.machine].name)
        faults.add((*path, "machine"), f"it is pinned to {name}, which may not run it: at {where} {reason}")
        return
    choices: Sequence[int] = range(len(machines)) if pin.machine is None else [pin.machine]
    if pin.assigned:
        timed = [place for place in choices if not isinstance(step.time, dict) or place in step.time]
        reasons = {place: bars.reason(step, place, pin.assigned) for place in timed}
        if not (choices := [place for place, reason in reasons.items() if not reason]):
            told = told_by_machine([(machines[place], reason) for place, reason in reasons.items()])
            faults.add((*path, "assigned"), f"as pinned, it can never run at {where}: {told}")
            return
    if not any(fit.can_run(pin.job, pin.step, machine, pin.start) for machine in choices):
        faults.add(path, f"as pinned, {fit.misfit(pin.job, pin.step, choices, clock, pin.start)}")
