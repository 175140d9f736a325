"""The shop as integer arrays. Times are milliseconds; machines are numbered across all stages."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any

FAR = 1 << 52
"""Later than any real time, yet small enough to add up without overflow."""
NONE = -1

NO_SETUP, FAMILY_SETUP, LEAST_SETUP = range(3)
"""LEAST_SETUP is a relaxation: each job gets the shortest set-up that any predecessor could give it."""


def record_type(integers: str, reals: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype(fields, align=True)


JOB = record_type("due weight release family")
"""`due` is FAR without a due date. `release` is the arrival at its first open stage; with none open, its completion."""

STAGE = record_type(
    "first_machine end_machine transfer pausable setup_kind needs_job default_setup same_family_setup has_matrix"
    " interchangeable first_stretch end_stretch"
)
"""`interchangeable`: the machines have the same times and hours, and no set-ups. The stretches are when any is open."""

MACHINE = record_type("ready family column twin first_setup_saving first_stretch end_stretch")
"""`twin` is the stage's first machine with the same times and hours. One without stretches never closes."""

OPERATION = record_type("shortest durations_at least_setup entry_extra earliest_arrival latest_end")
"""`shortest` is 0 where the stage is skipped or fixed. After a job of another family, a set-up takes at least
`entry_extra` more than `least_setup`. The last two hold in every plan that has the job on time."""

STRETCH = record_type("start end worked_before")
"""Open time. Each calendar ends with a stretch from the horizon on, so that every operation has a place."""

PLACE = record_type("machine start end")
"""Where an operation runs. `machine` is NONE where it has no place."""


class Instance(NamedTuple):
    jobs: Records
    stages: Records
    machines: Records
    operations: Records
    """Indexed by [job, stage]."""
    durations: Ints
    """At an operation's `durations_at` plus a machine's `column`; 0 where the machine is not allowed."""
    stretches: Records
    setup_matrix: Ints
    """A hash table of (key, time) rows, since a dense matrix of 20,000 families would not fit."""
