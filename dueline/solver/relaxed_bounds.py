"""Bounds for a shop with batches, lots, people or materials, from the rows of the table that know its plainer shops.

A bound on a later aim may rest on the earlier ones, and a plainer shop's best plans on those are not the real shop's.
So each is solved for one aim with none ahead of it, and its bound holds for all real plans.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from dueline.aims import AIMS, COUNT, LAST, SETUPS, SUM, WORST, Aim, Totals
from dueline.garbage import collection_paused
from dueline.shop import Job
from dueline.solver.bounds.relaxing.plainer_shops import plainer_shops
from dueline.solver.bounds.tardy_weight import Relaxed
from dueline.solver.effort import Effort, Stint, Turn
from dueline.solver.first_plans import first_horizon, open_solve
from dueline.solver.incumbent import UNKNOWN, Incumbent
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, total_of
from dueline.solver.turns import Task, take_turns, until

BY_COMPLETIONS = tuple(name for name, aim in AIMS.items() if aim.dates and aim.shape in (COUNT, SUM, WORST, LAST))
"""The aims that hold jobs' completions to dates. Pins add to some of them, and leaving those out only lowers them."""
RELAXED_AIMS: tuple[Aim, ...] = (*BY_COMPLETIONS, "setup_time")
MODEL_WORK, OPERATION_WORK = 300_000, 3000
"""What a model or its first plan takes."""

_PLAIN_AIMS: dict[int, Aim] = {
    COUNT: "tardy_weight",
    SUM: "weighted_tardiness",
    WORST: "max_tardiness",
    LAST: "makespan",
    SETUPS: "setup_time",
}


class _Plainer(NamedTuple):
    model: Model
    as_real: Callable[[int], int]
    """From a total of its aim to the least that the real aim then is."""


def bound_plainer_shops(turn: Turn, quick_bounds: Callable[[Turn], Iterator[int]]) -> Iterator[int]:
    """`quick_bounds` must not look at a plan, for making one would take longer than all of them."""
    for plainer in (yield from _plainer_for(turn.model, turn.aim)):
        model, stint = plainer.model, Stint(0, turn.stint.until, turn.stint.spent)
        totals, nothing = Totals(*[UNKNOWN] * len(Totals._fields)), np.empty(0, np.int64)
        no_plan = Timetable(model.empty_places(), nothing, nothing, totals, (UNKNOWN,) * len(model.ranking))
        own = Turn(model, Incumbent(model, no_plan, "edd"), Relaxed(model), stint, turn.aside)
        yield from _pass_on(turn.incumbent, turn.aim, plainer, own.incumbent, quick_bounds(own))


def search_plainer_shops(turn: Turn) -> Iterator[int]:
    """Aim by aim, for as long as the earlier ones are proved."""
    model, incumbent = turn.model, turn.incumbent
    for rank, aim in list(enumerate(model.aims))[turn.stint.rank :]:
        if aim in RELAXED_AIMS and incumbent.is_open(rank):
            tasks = [Task(_solve(turn, aim, plainer)) for plainer in (yield from _plainer_for(model, aim))]
            yield from until(lambda: not incumbent.is_open(rank), take_turns(tasks))  # noqa: B023
        if incumbent.is_open(rank):
            return


def _solve(turn: Turn, aim: Aim, plainer: _Plainer) -> Iterator[int]:
    model, effort = plainer.model, Effort(turn.seed, 1, True, turn.stint.spent)
    opening = open_solve(model.shop, model.aims, horizon=model.horizon)
    yield MODEL_WORK + OPERATION_WORK * model.operation_count
    while True:
        try:
            slices = turn.aside(opening.model, opening.incumbent, effort)
            yield from _pass_on(turn.incumbent, aim, plainer, opening.incumbent, slices)
            return
        except BeyondHorizonError as error:
            opening = opening.widened(error.moments)


def _pass_on(real: Incumbent, aim: Aim, plainer: _Plainer, own: Incumbent, slices: Iterator[int]) -> Iterator[int]:
    """It ends once a plan of the plainer shop is as good as the real bound, for no bound of that shop is above it."""
    for work in chain(until(lambda: plainer.as_real(own.cost[0]) <= real.bounds[aim], slices), [0]):
        real.raise_bound(aim, plainer.as_real(own.bounds[plainer.model.aims[0]]))
        yield work


def _plainer_for(model: Model, aim: Aim) -> Generator[int, None, list[_Plainer]]:
    """The aim's dates become due dates."""
    shops, indices = yield from plainer_shops(model)
    definition, found = AIMS[aim], []
    dates = model.dates_of(aim)[indices].tolist() if definition.dates else [FAR] * len(indices)
    weights = model.weights[indices].tolist() if definition.is_weighted else [1] * len(indices)
    # The last completion of only some jobs is their lateness against time 0, if that is above 0.
    is_of_some = definition.shape == LAST and FAR in dates
    plain_aim = _PLAIN_AIMS[WORST if is_of_some else definition.shape]
    dues = [None if date == FAR or plain_aim == "makespan" else date for date in dates]
    done = total_of(model, aim, np.where(model.work == 0, model.earliest, -FAR)) if definition.dates else 0
    for shop in shops:
        with collection_paused():
            jobs = [
                Job(job.id, job.route, due, weight, job.release, job.family, after=job.after)
                for job, due, weight in zip(shop.jobs, dues, weights, strict=True)
            ]
            plain = Model(replace(shop, jobs=jobs), [plain_aim], first_horizon(shop))

        def as_real(total: int, unit: int = plain.weight_unit) -> int:
            if definition.shape in (WORST, LAST):
                return done if is_of_some and not total else max(done, total)
            return done + total * (unit if definition.dates else 1)

        found.append(_Plainer(plain, as_real))
        yield MODEL_WORK + OPERATION_WORK * plain.operation_count
    return found
