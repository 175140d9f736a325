"""What each row of the engine's table adds: every problem is solved again without each row that ran on it."""

import logging
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence

from benchmarks.markdown import table
from benchmarks.problems import Problem
from dueline import solving
from dueline.plan import Outcome
from dueline.request import Request
from dueline.solver.incumbent import logger
from dueline.solver.specialists import TABLE

COLUMNS = ("ran on", "plan worse", "plan better", "bound lower", "proof lost", "over twice as slow")


class _RowsThatRan(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.names: set[object] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.msg == "%s runs" and record.args:
            self.names.update(record.args)


def contributions(problems: Sequence[Problem], work: int) -> str:
    """One thread and a limit on work make each solve repeatable, so a difference comes from the row."""
    solving.warm_up()
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    names = list(dict.fromkeys(row.name for row in TABLE))
    for number, problem in enumerate(problems, start=1):
        print(f"[{number}/{len(problems)}] {problem.name!r}", file=sys.stderr)
        request, ran, level = problem.with_first_aim_alone().request(3600), _RowsThatRan(), logger.level
        logger.addHandler(ran)
        logger.setLevel(logging.DEBUG)
        solving.run(request, most_work=work)
        logger.removeHandler(ran)
        logger.setLevel(level)
        whole = solving.run(request, most_work=work)
        for name in ran.names.intersection(names):
            without = solving.run(request, most_work=work, without=frozenset([str(name)]))
            tallies[str(name)].update(_differences(request, whole, without))
    rows = [[name, *(tallies[name][column] for column in COLUMNS)] for name in names]
    return f"{table(['without', *COLUMNS], rows)}\n\nEach cell counts problems, of {len(problems)}."


def _differences(request: Request, whole: Outcome, without: Outcome) -> list[str]:
    (value, bound), (other, other_bound) = (_standing(outcome, request) for outcome in (whole, without))
    is_slower = value == bound and without.solve_seconds > 2 * whole.solve_seconds
    found = (True, other > value, other < value, other_bound < bound, value == bound and other > other_bound, is_slower)
    return [column for column, is_so in zip(COLUMNS, found, strict=True) if is_so]


def _standing(outcome: Outcome, request: Request) -> tuple[float, float]:
    """The first aim's value and bound. That of an estimate is read from the replays."""
    aim = request.aims[0]
    if aim == "expected_tardy_weight" and outcome.forecast:
        return float((1 - outcome.forecast.on_time_chance) @ [job.weight for job in request.shop.jobs]), 0
    return getattr(outcome.totals, aim), outcome.lower_bounds[aim]
