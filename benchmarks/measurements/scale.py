"""Large problems: the gap, how well the cap is kept and peak memory, and what a plan without search costs."""

import multiprocessing
import resource
import sys
import tracemalloc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter
from timeit import repeat
from typing import NamedTuple, TypeVar

from benchmarks.figures import first_aim, in_request_units
from benchmarks.markdown import exact, figure, table
from benchmarks.problems import Problem
from dueline.request import parse_request

Value = TypeVar("Value")

TIMINGS = 3


class Measured(NamedTuple):
    aim: str
    dispatch: float
    value: float
    lower_bound: float
    stop_reason: str | None
    seconds: float
    first_plan_seconds: float
    peak_megabytes: float


def scale(problems: Sequence[Problem], cap: float, threads: int | None) -> tuple[str, bool]:
    """The tables, and whether every solve ended without a fault."""
    # Compiling takes memory of its own, so it gets its own process.
    _in_fresh_process(_warm_up)
    rows, is_sound = [], True
    for problem in problems:
        found = _in_fresh_process(_measure, problem, cap, threads)
        is_sound &= found.stop_reason != "solver_failed"
        gap = f"{found.value / found.lower_bound - 1:.2%}" if found.lower_bound else ""
        figures = f"`{found.aim}`", *map(exact, (found.dispatch, found.value, found.lower_bound))
        times = f"{found.first_plan_seconds:.2f}", f"{found.seconds:.2f}"
        rows.append([problem.name, *figures, gap, found.stop_reason, *times, f"{found.peak_megabytes:.0f}"])
        print(*rows[-1], file=sys.stderr)
    header = ["problem", "aim", "dispatch", "value", "bound", "gap", "stop", "first plan, s", "seconds", "peak MB"]
    unsearched = table(
        ["problem", "operations", "first plan, ms", "its MB", "`keep`, ms", "`keep` from body to result, ms"],
        _in_fresh_process(_without_search, problems),
    )
    text = f"Cap {cap:g} s.\n\n{table(header, rows)}\n\nWithout search, the best of {TIMINGS}:\n\n{unsearched}"
    return text, is_sound


def overshoot(problems: Sequence[Problem], caps: Sequence[float], threads: int | None) -> str:
    _warm_up()
    rows = []
    for cap in caps:
        runs = [_measure(problem, cap, threads) for problem in problems]
        stopped = sum(run.stop_reason == "time_limit" for run in runs)
        longest, first_plan = max(run.seconds for run in runs), max(run.first_plan_seconds for run in runs)
        rows.append([f"{cap:g}", f"{stopped} of {len(runs)}", f"{longest - cap:+.3f}", f"{first_plan:.3f}"])
        print(*rows[-1], file=sys.stderr)
    return table(["cap, s", "stopped by the cap", "longest solve less the cap, s", "latest first plan, s"], rows)


def _warm_up() -> None:
    from dueline import solving

    solving.warm_up()


def _measure(problem: Problem, cap: float, threads: int | None) -> Measured:
    """Timed from outside, so that a solver which misreports its own time cannot hide it."""
    from dueline import solving
    from dueline.results.document import describe

    solving.warm_up()
    request = problem.request(cap)
    plans_at = []
    started = perf_counter()
    outcome = solving.run(
        request, threads=threads or solving.default_threads(), on_progress=lambda _: plans_at.append(perf_counter())
    )
    plans_at.append(perf_counter())
    describe(request, outcome)  # A worker builds the result document too, so its memory counts.
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measured(
        request.aims[0],
        in_request_units(request, getattr(outcome.baseline, request.aims[0])),
        *first_aim(request, outcome),
        outcome.stop_reason,
        seconds=plans_at[-1] - started,
        first_plan_seconds=plans_at[0] - started,
        peak_megabytes=peak_bytes / 1e6,
    )


def _without_search(problems: Sequence[Problem]) -> list[list[str]]:
    return [[problem.name, *_first_plan_and_keep(problem)] for problem in problems]


def _first_plan_and_keep(problem: Problem) -> list[str]:
    """The kept plan is the dispatch plan, pasted from its result."""
    from dueline.results.document import describe
    from dueline.solving import run

    request = problem.request(cap=0, algorithm="dispatch")
    operations = describe(request, run(request))["operations"]
    body = problem.body | {"previous": operations, "algorithm": "keep"}
    kept = parse_request(body)
    return [
        f"{len(operations):,}",
        figure(milliseconds(lambda: run(request))),
        figure(allocated_megabytes(lambda: run(request))),
        figure(milliseconds(lambda: run(kept))),
        figure(milliseconds(lambda: describe(parsed := parse_request(body), run(parsed)))),
    ]


def milliseconds(action: Callable[[], object]) -> float:
    # timeit switches the garbage collector off, but a worker pays for it.
    return 1000 * min(repeat(action, setup="import gc; gc.enable()", repeat=TIMINGS, number=1))


def allocated_megabytes(action: Callable[[], object]) -> float:
    """The most at once. Kernels allocate nothing, so Python sees it all."""
    tracemalloc.start()
    action()
    _, allocated = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return allocated / 1e6


def _in_fresh_process(function: Callable[..., Value], *arguments: object) -> Value:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(function, *arguments).result()
