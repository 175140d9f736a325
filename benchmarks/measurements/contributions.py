"""What each row of the engine's table adds: every problem is solved again without each row that ran on it."""

import logging
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence

from benchmarks.generators.mixed_rules import mixed_shop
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


def problems_with_rules() -> list[Problem]:
    """For the rows that the generated groups do not reach."""
    kinds = [
        (60, ["deadlines", "weights"], ["tardy_weight"]),
        (60, ["promise", "setups"], ["tardy_weight"]),
        (300, ["previous", "setups"], ["tardy_weight", "changes"]),
        (100, ["previous", "pins"], ["changes"]),
        (150, ["variation", "setups"], ["expected_tardy_weight"]),
        (400, ["routes", "setups", "resources"], ["tardy_weight"]),
        (1500, ["routes", "setups", "shifts"], ["tardy_weight"]),
        (100, [], ["makespan"]),
        (7, ["routes", "resources", "setups"], ["weighted_tardiness"]),
    ]
    bodies = [mixed_shop(jobs, 1.1, rules) | {"objectives": aims} for jobs, rules, aims in kinds]
    return [Problem("rules", body["name"], body) for body in bodies]


def contributions(problems: Sequence[Problem], work: int) -> str:
    """One thread and a limit on work make each solve repeatable, so a difference comes from the row."""
    solving.warm_up()
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    names = list(dict.fromkeys(row.name for row in TABLE))
    for number, problem in enumerate(problems, start=1):
        print(f"[{number}/{len(problems)}] {problem.name!r}", file=sys.stderr)
        request = (problem if problem.body.get("objectives") else problem.with_first_aim_alone()).request(3600)
        ran, level = _RowsThatRan(), logger.level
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


def _standing(outcome: Outcome, request: Request) -> tuple[list[float], list[float]]:
    """The values and bounds of the first aim and of what ranks ahead of it. An estimate is read from the replays."""
    aims = [aim for aim in outcome.lower_bounds if aim not in request.aims[1:]]
    values = [getattr(outcome.totals, aim) for aim in aims]
    if outcome.forecast and request.aims[0] == "expected_tardy_weight":
        values.append(float((1 - outcome.forecast.on_time_chance) @ [job.weight for job in request.shop.jobs]))
    return values, [outcome.lower_bounds[aim] for aim in aims]
