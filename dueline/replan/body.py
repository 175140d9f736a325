"""The shape of the changes that a re-plan takes."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from dueline.request import limits
from dueline.request.schema.body import (
    AssignmentList,
    JobBody,
    JobList,
    MaterialList,
    ObjectiveList,
    OperationBody,
    PeriodBody,
    PinList,
    PreviousBody,
    ResourceList,
    ShiftList,
    StageList,
)
from dueline.request.schema.fields import (
    AlgorithmName,
    Body,
    Flag,
    Fraction,
    Metadata,
    Name,
    OptionalDuration,
    OptionalMoment,
    StartWork,
    TimeLimit,
    Title,
)


class NewPeriodBody(PeriodBody):
    """Downtime or overtime: of one machine, a stage or a resource, or with none named, of the whole shop."""

    stage: Name | None = None
    machine: Name | None = None
    """`stage` may be left out if only one stage has a machine of this name."""
    resource: Name | None = None
    """In place of `stage` and `machine`, such as for someone who is off sick."""


class NewDowntimeBody(NewPeriodBody):
    """Downtime of one machine, a stage or a resource, or with none named, of the whole shop."""


class ProgressBody(OperationBody):
    """What really happened to an operation. What is left out is taken from the old plan."""

    machine: Name | None = None
    start: OptionalMoment = None
    """null, with no `end`, `remaining` or `fraction_done`, says that it has not begun."""
    end: OptionalMoment = None
    """It is done, and ended then."""
    remaining: OptionalDuration = None
    """It is running, and needs this much more open time after `now`."""
    fraction_done: Fraction | None = None
    """It is running, and this share of its work is done: from 0 to 1, in place of `remaining`."""
    assigned: AssignmentList | None = None
    """Who has it, if not those of the old plan, such as someone who has taken over."""


_NewDowntime = Annotated[list[NewDowntimeBody], Field(max_length=limits.MAX_DOWNTIME, fail_fast=True)]
_NewPeriods = Annotated[list[NewPeriodBody], Field(max_length=limits.MAX_DOWNTIME, fail_fast=True)]


class ReplanBody(Body):
    """What has changed since a schedule was made. Times are read as in that schedule's request."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"now": 30}]})

    now: OptionalMoment = None
    """Work that began before this moment stays where it is. No earlier than the old `now`, its default."""
    progress: Annotated[list[ProgressBody], Field(max_length=limits.MAX_OPERATIONS, fail_fast=True)] | None = None
    """What really happened. A reported start or end stays until the operation is reported again."""
    unreported: Literal["as_planned", "not_started"] = "as_planned"
    """What silence means: that the plan was followed, or that only what is reported, now or earlier, has begun."""
    drop_finished: Flag = False
    """Jobs that are complete by `now` leave the plan."""
    add_jobs: JobList | None = None
    """New orders."""
    remove_jobs: Annotated[list[Name], Field(max_length=limits.MAX_JOBS, fail_fast=True)] | None = None
    """The ids of cancelled orders. An operation that is under way is still finished."""
    update_jobs: JobList | None = None
    """For each order to change, its `id` and the fields that change. null removes a field."""
    downtime: _NewDowntime | None = None
    """Closures to add to those that the schedule already has."""
    overtime: _NewPeriods | None = None
    """Open time to add to that which the schedule already has."""
    reopen: _NewPeriods | None = None
    """Spans to cut out of the downtime that applies there."""
    cancel_overtime: _NewPeriods | None = None
    """Spans to cut out of the overtime that applies there."""
    stages: StageList | None = None
    """Replaces the old stages. A machine that is left out finishes what it has begun, and takes no more."""
    shifts: ShiftList | None = None
    """Replaces the shop's."""
    resources: ResourceList | None = None
    """Replaces the old resources."""
    materials: MaterialList | None = None
    """Replaces the old materials, with `stock` as at the new `now`. Without it, the old stock is brought forward."""
    objectives: ObjectiveList | None = None
    """Replaces the old aims; null or an empty list gives the default ones."""
    keep_on_time: Flag = False
    """Commits every job that the old plan has on time, and puts `broken_commitments` first among the aims."""
    variation: Fraction | None = None
    """Replaces the request's old one; null removes it. A stage's own stays."""
    start_work: StartWork | None = None
    """Replaces the old choice; null gives `early`."""
    safety_margin: OptionalDuration = None
    """Replaces the old margin; null removes it."""
    tardiness_limit: OptionalDuration = None
    """Replaces the old limit; null removes it."""
    pinned: PinList | None = None
    """Replaces the old pins; null removes them."""
    previous: Annotated[list[PreviousBody], Field(max_length=limits.MAX_OPERATIONS, fail_fast=True)] | None = None
    """Other places for some of the old plan's open operations. With `keep`, they set the order on a machine."""
    freeze_until: OptionalMoment = None
    """Open work that the old plan starts before this moment keeps its machine and order. null lifts an old freeze."""
    algorithm: AlgorithmName | None = None
    """`keep` moves nothing, and holds for this re-plan only."""
    name: Title | None = None
    """The schedule's own unless given."""
    time_limit_seconds: TimeLimit | None = None
    """The schedule's own unless given."""
    metadata: Metadata | None = None
    """Replaces the old metadata; null removes it."""


class FreshListBody(ReplanBody):
    """The changes that come with a fresh order list."""

    listed_times: Literal["remaining", "whole"] | None = None
    """For a list without statuses: whether its times are the work that is left, or all of each order's work."""
    keep_jobs: Annotated[list[Name], Field(max_length=limits.MAX_JOBS, fail_fast=True)] | None = None
    """The ids of orders that stay, with their parts, although the list lacks them."""


def _job(value: object) -> object:
    return {"id": value} if isinstance(value, str | int) else value


class PromiseBody(Body):
    """An order to complete as early as it can be, without harm to the others."""

    job: Annotated[JobBody, BeforeValidator(_job, json_schema_input_type=JobBody | Name)]
    """A new order, or the id of one that the schedule has."""
    late_may_slip: Flag = False
    """Only the orders that are on time are protected; late ones may get later."""
    by: OptionalMoment = None
    """The order is complete by then if it can be at all, with the least harm to the others. A bare date includes
    that whole day."""
    now: OptionalMoment = None
    """As in a re-plan."""
    name: Title | None = None
    """The schedule's own unless given."""
    time_limit_seconds: TimeLimit | None = None
    """The schedule's own unless given."""


Json = dict[str, Any]
"""A part of a request as it was written. A re-plan edits that form, and so keeps the fields it does not know."""

_OF_THE_WORK = (
    "jobs",
    "now",
    "fixed",
    "pinned",
    "previous",
    "freeze_until",
    "name",
    "metadata",
    "algorithm",
    "objectives",
    "before_change",
)


def is_of_a_promise(field: str) -> bool:
    return field.partition("_")[0] == "promise"


def is_of_the_shop(field: str) -> bool:
    """Whether a field of a request would hold for another order book too."""
    return field not in _OF_THE_WORK and not is_of_a_promise(field)
