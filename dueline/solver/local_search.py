"""Looks for better plans: rounds of annealing that grow longer and take turns between several styles."""

import itertools
from collections.abc import Iterator

import numpy as np

from dueline.solver.bounds import Guidance
from dueline.solver.incumbent import Incumbent
from dueline.solver.kernels.layout import NONE, Ints
from dueline.solver.orders import starting_orders
from dueline.solver.problem import Problem
from dueline.solver.walker import Arrangement, Round, Walker

P = dict(T=0.16, C=0.008, PR=0.4, TR=0.0, ST=0.3, SC=0.02, STR=0.1, G=1.3, M0=30, STY="t", TH=0, WR=0.0, TW=20, V=0, EX=30)


def construct(problem: Problem, incumbent: Incumbent, jobs: Ints) -> Iterator[int]:
    """Try some simple orders of `jobs`, leaving out each job that would be late."""
    for order in starting_orders(problem, jobs):
        for thrift in (0, 2) if problem.has_setups else (0,):
            places, on_time = problem.list_schedule(order, skip_late=True, thrift=thrift)
            incumbent.offer_partial(places, on_time, "local_search", order[places["machine"][order].max(axis=1) != NONE])
            yield 10 * len(order) * len(problem.instance.machines)


class LocalSearch:
    def __init__(self, problem: Problem, incumbent: Incumbent, guidance: Guidance, seed: int) -> None:
        self._problem, self._incumbent, self._guidance = problem, incumbent, guidance
        self._typical_weight = problem.candidate_weight / len(problem.candidates)
        self._best = None
        self._seed = seed

    def rounds(self) -> Iterator[int]:
        problem = self._problem
        moves = P["M0"] * (len(problem.candidates) + 10)
        for number in itertools.count():
            style = P["STY"][number % len(P["STY"])]
            yield from self._round(style, int(moves), number)
            moves *= P["G"]

    def _round(self, style: str, moves: int, number) -> Iterator[int]:
        problem, incumbent = self._problem, self._incumbent
        time = problem.typical_time
        time_per_weight = time / self._typical_weight
        if self._best is None:
            start = self._with_outsiders(self._guidance.promising[np.argsort(problem.dues[self._guidance.promising], kind="stable")] if incumbent.order is None else incumbent.order)
        else:
            start = self._best
        tw = P["TW"] * style.isupper()
        if style in "sS":
            order = self._merged(start.order, start.size)
            start = Arrangement(order, len(order))
            rules = Round(moves, P["ST"] * time, P["SC"] * time, weight_rate=time_per_weight, time_rate=P["STR"] / problem.stage_count, skips_late=True, thrift=P["TH"], tweak_share=tw)
        else:
            rules = Round(
                moves, P["T"] * time, P["C"] * time, target=incumbent.on_time_weight + 1, weight_rate=P["WR"] * time_per_weight,
                price_rate=P["PR"] * time_per_weight, price_limit=self._guidance.price_limit, time_rate=P["TR"] / problem.stage_count, thrift=P["TH"], tweak_share=tw, by_stage=style in "bB", exchange_share=P["EX"]
            )
        walker = Walker(problem, start, rules, self._guidance.prices, self._seed * 1000 + number)
        walker.aim(above=incumbent.on_time_weight, ceiling=incumbent.on_time_ceiling)
        for work in walker.run():
            if walker.best_on_time > incumbent.on_time_weight:
                best = walker.best()
                incumbent.offer_partial(*walker.best_places(), "local_search", best.order[:best.size])
            yield work
            walker.aim(above=incumbent.on_time_weight, ceiling=incumbent.on_time_ceiling)
        if style in "sS":
            order = walker.best().order
            places, _ = walker.best_places()
            self._best = self._with_outsiders(order[places["machine"][order].max(axis=1) != NONE])
        else:
            self._best = walker.last()
        if P["V"]:
            print(style, moves, "best", walker.best_on_time, "inc", incumbent.on_time_weight, "ceil", incumbent.on_time_ceiling, "T", walker._status["tardiness"] / 60000)

    def _merged(self, order: Ints, size: int) -> Ints:
        inside, outside = order[:size], order[size:]
        dues = self._problem.dues
        outside = outside[np.argsort(dues[outside])]
        places, _ = self._problem.list_schedule(inside, skip_late=False)
        clock = np.maximum.accumulate(places["end"][inside].max(axis=1))
        return np.insert(inside, np.searchsorted(clock, dues[outside]), outside)

    def _with_outsiders(self, inside: Ints) -> Arrangement:
        is_outside = np.ones(self._problem.job_count, bool)
        is_outside[inside] = False
        return Arrangement(np.append(inside, self._problem.candidates[is_outside[self._problem.candidates]]), len(inside))
