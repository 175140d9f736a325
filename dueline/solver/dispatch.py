"""The two dispatch rules that Choi and Lee start from. The better one is the baseline, and the fallback."""

from dueline.plan import FoundBy
from dueline.solver.kernels.layout import Ints
from dueline.solver.problem import Problem
from dueline.solver.timetable import Timetable, complete


def dispatch_orders(problem: Problem) -> dict[FoundBy, Ints]:
    """EDD goes by the due date less the work after the first stage; minimum slack by the due date less all the work."""
    slack = problem.dues - problem.work
    return {
        "edd": (slack + problem.shortest[:, 0]).argsort(kind="stable"),
        "slack": slack.argsort(kind="stable"),
    }


def best_dispatch_plan(problem: Problem) -> tuple[Timetable, FoundBy]:
    plans = {rule: problem.list_schedule(order, skip_late=False) for rule, order in dispatch_orders(problem).items()}
    rule = max(plans, key=lambda rule: plans[rule][1])
    return complete(problem, plans[rule][0]), rule
