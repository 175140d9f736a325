"""The shape of a request: its fields, their defaults and what they mean."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, ConfigDict, Field

from dueline.aims import Objective
from dueline.request import limits
from dueline.request.errors import shown
from dueline.request.schema import fields, scalars
from dueline.request.schema.fields import (
    Body,
    Duration,
    Family,
    Flag,
    Metadata,
    Moment,
    Name,
    OptionalMoment,
    OptionalText,
)

EXAMPLE: dict[str, Any] = {
    "name": "Monday's boards",
    "stages": [{"name": "SMT", "machines": 1}, {"name": "Test", "machines": 2}],
    "jobs": [
        {"id": "WO-101", "processing_times": [50, 20], "due_date": 70},
        {"id": "WO-102", "processing_times": [15, 40], "due_date": 75},
        {"id": "WO-103", "processing_times": [20, 35], "due_date": 80},
        {"id": "WO-104", "processing_times": [10, 25], "due_date": 90},
    ],
}


class ShiftBody(Body):
    """Weekly open hours, on the wall clock of `timezone`."""

    days: Annotated[list[fields.Weekday], Field(min_length=1, max_length=7)]
    """The days on which the shift begins: `mon` to `sun`."""
    opens: fields.TimeOfDay = Field(alias="from")
    """When it begins, as HH:MM."""
    to: fields.TimeOfDay
    """When it ends; on the next day if that is not later than `from`."""


class PeriodBody(Body):
    """A one-off stretch of downtime or overtime."""

    start: Moment
    """A moment. A bare date is the beginning of that day."""
    end: Moment
    """A moment. A bare date includes that whole day."""


# Generated clients name their classes after these, so a published name stays.
class DowntimeBody(PeriodBody):
    """A one-off stretch in which no work is done."""


ShiftList = Annotated[list[ShiftBody], Field(max_length=limits.MAX_SHIFTS, fail_fast=True)]
DowntimeList = Annotated[list[DowntimeBody], Field(max_length=limits.MAX_DOWNTIME, fail_fast=True)]
PeriodList = Annotated[list[PeriodBody], Field(max_length=limits.MAX_DOWNTIME, fail_fast=True)]


class Hours(Body):
    shifts: ShiftList | None = None
    """Open hours. A machine's own replace its stage's, which replace the shop's. With none, it is always open."""
    downtime: DowntimeList | None = None
    """Closures. Those of the shop, the stage and the machine all apply."""
    overtime: PeriodList | None = None
    """Open time beside the shifts. That of every level applies, and downtime wins over it."""


class SetupBody(Body):
    """How long a machine takes to change over before a job."""

    default: Duration = 0
    """Between different families, and where either family is unknown."""
    same_family: Duration = 0
    """Between two jobs of one family."""
    matrix: fields.SetupMatrix | None = None
    """`{from family: {to family: duration}}`. An entry here overrides the other two."""
    needs_job: Flag = False
    """Whether the set-up must wait for the job to arrive."""


class MachineBody(Hours):
    """One machine of a stage."""

    name: Name
    """Unique within the stage."""
    speed: fields.Speed = 1
    """Divides a plain processing time, but not one that is given for this machine by name."""
    available_from: OptionalMoment = None
    """The moment from which it can take work; time 0 unless given."""
    family: Family | None = None
    """The family that it is set up for at present."""
    setup: SetupBody | None = None
    """Replaces its stage's."""
    retired: Flag = False
    """It takes no work besides its fixed operations. A re-plan marks a removed machine so."""
    batch_capacity: fields.Size | None = None
    """Replaces its stage's."""
    uses: fields.Uses | None = None
    """Resources or skills that every operation on it holds, besides the stage's and the step's."""
    setup_uses: fields.Uses | None = None
    """What its set-ups hold, besides the stage's and the step's."""


def _machines(value: object) -> object:
    """Machine objects for a list of names. A count becomes that many Nones, to be named after the stage."""
    if isinstance(value, list):
        if None in value:
            raise ValueError("must list names or machine objects, not null")
        return [entry if isinstance(entry, dict) else {"name": entry} for entry in value[: limits.MAX_MACHINES + 1]]
    if scalars.number_in(value) is None:
        raise ValueError(f"must be a count, or a list of names or machine objects, not {shown(value)}")
    return [None] * scalars.whole_number_between(value, 1, limits.MAX_MACHINES)


