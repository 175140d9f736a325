"""Runs one solver on one problem. Every clock starts at the parsed request and stops at the answer."""

import multiprocessing
from importlib import import_module
from multiprocessing.pool import Pool
from time import perf_counter

from benchmarks.comparison.results import Answer
from benchmarks.peers.peer_shop import InexpressibleError, restate
from benchmarks.problems import Problem
from dueline.request import RequestError

OWN = {"dueline": "auto", "choi-lee": "choi-lee"}
PEERS = {
    "cp-sat-2": ("benchmarks.peers.cp_sat", 2),
    "cp-sat-8": ("benchmarks.peers.cp_sat", 8),
    "pyjobshop-2": ("benchmarks.peers.py_job_shop", 2),
    "pyjobshop-8": ("benchmarks.peers.py_job_shop", 8),
}
SOLVERS = [*OWN, *PEERS]

GRACE_SECONDS = 10.0
"""How long past the cap a peer may run, for instance while building its model, before it is stopped without a plan."""


class Runner:
    """Peers run in a child process, which can be stopped when a model is too large to build."""

    def __init__(self, threads: int | None = None, grace_seconds: float = GRACE_SECONDS) -> None:
        self._threads = threads
        self._grace_seconds = grace_seconds
        self._child: Pool | None = None
        self._warm = False

    def answer(self, solver: str, problem: Problem, cap: float) -> Answer:
        if solver in OWN:
            return self._own_answer(OWN[solver], problem, cap)
        if self._child is None:
            self._child = multiprocessing.get_context("spawn").Pool(1)
        self._child.apply(_load, [PEERS[solver][0]])
        try:
            return self._child.apply_async(peer_answer, [solver, problem, cap]).get(cap + self._grace_seconds)
        except multiprocessing.TimeoutError:
            self.close()
            return Answer(seconds=cap)

    def close(self) -> None:
        if self._child is not None:
            self._child.terminate()
            self._child.join()
            self._child = None

    def _own_answer(self, algorithm: str, problem: Problem, cap: float) -> Answer:
        from dueline import solving  # Loads numba, which the peers' process does not need.

        if not self._warm:
            solving.warm_up()
            self._warm = True
        try:
            request = problem.request(cap, algorithm)
        except RequestError as error:
            if algorithm == "auto":
                return Answer(fault=str(error))
            return Answer(declined="not the published problem")
        outcome = solving.run(request, threads=self._threads or solving.default_threads())
        fault = "the search failed" if outcome.stop_reason == "solver_failed" else None
        return Answer(outcome.solve_seconds, int(outcome.tardy_weight), int(outcome.lower_bound), fault=fault)


def peer_answer(solver: str, problem: Problem, cap: float) -> Answer:
    module, workers = PEERS[solver]
    solve = import_module(module).solve
    request = problem.request(cap)
    started = perf_counter()
    try:
        shop = restate(request.shop)
        found = solve(shop, started + cap, workers)
    except InexpressibleError as reason:
        return Answer(declined=str(reason))
    except RuntimeError as error:
        return Answer(fault=str(error))
    tardy_weight = None if found.tardy_weight is None else found.tardy_weight * shop.weight_unit
    return Answer(perf_counter() - started, tardy_weight, found.lower_bound * shop.weight_unit)


def _load(module: str) -> None:
    import_module(module)
