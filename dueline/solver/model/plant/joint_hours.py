"""Times work in the hours that a machine and all that it holds have in common."""

from dueline.open_time import Stretches
from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.compiling.records import Table
from dueline.solver.model.arrays import FAR
from dueline.solver.model.open_time import stretch_after
from dueline.solver.model.plant.tables import Holder, Run


@outlined
def spell_from(stretches: Stretches, holders: Table[Holder], with_setters: bool, time: int) -> tuple[int, int]:
    """The first open time from `time` on, as far as it lasts. Every calendar ends open, so there is some."""
    while True:
        start, end = time, 64 * FAR
        for row in range(len(holders)):
            holder = at(holders, row)
            if holder.first_stretch < holder.end_stretch and (with_setters or not holder.setup_only):
                stretch = stretches[stretch_after(stretches, holder, time)]
                start, end = max(start, stretch["start"]), min(end, stretch["end"])
        if start < end:
            return start, end
        time = start


@outlined
def spell_until(stretches: Stretches, holders: Table[Holder], with_setters: bool, time: int) -> tuple[int, int]:
    """The mirror of `spell_from`. Before the calendars begin, all of the distant past counts as open."""
    while True:
        start, end = -4 * FAR, time
        for row in range(len(holders)):
            holder = at(holders, row)
            if holder.first_stretch < holder.end_stretch and (with_setters or not holder.setup_only):
                index = stretch_after(stretches, holder, time - 1)
                index -= stretches[index]["start"] >= time
                if index < holder.first_stretch:
                    return -4 * FAR, min(time, -FAR)
                start, end = max(start, stretches[index]["start"]), min(end, stretches[index]["end"])
        if start < end:
            return start, end
        time = end


@outlined
def end_of_work(stretches: Stretches, holders: Table[Holder], with_setters: bool, time: int, work: int) -> int:
    while work > 0:
        start, end = spell_from(stretches, holders, with_setters, time)
        time, work = min(end, start + work), work - (end - start)
    return time


@outlined
def start_of_work(stretches: Stretches, holders: Table[Holder], with_setters: bool, time: int, work: int) -> int:
    """The latest moment that leaves `work` of open time before `time`."""
    while work > 0:
        start, end = spell_until(stretches, holders, with_setters, time)
        time, work = max(start, end - work), work - (end - start)
    return time


@outlined
def time_run(stretches: Stretches, holders: Table[Holder], run: Run, free: int) -> None:
    """Writes its earliest times, if its set-up cannot begin before `free`. Later inputs never give earlier times."""
    start = end_of_work(stretches, holders, True, max(free, run.arrival) if run.needs_job else free, run.setup)
    start = max(start, run.arrival, run.start_from)
    if run.last_lot > run.arrival:
        last_lot_done = end_of_work(stretches, holders, False, run.last_lot, run.last_share)
        start = max(start, start_of_work(stretches, holders, False, last_lot_done, run.duration))
    if run.end_from > start:
        last_moment = spell_from(stretches, holders, False, run.end_from - 1)[0]
        start = max(start, start_of_work(stretches, holders, False, last_moment + 1, run.duration))
        if last_moment >= run.end_from and start < last_moment and not run.takes_slivers:
            start = last_moment
    start, closes = spell_from(stretches, holders, False, start)
    while start + run.duration > closes and not run.pausable:
        start, closes = spell_from(stretches, holders, False, closes)
    run.begin, run.start = start_of_work(stretches, holders, True, start, run.setup), start
    run.end = min(closes, start + run.duration)
    run.end = end_of_work(stretches, holders, False, run.end, start + run.duration - run.end)


@inlined
def lot_share(duration: int, lots: int) -> int:
    return (duration + lots - 1) // lots
