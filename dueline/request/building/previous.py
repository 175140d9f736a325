"""Reads an earlier plan. The shop has moved on since, so what no longer fits is passed over rather than refused."""

from collections import defaultdict
from collections.abc import Sequence

from dueline.request.building.barred import Bars
from dueline.request.building.fit import Fit
from dueline.request.building.names import Names
from dueline.request.building.resources import Roster
from dueline.request.clock import Clock
from dueline.request.errors import Faults, first_few, quoted
from dueline.request.schema.body import PreviousBody, RequestBody
from dueline.shop import Assignment, PreviousPlace, Shop

_NOT_FOUND = "Passed over in `previous`, since the request has no such operation"
_WHICH_VISIT = "Passed over in `previous`, since `step` does not say which of the job's steps at that stage is meant"
_NO_MACHINE = "Planned afresh, since its machine in `previous` can no longer run it"
_REPEATED = "Listed more than once in `previous`, where the last entry counts"


def check_previous_is_given(body: RequestBody, faults: Faults) -> None:
    for field, is_given in (
        ("promise_by", body.promise_by is not None),
        ("promise_late_may_slip", body.promise_late_may_slip),
    ):
        if is_given and body.promise is None:
            faults.add((field,), f"`{field}` needs `promise`, the id of a job")
    if body.previous is not None:
        return
    needs = {
        "freeze_until": "`freeze_until`" if body.freeze_until is not None else None,
        "promise": "`promise`" if body.promise is not None else None,
        "algorithm": 'the algorithm "keep"' if body.algorithm == "keep" else None,
        "objectives": "the aim `changes`" if "changes" in (body.objectives or ()) else None,
    }
    for field, what in needs.items():
        if what:
            faults.add((field,), f"{what} needs `previous`, an earlier plan")


def read_previous(
    bodies: Sequence[PreviousBody], shop: Shop, names: Names, roster: Roster, bars: Bars, clock: Clock, faults: Faults
) -> tuple[list[PreviousPlace], list[str]]:
    """The places of the open operations, and warnings."""
    fixed, fit = {(operation.job, operation.step) for operation in shop.fixed}, Fit(shop)
    places: dict[tuple[int, int], PreviousPlace] = {}
    remarks: dict[str, list[PreviousBody]] = defaultdict(list)
    for index, body in enumerate(bodies):
        start = faults.read(clock.moment, body.start, ("previous", index, "start"), 0)
        found = names.find(body.job, body.stage, body.step)
        if found is None:
            remarks[_WHICH_VISIT if names.visits(body.job, body.stage) else _NOT_FOUND].append(body)
            continue
        job, step, stage = found
        if (job, step) in fixed:
            continue
        machine = names.machines[stage].get(body.machine)
        if machine is None or not fit.can_run(job, step, machine):
            remarks[_NO_MACHINE].append(body)
            machine = None
        if (job, step) in places:
            remarks[_REPEATED].append(body)
        assigned: tuple[Assignment, ...] = ()
        if body.assigned and machine is not None:
            known = tuple(filter(None, map(roster.assignment, body.assigned)))
            assigned = bars.still_able(shop.jobs[job].route[step], machine, known)
        places[job, step] = PreviousPlace(job, step, machine, start, assigned)
    warnings = [
        f"{remark}: {first_few([f'{quoted(body.job)} at {quoted(body.stage)}' for body in entries])}."
        for remark, entries in remarks.items()
    ]
    return sorted(places.values(), key=lambda place: place.start), warnings
