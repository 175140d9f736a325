"""What the solver hands back: where and when every operation runs, and what is known about the plan."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Algorithm = Literal["auto", "choi-lee", "dispatch"]
FoundBy = Literal["edd", "slack", "local_search", "branch_and_bound"]
StopReason = Literal["optimal", "time_limit", "dispatch_only", "cancelled", "solver_failed"]

SKIPPED = -1


@dataclass(frozen=True, slots=True)
class Plan:
    """Arrays indexed by [job, stage], fixed operations included. Times are milliseconds from time 0."""

    machine: NDArray[np.int64]
    """The machine's index within its stage, or SKIPPED, in which case the times mean nothing."""
    setup_start: NDArray[np.int64]
    """Equal to `start` where there is no set-up."""
    start: NDArray[np.int64]
    end: NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class Outcome:
    """The best plan so far. Weights are in thousandths."""

    plan: Plan
    tardy_weight: int
    lower_bound: int
    baseline_tardy_jobs: int
    baseline_tardy_weight: int
    found_by: FoundBy
    earliest_completion: NDArray[np.int64]
    """For each job, when it would end with the shop to itself, after the fixed operations."""
    stop_reason: StopReason | None
    solve_seconds: float
