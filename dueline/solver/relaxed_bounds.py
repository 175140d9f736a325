"""Bounds for a shop with batches, lots, people or materials, from the rows of the table that know its plainer shops.

A bound on a later aim may rest on the earlier ones, and a plainer shop's best plans on those are not the real shop's.
So each is solved for one aim with none ahead of it, and its bound holds for all real plans.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dueline.aims import AIMS, COUNT, LAST, SETUPS, SUM, WORST, Aim
from dueline.solver.bounds.relaxing.plainer_shops import plainer_shops
from dueline.solver.bounds.tardy_weight import Relaxed
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.effort import Effort, Stint, Turn
from dueline.solver.first_plans import first_horizon
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import BeyondHorizonError, total_of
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


@dataclass(frozen=True, slots=True)
class _Plainer:
    model: Model
    incumbent: Incumbent
    as_real: Callable[[int], int]
    """From a total of its aim to the least that the real aim then is."""

    @property
    def bound(self) -> int:
        return self.as_real(self.incumbent.bounds[self.model.aims[0]])

    def may_exceed(self, bound: int) -> bool:
        """No bound of this shop can be above one of its plans."""
        return self.as_real(self.incumbent.cost[0]) > bound


def bound_plainer_shops(turn: Turn, quick_bounds: Callable[[Turn], Iterator[int]]) -> Iterator[int]:
    for plainer in (yield from _plainer_for(turn.model, turn.aim)):
        stint = Stint(0, turn.stint.until, turn.stint.spent)
        own = Turn(plainer.model, plainer.incumbent, Relaxed(plainer.model), stint, turn.aside)
        yield from _pass_on(turn, turn.aim, plainer, quick_bounds(own))


def search_plainer_shops(turn: Turn) -> Iterator[int]:
    """Aim by aim, for as long as the earlier ones are proved. Plans of a plainer shop show when it has no more to give."""
    model, incumbent = turn.model, turn.incumbent
    effort = Effort(turn.seed, 1, True, turn.stint.spent)
    for rank, aim in list(enumerate(model.aims))[turn.stint.rank :]:
        if aim in RELAXED_AIMS and incumbent.is_open(rank):
            found = yield from _plainer_for(model, aim)
            tasks = [Task(_pass_on(turn, aim, each, turn.aside(each.model, each.incumbent, effort))) for each in found]
            yield from until(lambda: not incumbent.is_open(rank), take_turns(tasks))  # noqa: B023
        if incumbent.is_open(rank):
            return


def _pass_on(turn: Turn, aim: Aim, plainer: _Plainer, slices: Iterator[int]) -> Iterator[int]:
    real = turn.incumbent
    # What is proved on a horizon holds beyond it too, so a plan that runs past it only ends the work.
    with suppress(BeyondHorizonError):
        for work in until(lambda: not plainer.may_exceed(real.bounds[aim]), slices):
            real.raise_bound(aim, plainer.bound)
            yield work
    real.raise_bound(aim, plainer.bound)


def _plainer_for(model: Model, aim: Aim) -> Generator[int, None, list[_Plainer]]:
    """The aim's dates become due dates."""
    shops, indices = yield from plainer_shops(model)
    definition, found = AIMS[aim], []
    dates = model.dates_of(aim)[indices].tolist() if definition.dates else [FAR] * len(indices)
    weights = model.weights[indices].tolist() if definition.is_weighted else [1] * len(indices)
    # The last completion of only some jobs is their lateness against time 0, if that is above 0.
    is_of_some = definition.shape == LAST and FAR in dates
    plain_aim = _PLAIN_AIMS[WORST if is_of_some else definition.shape]
    done = total_of(model, aim, np.where(model.work == 0, model.earliest, -FAR)) if definition.dates else 0
    for shop in shops:
        jobs = [
            replace(job, due=None if date == FAR or plain_aim == "makespan" else date, weight=weight)
            for job, date, weight in zip(shop.jobs, dates, weights, strict=True)
        ]
        shop, horizon = replace(shop, jobs=jobs), first_horizon(shop)
        while True:
            plain = Model(shop, [plain_aim], horizon)
            yield MODEL_WORK + OPERATION_WORK * plain.operation_count
            try:
                incumbent = Incumbent(plain, *best_dispatch_plan(plain))
                break
            except BeyondHorizonError as error:
                horizon = horizon.widened(error.moments)

        def as_real(total: int, unit: int = plain.weight_unit) -> int:
            if definition.shape in (WORST, LAST):
                return done if is_of_some and not total else max(done, total)
            return done + total * (unit if definition.dates else 1)

        found.append(_Plainer(plain, incumbent, as_real))
        yield MODEL_WORK + OPERATION_WORK * plain.operation_count
    return found
