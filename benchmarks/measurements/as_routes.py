"""Flow shops as they are and written as routes: the spelling should change neither the optimum nor the time."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from benchmarks.figures import first_aim
from benchmarks.markdown import exact, figure, table
from benchmarks.problems import Problem
from dueline import solving


class Solved(NamedTuple):
    value: float
    lower_bound: float
    seconds: float
    has_failed: bool


def as_routes(problems: Sequence[Problem], cap: float, threads: int | None) -> tuple[str, bool]:
    """The table, and whether the two spellings' answers can all be true."""
    groups: dict[str, list[tuple[Solved, Solved]]] = defaultdict(list)
    wrong = []
    for number, problem in enumerate((problem.with_first_aim_alone() for problem in problems), start=1):
        # Each goes first on every other problem, so that neither always finds the caches warm.
        order = 1 if number % 2 else -1
        plain, routed = [_solve(each, cap, threads) for each in (problem, written_as_routes(problem))[::order]][::order]
        groups[problem.group].append((plain, routed))
        print(f"[{number}/{len(problems)}] {problem.name!r}: {plain}, {routed}", file=sys.stderr)
        if (
            plain.lower_bound > routed.value
            or routed.lower_bound > plain.value
            or plain.has_failed
            or routed.has_failed
        ):
            wrong.append(f"- {problem.name} is {plain} as it is, but {routed} as routes")
    rows = []
    for group, pairs in groups.items():
        plains, routeds = zip(*pairs, strict=True)
        ratio = sum(each.seconds for each in routeds) / sum(each.seconds for each in plains)
        same = sum(plain.value == routed.value for plain, routed in pairs)
        rows.append([f"{group}: {len(pairs)}", _cell(plains), _cell(routeds), same, f"{ratio:.2f}"])
    header = ["problems", "`processing_times`", "`route`", "same value", "time ratio"]
    intro = f"Cap {cap:g} s. A cell has the problems proved, the first aim's total and the seconds in all."
    return "\n\n".join([intro, table(header, rows), *wrong]), not wrong


def written_as_routes(problem: Problem) -> Problem:
    stages = [stage.name for stage in problem.request(cap=0).shop.stages]
    jobs = [dict(job) for job in problem.body["jobs"]]
    for job in jobs:
        if times := job.pop("processing_times", None):
            job["route"] = [{"stage": stage, "time": time} for stage, time in zip(stages, times, strict=True) if time]
    return replace(problem, body=problem.body | {"jobs": jobs})


def _solve(problem: Problem, cap: float, threads: int | None) -> Solved:
    request = problem.request(cap)
    outcome = solving.run(request, threads=threads or solving.default_threads())
    return Solved(*first_aim(request, outcome), outcome.solve_seconds, outcome.stop_reason == "solver_failed")


def _cell(solves: Sequence[Solved]) -> str:
    proved = sum(each.value == each.lower_bound for each in solves)
    return f"{proved}; {exact(sum(each.value for each in solves))}; {figure(sum(each.seconds for each in solves))} s"
