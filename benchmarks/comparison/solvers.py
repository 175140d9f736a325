"""Runs one solver on one problem. Every clock starts at the parsed request and stops at the answer."""

import multiprocessing
from importlib import import_module
from multiprocessing.pool import Pool
from time import perf_counter

from benchmarks.comparison.results import Answer
from benchmarks.figures import first_aim, in_request_units
from benchmarks.peers.peer_shop import InexpressibleError, restate
from benchmarks.peers.plans import misses_a_wait, to_places, to_plan
from benchmarks.problems import Problem
from dueline.checker import find_faults
from dueline.plan import Outcome, Plan
from dueline.request import Request, RequestError

OWN = {"dueline": "auto", "choi-lee": "choi-lee"}
PEERS = {
    "cp-sat-2": ("benchmarks.peers.cp_sat", 2),
    "cp-sat-8": ("benchmarks.peers.cp_sat", 8),
    "pyjobshop-2": ("benchmarks.peers.py_job_shop", 2),
    "pyjobshop-8": ("benchmarks.peers.py_job_shop", 8),
}
SOLVERS = [*OWN, *PEERS]

GRACE_SECONDS = 5.0
"""How long past the cap a peer may run, for instance while building its model, before it is stopped without a plan."""


class Runner:
    """Peers run in a child process, which can be stopped when a model is too large to build."""

    def __init__(self, threads: int | None = None, grace_seconds: float = GRACE_SECONDS) -> None:
        self._threads = threads
        self._grace_seconds = grace_seconds
        self._child: Pool | None = None

    def answer(self, solver: str, problem: Problem, hint: Plan, cap: float) -> Answer:
        if solver in OWN:
            return self._own_answer(OWN[solver], problem, cap)
        if self._child is None:
            self._child = multiprocessing.get_context("spawn").Pool(1)
        self._child.apply(_load, [PEERS[solver][0]])
        try:
            return self._child.apply_async(peer_answer, [solver, problem, hint, cap]).get(cap + self._grace_seconds)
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

        try:
            request = problem.request(cap, algorithm)
        except RequestError as error:
            if algorithm == "auto":
                return Answer(fault=str(error))
            return Answer(declined="not the published problem")
        outcome = solving.run(request, threads=self._threads or solving.default_threads())
        fault = "the search failed" if outcome.stop_reason == "solver_failed" else None
        return Answer(outcome.solve_seconds, *first_aim(request, outcome), fault=fault)


def dispatch(problem: Problem) -> tuple[Request, Outcome]:
    """The plan that the peers are given, on nobody's clock."""
    from dueline import solving

    request = problem.request(cap=0, algorithm="dispatch")
    return request, solving.run(request)


def peer_answer(solver: str, problem: Problem, hint: Plan, cap: float, **settings: int) -> Answer:
    """The value is that of the peer's plan, which has passed the checker. `settings` are CP-SAT's parameters."""
    module, workers = PEERS[solver]
    solve = import_module(module).solve
    request = problem.request(cap)
    started = perf_counter()
    try:
        shop = restate(request.shop, request.aims[0])
        places = to_places(shop, hint)
        if misses_a_wait(shop, places):
            raise InexpressibleError("the model must keep every longest wait, and the dispatch plan does not")
        found = solve(shop, places, started + cap, **{"num_workers": workers} | settings)
    except InexpressibleError as reason:
        return Answer(declined=str(reason))
    except RuntimeError as error:
        return Answer(fault=str(error))
    seconds = perf_counter() - started
    if found is None:
        return Answer(seconds)
    plan, totals = to_plan(request.shop, shop, found.places)
    if faults := find_faults(request.shop, plan, totals):
        return Answer(fault=f"in its plan, {faults[0]}")
    value, claimed = getattr(totals, shop.aim), shop.in_shop_units(found.value)
    if value > claimed:
        return Answer(fault=f"its plan has a {shop.aim} of {value}, not {claimed}")
    bound = shop.in_shop_units(found.lower_bound)
    return Answer(seconds, in_request_units(request, value), in_request_units(request, bound))


def _load(module: str) -> None:
    import_module(module)
