"""One solver's answer to one problem, the file that keeps such answers, and the check that they agree."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TypeVar

from benchmarks.markdown import exact
from benchmarks.problems import InputError

Key = TypeVar("Key", bound=Hashable)
Trial = tuple[str, str, str, float]


@dataclass(frozen=True)
class Answer:
    """The aim's value and bound are in the request's units."""

    seconds: float = 0.0
    value: float | None = None
    """None without a plan of the solver's own."""
    lower_bound: float = 0
    declined: str | None = None
    """Why the solver cannot express the request."""
    fault: str | None = None

    @property
    def proved(self) -> bool:
        return self.value == self.lower_bound

    def __str__(self) -> str:
        if self.declined or self.fault:
            return f"declined: {self.declined}" if self.declined else f"FAULT: {self.fault}"
        plan = "no plan" if self.value is None else exact(self.value)
        return f"{plan}, {'proved' if self.proved else f'bound {exact(self.lower_bound)}'}, {self.seconds:.4f} s"


@dataclass(frozen=True)
class Result:
    group: str
    problem: str
    fingerprint: str
    jobs: int
    aim: str
    dispatch: float
    """The aim's value in the dispatch plan, from which every solver starts."""
    record: float | None
    cap: float
    solver: str
    machine: str
    answer: Answer

    @property
    def trial(self) -> Trial:
        """Equal for results that may be compared."""
        return self.group, self.problem, self.fingerprint, self.cap

    @property
    def cost(self) -> float:
        """A peer that has no plan of its own still has the one that it was given."""
        return self.dispatch if self.answer.value is None else self.answer.value


def append(path: Path, result: Result) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(asdict(result)) + "\n")


def read(paths: Iterable[Path]) -> list[Result]:
    """A later result replaces an earlier one of the same solver, problem and cap."""
    latest = {}
    for path in paths:
        for number, line in enumerate(path.read_bytes().splitlines(), start=1):
            if not line.strip():
                continue
            try:
                fields = json.loads(line)
                result = Result(**fields | {"answer": Answer(**fields["answer"])})
            except (ValueError, TypeError, KeyError) as error:
                raise InputError(f"{path}, line {number} is not a benchmark result") from error
            latest[result.trial, result.solver] = result
    return list(latest.values())


def grouped(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return dict(groups)


def contradictions(results: list[Result]) -> list[str]:
    """Faults, and every bound that is above some solver's plan for the same problem: one of the two is wrong."""
    found = [f"{r.group}/{r.problem}: {r.solver} failed: {r.answer.fault}" for r in results if r.answer.fault]
    for rivals in grouped(results, lambda result: result.fingerprint).values():
        best = min(rivals, key=lambda result: result.cost)
        found += [
            f"{rival.group}/{rival.problem}: {rival.solver} claims a bound of {exact(rival.answer.lower_bound)}, "
            f"but {best.solver} reached {exact(best.cost)}"
            for rival in rivals
            if rival.answer.lower_bound > best.cost
        ]
    return found
