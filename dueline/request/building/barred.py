"""Takes out of each open step the machines that can never run it, so that nothing later needs to know why."""

from collections.abc import Sequence
from dataclasses import replace

from dueline.calendars import Week
from dueline.request.building.staffing import Staffing, needs_on
from dueline.request.clock import Clock
from dueline.request.errors import Faults, first_few, quoted
from dueline.request.limits import MAX_CREW
from dueline.shop import CREW_BITS, QUANTITY_SCALE, Assignment, Machine, Need, Shop, Step, duration_on

_RETIRED = "it is removed or retired"
MACHINES_TOLD = 2


class Bars:
    """Says why a machine can never run a step, apart from the step's times and the machine's own hours."""

    def __init__(self, shop: Shop, clock: Clock) -> None:
        self._shop, self._clock = shop, clock
        self.hours_matter = any(resource.calendar for resource in shop.resources)
        self._has_needs = [any(machine.needs for machine in stage.machines) for stage in shop.stages]
        self._is_choosy = [any(m.retired or m.batch_capacity for m in stage.machines) for stage in shop.stages]
        self._staffings: dict[tuple[tuple[Need, ...], Week | None], Staffing] = {}
        self._by_machine: dict[tuple[object, ...], list[Staffing | None]] = {}
        has_needs = bool(shop.resources) and any(step.needs for job in shop.jobs for step in job.route)
        self.may_apply = has_needs or self.hours_matter or any(self._has_needs) or any(self._is_choosy)
        self.unstaffed: dict[str, str] = {}
        """By machine: a warning that the plan, and its proof, leave it out for want of a crew."""

    def may_bar(self, step: Step) -> bool:
        return self._is_choosy[step.stage] or self.needs_crew(step)

    def needs_crew(self, step: Step) -> bool:
        return bool(step.needs or self._has_needs[step.stage] or (step.uses and self.hours_matter))

    def reason(self, step: Step, place: int, assigned: Sequence[Assignment] = ()) -> str | None:
        """None if nothing bars it."""
        stage = self._shop.stages[step.stage]
        machine = stage.machines[place]
        if machine.retired:
            return _RETIRED
        if machine.batch_capacity and step.size > machine.batch_capacity:
            size, capacity = step.size / QUANTITY_SCALE, machine.batch_capacity / QUANTITY_SCALE
            return f"its size of {size:.12g} is above the `batch_capacity` of {capacity:.12g}"
        if not assigned and not self.needs_crew(step):
            return None
        staffing = self._staffing(step, machine, assigned) if assigned else self._staffings_of(step)[place]
        if staffing is None:
            return "`assigned` has more units of a skill than it needs there"
        if not staffing.has_enough():
            return self._too_few(staffing.needs)
        if not staffing.has_hours:
            return None
        length = 1 if stage.pausable else duration_on(step.time, place, machine) or 1
        if staffing.holds(length):
            return None
        unbroken = f" for {self._clock.number(length):g} {self._clock.unit} without a break" * staffing.holds(1)
        return f"by their weekly shifts, {self._told(staffing.needs)} is never there with the machine{unbroken}"

    def still_able(self, step: Step, place: int, crew: tuple[Assignment, ...]) -> tuple[Assignment, ...]:
        """As many of an earlier crew, taken in order, as a full crew on this machine can include."""
        if not self.reason(step, place, crew):
            return crew
        kept: tuple[Assignment, ...] = ()
        for each in crew:
            kept += () if self.reason(step, place, (*kept, each)) else (each,)
        return kept

    def least_share(self, step: Step) -> float:
        """Of a machine's shifts, the share in which it can be staffed; the least over those that may run the step."""
        if not self.needs_crew(step):
            return 1.0
        staffings = self._staffings_of(step)
        allowed = (staffings[place] for place in step.time) if isinstance(step.time, dict) else staffings
        return min((staffing.share for staffing in allowed if staffing and staffing.share), default=1.0)

    def _staffings_of(self, step: Step) -> list[Staffing | None]:
        if (key := (step.stage, step.uses, step.needs)) not in self._by_machine:
            self._by_machine[key] = [self._staffing(step, each, ()) for each in self._shop.stages[step.stage].machines]
        return self._by_machine[key]

    def _staffing(self, step: Step, machine: Machine, assigned: Sequence[Assignment]) -> Staffing | None:
        if (needs := needs_on(step, machine, assigned)) is None:
            return None
        key = needs, machine.calendar.week if machine.calendar else None
        return self._staffings.get(key) or self._staffings.setdefault(
            key, Staffing(needs, self._shop.resources, key[1])
        )

    def _too_few(self, needs: Sequence[Need]) -> str:
        for need in needs:
            if need.units > (units := sum(self._shop.resources[index].capacity for index in need.resources)):
                return f"it needs {self._told([need])}, but there {'is' if units == 1 else 'are'} only {units:,}"
        both = ", and a setter cannot also run the operation" * any(need.setup_only for need in needs)
        return f"there are too few for {self._told(needs)}, since each unit does one thing at a time{both}"

    def _told(self, needs: Sequence[Need]) -> str:
        names = [
            f"{need.units:,} of " * (need.units > 1)
            + (
                f"the skill {quoted(need.skill)}"
                if need.skill
                else quoted(self._shop.resources[need.resources[0]].name)
            )
            + " for the set-up" * need.setup_only
            for need in needs
        ]
        return names[0] if len(names) == 1 else f"a full crew ({first_few(names, 5)})"


