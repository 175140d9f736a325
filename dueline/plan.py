"""What the solver hands back: where and when every operation runs, and what is known about the plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Algorithm = Literal["auto", "choi-lee", "dispatch", "keep"]
FoundBy = Literal["edd", "slack", "previous", "local_search", "branch_and_bound"]
StopReason = Literal["optimal", "time_limit", "dispatch_only", "cancelled", "solver_failed"]

Objective = Literal[
    "tardy_weight", "weighted_tardiness", "total_tardiness", "max_tardiness", "setup_time", "makespan", "changes"
]
"""The aims that a request can name."""
Aim = Literal[Objective, "missed", "promised_completion"]
"""Each is the name of a total. `missed` ranks first in every solve, and then comes a promise, if there is one."""


class Totals(NamedTuple):
    """A plan's figures. Times are milliseconds and weights thousandths; weighted tardiness is their product."""

    tardy_jobs: int
    tardy_weight: int
    weighted_tardiness: int
    total_tardiness: int
    max_tardiness: int
    setup_time: int
    makespan: int
    changes: int
    """0 without a previous plan."""
    promised_completion: int
    """0 without a promise."""
    missed_deadlines: int
    missed_pins: int

    @property
    def missed(self) -> int:
        return self.missed_deadlines + self.missed_pins


@dataclass(frozen=True, slots=True)
class Plan:
    """An entry for each operation, fixed ones too, by job and then by step. Times are milliseconds from time 0."""

    machine: NDArray[np.int64]
    """The machine's index within its stage."""
    setup_start: NDArray[np.int64]
    """Equal to `start` where there is no set-up."""
    start: NDArray[np.int64]
    end: NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class Outcome:
    """The best plan so far."""

    plan: Plan
    totals: Totals
    lower_bounds: Mapping[Aim, int]
    """For every aim of the solve, in rank order. Each holds for the plans that are no worse on the aims before it."""
    baseline: Totals
    """Of the best dispatch plan."""
    previous: Totals | None
    """Of the previous plan, kept as it is and timed for today."""
    found_by: FoundBy
    earliest_completion: NDArray[np.int64]
    """For each job, when it would end with the shop to itself and its parts, after the fixed operations."""
    stop_reason: StopReason | None
    solve_seconds: float
