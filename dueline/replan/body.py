"""The shape of the changes that a re-plan takes."""

from typing import Annotated

from pydantic import ConfigDict, Field

from dueline.request import limits
from dueline.request.schema.body import JobList, PeriodBody
from dueline.request.schema.fields import Body, Name, OptionalMoment, TimeLimit


class NewPeriodBody(PeriodBody):
    """A breakdown or other closure: of one machine, of a stage, or with neither named, of the whole shop."""

    stage: Name | None = None
    machine: Name | None = None
    """`stage` may be left out if only one stage has a machine of this name."""


class ReplanBody(Body):
    """What has changed since a schedule was made. Times are read as in that schedule's request."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"now": 30}]})

    now: OptionalMoment = None
    """Work that began before this moment stays where it is. No earlier than the old `now`, its default."""
    add_jobs: JobList | None = None
    """New orders. To change an order, remove it and add it again under the same id."""
    remove_jobs: Annotated[list[Name], Field(max_length=limits.MAX_JOBS, fail_fast=True)] | None = None
    """The ids of cancelled orders. An operation that is under way is still finished."""
    downtime: Annotated[list[NewPeriodBody], Field(max_length=limits.MAX_DOWNTIME, fail_fast=True)] | None = None
    """Closures to add to those that the schedule already has."""
    time_limit_seconds: TimeLimit | None = None
    """The schedule's own unless given."""
