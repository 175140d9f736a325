"""Due-date and minimum-slack order. The best of these plans is the baseline, and the fallback."""

from dueline.plan import FoundBy
from dueline.solver.model.arrays import Ints
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import Timetable, complete


def best_dispatch_plan(problem: Problem) -> tuple[Timetable, FoundBy]:
    """Choi and Lee's EDD goes by the due date less the work after the first stage; a planner's, by the date itself."""
    slack = problem.dues - problem.work
    keys: list[tuple[FoundBy, Ints]] = [
        ("edd", slack + problem.shortest[:, 0]),
        ("edd", problem.dues),
        ("slack", slack),
    ]
    plans = [(*problem.list_schedule(key.argsort(kind="stable"), skip_late=False), rule) for rule, key in keys]
    places, _, rule = max(plans, key=lambda plan: plan[1])
    return complete(problem, places), rule