_MachineList = Annotated[list[Name | MachineBody], Field(min_length=1, max_length=limits.MAX_MACHINES)]
_MachineCount = Annotated[int, Field(ge=1, le=limits.MAX_MACHINES)]


class StageBody(Hours):
    """A work centre, with machines that work side by side."""

    name: Name | None = None
    """Unique; `Stage 1`, `Stage 2` and so on unless given."""
    machines: Annotated[
        list[MachineBody | None],
        Field(min_length=1, max_length=limits.MAX_MACHINES, fail_fast=True),
        BeforeValidator(_machines, json_schema_input_type=_MachineCount | _MachineList | str),
    ]
    """A count, which names them after the stage (`SMT-1`, `SMT-2`), or a list of names or machine objects."""
    setup: SetupBody | None = None
    transfer_time: Duration = 0
    """The least time from the end of an operation here to the start of the job's next one."""
    pausable: Flag = True
    """Whether an operation may stop over closed time and go on afterwards."""
    uses: fields.Uses | None = None
    """Resources or skills that every operation here holds, from its set-up to its end: a list of names, or
    `{name: units}`."""
    setup_uses: fields.Uses | None = None
    """Like `uses`, but held only during a set-up."""
    batch_capacity: fields.Size | None = None
    """Its machines run batches: operations of one family, whose sizes add up to at most this, start and end as one."""
    transfer_lots: fields.Lots = 1
    """A job moves on from here in this many equal lots, so that its next step can start before this one ends."""
    max_wait: fields.OptionalDuration = None
    """The longest time, on the wall clock, from the end of an operation here to the start of the job's next one."""
    variation: fields.Fraction | None = None
    """Replaces the request's."""


class StepBody(Body):
    """One operation of a route."""

    stage: Name
    time: fields.StepTime
    """A duration, or `{machine name: duration}` to allow only those machines."""
    name: fields.Family | None = None
    """What the step is called on charts and lists."""
    uses: fields.Uses | None = None
    """Resources or skills that it holds besides its stage's: a list of names, or `{name: units}`."""
    transfer_time: fields.OptionalDuration = None
    """Replaces the stage's."""
    transfer_lots: fields.Lots | None = None
    """Replaces the stage's."""
    max_wait: fields.OptionalDuration = None
    """Replaces the stage's."""
    setup_uses: fields.Uses | None = None
    """What its set-up holds, besides the stage's."""
    family: Family | None = None
    """Replaces the job's, for set-ups and batches at this step."""
    size: fields.Size | None = None
    """Replaces the job's."""
    consumes: fields.Consumes | None = None
    """`{material: quantity}`, taken when the operation starts."""


class JobBody(Body):
    """An order, with either `processing_times` or a `route`."""

    id: Name
    """Unique. An integer comes back as text."""
    processing_times: Annotated[list[fields.ProcessingTime], Field(max_length=limits.MAX_STAGES)] | None = None
    """For each stage: a duration, 0 or null to skip it, or `{machine name: duration}` to allow only those machines."""
    route: Annotated[list[StepBody], Field(min_length=1, max_length=limits.MAX_STEPS, fail_fast=True)] | None = None
    """Its steps, in its own order. A stage may come again."""
    after: Annotated[list[Name], Field(max_length=limits.MAX_JOBS, fail_fast=True)] | None = None
    """Ids of the jobs that must be complete before it arrives at its first step."""
    deadline: OptionalMoment = None
    """A moment by which it must be complete, ahead of every aim. A bare date includes that whole day."""
    due_date: OptionalMoment = None
    """The job is tardy if it ends after this moment. A bare date includes that whole day."""
    weight: fields.Weight = 1
    """The cost of its being tardy, with up to three decimals."""
    release_date: OptionalMoment = None
    """The moment before which its first operation cannot start; time 0 unless given."""
    family: Family | None = None
    """Its product family, which decides set-up times and batches."""
    size: fields.Size | None = None
    """The room that it takes in a batch; 1 unless given."""
    consumes: fields.Consumes | None = None
    """`{material: quantity}`, taken when its first step starts."""
    committed: Flag = False
    """Its due date has been given to the customer. The aim `broken_commitments` counts it when it is late."""
    kept_on_time: Flag = False
    """It is `committed` only by a re-plan's `keep_on_time`, which takes that back once a plan has it late."""
    metadata: Metadata | None = None
    """Your own data, returned with the job."""


