"""Chooses which jobs are on time, in any shop.

A count of late jobs gives annealing no slope. So some late jobs join those that are on time, and annealing drives the
tardiness of that set to zero, with the other jobs out of the way. Where it cannot, the jobs that stay late leave. A
job's tardiness counts less the more capacity it takes for its weight, so the annealing finds the one to give up.
"""

from collections.abc import Generator, Iterator

import numpy as np

from dueline.solver.compiling.records import Flags, Floats, Ints
from dueline.solver.dispatch.baseline import latest_starts, needed_by
from dueline.solver.dispatch.dispatcher import Dispatcher
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable
from dueline.solver.search.sequence.driver import Annealer, SequenceRound

FIRST_WORK, MOST_WORK = 1000, 15_000
"""Per operation, for one annealing. Short ones see more sets, and long ones find the plans of tight sets."""
GROWTH = 1.1
"""Of the work, after a try that gains nothing."""
JOINING, LEAVING = 0.07, 0.3
"""The shares of the late jobs that may join at once, and of those that may leave at once. More is quick but rough."""
REARRANGING_WORK = 10_000_000
"""For holding work back to keep its waits. The annealing mends what is left."""
HEAT, MENDING_HEAT = (0.15, 0.05), (0.1, 0.02)
"""After jobs have joined, and from then on."""
NEAR_MISS, PERSISTENCE = 3.0, 0.6
"""With less tardiness than the first, the second is the chance that no job leaves yet. More sees fewer sets."""
LEAD = 1.0
"""About how much waiting a new job is allowed for each step. Heats and times are in typical operation times."""
TOLERANCE = 0.3
"""About how much more tardy weight, in typical jobs, a plan may have and still replace the last. More roams wider."""
NOISE = 0.4
"""In the log of a job's capacity cost. More tries the unlikely jobs too."""
PRICE_SHARE = 2.0
"""How much the relaxation's prices count towards capacity cost, beside a job's work at the busy stages."""
RATES, NEWCOMER_RATE = (0.2, 5.0), 3.0
"""The range of what a job's tardiness counts at first, and the least for a new one. More makes others give way."""
RETRY_PENALTY, MEMORY = 0.3, 0.99
"""What joining adds to a job's capacity cost, and what each try keeps of that. More evens out the turns."""


def capacity_costs(model: Model, prices: Floats) -> Floats:
    """For each job, the log of the scarce capacity that it takes for its weight."""
    operations, stages = model.arrays.operations, model.arrays.stages
    loads = operations["shortest"] / (stages["end_machine"] - stages["first_machine"])[operations["stage"]]
    stage_loads = np.bincount(operations["stage"], loads)
    pressure = (stage_loads / stage_loads.max()) ** 4
    use = np.bincount(operations["job"], loads * pressure[operations["stage"]], model.job_count)
    use = use / use.mean() + PRICE_SHARE * prices / (1e-9 + prices.mean())
    costs: Floats = np.log((1e-3 + use) / model.weights.clip(1))
    return costs


