"""With no wait allowed, a job's first start fixes all of its times, and no job can pass another.

So a plan that misses no wait is an order of the jobs. Each starts a least time after the one before it, which depends
on those two alone. Its makespan is the length of a tour from the idle line, through all jobs, and back.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from dueline.shop import Shop, duration_on
from dueline.solver.bounds.tours.assignment import BARRED, ENTERING, LEAVING, cheapest_assignment, total_price
from dueline.solver.compiling.records import Ints
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.features import FLOW_SHOP, Features
from dueline.solver.model.model import Model
from dueline.solver.model.setups import setups_after
from dueline.solver.model.timetable import Timetable, timetable_of

NO_WAIT_LINE: Features = FLOW_SHOP - {"shop.fixed", "machine.calendar", "machine.retired"} | {
    *("routes", "step.max_wait", "step.family", "step.size")
}
MOST_JOBS = 2000
"""The table of arcs takes their number squared."""
IDLE = 0
"""The city at which a tour begins and ends. Job j is city j + 1."""


@dataclass(frozen=True, eq=False)
class Line:
    starts: Ints
    ends: Ints
    """By job and step, from the job's first start."""
    extras: Ints
    """Each arc's cost less its prices in the cheapest assignment. A tour's add up to its makespan less `least`."""
    assignment: Ints
    """That assignment, at prices of 0, which suit `extras`."""
    prices: Ints
    least: int


_FOUND: WeakKeyDictionary[Model, Line] = WeakKeyDictionary()


def is_no_wait_line(model: Model) -> bool:
    """Whether its plans are tours.

    Jobs could pass each other on a second machine, on a second visit or in transfers of unlike length. A release date
    after `now` would tie a start to more than the job before, and a set-up that waits for its job is itself a wait.
    """
    shop = model.shop
    if not {"step.max_wait"} <= model.features <= NO_WAIT_LINE or not 2 <= len(shop.jobs) <= MOST_JOBS:
        return False
    route = shop.jobs[0].route
    stages, transfers = [step.stage for step in route], [step.transfer_time for step in route[:-1]]
    machines = [machine for stage in stages for machine in shop.stages[stage].machines]
    return (
        len(machines) == len(set(stages)) == len(stages)
        and not any(machine.setup and machine.setup.needs_job for machine in machines[1:])
        and all(
            job.release <= shop.now
            and [step.stage for step in job.route] == stages
            and [(step.transfer_time, step.max_wait) for step in job.route[:-1]] == [(gap, gap) for gap in transfers]
            for job in shop.jobs
        )
    )


def line_of(model: Model) -> Generator[int, None, Line]:
    if (line := _FOUND.get(model)) is None:
        starts, ends = _offsets(model.shop)
        yield 500 * starts.size
        costs = yield from _arc_costs(model.shop, starts, ends)
        assignment = yield from cheapest_assignment(costs)
        prices, least = assignment[[LEAVING, ENTERING]], model.shop.now + total_price(assignment)
        costs -= prices[LEAVING, :, None]
        costs -= prices[ENTERING]
        assignment[[LEAVING, ENTERING]] = 0
        line = _FOUND[model] = Line(starts, ends, costs, assignment, prices, least)
    return line


def misses_no_wait(model: Model, incumbent: Incumbent) -> bool:
    """Bounds on tours speak only of such plans. One that misses a wait can be shorter."""
    return not any(incumbent.cost[: model.aims.index("missed_waits") + 1])


def bound_by_assignment(model: Model, incumbent: Incumbent) -> Iterator[int]:
    line = yield from line_of(model)
    if misses_no_wait(model, incumbent):
        incumbent.raise_bound("makespan", line.least)


def plan_of(model: Model, line: Line, tour: Sequence[int]) -> Timetable:
    """The tour may begin at any city."""
    cities = np.roll(tour, -tour.index(IDLE))
    befores, afters = cities[:-1], cities[1:]
    gaps = line.extras[befores, afters] + line.prices[LEAVING, befores] + line.prices[ENTERING, afters]
    first_starts = np.empty((len(afters), 1), np.int64)
    first_starts[afters - 1, 0] = model.shop.now + gaps.cumsum()
    places = model.empty_places()
    places["machine"] = model.arrays.stages["first_machine"][model.arrays.operations["stage"]]
    places["start"], places["end"] = (first_starts + line.starts).ravel(), (first_starts + line.ends).ravel()
    return timetable_of(model, places)


def _offsets(shop: Shop) -> tuple[Ints, Ints]:
    times = np.array(
        [[duration_on(step.time, 0, shop.stages[step.stage].machines[0]) for step in job.route] for job in shop.jobs]
    )
    transfers = np.array([0, *[step.transfer_time for step in shop.jobs[0].route[:-1]]])
    ends = (times + transfers).cumsum(axis=1)
    return ends - times, ends


def _arc_costs(shop: Shop, starts: Ints, ends: Ints) -> Generator[int, None, Ints]:
    """From one job's first start to the next one's: on every machine, the first is done and the set-up made."""
    costs = np.zeros((len(starts) + 1, len(starts) + 1), np.int64)
    for number, step in enumerate(shop.jobs[0].route):
        machine = shop.stages[step.stage].machines[0]
        frees = np.append(max(0, machine.available_from - shop.now), ends[:, number])
        gaps = frees[:, None] - starts[:, number]
        if machine.setup:
            families = [machine.family, *[job.family_at(job.route[number]) for job in shop.jobs]]
            columns = {family: column for column, family in enumerate(dict.fromkeys(families))}
            setups = np.array([setups_after(machine.setup, family, columns) for family in columns])
            own = [columns[family] for family in families]
            gaps += setups[np.ix_(own, own[1:])]
        np.maximum(costs[:, 1:], gaps, out=costs[:, 1:])
        yield 3 * costs.size
    costs[1:, IDLE] = ends[:, -1]
    np.fill_diagonal(costs, BARRED)
    return costs
