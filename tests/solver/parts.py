"""Runs parts of the engine on their own, stopping on work. In a whole solve, a good plan can hide a wrong proof."""

import dataclasses
from itertools import count

from dueline.request import parse_request
from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.tardy_weight import capacity_bound, moore_bound
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import complete
from dueline.solver.proof.set_search import SetSearch
from dueline.solver.proof.shop_tree import PAUSED
from dueline.solving import run

HOUR = 3_600_000
HORIZON = 20_000 * HOUR
MOST_WORK = 2_000_000_000


def problem_of(request, horizon=HORIZON):
    return Problem(parse_request(request).shop, horizon)


def poor_incumbent(problem):
    """One that counts every candidate as late, so that a search has to find all by itself."""
    timetable = complete(Problem(problem.shop, max(problem.horizon, HORIZON)), problem.empty_places())
    worst = dataclasses.replace(timetable, tardy_weight=problem.tardy_weight_with(0), tardiness=FAR)
    return Incumbent(problem, worst, "edd")


def finish(slices, most_work=MOST_WORK):
    """Run a search to its end, and return what it returns."""
    while most_work > 0:
        try:
            most_work -= next(slices) + 10_000
        except StopIteration as end:
            return end.value
    raise AssertionError("the search did not end")


def verdict(tree, most_work=MOST_WORK):
    """The first slices are tiny, so that pausing and the memo's growth are tested too."""
    for step in count():
        status = tree.advance(min(300 << 2 * step, most_work // 4))
        if status != PAUSED or tree.work > most_work:
            return status
    raise AssertionError


def root_bounds(problem, incumbent):
    """Raises the incumbent's bound, and returns the relaxation."""
    pools = []
    guidance = finish(moore_bound(problem, incumbent, pools))
    lp = build_relaxation(problem, pools)
    finish(capacity_bound(problem, incumbent, lp, guidance))
    return lp


def search_sets(problem, most_work=MOST_WORK):
    """The incumbent after the branch and bound alone."""
    incumbent = poor_incumbent(problem)
    if len(problem.candidates):
        finish(SetSearch(problem, incumbent, root_bounds(problem, incumbent)).passes(), most_work)
    return incumbent


def solved(request, **options):
    """A whole solve, with a cap that only a fault can reach."""
    return run(parse_request({"time_limit_seconds": 120} | request), **options)
