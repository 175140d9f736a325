"""The shape of what a rescue is asked."""

from functools import partial
from typing import Annotated

from pydantic import Field, PlainValidator, WithJsonSchema

from dueline.replan.body import NewPeriodBody
from dueline.request import limits
from dueline.request.schema.fields import Body, Name, OptionalMoment, TimeLimit, Title
from dueline.request.schema.scalars import number_between

MAX_OFFERS = 2000
MAX_COST = 10**12

_Money = Annotated[
    float,
    PlainValidator(partial(number_between, least=0, most=MAX_COST)),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0, "maximum": MAX_COST}, {"type": "string"}]}),
]


class OfferBody(Body):
    """Capacity that can be had at a cost: one of `overtime`, `add_machine` and `add_resource`."""

    overtime: NewPeriodBody | None = None
    add_machine: Name | None = None
    """A stage, which gets one more machine like its first."""
    add_resource: Name | None = None
    """A resource, which gets one more unit, with the same skills and hours."""
    cost: _Money | None = None
    """In any one unit. Only overtime may leave it out, and then costs the machine- or person-hours that it opens."""


_OfferList = Annotated[list[OfferBody], Field(max_length=MAX_OFFERS, fail_fast=True)]


class RescueBody(Body):
    """Late orders to save, and what may be spent on them."""

    now: OptionalMoment = None
    """As in a re-plan."""
    jobs: Annotated[list[Name], Field(min_length=1, max_length=limits.MAX_JOBS, fail_fast=True)] | None = None
    """The ids of the late orders to save; all of them unless given."""
    offers: _OfferList | None = None
    """Unless given: each machine's and person's two hours after a working day, and one shift of each closed day."""
    exclude: _OfferList | None = None
    """Offers to strike out, such as entries of an earlier rescue's `taken`. Their costs are not read."""
    budget: _Money | None = None
    """The most that the taken offers may cost together."""
    name: Title | None = None
    """The schedule's own unless given."""
    time_limit_seconds: TimeLimit | None = None
    """The schedule's own unless given."""