class SetChooser:
    """It assumes that the aims before the tardy weight only hold jobs to dates, and that there are candidates."""

    def __init__(self, model: Model, incumbent: Incumbent, prices: Floats, seed: int) -> None:
        self._model, self._incumbent = model, incumbent
        self._annealer, self._random = Annealer(model, incumbent, seed), np.random.default_rng(abs(seed))
        self._job_of = model.arrays.operations["job"]
        self._is_candidate = np.zeros(model.job_count, bool)
        self._is_candidate[model.candidates] = True
        self._rank, self._dispatcher = model.aims.index("tardy_weight"), Dispatcher(model)
        self._firm_dates = model.firm_dates(self._rank)
        self._latest_starts = latest_starts(model, needed_by(model))
        self._costs = capacity_costs(model, prices)
        self._retry_penalties = np.zeros(model.job_count)
        self._has_commitment = self._firm_dates < FAR
        self._has_commitment[self._job_of[model.arrays.operations["pinned_start"] > -FAR]] = True

    def tries(self) -> Iterator[int]:
        """Several jobs join at once while that works, so that a large shop gets on."""
        model, incumbent, work = self._model, self._incumbent, float(FIRST_WORK)
        typical_weight = model.candidate_weight / len(model.candidates)
        plan, rank = incumbent.best(), self._rank
        known, batch = plan.cost[: rank + 1], model.job_count
        while True:
            if incumbent.cost[: rank + 1] < known:
                plan = incumbent.best()
                known = plan.cost[: rank + 1]
            most_weight = plan.cost[rank] + TOLERANCE * typical_weight * self._random.exponential()
            batch = min(batch, 1 + int(JOINING * plan.totals.tardy_jobs))
            result = yield from self._try(plan, batch, most_weight, int(work * model.operation_count))
            if result.cost[: rank + 1] < plan.cost[: rank + 1]:
                batch, work = batch + 1 + batch // 2, max(work / GROWTH, FIRST_WORK)
            else:
                batch, work = max(1, batch // 2), min(work * GROWTH, MOST_WORK)
            if result.cost[: rank + 1] <= (*plan.cost[:rank], most_weight):
                plan, known = result, min(known, result.cost[: rank + 1])

    def _try(self, plan: Timetable, batch: int, most_weight: float, work: int) -> Generator[int, None, Timetable]:
        """Ends when all the chosen jobs are on time, or those that have left weigh too much."""
        model, heat, missed = self._model, HEAT, plan.cost[: self._rank]
        was_chosen = self._is_candidate & (self._tardiness(plan) == 0)
        is_new = self._newcomers(was_chosen, batch)
        is_chosen, costs = was_chosen | is_new, self._noisy_costs()
        rates = np.exp(np.median(costs[is_chosen]) - costs).clip(*RATES)
        rates[is_new] = rates[is_new].clip(NEWCOMER_RATE)
        while (weight := model.tardy_weight_with(int(model.weights @ is_chosen))) <= most_weight:
            start, is_idle = self._rearranged(plan, is_chosen, was_chosen)
            self._incumbent.offer(start, "local_search")
            rules = SequenceRound(self._rank, work, *heat, rates * is_chosen, (*missed, weight), is_idle)
            yield from self._annealer.run(start, rules)
            plan, heat, was_chosen = self._annealer.last(), MENDING_HEAT, is_chosen.copy()
            tardiness = self._tardiness(plan) * is_chosen / model.typical_time
            if not tardiness.any():
                break
            if tardiness.sum() < NEAR_MISS and self._random.random() < PERSISTENCE:
                rates[tardiness > 0] *= 2
            else:
                leaving = 1 + int(LEAVING * min(batch, int(np.count_nonzero(tardiness))))
                is_chosen[(-tardiness / rates).argsort()[:leaving]] = False
        return plan

    def _newcomers(self, is_chosen: Flags, batch: int) -> Flags:
        outside = np.flatnonzero(self._is_candidate & ~is_chosen)
        is_new = np.zeros_like(is_chosen)
        is_new[outside[(self._noisy_costs() + self._retry_penalties)[outside].argsort()[:batch]]] = True
        self._retry_penalties = MEMORY * self._retry_penalties + RETRY_PENALTY * is_new
        return is_new

    def _noisy_costs(self) -> Floats:
        costs: Floats = self._costs + self._random.gumbel(0, NOISE, self._model.job_count)
        return costs

    def _tardiness(self, plan: Timetable) -> Ints:
        tardiness: Ints = (plan.completions - self._model.dues).clip(0)
        return tardiness

    def _rearranged(self, plan: Timetable, is_chosen: Flags, was_chosen: Flags) -> tuple[Timetable, Flags]:
        """New jobs go in about when they must start, with their parts. Those given up go last, and are returned."""
        model = self._model
        is_needed, is_new = is_chosen | self._has_commitment, is_chosen & ~was_chosen
        if len(model.arrays.links):
            for job in model.parts_first[::-1].tolist():
                for part in model.shop.jobs[job].after:
                    is_needed[part] |= is_needed[job]
                    is_new[part] |= is_new[job]
        lead = self._random.exponential(model.typical_time * LEAD)
        to_go = model.arrays.jobs["end_operation"][self._job_of] - np.arange(model.operation_count)
        starts, wanted = plan.places["start"], self._latest_starts - (lead * to_go).astype(np.int64)
        is_early = is_new[self._job_of] & (wanted < starts)
        is_idle = ~is_needed[self._job_of]
        # In a re-plan, those that were late already stay where they are, which is no change.
        is_out = is_idle & was_chosen[self._job_of] if "changes" in model.aims else is_idle
        is_free = model.arrays.operations["follows"] < 0
        is_free[model.arrays.machines["last_frozen"].clip(0)] &= model.shop.freeze_until is None
        kept = plan.order[~(is_out & is_free)[plan.order]]
        # One that is given up but has a deadline goes as late as that allows.
        grace = np.where(was_chosen & ~is_chosen & (self._firm_dates < FAR), self._firm_dates - model.dues, 0)
        wanted += grace.clip(0)[self._job_of]
        moves = (is_early | ((grace > 0)[self._job_of] & (wanted > starts))) & is_free
        machines = np.where(moves, NONE, plan.places["machine"])[kept]
        keys, crews, ends = np.where(moves, wanted, starts), plan.places["crew"], plan.places["end"]
        plan = self._dispatcher.keep(keys, kept, machines, crews=crews, crews_until=ends, most_work=REARRANGING_WORK)
        return plan, is_idle & ("changes" not in model.aims)
