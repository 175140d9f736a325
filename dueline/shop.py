"""A validated request as the solver and the checker see it: indices for names, milliseconds from time 0 for times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dueline.calendars import Calendar

WEIGHT_SCALE = 1000
"""Weights are whole thousandths, so sums of them are exact."""

StageTime = float | Mapping[int, int] | None
"""A job's time at a stage: unrounded milliseconds at speed 1, milliseconds by allowed machine, or None to skip."""


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    speed: float = 1.0
    available_from: int = 0
    family: str | None = None
    calendar: Calendar | None = None
    """None when the machine never closes."""


@dataclass(frozen=True, slots=True)
class SetupRule:
    default: int
    same_family: int
    matrix: Mapping[str, Mapping[str, int]]
    needs_job: bool


@dataclass(frozen=True, slots=True)
class Stage:
    name: str
    machines: Sequence[Machine]
    setup: SetupRule | None = None
    transfer_time: int = 0
    pausable: bool = True


@dataclass(frozen=True, slots=True)
class Job:
    id: str
    times: Sequence[StageTime]
    due: int | None = None
    weight: int = WEIGHT_SCALE
    release: int = 0
    family: str | None = None


@dataclass(frozen=True, slots=True)
class PlacedOperation:
    """An operation with its place given. `machine` counts within the stage."""

    job: int
    stage: int
    machine: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Shop:
    stages: Sequence[Stage]
    jobs: Sequence[Job]
    now: int = 0
    fixed: Sequence[PlacedOperation] = ()


def duration_on(time: StageTime, machine_index: int, machine: Machine) -> int | None:
    """Milliseconds that the operation takes on this machine, or None where it may not run there."""
    if time is None:
        return None
    if isinstance(time, Mapping):
        return time.get(machine_index)
    return max(1, round(time / machine.speed))
