"""Plans for choices of offers: carried from one choice to another, mended, searched, and the best of them kept."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dueline.aims import Aim
from dueline.offers import Market, Overtime, ResourceOvertime, Taken
from dueline.plan import placed_operations
from dueline.shop import PlacedOperation, units_held
from dueline.solver import engine
from dueline.solver.bounds.tardy_weight import Relaxed
from dueline.solver.compiling.records import Flags, Ints
from dueline.solver.dispatch.dispatcher import Dispatcher, DispatchRule
from dueline.solver.dispatch.keeping import keep
from dueline.solver.effort import Effort, Stint, Turn
from dueline.solver.first_plans import first_horizon
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.hours import StretchTable
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import BeyondHorizonError, Cost, Timetable, timed, timetable_of, to_plan, wishes_of
from dueline.solver.search.annealing import search_sequences
from dueline.solver.search.sequence.choosing import MENDING_HEAT, NOISE, capacity_costs
from dueline.solver.search.sequence.driver import Annealer, SequenceRound
from dueline.solver.turns import until, up_to

NOTHING: Taken = frozenset()
MARGIN, STRAIN_SCALE = 2.0, 4.0
"""In typical operation times: from how close to its due date a job is under strain, and how fast that grows."""
LATE_FIRST = 1.0
"""What being late adds to the log of a job's capacity cost, when one is to be given up."""


class Trial(NamedTuple):
    taken: Taken
    plan: Timetable
    loss: Cost
    """The plan's cost up to the tardy weight. It begins with the stranded jobs, even where there can be none."""
    cost: Decimal

    @property
    def standing(self) -> tuple[Cost, Decimal, int]:
        """The lesser is the better."""
        return self.loss, self.cost, len(self.taken)


class Solved(NamedTuple):
    trial: Trial
    bound: Cost
    """No plan for these offers, or for some of them, has a lesser loss."""

    @property
    def is_proved(self) -> bool:
        return self.trial.loss <= self.bound


class Shortfall(NamedTuple):
    loss: Cost
    tardy_jobs: int


