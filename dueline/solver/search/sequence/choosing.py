"""Chooses which jobs are on time, in any shop.

A count of late jobs gives annealing no slope. So a set that weighs more than the best plan's is chosen, and annealing
drives its tardiness to zero, with the other jobs out of the way. While that fails, jobs are exchanged.
"""

from collections.abc import Iterator

import numpy as np

from dueline.solver.compiling.records import Flags, Floats, Ints
from dueline.solver.dispatch.baseline import latest_starts
from dueline.solver.dispatch.dispatcher import keep_and_dispatch
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable
from dueline.solver.search.sequence.driver import Annealer, SequenceRound

FIRST_WORK, MOST_WORK = 3000, 15_000
"""Per operation, for one try. Short tries see more sets, and long ones find the plans of tight sets."""
GROWTH = 1.1
"""Of the work, after a try that fails."""
HEAT = 0.2, 0.04
TOLERANCE = 3.0
"""About how much more tardiness a set may have than the last, and still replace it. More wanders further."""
LEAD = 2.0
"""About how much waiting a new job is allowed for each step. These three are in typical operation times."""
NOISE = 0.4
"""In the log of a job's dearness. More tries the unlikely jobs too."""
PRICE_SHARE = 2.0
"""How much the relaxation's prices count towards dearness, beside a job's work at the busy stages."""
LEARNING, MEMORY = 0.3, 0.99
"""What a failed try adds to the dearness of the jobs that it was about, and what each try keeps of that."""
EXCHANGE_SHARE = 0.8
"""Of the tries after a failure. The others anneal the same set again."""


class SetChooser:
    """It assumes that the tardy weight is the first aim after `missed`, and that there are candidates."""

    def __init__(self, model: Model, incumbent: Incumbent, prices: Floats, seed: int) -> None:
        self._model, self._incumbent = model, incumbent
        self._annealer, self._random = Annealer(model, incumbent, seed), np.random.default_rng(abs(seed))
        jobs, self._job_of = model.arrays.jobs, model.arrays.operations["job"]
        self._last_operations = (jobs["end_operation"] - 1).clip(0)
        self._is_candidate = np.zeros(model.job_count, bool)
        self._is_candidate[model.candidates] = True
        self._latest_starts = latest_starts(model)
        loads = model.stage_times / [len(stage.machines) for stage in model.shop.stages]
        pressure = (loads.sum(axis=0) / loads.sum(axis=0).max()) ** 4
        use = loads @ pressure
        use = use / use.mean() + PRICE_SHARE * prices / (1e-9 + prices.mean())
        self._dearness = np.log((1e-3 + use) / model.weights.clip(1))
        self._trouble = np.zeros(model.job_count)
        self._has_commitment = jobs["deadline"] < FAR
        self._has_commitment[self._job_of[model.arrays.operations["pinned_start"] > -FAR]] = True

    def tries(self) -> Iterator[int]:
        """Several jobs are added at once while that works, so that a large shop gets on."""
        model, incumbent, work, batch = self._model, self._incumbent, float(FIRST_WORK), 1
        while True:
            plan = incumbent.best()
            to_beat, is_chosen, residue = plan.cost, self._is_candidate & (self._lateness(plan) <= 0), np.inf
            wanted = model.tardy_weight_with(0) - to_beat[1] + 1
            while incumbent.cost[:2] >= to_beat[:2]:
                is_first = residue == np.inf
                trial = self._exchange(plan, is_chosen, wanted, batch * is_first)
                start, is_idle = self._rearranged(plan, trial, is_chosen)
                incumbent.offer(start, "local_search")
                rules = SequenceRound(1, int(work * model.operation_count), *HEAT, trial, to_beat, is_idle)
                yield from self._annealer.run(start, rules)
                if incumbent.cost[:2] < to_beat[:2]:
                    batch, work = batch + (1 + batch // 2) * is_first, max(work / GROWTH, FIRST_WORK)
                    break
                last, work = self._annealer.last(), min(work * GROWTH, MOST_WORK)
                left = self._learn(last, trial, trial & ~is_chosen) + 100 * max(0, last.cost[0] - to_beat[0])
                if left <= residue + TOLERANCE * self._random.exponential():
                    plan, is_chosen, residue = last, trial, left
                if batch > 1:
                    batch //= 2
                    break

    def _learn(self, plan: Timetable, is_chosen: Flags, is_new: Flags) -> float:
        """Blames a failed try on the jobs that stayed late and on those that had just joined. Returns its tardiness."""
        tardiness = self._lateness(plan).clip(0) * is_chosen / self._model.typical_time
        total = float(tardiness.sum())
        self._trouble = MEMORY * self._trouble + LEARNING * (tardiness / (total or 1) + is_new / 2)
        return total

    def _lateness(self, plan: Timetable) -> Ints:
        lateness: Ints = plan.places["end"][self._last_operations] - self._model.dues
        return lateness

    def _exchange(self, plan: Timetable, is_chosen: Flags, wanted: int, batch: int) -> Flags:
        """With a `batch`, add so many jobs. Without, drop one that is in the way, or none. Then make up the weight."""
        model, random, chosen = self._model, self._random, is_chosen.copy()
        dearness = self._dearness + self._trouble + random.gumbel(0, NOISE, model.job_count)
        outside = np.flatnonzero(self._is_candidate & ~chosen)
        outside = outside[dearness[outside].argsort()]
        late = np.flatnonzero(chosen & (self._lateness(plan) > 0))
        if not batch and len(late) and random.random() < EXCHANGE_SHARE:
            ends, job = plan.places["end"][self._last_operations], random.choice(late)
            lead = (ends[job] - ends) / model.typical_time
            nearness = np.where(lead < 0, 10, 0.1 * np.log1p(lead.clip(0)))
            leaver = np.where(chosen, dearness - nearness, -np.inf).argmax()
            if model.weights @ chosen - model.weights[leaver] + model.weights[outside].sum() >= wanted:
                chosen[leaver] = False
        short = wanted - model.weights @ chosen
        count = int(model.weights[outside].cumsum().searchsorted(short)) + 1 if short > 0 else 0
        chosen[outside[: max(count, batch)]] = True
        return chosen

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
        jobs = model.arrays.jobs
        grace = np.where(was_chosen & ~is_chosen & (jobs["deadline"] < FAR), jobs["deadline"] - jobs["due"], 0)
        wanted += grace.clip(0)[self._job_of]
        moves = (is_early | ((grace > 0)[self._job_of] & (wanted > starts))) & is_free
        machines = np.where(moves, NONE, plan.places["machine"])[kept]
        plan = keep_and_dispatch(model, np.where(moves, wanted, starts), kept, machines)
        return plan, is_idle & ("changes" not in model.aims)
