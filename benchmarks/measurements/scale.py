"""Large problems: the gap, how well the cap is kept, and peak memory, each in a fresh process."""

import multiprocessing
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter
from typing import NamedTuple, TypeVar

from benchmarks.comparison.results import weight_text
from benchmarks.markdown import table
from benchmarks.problems import Problem

Value = TypeVar("Value")


class Measured(NamedTuple):
    baseline: int
    tardy_weight: int
    lower_bound: int
    stop_reason: str | None
    seconds: float
    first_plan_seconds: float
    peak_megabytes: float


def scale(problems: Sequence[Problem], cap: float, threads: int | None) -> str:
    # Compiling takes memory of its own, so it gets its own process.
    _in_fresh_process(_warm_up)
    rows = []
    for problem in problems:
        found = _in_fresh_process(_measure, problem, cap, threads)
        gap = f"{found.tardy_weight / found.lower_bound - 1:.2%}" if found.lower_bound else ""
        weights = map(weight_text, (found.baseline, found.tardy_weight, found.lower_bound))
        times = f"{found.first_plan_seconds:.2f}", f"{found.seconds:.2f}"
        rows.append([problem.name, *weights, gap, found.stop_reason, *times, f"{found.peak_megabytes:.0f}"])
        print(*rows[-1], file=sys.stderr)
    header = ["problem", "EDD/slack", "tardy weight", "bound", "gap", "stop", "first plan, s", "seconds", "peak MB"]
    return f"Cap {cap:g} s.\n\n{table(header, rows)}"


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
        outcome.baseline_tardy_weight,
        outcome.tardy_weight,
        outcome.lower_bound,
        outcome.stop_reason,
        seconds=plans_at[-1] - started,
        first_plan_seconds=plans_at[0] - started,
        peak_megabytes=peak_bytes / 1e6,
    )


def _in_fresh_process(function: Callable[..., Value], *arguments: object) -> Value:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(function, *arguments).result()
