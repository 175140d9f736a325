"""Runs Choi and Lee's own search on the engine's incumbent."""

from collections.abc import Generator

from dueline.solver.choi_lee.search import ChoiLeeSearch
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import Place
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import timetable_of

SLICE = 10_000_000


def search_as_published(model: Model, incumbent: Incumbent) -> Generator[int, None, None]:
    """It assumes the published problem, which the request's validation ensures. So a job weighs 1."""
    first_times, second_times = model.work_at(0), model.work_at(1)
    first, second = (len(stage.machines) for stage in model.shop.stages)
    search = ChoiLeeSearch(first_times, second_times, model.dues.copy(), first, second, incumbent.tardy_weight)
    while not search.finished and not incumbent.proved:
        search.advance(SLICE)
        if search.best_tardy < incumbent.tardy_weight and (orders := search.best_orders()):
            incumbent.offer(timetable_of(model, _places(model, orders)), "branch_and_bound")
        incumbent.cap_on_time_weight(model.tardy_weight_with(0) - search.lower_bound)
        yield SLICE


def _places(model: Model, orders: tuple[Ints, Ints]) -> Table[Place]:
    """Each stage in its own order, every job on the machine that is free first."""
    places, arrivals = model.empty_places(), [0] * model.job_count
    for stage, order in enumerate(orders):
        first_machine = model.arrays.stages["first_machine"][stage]
        free, times = [0] * len(model.shop.stages[stage].machines), model.work_at(stage).tolist()
        for job in order.tolist():
            machine = free.index(min(free))
            start = max(free[machine], arrivals[job])
            free[machine] = arrivals[job] = start + times[job]
            spot = places[2 * job + stage]
            spot["machine"], spot["start"], spot["end"] = first_machine + machine, start, arrivals[job]
    return places
