"""Warns where a re-plan with late orders leaves a machine without work, or frozen work on a machine that is down."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from dueline.request import Request
from dueline.request.errors import quoted, some
from dueline.results.usage import MachineKey
from dueline.results.why_late.kinds import Cause
from dueline.results.why_late.waits import WaitReader

_MOST_WARNINGS = 5


def advise(request: Request, reader: WaitReader, named: Collection[Cause]) -> list[str]:
    """`named` has what holds up each late order most."""
    if request.shop.previous is None:
        return []
    return [*_frozen_on_stopped_machines(reader), *_machines_without_work(request, reader, named)][:_MOST_WARNINGS]


def _frozen_on_stopped_machines(reader: WaitReader) -> Iterator[str]:
    timeline, usage, stuck = reader.timeline, reader.usage, defaultdict(list)
    for at in sorted(timeline.frozen):
        if usage.open_time(place := usage.places[at]).lost.within(usage.shop.now, timeline.ends[at]):
            stuck[place].append(at)
    for place, operations in stuck.items():
        # A stop of the whole shop, such as a holiday, leaves nowhere to move to and nothing to go ahead.
        until = max(timeline.ends[at] for at in operations)
        lost = usage.open_time(place).lost.within(usage.shop.now, until)
        others = {machine for at in operations for machine in reader.causes.allowed(at)} - {place.machine}
        can_move = any(
            usage.open_time(MachineKey(place.stage, other)).lost.within(usage.shop.now, until) < lost
            for other in others
        )
        jobs = {usage.jobs[at] for at in operations}
        blocks = not others and any(at + 1 in timeline.frozen and usage.jobs[at + 1] in jobs for at in operations)
        if can_move or blocks:
            orders = some("order", [usage.shop.jobs[job].id for job in sorted(jobs)])
            gain = "move to another machine" if can_move else "give way to other orders at later stages"
            yield (
                f"The freeze keeps {orders} on {quoted(reader.causes.machine_name(place))}, which is down."
                f" Ending the freeze sooner would let that work {gain}."
            )


def _machines_without_work(request: Request, reader: WaitReader, named: Collection[Cause]) -> Iterator[str]:
    """Only those that had none in the earlier plan either, as a machine that was just added has not."""
    shop, usage, timeline = request.shop, reader.usage, reader.timeline
    used = set[tuple[int, int | None]](usage.places)
    used |= {(shop.jobs[job].route[step].stage, machine) for job, step, machine, *_ in shop.previous or ()}
    work = defaultdict(list)
    for at, job in enumerate(usage.jobs):
        if at - timeline.firsts[job] >= timeline.fixed_steps[job]:
            work[usage.steps[at].stage].append(at)
    commonest = Counter(cause[:2] for cause in named if cause.kind in ("machine", "resource")).most_common(1)
    for index, operations in work.items():
        stage = shop.stages[index]
        unused = [at for at, machine in enumerate(stage.machines) if not machine.retired and (index, at) not in used]
        if unused:
            reason = _why_unused(request, reader, MachineKey(index, unused[0]), operations)
            if reason is None and commonest and (cause := commonest[0][0]) != ("machine", stage.name):
                reason = f"the late orders wait mostly for {quoted(cause[1])}, and more of that would help"
            yield (
                f"Machine {quoted(stage.machines[unused[0]].name)} gets no work:"
                f" {reason or 'no better plan was found with it, and work is not moved for nothing'}."
            )


def _why_unused(request: Request, reader: WaitReader, place: MachineKey, operations: list[int]) -> str | None:
    timeline, usage = reader.timeline, reader.usage
    steps = usage.steps
    able = [at for at in operations if isinstance(time := steps[at].time, float) or place.machine in time]
    if not able:
        return "every open step at its stage lists times for other machines only; give those steps a time on this one"
    if request.algorithm == "keep":
        return "all work was kept where it is; plan again with a search to use it"
    if all(at in timeline.frozen or (at in timeline.pins and timeline.pins[at].machine is not None) for at in able):
        return "all the work that it could take is frozen or pinned; end the freeze sooner, or remove pins"
    idle = usage.idle(place)
    if not idle or idle[0][0] >= max(timeline.starts[at] for at in able):
        return "it does not open until the work at its stage has begun elsewhere; give it earlier hours"
    return None
