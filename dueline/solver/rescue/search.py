"""The search over choices of offers.

The engine first plans with no offer, and then with all. From there offers are shed, those first that strain the plan
least for their cost, and the plan is mended after each loss. Then, round after round, some offers come back, the plan
improves, and offers are shed again. The plan goes along all the way, so no choice is solved from scratch.
"""

from collections.abc import Callable, Generator, Iterator
from decimal import Decimal
from itertools import accumulate

import numpy as np

from dueline.offers import Taken
from dueline.solver.compiling.records import Flags
from dueline.solver.effort import Effort
from dueline.solver.model.features import SIDE_CONSTRAINTS
from dueline.solver.model.timetable import BeyondHorizonError
from dueline.solver.rescue.exact import NODE_SHARE, settle_exactly
from dueline.solver.rescue.trials import NOTHING, Shortfall, Solved, Trial, Trials

WITHOUT_ENDS, WITH_ALL_ENDS, EXACT_ENDS, ROUNDS_END = 0.18, 0.32, 0.6, 0.68
"""The shares of the cap at which the phases end at the latest."""
FIRST_CHOICE_SHARE = 0.08
"""Of the cap, for the engine on the first choice that fits the budget."""
MOST_OFFERS_TO_SETTLE = 16
FIRST_WORK, MOST_WORK, GROWTH = 4000, 40_000, 1.15
"""Per operation, for one mending, and its factor after a round that gains nothing."""
IMPROVING = 8
"""A spell of improving has the work of so many mendings."""
MOST_REFUSALS = 12
"""A round stops shedding after so many single offers in a row have proved to be needed."""
PATIENCE = 80
"""Rounds in a row without a gain, after which the search ends before its cap."""
NOISE = 0.4
"""In the log of an offer's worth."""
CARRYING_WORK, RETIMING_WORK = 3000, 200
"""Per operation, with a hundred more operations for the overhead."""


