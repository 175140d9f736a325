"""A validated request as the solver and the checker see it: indices for names, milliseconds from time 0 for times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dueline.calendars import Calendar

WEIGHT_SCALE = 1000
"""Weights are whole thousandths, so sums of them are exact."""

StepTime = float | Mapping[int, int]
"""Unrounded milliseconds at speed 1, or milliseconds by allowed machine. Machines count within their stage."""


@dataclass(frozen=True, slots=True)
class SetupRule:
    default: int
    same_family: int
    matrix: Mapping[str, Mapping[str, int]]
    needs_job: bool


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    speed: float = 1.0
    available_from: int = 0
    family: str | None = None
    calendar: Calendar | None = None
    """None when the machine never closes."""
    setup: SetupRule | None = None
    """Its own rule, or else its stage's: then the very same object for all of those machines."""
    retired: bool = False
    """It is there for its fixed operations alone: no open step has a time for it."""


@dataclass(frozen=True, slots=True)
class Stage:
    name: str
    machines: Sequence[Machine]
    pausable: bool = True
    variation: float | None = None
    """The standard deviation of a real processing time here, over its mean. None where the request gives none."""


@dataclass(frozen=True, slots=True)
class Resource:
    name: str
    capacity: int = 1


class Step(NamedTuple):
    """One operation of a job."""

    stage: int
    time: StepTime
    transfer_time: int = 0
    """Until the job's next step: the step's own, or else its stage's."""
    uses: tuple[tuple[int, int], ...] = ()
    """(resource, units), each resource once, with the stage's and the step's added up."""
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Job:
    id: str
    route: Sequence[Step]
    """Never empty. A skipped stage has no step."""
    due: int | None = None
    weight: int = WEIGHT_SCALE
    release: int = 0
    family: str | None = None
    deadline: int | None = None
    """The earlier of its own and the one that `tardiness_limit` gives it."""
    after: Sequence[int] = ()
    """Its parts: the jobs, each once, that must be complete before it arrives at its first step."""
    committed: bool = False
    protected_date: int | None = None
    """The solver sets this for a promise: a later completion would harm the job."""


@dataclass(frozen=True, slots=True)
class PlacedOperation:
    """An operation with its place given."""

    job: int
    step: int
    machine: int
    start: int
    end: int
    setup_start: int
    """`start` where there is no set-up. A fixed operation holds its resources from here."""


@dataclass(frozen=True, slots=True)
class Pin:
    job: int
    step: int
    machine: int | None
    start: int | None


class PreviousPlace(NamedTuple):
    """Where an earlier plan had an operation."""

    job: int
    step: int
    machine: int | None
    """None if it can no longer run there, so that it changes wherever it goes."""
    start: int


class Promised(NamedTuple):
    """A job to complete as early as it can be, without harm to what `previous` gives the others."""

    job: int
    late_may_slip: bool = False
    """Whether only the jobs that are on time are protected."""
    by: int | None = None
    """With this, the job is to be complete by then, and others may be harmed for it."""


@dataclass(frozen=True, slots=True)
class Shop:
    stages: Sequence[Stage]
    jobs: Sequence[Job]
    now: int = 0
    fixed: Sequence[PlacedOperation] = ()
    """Always the first steps of their jobs. All other operations are open."""
    resources: Sequence[Resource] = ()
    pins: Sequence[Pin] = ()
    """At most one for each open operation."""
    previous: Sequence[PreviousPlace] | None = None
    """At most one for each open operation, by start and then as listed. None if the request has no earlier plan."""
    freeze_until: int | None = None
    promise: Promised | None = None

    @property
    def varies(self) -> bool:
        return any(stage.variation is not None for stage in self.stages)


def duration_on(time: StepTime, machine_index: int, machine: Machine) -> int | None:
    """Milliseconds that the operation takes on this machine, or None where it may not run there."""
    if isinstance(time, Mapping):
        return time.get(machine_index)
    return max(1, round(time / machine.speed))