class AssignmentBody(Body):
    """The resource that gives one unit of a skill."""

    skill: Name
    resource: Name
    setup_only: Flag = False
    """It is a unit of `setup_uses`."""


AssignmentList = Annotated[list[AssignmentBody], Field(max_length=limits.MAX_CREW, fail_fast=True)]


class OperationBody(Body):
    """Names one step of one job."""

    job: Name
    stage: Name
    step: fields.StepNumber | None = None
    """Its place in the job's route, from 0. Needed only where the job visits the stage more than once."""


class ReportBody(Body):
    """What the floor last said about a fixed operation. A re-plan writes it, so that later ones hold to it."""

    state: Literal["running", "done"]
    as_of: Moment
    """When that was its state."""
    known: Annotated[list[Literal["start", "end"]], Field(max_length=2)] | None = None
    """Which of the operation's times were reported. The others are estimates."""
    remaining: fields.OptionalDuration = None
    """The open time that it still needed then."""


class FixedBody(OperationBody):
    """An operation that is done or under way. One copied from a result is accepted."""

    machine: Name
    start: Moment
    end: Moment
    setup_start: OptionalMoment = None
    """From when it holds its resources; `start` unless given."""
    start_at: OptionalText = None
    """Not read: `start` decides."""
    end_at: OptionalText = None
    """Not read: `end` decides."""
    batch: fields.BatchNumber | None = None
    """Not read: operations with one start on a batch machine are a batch."""
    assigned: AssignmentList | None = None
    """Who does it. Of the skills that it needs, it holds only these."""
    assumed: Flag = False
    """A re-plan took it to have begun as planned, and nobody has reported that it did."""
    report: ReportBody | None = None


class PinBody(OperationBody):
    """Gives an operation a machine, a start or its people. Other work goes before and after it."""

    machine: Name | None = None
    start: OptionalMoment = None
    """It does not start before this moment, and a later start is a missed pin."""
    assigned: AssignmentList | None = None
    """Who must do it. Units of its skills that this leaves out are chosen as ever."""


class PreviousBody(OperationBody):
    """Where an earlier plan had an operation. One copied from a result is accepted."""

    machine: Name
    start: Moment
    end: OptionalMoment = None
    """Not read."""
    setup_start: OptionalMoment = None
    """Not read."""
    start_at: OptionalText = None
    """Not read: `start` decides."""
    end_at: OptionalText = None
    """Not read."""
    batch: fields.BatchNumber | None = None
    """Not read: operations with one start on a batch machine are a batch."""
    assigned: AssignmentList | None = None
    """Who was to do it. They keep the work where they still can."""


class ResourceBody(Body):
    """Something besides a machine that operations share: a person, a crew, a mould, a fixture."""

    name: Name
    """Unique."""
    capacity: fields.Capacity = 1
    """How many units there are."""
    skills: Annotated[list[Name], Field(max_length=limits.MAX_SKILLS, fail_fast=True)] | None = None
    """What it can do. `uses` may name a skill, and then takes any resource that has it."""
    shifts: ShiftList | None = None
    """Its own hours. With none, it is always there: the shop's do not apply to it."""
    downtime: DowntimeList | None = None
    """When it is away."""
    overtime: PeriodList | None = None
    """When it is there beside its shifts."""


class ReceiptBody(Body):
    """A delivery that is expected."""

    at: Moment
    """One that is dated before `now` is overdue, and comes at `now`."""
    quantity: fields.Quantity


class MaterialBody(Body):
    """Something that operations use up."""

    name: Name
    """Unique."""
    stock: fields.Quantity = 0
    """As at `now`. Fixed operations have had theirs."""
    receipts: Annotated[list[ReceiptBody], Field(max_length=limits.MAX_RECEIPTS, fail_fast=True)] | None = None
    lead_time: fields.OptionalDuration = None
    """From this long after `now` there is any amount. Without it, stock and receipts must cover the need."""


