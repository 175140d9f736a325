"""Two threads against one: the time to reach the first aim's value and bound that one thread ends with."""

import sys
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from benchmarks.figures import first_aim
from benchmarks.markdown import exact, table
from benchmarks.problems import Problem
from dueline import solving
from dueline.plan import Outcome
from dueline.request import Request


class Standing(NamedTuple):
    seconds: float
    value: float
    lower_bound: float

    def matches(self, target: "Standing") -> bool:
        return self.value <= target.value and self.lower_bound >= target.lower_bound


def speed_up(problems: Sequence[Problem], cap: float, least_seconds: float) -> str:
    solving.warm_up()
    rows, pairs, missed = [], [], 0
    for number, problem in enumerate(problems, start=1):
        request = problem.with_first_aim_alone().request(cap)
        alone = _history(request, threads=1)
        target = next(standing for standing in alone if standing.matches(alone[-1]))
        print(f"[{number}/{len(problems)}] {problem.name!r}: one thread, {target.seconds:.2f} s", file=sys.stderr)
        if target.seconds <= least_seconds:
            continue
        together = _history(request, threads=2, target=target)
        reached = next((standing for standing in together if standing.matches(target)), None)
        missed += reached is None
        pairs.append((target.seconds, (reached or together[-1]).seconds))
        figures = exact(target.value), exact(target.lower_bound)
        rows.append(
            [problem.name, *figures, f"{target.seconds:.2f}", f"{reached.seconds:.2f}" if reached else "missed"]
        )
    selection = f"{len(pairs)} of {len(problems)} problems took one thread more than {least_seconds:g} s."
    if not pairs:
        return selection
    overall = sum(one for one, _ in pairs) / sum(two for _, two in pairs)
    return (
        f"{table(['problem', 'first aim', 'bound', 'one thread, s', 'two threads, s'], rows)}\n\n{selection} "
        f"Two threads were {overall:.2f} times as fast in total, and {median(a / b for a, b in pairs):.2f} at the "
        f"median. They missed the result on {missed}; those count at the {cap:g} s cap, which flatters two threads."
    )


def _history(request: Request, threads: int, target: Standing | None = None) -> list[Standing]:
    history: list[Standing] = []

    def note(outcome: Outcome) -> None:
        history.append(Standing(outcome.solve_seconds, *first_aim(request, outcome)))

    def has_arrived() -> bool:
        return target is not None and bool(history) and history[-1].matches(target)

    note(solving.run(request, threads=threads, on_progress=note, should_stop=has_arrived))
    return history
