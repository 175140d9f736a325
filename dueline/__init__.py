"""Schedules a factory's orders so that the fewest are late, and proves how close to the best possible that is."""

from dueline.library import (
    Draft,
    compare,
    export,
    load,
    materials,
    people,
    promise_request,
    read_orders,
    replan_request,
    rescue,
    solve,
)
from dueline.request import RequestError

__all__ = [
    "Draft",
    "RequestError",
    "compare",
    "export",
    "load",
    "materials",
    "people",
    "promise_request",
    "read_orders",
    "replan_request",
    "rescue",
    "solve",
]