def without_barred_machines(shop: Shop, bars: Bars, faults: Faults) -> Shop:
    """A step that loses a machine gets a time for each of the others. The pins' `assigned` count."""
    if not bars.may_apply:
        return shop
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    assigned = {(pin.job, pin.step): pin.assigned for pin in shop.pins}
    jobs = list(shop.jobs)
    for index, job in enumerate(shop.jobs):
        for at, step in enumerate(job.route):
            if bars.may_bar(step) and (index, at) not in fixed:
                narrowed = _narrowed(shop, bars, index, step, assigned.get((index, at), ()), faults)
                if narrowed is not step:
                    route = jobs[index].route
                    jobs[index] = replace(job, route=(*route[:at], narrowed, *route[at + 1 :]))
    faults.raise_any()
    return replace(shop, jobs=jobs)


def told_by_machine(reasons: Sequence[tuple[Machine, str | None]]) -> str:
    """Each different reason once, with the first machine that it holds for."""
    first = {reason: machine.name for machine, reason in reversed(reasons)}
    told = [f"on {quoted(name)}, {reason}" for reason, name in reversed(first.items())]
    return "; ".join(told[:MACHINES_TOLD])


def _narrowed(shop: Shop, bars: Bars, job: int, step: Step, assigned: Sequence[Assignment], faults: Faults) -> Step:
    stage = shop.stages[step.stage]
    allowed = step.time if isinstance(step.time, dict) else range(len(stage.machines))
    if bars.needs_crew(step) and any(_is_too_large((*step.needs, *stage.machines[at].needs)) for at in allowed):
        faults.add(
            ("jobs", job),
            f"at {quoted(stage.name)} it needs more units of skills than can be chosen one by one; make those who are "
            "alike one resource with a `capacity`, and name that in `uses`",
        )
        return step
    reasons = {place: bars.reason(step, place, assigned) for place in allowed}
    if not any(reasons.values()):
        return step
    if all(reasons.values()):
        in_service = [(stage.machines[place], reason) for place, reason in reasons.items() if reason != _RETIRED]
        detail = f"every machine that may run it at {quoted(stage.name)} is removed or retired"
        if in_service:
            detail = f"no machine of stage {quoted(stage.name)} can run it: {told_by_machine(in_service)}"
        faults.add(("jobs", job), detail)
    for place, reason in reasons.items():
        machine = stage.machines[place]
        is_too_small = machine.batch_capacity and step.size > machine.batch_capacity
        if reason and not (assigned or machine.retired or is_too_small) and machine.name not in bars.unstaffed:
            bars.unstaffed[machine.name] = (
                f"Job {quoted(shop.jobs[job].id)} and any like it are not planned on {quoted(machine.name)}: {reason}."
            )
    lengths = {at: duration_on(step.time, at, stage.machines[at]) for at, reason in reasons.items() if not reason}
    return step._replace(time={place: length for place, length in lengths.items() if length})


def _is_too_large(needs: Sequence[Need]) -> bool:
    return sum(need.bits for need in needs) > CREW_BITS or sum(need.units for need in needs if need.skill) > MAX_CREW