class Trials:
    """Any method may raise BeyondHorizonError. After `widen`, all earlier trials still hold."""

    def __init__(self, market: Market, aims: Sequence[Aim], effort: Effort, plan: Sequence[PlacedOperation]) -> None:
        """`aims` end with the tardy weight, and `plan` needs no offer."""
        self.market, self._aims, self._effort = market, aims, effort
        self._horizon = first_horizon(market.shop_with(frozenset(range(len(market.offers)))))
        self.model = lru_cache(maxsize=4)(self._build)
        self._searches = 0
        self.best = self.without_offers = self._kept(NOTHING, plan)
        self.least_shortfalls: dict[Taken, Shortfall] = {}
        """Of every choice that was tried."""
        model = self.model(NOTHING)
        self.operation_count, self.weight_unit, self.dues = model.operation_count, model.weight_unit, model.dues
        self._weights, self._typical_time = model.weights, max(1.0, model.typical_time)
        self._stages: Ints = model.arrays.operations["stage"]
        self._record(self.best)

    def widen(self, error: BeyondHorizonError) -> None:
        self._horizon = self._horizon.widened(error.moments)
        self.model.cache_clear()

    def adopt(self, taken: Taken, plan: Sequence[PlacedOperation]) -> Trial:
        """A plan from elsewhere. It replaces a best trial that is only as good."""
        trial = self._record(self._kept(taken, plan))
        if trial.standing == self.best.standing:
            self.best = trial
        return trial

    def on_time(self, trial: Trial) -> Flags:
        return (trial.plan.completions <= self.dues) & (self._weights > 0)

    def strain(self, trial: Trial, wanted: Flags) -> float:
        """A smooth stand-in for the tardy weight of the wanted jobs, which tells a near miss from a bad one."""
        delays = (trial.plan.completions - self.dues)[wanted] / self._typical_time + MARGIN
        return float(self._weights[wanted] @ np.log1p(delays.clip(0) / STRAIN_SCALE))

    def carried(self, trial: Trial, taken: Taken) -> Trial:
        """The plan under other offers: on its own machines in its own order, or dispatched by its starts."""
        model, starts, order = self.model(taken), trial.plan.places["start"], trial.plan.order
        machines, dispatcher, plans = self._machines_under(trial, taken), Dispatcher(model), []
        # Work that cannot pause may no longer fit any stretch of its old machine.
        with suppress(BeyondHorizonError):
            if (machines != NONE).all():
                plans.append(_retimed(model, trial.plan, machines))
            plans.append(_in_order(dispatcher, trial.plan, order, machines))
        plans.append(dispatcher.plan(DispatchRule(starts)))
        wanted, trials = self.on_time(trial), [self._record(self._trial(model, taken, plan)) for plan in plans]
        return min(trials, key=lambda each: (each.loss, self.strain(each, wanted)))

    def retimed_without(self, trial: Trial, offer: int) -> Trial:
        """Like `carried`, but where only machines have hours, it needs no new model: ten times as quick."""
        taken, overtime = trial.taken - {offer}, self.market.offers[offer].capacity
        if not isinstance(overtime, Overtime) or any(resource.calendar for resource in self.market.shop.resources):
            return self.carried(trial, taken)
        model = copy(self.model(trial.taken))
        arrays, machines = model.arrays, model.arrays.machines.copy()
        hours = StretchTable(int(machines["ready"].min()), model.horizon)
        for number, stage, offset in self._machines_in(model, overtime):
            first, end = hours.range_of({self.market.calendar_with(taken, stage, offset)})
            machines["first_stretch"][number] = first + len(arrays.stretches)
            machines["end_stretch"][number] = end + len(arrays.stretches)
        stretches = np.concatenate((arrays.stretches, hours.table()), dtype=arrays.stretches.dtype)
        model.arrays = arrays._replace(machines=machines, stretches=stretches)
        return self._record(self._trial(model, taken, _retimed(model, trial.plan, trial.plan.places["machine"])))

    def without_idle_overtime(self, trial: Trial) -> Trial:
        """Overtime that no operation touches can go with no change to the plan."""
        model, places, idle = self.model(trial.taken), trial.plan.places, set()
        for offer in trial.taken:
            if isinstance(overtime := self.market.offers[offer].capacity, Overtime):
                touches = (places["setup_start"] < overtime.end) & (places["end"] > overtime.start)
                busy = set(places["machine"][touches].tolist())
                if busy.isdisjoint(number for number, _, _ in self._machines_in(model, overtime)):
                    idle.add(offer)
        idle |= self._idle_own_hours(trial)
        model = self.model(taken := trial.taken - idle)
        return self._record(self._trial(model, taken, timetable_of(model, places.copy(), trial.plan.order)))

    def mended(self, trial: Trial, like: Trial, work: int) -> Generator[int, None, Trial]:
        """Anneals the jobs that `like` has on time back on time, and ends as soon as the loss is as small."""
        model = self.model(trial.taken)
        wanted = self.on_time(like) & (model.earliest <= model.dues)
        if trial.loss <= like.loss or not wanted.any():
            return trial
        incumbent = self._opened(trial)[1]
        yield from self._annealed(model, incumbent, incumbent.best(), wanted, like.loss, work)
        return self._record(self._trial(model, trial.taken, incumbent.best()))

    def conceded(self, trial: Trial, like: Trial, work: int) -> Generator[int, None, Trial]:
        """Where mending fails, many jobs are a little late. Giving up a few that take much room saves the others."""
        model, incumbent = self._opened(trial)
        if trial.loss <= like.loss or not len(model.candidates):
            return trial
        plan, wanted, count = incumbent.best(), self.on_time(like) & (model.earliest <= model.dues), 1
        random, dispatcher = np.random.default_rng(self._next_seed()), Dispatcher(model)
        costs = capacity_costs(model, np.zeros(model.job_count)) + random.gumbel(0, NOISE, model.job_count)
        operations = model.arrays.operations
        may_wait = (operations["follows"] < 0) & (operations["pinned_start"] == -FAR)
        may_wait[model.arrays.machines["last_frozen"].clip(0)] &= model.shop.freeze_until is None
        while (is_late := wanted & (plan.completions > model.dues)).any():
            rivals = np.flatnonzero(wanted & (model.dues <= model.dues[is_late].max()) & (model.work > 0))
            wanted[rivals[(costs + LATE_FIRST * is_late)[rivals].argsort()[-count:]]] = False
            goal = (*like.loss[:-1], int(model.weights @ (~wanted & (model.dues < FAR))))
            if goal >= _loss(model, incumbent.cost):
                break
            is_out = ~wanted & (model.dues < FAR) & (model.weights > 0)
            kept = plan.order[~(is_out[operations["job"]] & may_wait)[plan.order]]
            plan = _in_order(dispatcher, plan, kept, plan.places["machine"])
            incumbent.offer(plan, "local_search")
            plan = yield from self._annealed(model, incumbent, plan, wanted, goal, work)
            count = 1 + (count + int(np.count_nonzero(is_late)) // 8) // 2
        return self._record(self._trial(model, trial.taken, incumbent.best()))

    def improved(self, trial: Trial, floor: Cost, work: int) -> Generator[int, None, Trial]:
        """A short spell of the core's search, which goes on from the plan."""
        model, incumbent = self._opened(trial)
        stint = Stint(len(model.aims) - 1, 1.0, self._effort.spent, work)
        slices = search_sequences(Turn(model, incumbent, Relaxed(model), stint, engine.search, self._next_seed()))
        yield from until(
            lambda: _loss(model, incumbent.cost) <= floor or not incumbent.is_open(stint.rank), up_to(work, slices)
        )
        return self._record(self._trial(model, trial.taken, incumbent.best()))

    def solved(self, trial: Trial, ends_at: float) -> Generator[int, None, Solved]:
        """The whole engine, until it has a proof or this share of the cap is spent."""
        (model, incumbent), began = self._opened(trial), self._effort.spent()

        def spent() -> float:
            return (self._effort.spent() - began) / (ends_at - began) if ends_at > began else 1.0

        slices = engine.search(model, incumbent, replace(self._effort, seed=self._next_seed(), spent=spent))
        for work in until(lambda: incumbent.proved >= len(model.aims) or spent() >= 1, slices):
            if _loss(model, incumbent.cost) < trial.loss:
                trial = self._record(self._trial(model, trial.taken, incumbent.best()))
            yield work
        trial = self._record(self._trial(model, trial.taken, incumbent.best()))
        return Solved(trial, _loss(model, tuple(incumbent.bounds.values())))

    def _annealed(
        self, model: Model, incumbent: Incumbent, plan: Timetable, wanted: Flags, goal: Cost, work: int
    ) -> Generator[int, None, Timetable]:
        """Returns where it ends, which has the least lateness of the wanted jobs rather than the fewest late."""
        annealer, rank = Annealer(model, incumbent, self._next_seed()), len(model.aims) - 1
        rules = SequenceRound(rank, work, *MENDING_HEAT, wanted.astype(np.float64), goal[-1 - rank :])
        yield from annealer.run(plan, rules)
        return annealer.last()

    def _build(self, taken: Taken) -> Model:
        return Model(self.market.shop_with(taken), self._aims, self._horizon, self._effort.seed)

    def _opened(self, trial: Trial) -> tuple[Model, Incumbent]:
        """The plan is added up again, since it may come from a model with other aims ahead."""
        model = self.model(trial.taken)
        return model, Incumbent(model, timetable_of(model, trial.plan.places, trial.plan.order), "local_search")

    def _kept(self, taken: Taken, plan: Sequence[PlacedOperation]) -> Trial:
        while True:
            try:
                return self._trial(self.model(taken), taken, keep(self.model(taken), plan))
            except BeyondHorizonError as error:
                self.widen(error)

    def _trial(self, model: Model, taken: Taken, plan: Timetable) -> Trial:
        return Trial(taken, plan, _loss(model, plan.cost), self.market.cost_of(taken))

    def _record(self, trial: Trial) -> Trial:
        shortfall = Shortfall(trial.loss, int(np.count_nonzero((trial.plan.completions > self.dues) * self._weights)))
        self.least_shortfalls[trial.taken] = min(shortfall, self.least_shortfalls.get(trial.taken, shortfall))
        if trial.standing < self.best.standing and self.market.affords(trial.cost):
            self.best = trial
        if not trial.taken and trial.loss < self.without_offers.loss:
            self.without_offers = trial
        return trial

    def _idle_own_hours(self, trial: Trial) -> set[int]:
        """The overtime of resources that nothing holds then."""
        capacities = ((offer, self.market.offers[offer].capacity) for offer in trial.taken)
        offered = {offer: each for offer, each in capacities if isinstance(each, ResourceOvertime)}
        model, holders = self.model(trial.taken), defaultdict(list)
        for placed in placed_operations(model.shop, to_plan(model, trial.plan)) if offered else ():
            step = model.shop.jobs[placed.job].route[placed.step]
            machine = model.shop.stages[step.stage].machines[placed.machine]
            for setup_only, freed in ((False, placed.end), (True, placed.start)):
                for resource in units_held(step, machine, placed.assigned, setup_only=setup_only):
                    holders[resource].append((placed.setup_start, freed))
        return {
            offer
            for offer, hours in offered.items()
            if not any(max(start, hours.start) < min(end, hours.end) for start, end in holders[hours.resource])
        }

    def _machines_under(self, trial: Trial, taken: Taken) -> Ints:
        """Each operation's machine in the other choice's numbering, or NONE if that has no such machine."""
        old, new = (np.array(self.market.machine_counts(each)) for each in (trial.taken, taken))
        offsets = trial.plan.places["machine"] - (old.cumsum() - old)[self._stages]
        return np.where(offsets < new[self._stages], offsets + (new.cumsum() - new)[self._stages], NONE)

    def _machines_in(self, model: Model, overtime: Overtime) -> Iterator[tuple[int, int, int]]:
        """Each machine's number, its stage, and its index there."""
        stages, scope = model.arrays.stages, overtime.scope
        for stage in scope[:1] or range(len(stages)):
            first, end = int(stages["first_machine"][stage]), int(stages["end_machine"][stage])
            yield from ((first + offset, stage, offset) for offset in scope[1:] or range(end - first))

    def _next_seed(self) -> int:
        self._searches += 1
        return (self._effort.seed + 15_485_863 * self._searches) % (1 << 62)


def _retimed(model: Model, plan: Timetable, machines: Ints) -> Timetable:
    """With its batches and crews. `machines` are in this model's numbering."""
    places = plan.places.copy()
    places["machine"] = machines
    return timed(model, plan.order, machines, wishes_of(model, plan._replace(places=places)))


def _in_order(dispatcher: Dispatcher, plan: Timetable, kept: Ints, machines: Ints) -> Timetable:
    """Work stays with its crew, unless that now ends it later and another is quicker."""
    places = plan.places
    return dispatcher.keep(places["start"], kept, machines[kept], crews=places["crew"], crews_until=places["end"])


def _loss(model: Model, cost: Cost) -> Cost:
    return (0,) * (not model.scarce) + cost[: len(model.aims)]
