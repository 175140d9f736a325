"""What every solve begins with: the arrays, the dispatch baseline, and an earlier plan if there is one."""

from collections.abc import Sequence
from dataclasses import dataclass

from dueline.plan import FoundBy
from dueline.shop import PlacedOperation, Shop
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, complete, retime
from dueline.solver.search.dispatch.baseline import best_dispatch_plan

FIRST_HORIZON = 28 * 86_400_000


@dataclass(frozen=True, slots=True)
class Start:
    problem: Problem
    baseline: Timetable
    incumbent: Incumbent

    def with_horizon_beyond(self, makespan: int) -> "Start":
        """The same state on calendars that reach further. Plans and bounds found so far still hold."""
        problem = Problem(self.problem.shop, _horizon_beyond(self.problem.shop, makespan))
        incumbent = Incumbent(problem, *self.incumbent.last_settled())
        incumbent.lower_bound = max(incumbent.lower_bound, self.incumbent.lower_bound)
        return Start(problem, self.baseline, incumbent)


def make_start(shop: Shop, previous: Sequence[PlacedOperation], previous_found_by: FoundBy) -> Start:
    horizon = _horizon_beyond(shop, _opening(shop))
    while True:
        try:
            problem = Problem(shop, horizon)
            baseline, rule = best_dispatch_plan(problem)
            incumbent = Incumbent(problem, baseline, rule)
            if previous:
                incumbent.offer(complete(problem, retime(problem, previous)), previous_found_by)
            return Start(problem, baseline, incumbent)
        except BeyondHorizonError as error:
            horizon = _horizon_beyond(shop, error.makespan)


def _opening(shop: Shop) -> int:
    """A time by which every machine is ready."""
    available = (machine.available_from for stage in shop.stages for machine in stage.machines)
    return max(shop.now, *available, *(operation.end for operation in shop.fixed))


def _horizon_beyond(shop: Shop, makespan: int) -> int:
    return makespan + 3 * max(0, makespan - _opening(shop)) + FIRST_HORIZON