class RescueSearch:
    def __init__(self, trials: Trials, effort: Effort) -> None:
        self._trials, self._market, self._spent = trials, trials.market, effort.spent
        self._random = np.random.default_rng(abs(effort.seed))
        self._size = trials.operation_count + 100
        self._work = float(FIRST_WORK)
        offers = enumerate(self._market.offers)
        self._affordable = frozenset(index for index, offer in offers if self._market.affords(offer.cost))
        self.with_all: Solved | None = None
        """For all the offers that the budget could each pay for."""
        self.is_proved = False
        self._searched = {NOTHING}

    def choose(self) -> Iterator[int]:
        return self._on_any_horizon(self._choose)

    def settle(self, ends_at: float) -> Iterator[int]:
        """Tries the best choice without each of its offers, until every one is needed. Mending stops at `ends_at`."""
        return self._on_any_horizon(lambda: self._settle(ends_at))

    def out_of_reach(self) -> Flags:
        """The jobs that are late even with every offer and the shop to themselves."""
        model = self._trials.model(frozenset(range(len(self._market.offers))))
        return (model.earliest > model.dues) & (model.features <= SIDE_CONSTRAINTS)

    def shortfall_without(self, offer: int) -> Shortfall | None:
        """That of the best plan seen for the best choice less this offer. None until `settle` has searched for one."""
        known, others = self._trials.least_shortfalls, self._trials.best.taken - {offer}
        shortfall = known[others] if others in self._searched else None
        return shortfall and min(shortfall, known[NOTHING])

    def _on_any_horizon(self, slices: Callable[[], Iterator[int]]) -> Iterator[int]:
        while True:
            try:
                yield from slices()
                return
            except BeyondHorizonError as error:
                self._trials.widen(error)
                yield CARRYING_WORK * self._size

    def _choose(self) -> Iterator[int]:
        trials, offers = self._trials, self._affordable
        if not trials.operation_count:
            self.is_proved = True
            return
        bare = yield from trials.solved(trials.without_offers, WITHOUT_ENDS if offers else ROUNDS_END)
        if not offers or not any(bare.trial.loss):
            self.with_all, self.is_proved = bare, bare.is_proved
            return
        full = self.with_all = yield from trials.solved(trials.carried(trials.best, offers), WITH_ALL_ENDS)
        if bare.trial.loss <= full.bound:
            self.is_proved = self._market.more_never_harms
            return
        current = yield from self._within_budget(full.trial)
        if not self._market.affords(full.trial.cost):
            ends_at = min(self._spent() + FIRST_CHOICE_SHARE, ROUNDS_END)
            current = (yield from trials.solved(current, ends_at)).trial
        yield from self._shed(current)
        can_prove = bare.is_proved and full.is_proved and self._market.more_never_harms
        if can_prove and len(offers) <= MOST_OFFERS_TO_SETTLE:
            known = {NOTHING: bare, offers: full}
            self.is_proved = yield from settle_exactly(trials, offers, known, self._spent, EXACT_ENDS)
        if not self.is_proved:
            yield from self._rounds(full)

    def _rounds(self, full: Solved) -> Iterator[int]:
        trials, idle = self._trials, 0
        current = trials.best
        while idle < PATIENCE and self._spent() < ROUNDS_END:
            before = trials.best.standing
            trial = trials.carried(current, current.taken | self._newcomers(current))
            yield CARRYING_WORK * self._size
            trial = yield from trials.mended(trial, current, self._mending_work)
            trial = yield from trials.improved(trial, full.bound, IMPROVING * self._mending_work)
            trial = yield from self._within_budget(trial)
            if trial.loss <= current.loss:
                trial = yield from self._shed(trial)
            # A choice that is only as good takes over, so that the search drifts among equals.
            current = min(trial, trials.best, key=lambda each: (each.loss, each.cost))
            if trials.best.standing < before:
                idle = 0
            else:
                idle, self._work = idle + 1, min(self._work * GROWTH, MOST_WORK)

    @property
    def _mending_work(self) -> int:
        return int(self._work * self._size)

    def _newcomers(self, trial: Trial) -> Taken:
        """One offer or many, at random."""
        outside = sorted(self._affordable - trial.taken)
        most = min(len(outside), max(4, len(trial.taken)))
        count = int((most + 1) ** self._random.random()) if outside else 0
        return frozenset(self._random.permutation(outside)[:count].tolist())

    def _within_budget(self, trial: Trial) -> Generator[int, None, Trial]:
        """Sheds a third of the excess at a time, since what one offer is worth depends on which others are left."""
        trials, market = self._trials, self._market
        trial = trials.without_idle_overtime(trial)
        if market.budget is None or trial.cost <= market.budget:
            return trial
        while trial.cost > market.budget:
            queue = yield from self._least_worth_first(trial)
            excess = (trial.cost - market.budget) / (3 if self._spent() < ROUNDS_END else 1)
            costs = accumulate(market.offers[offer].cost for offer in queue)
            leaving = queue[: 1 + sum(cost < excess for cost in costs)]
            lighter = yield from self._without(trial, frozenset(leaving))
            trial = yield from trials.conceded(lighter, trial, self._mending_work)
        floor = self.with_all.bound if self.with_all else ()
        return (yield from trials.improved(trial, floor, IMPROVING * self._mending_work))

    def _shed(self, trial: Trial) -> Generator[int, None, Trial]:
        """Drops what can go at no loss: several offers at once while that works."""
        queue = yield from self._least_worth_first(trial)
        batch, refusals = 1 + len(queue) // 8, 0
        while queue and refusals < MOST_REFUSALS and self._spent() < ROUNDS_END:
            lighter = yield from self._without(trial, frozenset(queue[:batch]))
            if lighter.loss <= trial.loss:
                trial, queue, batch, refusals = lighter, queue[batch:], batch + 1, 0
            elif batch > 1:
                batch //= 2
            else:
                queue, refusals = queue[1:], refusals + 1
        return trial

    def _without(self, trial: Trial, leaving: Taken) -> Generator[int, None, Trial]:
        lighter = self._trials.carried(trial, trial.taken - leaving)
        yield CARRYING_WORK * self._size
        return (yield from self._trials.mended(lighter, trial, self._mending_work))

    def _least_worth_first(self, trial: Trial) -> Generator[int, None, list[int]]:
        """An offer's worth is the strain that the plan comes under without it, for its cost."""
        trials, worths = self._trials, {}
        wanted = trials.on_time(trial)
        strain = trials.strain(trial, wanted)
        for offer in sorted(trial.taken):
            cost, worth = float(max(self._market.offers[offer].cost, Decimal("1e-9"))), np.inf
            if self._spent() < ROUNDS_END:
                lighter = trials.retimed_without(trial, offer)
                if lighter.loss[:-1] <= trial.loss[:-1]:
                    worth = max(0.0, trials.strain(lighter, wanted) - strain)
                yield RETIMING_WORK * self._size
            worths[offer] = (worth / cost * np.exp(self._random.normal(0, NOISE)), -cost)
        return sorted(worths, key=worths.__getitem__)

    def _settle(self, ends_at: float) -> Iterator[int]:
        trials, settled = self._trials, None
        while settled is not trials.best:
            settled = trials.best
            for offer in sorted(settled.taken, key=lambda offer: (-self._market.offers[offer].cost, offer)):
                if offer in trials.best.taken:
                    trials.retimed_without(trials.best, offer)
                    yield RETIMING_WORK * self._size
                if offer in trials.best.taken and self._spent() < ends_at:
                    best = trials.best
                    lighter = yield from self._without(best, frozenset([offer]))
                    lighter = yield from trials.conceded(lighter, best, self._mending_work)
                    self._searched.add(lighter.taken)
                    if self.is_proved:
                        yield from trials.solved(lighter, min(ends_at, self._spent() + NODE_SHARE))
            if trials.best.taken:
                # What was learnt with the offers may serve without them too, and then it is not theirs to claim.
                yield from self._without(trials.best, trials.best.taken)
