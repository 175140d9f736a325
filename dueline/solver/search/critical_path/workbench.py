"""Holds the arrays of one thread's search, and runs the kernels on them. Plans go in and come out as `Sequencing`s."""

from collections.abc import Generator
from random import Random
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Ints, Table, new_table
from dueline.solver.dispatch.heaps import Entry, Heap
from dueline.solver.model.arrays import FAR, Place, ShopArrays
from dueline.solver.search.chance import first_bits
from dueline.solver.search.critical_path.graph import link, new_graph
from dueline.solver.search.critical_path.passes import Pass, PassStatus, dispatch, reassign
from dueline.solver.search.critical_path.tabu import TABU_SLOTS, Tabu, TabuStatus, take_steps
from dueline.solver.turns import SLICE

DISPATCH_WORK, LINK_WORK, CALL_WORK = 100, 30, 30_000
"""The first two are for one operation."""
PATIENCE = 1500
"""A run of the tabu search ends after so many steps without a better plan."""
MOST_SLICES = 5
"""It also ends after so many slices, since its plan is offered only then."""
TENURES, LOAD_RATES = (2, 6), (0.2, 1.2)
"""Each run draws from these ranges, since no one value suits every shop."""


class Sequencing(NamedTuple):
    """A plan, with each operation's machine and the longest paths up to its end and from its start."""

    makespan: int
    machines: Ints
    ends: Ints
    tails: Ints

    @property
    def middles(self) -> Ints:
        """Keys that rise along every arc: halfway between the earliest and the latest plan, doubled and shifted."""
        return self.ends - self.tails


Search = Generator[int, None, Sequencing]


class Workbench:
    def __init__(self, shop: ShopArrays, seed: int) -> None:
        count, machines = len(shop.operations), len(shop.machines)
        self._shop, self._graph, self._count = shop, new_graph(shop), count
        self._random = Random(seed)
        self.work = 0
        """What `reassigned` and `improved` have done so far."""
        status = new_table(TabuStatus, 1)
        status["dice"]["bits"] = first_bits(seed)
        sizes = TABU_SLOTS, count, machines, machines, count, count
        self._tabu = Tabu(status, *(np.zeros(size, np.int64) for size in sizes))
        self._pass = Pass(
            new_table(PassStatus, 1),
            np.zeros(count, np.int64),
            new_table(Entry, 2 * count + machines),
            new_table(Heap, machines),
            *np.zeros((2, machines), np.int64),
        )
        self._pass.status["events"]["first"] = count

    def timed(self, machines: Ints, keys: Ints) -> Sequencing:
        """The plan in which each machine works in the order of the keys. They must not fall along a route."""
        self._load(machines, keys)
        return self._linked()

    def places(self, plan: Sequencing) -> Table[Place]:
        starts = plan.ends - self._durations(plan)
        return new_table(Place, self._count, machine=plan.machines, start=starts, end=plan.ends)

    def dispatched(self, plan: Sequencing, is_backwards: bool) -> Search:
        """The most urgent operation is the one that had the longest way still to go in the given plan."""
        shop, graph, state, status = self._shop, self._graph, self._pass, self._pass.status[0]
        graph.machines[:], state.urgencies[:] = plan.machines, plan.ends if is_backwards else plan.tails
        link(shop, graph)
        sizes = np.bincount(shop.machines["twin"][plan.machines], minlength=len(shop.machines))
        state.queues["first"], state.queues["size"] = sizes.cumsum() - sizes, 0
        status["is_backwards"], status["placed"] = is_backwards, 0
        while dispatch(shop, graph, state, SLICE // DISPATCH_WORK):
            yield SLICE
        yield CALL_WORK + self._count * DISPATCH_WORK % SLICE
        return self._linked()

    def reassigned(self, plan: Sequencing) -> Search:
        """It changes the twins of many operations at once, which moves of single operations cannot do."""
        is_backwards, delay = self._random.random() < 0.5, self._random.random()
        durations = self._durations(plan)
        starts = (1 - delay) * (plan.ends - durations) - delay * plan.tails
        self._load(plan.machines, starts + durations * is_backwards)
        reassign(self._shop, self._graph, self._pass.idle, is_backwards)
        yield self._counted(0)
        return self._linked()

    def improved(self, plan: Sequencing, window: range) -> Search:
        """The best plan that a tabu search finds by moving the operations with those ranks in time."""
        graph, tabu, status = self._graph, self._tabu, self._tabu.status[0]
        machines = plan.machines
        self._load(machines, plan.middles)
        link(self._shop, graph)
        tabu.best_order[:], tabu.best_machines[:] = graph.order, machines
        last_ranks = np.full(len(tabu.entries), -1)
        np.maximum.at(last_ranks, machines[graph.order[: window.start]], np.arange(window.start))
        tabu.entries[:] = np.where(last_ranks < 0, self._count + np.arange(len(last_ranks)), graph.order[last_ranks])
        status["first"], status["end"], status["shortest"] = window.start, window.stop, FAR
        status["patience"], status["tenure"] = PATIENCE, self._random.randint(*TENURES)
        status["load_rate"] = self._random.uniform(*LOAD_RATES)
        tabu.expiries[:] = 0
        for _ in range(MOST_SLICES):
            goes_on = take_steps(self._shop, graph, tabu, SLICE)
            yield self._counted(int(status["work"]))
            if not goes_on:
                break
        graph.order[:], graph.machines[:] = tabu.best_order, tabu.best_machines
        return self._linked()

    def _counted(self, kernel_work: int) -> int:
        work = kernel_work + CALL_WORK + self._count * LINK_WORK
        self.work += work
        return work

    def _durations(self, plan: Sequencing) -> Ints:
        slots: Ints = self._shop.operations["durations_at"] + self._shop.machines["column"][plan.machines]
        return self._shop.durations[slots]

    def _load(self, machines: Ints, keys: Ints) -> None:
        self._graph.machines[:], self._graph.order[:] = machines, keys.argsort(kind="stable")

    def _linked(self) -> Sequencing:
        graph, makespan = self._graph, link(self._shop, self._graph)
        ends, tails = (nodes["reach"][: self._count].copy() for nodes in (graph.heads, graph.tails))
        return Sequencing(makespan, graph.machines.copy(), ends, tails)
