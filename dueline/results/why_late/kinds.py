"""The name of one reason for waiting."""

from typing import Literal, NamedTuple

CauseKind = Literal[
    "machine",
    "resource",
    "material",
    "part",
    "release",
    "downtime",
    "closed",
    "pin",
    "freeze",
    "batch",
    "max_wait",
    "just_in_time",
]


class Cause(NamedTuple):
    kind: CauseKind
    name: str
    is_passed_on: bool = False
    """It held up other work, for which the machine stood idle."""
