"""The shape of a request: its fields, their defaults and what they mean."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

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


class DowntimeBody(Body):
    """A one-off closure."""

    start: Moment
    """A moment. A bare date is the beginning of that day."""
    end: Moment
    """A moment. A bare date includes that whole day."""


class Hours(Body):
    shifts: Annotated[list[ShiftBody], Field(max_length=limits.MAX_SHIFTS, fail_fast=True)] | None = None
    """Open hours. A machine's own replace its stage's, which replace the shop's. With none, it is always open."""
    downtime: Annotated[list[DowntimeBody], Field(max_length=limits.MAX_DOWNTIME, fail_fast=True)] | None = None
    """Closures. Those of the shop, the stage and the machine all apply."""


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


class SetupBody(Body):
    """How long a machine of the stage takes to change over before a job."""

    default: Duration = 0
    """Between different families, and where either family is unknown."""
    same_family: Duration = 0
    """Between two jobs of one family."""
    matrix: fields.SetupMatrix | None = None
    """`{from family: {to family: duration}}`. An entry here overrides the other two."""
    needs_job: Flag = False
    """Whether the set-up must wait for the job to arrive."""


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
    """A step of the route, with machines that work side by side."""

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


class JobBody(Body):
    """An order. It visits the stages in the order in which they are listed."""

    id: Name
    """Unique. An integer comes back as text."""
    processing_times: Annotated[list[fields.ProcessingTime], Field(max_length=limits.MAX_STAGES)]
    """For each stage: a duration, 0 or null to skip it, or `{machine name: duration}` to allow only those machines."""
    due_date: OptionalMoment = None
    """The job is tardy if it ends after this moment. A bare date includes that whole day."""
    weight: fields.Weight = 1
    """The cost of its being tardy, with up to three decimals."""
    release_date: OptionalMoment = None
    """The moment before which its first operation cannot start; time 0 unless given."""
    family: Family | None = None
    """Its product family, which decides set-up times."""
    metadata: Metadata | None = None
    """Your own data, returned with the job."""


class FixedBody(Body):
    """An operation that is done, under way or frozen. One copied from a result is accepted."""

    job: Name
    stage: Name
    machine: Name
    start: Moment
    end: Moment
    setup_start: OptionalMoment = None
    """Shown in the result; it constrains nothing."""
    start_at: OptionalText = None
    """Not read: `start` decides."""
    end_at: OptionalText = None
    """Not read: `end` decides."""


JobList = Annotated[list[JobBody], Field(max_length=limits.MAX_JOBS, fail_fast=True)]


class RequestBody(Hours):
    """A shop and its orders.

    A duration is a number in `time_unit` or an ISO 8601 duration such as `PT1H30M`. A moment is a number in
    `time_unit` from time 0, or an ISO 8601 date or timestamp. Numbers may be sent as strings.
    """

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    stages: Annotated[list[StageBody], Field(min_length=1, max_length=limits.MAX_STAGES, fail_fast=True)]
    """In route order."""
    jobs: JobList
    name: fields.Title | None = None
    """A title for the schedule."""
    time_limit_seconds: fields.TimeLimit = 10
    """The most time to spend on solving. 0 gives the dispatch plan."""
    algorithm: fields.AlgorithmName = "auto"
    """`auto` is the full engine; `dispatch` the better of due-date and least-slack order; `choi-lee` the branch and
    bound of Choi and Lee, for two stages of identical machines only."""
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
    metadata: Metadata | None = None
    """Your own data, returned as it is."""
