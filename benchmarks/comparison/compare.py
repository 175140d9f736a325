"""Every chosen solver on every chosen problem, one at a time, each result saved as it comes."""

import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from time import monotonic

from benchmarks import markdown
from benchmarks.comparison import results
from benchmarks.comparison.report import report
from benchmarks.comparison.results import Result
from benchmarks.comparison.solvers import Runner, dispatch
from benchmarks.figures import first_aim
from benchmarks.problems import InputError, Problem


def run(problems: Sequence[Problem], solvers: Sequence[str], cap: float, threads: int | None, path: Path) -> None:
    machine, started = markdown.machine(), monotonic()
    print(f"{len(problems)} problems; results go to {path}. The first solve may have to compile.", file=sys.stderr)
    with closing(Runner(threads)) as runner:
        for number, problem in enumerate((problem.with_first_aim_alone() for problem in problems), start=1):
            request, hint = dispatch(problem)
            jobs, aim, start = len(request.shop.jobs), request.aims[0], first_aim(request, hint).value
            facts = problem.group, problem.name, problem.fingerprint, jobs, aim, start, problem.record
            rivals = []
            for solver in solvers:
                result = Result(*facts, cap, solver, machine, runner.answer(solver, problem, hint.plan, cap))
                results.append(path, result)
                rivals.append(result)
                place = f"[{number}/{len(problems)}, {monotonic() - started:.0f} s]"
                print(f"{place} {problem.group} {problem.name!r} {solver}: {result.answer}", file=sys.stderr)
            for contradiction in results.contradictions(rivals):
                print(f"CONTRADICTION {contradiction}", file=sys.stderr)


def publish(paths: Sequence[Path], plot_path: Path, is_brief: bool) -> bool:
    """Print the report and draw the plot. False if the results cannot all be true."""
    from benchmarks.comparison.plot import draw  # Slow to import, and only needed here.

    found = results.read(paths)
    if not found:
        raise InputError(f"no results in {', '.join(map(str, paths))}")
    print(report(found, is_brief))
    contradictions = results.contradictions(found)
    if contradictions:
        print("\n## Contradictions\n", *(f"- {line}" for line in contradictions), sep="\n")
    draw(found, plot_path)
    print(f"The plot is in {plot_path}.", file=sys.stderr)
    return not contradictions
