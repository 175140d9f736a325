"""Runs Choi and Lee's own search on the engine's incumbent."""

from collections.abc import Generator

import numpy as np

from dueline.solver.choi_lee.search import ChoiLeeSearch
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import Ints, Records
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import complete

SLICE = 10_000_000


def search_as_published(problem: Problem, incumbent: Incumbent) -> Generator[int, None, None]:
    """It assumes the published problem, which the request's validation ensures. So a job weighs 1."""
    first_times, second_times = np.ascontiguousarray(problem.shortest.T)
    first, second = (len(stage.machines) for stage in problem.shop.stages)
    search = ChoiLeeSearch(first_times, second_times, problem.dues.copy(), first, second, incumbent.tardy_weight)
    while not search.finished:
        search.advance(SLICE)
        if search.best_tardy < incumbent.tardy_weight and (orders := search.best_orders()):
            incumbent.offer(complete(problem, _places(problem, orders)), "branch_and_bound")
        incumbent.cap_on_time_weight(problem.tardy_weight_with(0) - search.lower_bound)
        yield SLICE


def _places(problem: Problem, orders: tuple[Ints, Ints]) -> Records:
    """Each stage in its own order, every job on the machine that is free first."""
    places, arrivals = problem.empty_places(), [0] * problem.job_count
    for stage, order in enumerate(orders):
        first_machine = problem.instance.stages["first_machine"][stage]
        free, times = [0] * len(problem.shop.stages[stage].machines), problem.shortest[:, stage].tolist()
        for job in order.tolist():
            machine = free.index(min(free))
            start = max(free[machine], arrivals[job])
            free[machine] = arrivals[job] = start + times[job]
            places[job, stage] = (first_machine + machine, start, arrivals[job])
    return places
