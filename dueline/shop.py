"""A validated request as the solver and the checker see it: indices for names, milliseconds from time 0 for times."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dueline.calendars import Calendar

WEIGHT_SCALE = 1000
"""Weights are whole thousandths, so sums of them are exact."""
QUANTITY_SCALE = 1_000_000
"""Sizes, batch capacities and quantities of material are whole millionths."""
CREW_BITS = 62
"""The solver writes an operation's crew as one number, so its needs may take no more than this; see `Need.bits`."""

StepTime = float | Mapping[int, int]
"""Unrounded milliseconds at speed 1, or milliseconds by allowed machine. Machines count within their stage."""


@dataclass(frozen=True, slots=True)
class SetupRule:
    default: int
    same_family: int
    matrix: Mapping[str, Mapping[str, int]]
    needs_job: bool


class Need(NamedTuple):
    """Units of a named resource, or of a skill: then each unit is taken from any of the resources that have it."""

    resources: tuple[int, ...]
    units: int = 1
    setup_only: bool = False
    """It is held from the set-up's start to the operation's, and only where there is a set-up."""
    skill: str | None = None

    @property
    def bits(self) -> int:
        """What it takes to say who is chosen."""
        return self.units * len(self.resources).bit_length() if len(self.resources) > 1 else 0


class Assignment(NamedTuple):
    """The resource that gives one unit of a skill."""

    skill: str
    resource: int
    setup_only: bool = False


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
    batch_capacity: int | None = None
    """Its own, or else its stage's. Operations with one start on such a machine are a batch."""
    needs: tuple[Need, ...] = ()
    """Its own `uses` and `setup_uses`, which add to the step's."""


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
    calendar: Calendar | None = None
    """None when it is always there."""


@dataclass(frozen=True, slots=True)
class Material:
    name: str
    stock: int = 0
    """As at `now`. The fixed operations have had theirs."""
    receipts: tuple[tuple[int, int], ...] = ()
    """(moment, quantity), in order, and none before `now`."""
    plenty_from: int | None = None
    """`now` plus the lead time. With None, stock and receipts cover all that open steps consume."""


class Step(NamedTuple):
    """One operation of a job."""

    stage: int
    time: StepTime
    transfer_time: int = 0
    """Until the job's next step: the step's own, or else its stage's."""
    uses: tuple[tuple[int, int], ...] = ()
    """(resource, units), each resource once, with the stage's and the step's added up. Skills are in `needs`."""
    name: str | None = None
    family: str | None = None
    """Only where it is not its job's."""
    transfer_lots: int = 1
    """In which the job moves on to its next step; 1 for the last."""
    max_wait: int | None = None
    """From its end to the start of the job's next step; None for the last."""
    size: int = QUANTITY_SCALE
    """Its own, or else its job's. It has no time for a batch machine that it does not fit."""
    needs: tuple[Need, ...] = ()
    """The skills in the stage's and the step's `uses`, and all of their `setup_uses`."""
    consumes: tuple[tuple[int, int], ...] = ()
    """(material, quantity above 0), each material once. The first step has the job's too."""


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

    def family_at(self, step: Step) -> str | None:
        return self.family if step.family is None else step.family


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
    assigned: tuple[Assignment, ...] = ()


@dataclass(frozen=True, slots=True)
class Pin:
    job: int
    step: int
    machine: int | None
    start: int | None
    assigned: tuple[Assignment, ...] = ()
    """Those who must do it. Units that it leaves out are still to be chosen."""


class PreviousPlace(NamedTuple):
    """Where an earlier plan had an operation."""

    job: int
    step: int
    machine: int | None
    """None if it can no longer run there, so that it changes wherever it goes."""
    start: int
    assigned: tuple[Assignment, ...] = ()
    """Who was to do it. They keep the work where they still can, but another crew is no change."""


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
    materials: Sequence[Material] = ()

    @property
    def varies(self) -> bool:
        return any(stage.variation is not None for stage in self.stages)


def duration_on(time: StepTime, machine_index: int, machine: Machine) -> int | None:
    """Milliseconds that the operation takes on this machine, or None where it may not run there."""
    if isinstance(time, Mapping):
        return time.get(machine_index)
    return max(1, round(time / machine.speed))


def units_held(step: Step, machine: Machine, assigned: Sequence[Assignment], *, setup_only: bool) -> Counter[int]:
    """By resource: what an operation holds throughout, or else during its set-up alone, if it has one."""
    held = Counter(() if setup_only else dict(step.uses))
    for need in (*step.needs, *machine.needs):
        if need.skill is None and need.setup_only == setup_only:
            held[need.resources[0]] += need.units
    held.update(each.resource for each in assigned if each.setup_only == setup_only)
    return held
