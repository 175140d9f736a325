"""Results as Markdown: the totals, the paper's table, and the solvers side by side."""

import re
from collections import Counter
from dataclasses import replace
from statistics import fmean

from benchmarks.comparison.results import Result, Trial, grouped
from benchmarks.generators.flow_shops import PAPER_SIZES
from benchmarks.markdown import exact, figure, table

PAPER_NAME = re.compile(r"\d+-(\d+)x(\d+)-(loose|tight)-\d+")
LABELS = {"dueline": "Dueline", "choi-lee": "choi-lee", "cp-sat": "CP-SAT", "pyjobshop": "PyJobShop"}
COLUMNS = ["solver", "proved", "total", "bound", "seconds", "Dueline's total", "better / worse", "time ratio"]


def report(results: list[Result], is_brief: bool) -> str:
    answered = [result for result in results if not result.answer.declined]
    merged = best_settings(answered)
    sections = [
        f"Measured on: {'; '.join(sorted({result.machine for result in results}))}.",
        "## Totals",
        "A solver's cell has the problems proved, the aim's total and the seconds in all. For a peer it then has the "
        "problems on which Dueline's plan is better and worse. A peer takes the better of its worker counts.",
        _overview(merged),
    ]
    if not is_brief:
        sections += _details(answered, merged)
    if declined := Counter((r.group, r.solver, r.answer.declined) for r in results if r.answer.declined):
        rows = [[*key, count] for key, count in declined.items()]
        sections += ["## Not run", table(["group", "solver", "reason", "problems"], rows)]
    return "\n\n".join(sections)


def best_settings(results: list[Result]) -> list[Result]:
    """One result for each solver and problem: of a peer's worker counts, the better plan, then bound, then time."""
    merged = []
    for (_, solver), settings in grouped(results, lambda r: (r.trial, re.sub(r"-\d+$", "", r.solver))).items():
        best = min(settings, key=lambda r: (r.cost, not r.answer.proved, -r.answer.lower_bound, r.answer.seconds))
        merged.append(replace(best, solver=solver))
    return merged


def _overview(results: list[Result]) -> str:
    solvers = [solver for solver in LABELS if any(result.solver == solver for result in results)]
    rows = []
    for (group, aim, cap), members in grouped(results, lambda r: (r.group, r.aim, r.cap)).items():
        problems = {result.trial: result for result in members}.values()
        records = [result.record for result in problems if result.record is not None]
        by_solver = grouped(members, lambda result: result.solver)
        dueline = {result.trial: result for result in by_solver.get("dueline", [])}
        cells = [_overview_cell(by_solver.get(solver, []), dueline, len(problems)) for solver in solvers]
        record = exact(sum(records)) if len(records) == len(problems) else ""
        dispatch = exact(sum(result.dispatch for result in problems))
        rows.append([f"{group}: {len(problems)}", f"`{aim}`", f"{cap:g} s", record, dispatch, *cells])
    return table(["problems", "aim", "cap", "records", "dispatch", *(LABELS[solver] for solver in solvers)], rows)


def _overview_cell(results: list[Result], dueline: dict[Trial, Result], problems: int) -> str:
    if not results:
        return ""
    proved = _proved(results) if len(results) < problems else sum(result.answer.proved for result in results)
    total, seconds = sum(result.cost for result in results), sum(result.answer.seconds for result in results)
    pairs = _pairs(results, dueline)
    return f"{proved}; {exact(total)}; {figure(seconds)} s" + f"; {_better_and_worse(pairs)}" * bool(pairs)


def _details(answered: list[Result], merged: list[Result]) -> list[str]:
    sections = []
    for solver in ("dueline", "choi-lee"):
        for cap, own in grouped((r for r in answered if r.solver == solver), lambda r: r.cap).items():
            sections += _paper_table(own, f"{LABELS[solver]}, {cap:g} s cap")
    sections += [
        "## Comparison",
        "The last three columns are over the problems that both the solver and Dueline ran: Dueline's total, how often "
        "Dueline's plan is better and worse, and the solver's time divided by Dueline's. A peer with no plan of its "
        "own counts at the dispatch plan, which it was given.",
        _comparison(merged, by_size=False),
        "### By class",
        _comparison(merged, by_size=True),
    ]
    if peers := [result for result in answered if result.solver not in LABELS]:
        sections += ["### Peers by worker count", _comparison(peers, by_size=False, against=merged)]
    return sections


def _paper_table(results: list[Result], title: str) -> list[str]:
    cells: dict[tuple[str, int, int], dict[int, list[Result]]] = {}
    for result in results:
        if result.jobs in PAPER_SIZES and (name := PAPER_NAME.fullmatch(result.problem)):
            cells.setdefault((name[3], int(name[1]), int(name[2])), {}).setdefault(result.jobs, []).append(result)
    if not cells:
        return []
    sizes = sorted({size for row in cells.values() for size in row})
    rows = [[*key, *(_paper_cell(row.get(size, [])) for size in sizes)] for key, row in sorted(cells.items())]
    return [
        f"## The paper's table: {title}",
        "Problems proved, then the minimum, mean and maximum milliseconds over all that were run.",
        table(["dates", "M₁", "M₂", *(f"{size} jobs" for size in sizes)], rows),
    ]


def _paper_cell(results: list[Result]) -> str:
    if not results:
        return ""
    times = [1000 * result.answer.seconds for result in results]
    return f"{_proved(results)} ({' / '.join(figure(summary(times)) for summary in (min, fmean, max))})"


def _comparison(results: list[Result], by_size: bool, against: list[Result] | None = None) -> str:
    dueline = {result.trial: result for result in against or results if result.solver == "dueline"}
    rows = []
    for (group, aim, cap), members in grouped(results, lambda r: (r.group, r.aim, r.cap)).items():
        for jobs, sized in sorted(grouped(members, lambda r: r.jobs if by_size else 0).items()):
            for solver, own in grouped(sized, lambda r: r.solver).items():
                cells = [LABELS.get(solver, solver), *_totals(own), *_versus(_pairs(own, dueline))]
                name = f"{group}, {jobs:,} jobs" if by_size else group
                rows.append([name, f"`{aim}`", f"{cap:g} s", *cells])
    return table(["class" if by_size else "group", "aim", "cap", *COLUMNS], rows)


def _proved(results: list[Result]) -> str:
    return f"{sum(result.answer.proved for result in results)} of {len(results)}"


def _totals(results: list[Result]) -> list[str]:
    without_plan = sum(result.answer.value is None for result in results)
    return [
        _proved(results),
        exact(sum(result.cost for result in results)) + (f" ({without_plan} without a plan)" * bool(without_plan)),
        exact(sum(result.answer.lower_bound for result in results)),
        figure(sum(result.answer.seconds for result in results)),
    ]


def _pairs(results: list[Result], dueline: dict[Trial, Result]) -> list[tuple[Result, Result]]:
    return [(r, dueline[r.trial]) for r in results if r.trial in dueline and r.solver != "dueline"]


def _better_and_worse(pairs: list[tuple[Result, Result]]) -> str:
    return f"{sum(ours.cost < r.cost for r, ours in pairs)} / {sum(ours.cost > r.cost for r, ours in pairs)}"


def _versus(pairs: list[tuple[Result, Result]]) -> list[str]:
    if not pairs:
        return ["", "", ""]
    our_seconds = sum(ours.answer.seconds for _, ours in pairs)
    return [
        exact(sum(ours.cost for _, ours in pairs)),
        f"{_better_and_worse(pairs)} of {len(pairs)}",
        figure(sum(result.answer.seconds for result, _ in pairs) / our_seconds) if our_seconds else "",
    ]
