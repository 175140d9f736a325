"""How much later than their dates the jobs must be allowed to end, for all of their work to fit.

That is the maximum tardiness, and with all dates at 0 the makespan.
"""

from collections.abc import Generator

import numpy as np

from dueline.open_time import Stretches
from dueline.solver.bounds.capacity import Demand, Member, admit, room_with_entries
from dueline.solver.bounds.dates import sliding_dates
from dueline.solver.bounds.pools import find_pools
from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model

MOST_VISITS = 400_000
"""This limits demands times members times the windows' starts tried in one pool. More can find a busier window."""


def least_delay(model: Model, jobs: Ints, dates: Ints, known: int) -> Generator[int, None, int]:
    """In every plan, one of `jobs` ends at least so long after its date. It is never less than `known`."""
    for pool in find_pools(model, sliding_dates(model, jobs, dates, as_one=True)):
        visits = len(pool.demands) * len(pool.members)
        begins = pool.demands["begin"].copy()
        begins.sort()
        if visits * len(begins) > MOST_VISITS:
            begins = begins[:: visits * len(begins) // MOST_VISITS + 1].copy()
        entered = np.zeros(model.arrays.jobs["family"].max() + 2 if model.has_setups else 1, np.int64)
        known = delay_to_fit(
            model.arrays.stretches, pool.members, pool.demands, pool.is_uniform, begins, entered, known
        )
        yield pool.effort + 20 * visits * len(begins)
    return known


@kernel
def delay_to_fit(
    stretches: Stretches,
    members: Table[Member],
    demands: Table[Demand],
    is_uniform: bool,
    begins: Ints,
    entered: Ints,
    delay: int,
) -> int:
    """The least delay, from `delay` on, at which the demands between each of `begins` and each deadline fit.

    On one machine without set-ups, that is the preemptive optimum. The spans in `members` are overwritten.
    """
    for attempt in range(len(begins)):
        if attempt and begins[attempt] == begins[attempt - 1]:
            continue
        for member in members:
            member.begin = FAR
        load = entries = longest_entry = 0
        for demand in demands:
            if demand.begin < begins[attempt]:
                continue
            admit(members, demand, is_uniform)
            load += demand.work
            if entered[demand.family + 1] <= attempt:
                entered[demand.family + 1] = attempt + 1
                entries, longest_entry = entries + demand.entry_extra, max(longest_entry, demand.entry_extra)
            delay = shift_to_fit(stretches, members, load, 0, delay)
            if entries:
                delay = shift_to_fit(stretches, members, load + entries, longest_entry, delay)
    return delay


@helper
def shift_to_fit(stretches: Stretches, members: Table[Member], load: int, longest_entry: int, shift: int) -> int:
    """The least shift of the members' closes, from `shift` on, that gives room for the load."""
    lacking = load - room_with_entries(stretches, members, shift, longest_entry)
    if lacking <= 0:
        return shift
    step = 1 + int((lacking - 1) / rate_of(members))
    while room_with_entries(stretches, members, shift + step, longest_entry) < load:
        shift, step = shift + step, 2 * step
    # The first step is usually the answer, so the search starts just below it.
    enough, middle = shift + step, shift + step - 1
    while middle > shift:
        if room_with_entries(stretches, members, middle, longest_entry) < load:
            shift = middle
        else:
            enough = middle
        middle = (shift + enough) >> 1
    return enough


@helper
def rate_of(members: Table[Member]) -> float:
    """The most work that the members can do in a unit of time."""
    rate = 0.0
    for member in members:
        rate += member.share * member.units
    return rate