StageList = Annotated[list[StageBody], Field(min_length=1, max_length=limits.MAX_STAGES, fail_fast=True)]
JobList = Annotated[list[JobBody], Field(max_length=limits.MAX_JOBS, fail_fast=True)]
ResourceList = Annotated[list[ResourceBody], Field(max_length=limits.MAX_RESOURCES, fail_fast=True)]
MaterialList = Annotated[list[MaterialBody], Field(max_length=limits.MAX_MATERIALS, fail_fast=True)]
PinList = Annotated[list[PinBody], Field(max_length=limits.MAX_OPERATIONS, fail_fast=True)]
ObjectiveList = Annotated[list[fields.ObjectiveName], Field(max_length=len(get_args(Objective)), fail_fast=True)]


class BeforeChangeBody(Hours):
    """The fields of the shop that a change replaced, as they were. An empty list stands for none."""

    stages: StageList | None = None
    resources: ResourceList | None = None
    materials: MaterialList | None = None


class RequestBody(Hours):
    """A shop and its orders.

    A duration is a number in `time_unit` or an ISO 8601 duration such as `PT1H30M`. A moment is a number in
    `time_unit` from time 0, or an ISO 8601 date or timestamp. Numbers may be sent as strings.
    """

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    stages: StageList
    """In the order that `processing_times` follows."""
    jobs: JobList
    resources: ResourceList | None = None
    materials: MaterialList | None = None
    objectives: ObjectiveList | None = None
    """Aims, the most important first. Unless given: `tardy_weight`, `changes` if there is a `previous`,
    `expected_tardy_weight` if there is a `variation`, `weighted_tardiness`, `setup_time`, `makespan`."""
    tardiness_limit: fields.OptionalDuration = None
    """Gives every job with a due date a deadline this long after it, unless its own is earlier."""
    name: fields.Title | None = None
    """A title for the schedule."""
    time_limit_seconds: fields.TimeLimit = 10
    """The most time to spend on solving. 0 gives the dispatch plan."""
    algorithm: fields.AlgorithmName = "auto"
    """`auto` is the full engine; `dispatch` the best of a few dispatch rules; `choi-lee` the branch and
    bound of Choi and Lee, for two stages of identical machines only; `keep` times `previous` as it stands."""
    seed: fields.Seed = 0
    """Seeds the search."""
    time_unit: fields.Unit = "minutes"
    """The unit of every number that is a time, in the request and in the result."""
    start: OptionalText = None
    """The timestamp of time 0. Dates, timestamps and shifts need it."""
    timezone: OptionalText = None
    """The plant's IANA time zone; otherwise the offset of `start`, or UTC."""
    now: OptionalMoment = None
    """Only fixed operations start before this moment; time 0 unless given."""
    fixed: Annotated[list[FixedBody], Field(max_length=limits.MAX_OPERATIONS, fail_fast=True)] | None = None
    """Operations that the plan must keep as they are."""
    pinned: PinList | None = None
    previous: Annotated[list[PreviousBody], Field(max_length=limits.MAX_OPERATIONS, fail_fast=True)] | None = None
    """An earlier or hand-made plan, to start from and to count changes against."""
    freeze_until: OptionalMoment = None
    """What `previous` starts before this moment keeps its machine and order, ahead of all other open work there."""
    promise: Name | None = None
    """The id of a job to complete as early as it can be, while no other gets later than its due date or than
    `previous` has it."""
    promise_late_may_slip: Flag = False
    """With `promise`: only the jobs that `previous` has on time are protected."""
    promise_by: OptionalMoment = None
    """With `promise`: the job is complete by then if it can be, harming others as little as the aims allow. A bare
    date includes that whole day."""
    variation: fields.Fraction | None = None
    """From 0 to 1: how much real processing times vary, as a standard deviation over the mean."""
    start_work: fields.StartWork = "early"
    """`just_in_time` starts each operation as late as it can be, on the same machine and in the same order."""
    safety_margin: fields.OptionalDuration = None
    """With `just_in_time`: how long before its due date a job is to be complete."""
    before_change: BeforeChangeBody | None = None
    """Makes this a what-if: the shop as it was is searched too, and `summary.what_if` says what the change gains."""
    metadata: Metadata | None = None
    """Your own data, returned as it is."""
