"""Solves large shops of every rule and aim with array bounds checked, each for a set amount of work.

Kernels run unchecked in the product, so a stray index there is a crash or a silent fault. Here it is an error.
"""

import logging
import multiprocessing
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from io import StringIO
from itertools import count, cycle
from random import Random
from time import perf_counter
from typing import NamedTuple, get_args

from benchmarks.generators.everyday import everyday_shop
from benchmarks.generators.flow_shops import Body
from benchmarks.generators.mixed_rules import PLANT_RULES, RULES, mixed_shop
from benchmarks.markdown import table
from dueline.aims import Objective
from dueline.request import parse_request
from dueline.request.limits import MAX_TIME_LIMIT_SECONDS

SIZES = (130, 200, 260, 400, 520, 800, 1100, 2100, 4200)
"""Several lie just past a power of two, where tables change their stride."""
LOADS = (0.4, 0.7, 0.85, 1.0, 1.3, 3.0)
AIMS: tuple[Objective, ...] = get_args(Objective)
RULE_FOR_AIM = {"changes": "previous", "expected_tardy_weight": "variation", "broken_commitments": "commitments"}
"""These aims mean nothing without their rule."""


class Case(NamedTuple):
    body: Body
    work: int
    threads: int = 1


class Finding(NamedTuple):
    fault: str | None
    seconds: float = 0.0
    improved: bool = False
    """Whether the search beat the dispatch plan."""


def cases(seed: int, work: int) -> Iterator[Case]:
    """Endless. They take turns: a nearly punctual shop with families, a rule by itself, a few rules, many rules."""
    single_rules, aims = cycle([[], *([rule] for rule in RULES)]), cycle([None, None, *AIMS])
    for number in count():
        rng, aim = Random(f"{seed}/{number}"), next(aims)
        jobs, load = rng.choice(SIZES), rng.choice(LOADS)
        if number % 4 == 0:
            body = nearly_punctual_shop(rng.choice(SIZES[1:6]), seed=rng.getrandbits(32))
        else:
            choice = [rule for rule in RULES if number % 8 < 4 or rule not in PLANT_RULES]
            rules = next(single_rules) if number % 4 == 1 else rng.sample(choice, 3 if number % 4 == 2 else 10)
            rules = sorted({*rules, RULE_FOR_AIM[aim]} if aim in RULE_FOR_AIM else rules)
            body = mixed_shop(jobs, load, rules, seed=rng.getrandbits(32))
            if aim:
                later = rng.sample([other for other in AIMS if other not in (aim, *RULE_FOR_AIM)], rng.randint(0, 2))
                body["objectives"] = [aim, *later]
        yield Case(body | {"seed": number}, work, threads=2 if number % 5 == 4 else 1)


def nearly_punctual_shop(jobs: int, seed: int = 0) -> Body:
    """Some families are rare and the on-time jobs are many, so a search for one of a family can run out of order."""
    return everyday_shop(jobs, (3, 4, 3, 2), load=0.9, seed=seed)


def findings(chosen: Iterable[Case]) -> Iterator[tuple[Case, Finding]]:
    """A child process solves them, and is replaced if it crashes."""
    child = _new_child()
    try:
        for case in chosen:
            try:
                yield case, child.submit(_solve, case).result()
            except BrokenProcessPool:
                yield case, Finding("The process crashed.")
                child.shutdown()
                child = _new_child()
    finally:
        child.shutdown()


def large_shops(numbered: dict[int, Case]) -> tuple[str, bool]:
    """The report, and whether it is clean."""
    faults, jobs, improved, seconds = [], [], 0, 0.0
    for number, (case, finding) in zip(numbered, findings(numbered.values()), strict=True):
        name = f"{number}, {case.body['name']}, {case.body.get('objectives', 'default aims')}"
        print(f"{name}: {'FAILED' if finding.fault else f'{finding.seconds:.2f} s'}", file=sys.stderr)
        if finding.fault:
            faults.append(f"Case {name}:\n\n```text\n{finding.fault.strip()}\n```")
        jobs.append(len(case.body["jobs"]))
        improved, seconds = improved + finding.improved, seconds + finding.seconds
    row = [len(jobs), f"{min(jobs):,} to {max(jobs):,}", improved, f"{seconds:.0f}", len(faults)]
    return "\n\n".join(
        [table(["shops", "jobs", "better than dispatch", "seconds", "faults"], [row]), *faults]
    ), not faults


def _new_child() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_check_bounds)


def _check_bounds() -> None:
    if "numba" in sys.modules:
        raise RuntimeError("numba is loaded already, so its kernels may be unchecked")
    os.environ["NUMBA_BOUNDSCHECK"] = "1"


def _solve(case: Case) -> Finding:
    from dueline import solving
    from dueline.results.document import describe

    solving.warm_up()
    log = StringIO()
    logging.basicConfig(stream=log, force=True)
    started = perf_counter()
    try:
        request = parse_request(case.body | {"time_limit_seconds": MAX_TIME_LIMIT_SECONDS})
        outcome = solving.run(request, threads=case.threads, most_work=case.work)
        describe(request, outcome)
    except Exception:
        return Finding(traceback.format_exc())
    if outcome.stop_reason == "solver_failed":
        return Finding(f"The solve ended with solver_failed.\n{log.getvalue()}")
    return Finding(None, perf_counter() - started, outcome.totals != outcome.baseline)
