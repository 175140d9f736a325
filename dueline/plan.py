"""What the solver hands back: where and when every operation runs, and what is known about the plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dueline.aims import Aim, Totals
from dueline.shop import Assignment, PlacedOperation, Shop

Algorithm = Literal["auto", "choi-lee", "dispatch", "keep"]
FoundBy = Literal["edd", "slack", "previous", "local_search", "branch_and_bound"]
StopReason = Literal["optimal", "time_limit", "dispatch_only", "cancelled", "solver_failed"]


@dataclass(frozen=True, slots=True)
class Plan:
    """An entry for each operation, fixed ones too, by job and then by step. Times are milliseconds from time 0."""

    machine: NDArray[np.int64]
    """The machine's index within its stage."""
    setup_start: NDArray[np.int64]
    """Equal to `start` where there is no set-up."""
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    assigned: Mapping[int, tuple[Assignment, ...]] = field(default_factory=dict)
    """By entry, for those that need skills. Setters are listed only where there is a set-up."""


def placed_operations(shop: Shop, plan: Plan) -> list[PlacedOperation]:
    """The plan as another solve takes it."""
    steps = ((index, step) for index, job in enumerate(shop.jobs) for step in range(len(job.route)))
    places = zip(*(column.tolist() for column in (plan.machine, plan.start, plan.end, plan.setup_start)), strict=True)
    entries = enumerate(zip(steps, places, strict=True))
    return [
        PlacedOperation(job, step, machine, start, end, setup_start, assigned=plan.assigned.get(entry, ()))
        for entry, ((job, step), (machine, start, end, setup_start)) in entries
    ]


class WithoutChange(NamedTuple):
    """What the same search reaches in the shop as it was before a change."""

    totals: Totals
    is_worse: bool
    """Whether the changed shop's plan ranks ahead of it."""


@dataclass(frozen=True, slots=True)
class Forecast:
    """What replays of a plan with varying times give each job."""

    on_time_chance: NDArray[np.float64]
    safe_completion: NDArray[np.int64]
    """It is met in nine replays of ten."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """The best plan so far."""

    plan: Plan
    totals: Totals
    lower_bounds: Mapping[Aim, int]
    """For every aim of the solve. Each holds for the plans that are no worse on the aims that rank before it."""
    baseline: Totals
    """Of the best dispatch plan."""
    previous: Totals | None
    """Of the previous plan, kept as it is and timed for today."""
    found_by: FoundBy
    earliest_completion: NDArray[np.int64]
    """For each job, when it would end with the shop to itself and its parts, after the fixed operations."""
    stop_reason: StopReason | None
    solve_seconds: float
    forecast: Forecast | None = None
    """None where times do not vary."""
    became_late: Sequence[int] = ()
    """With a promise: the other jobs that are late, though the previous plan has them on time."""
    early_plan: Plan | None = None
    """Where work is held back to be just in time: the plan as it was before."""
    without_change: WithoutChange | None = None
