"""The shop as the kernels read it. Times are milliseconds, and machines are numbered across all stages.

Only open operations are here, by job and then by step. Fixed ones have become their machines' ready times, their jobs'
releases and their resources' holds. A pair of `first_` and `end_` fields is a range in another table.
"""

from typing import NamedTuple

from dueline import open_time
from dueline.solver.compiling.records import Ints, Record, Table

FAR = open_time.FAR
NONE = -1
GONE = -2
"""An old machine that can no longer be used."""

NO_SETUP, FAMILY_SETUP, DENSE_SETUP, SPARSE_SETUP, LEAST_SETUP = range(5)
"""FAMILY_SETUP has no matrix. LEAST_SETUP is a relaxation, in which every operation takes its `least_setup`."""


class JobRow(Record):
    due: int
    """FAR if it has none."""
    deadline: int
    """FAR if it has none."""
    weight: int
    release: int
    """Its arrival at its first open operation, if no open part is later. With none open, its completion."""
    family: int
    first_operation: int
    end_operation: int
    first_part: int
    end_part: int
    """In `links`: the last operations of the open jobs that it waits for."""
    first_assembly: int
    end_assembly: int
    """In `links`: the first operations of the jobs that wait for it."""
    dates_at: int
    """Plus a measure's `date`: its place in `dates`."""


class Measure(Record):
    """An aim, as `dueline.aims` defines it."""

    shape: int
    date: int
    is_weighted: bool
    counts_pins: bool


class OperationRow(Record):
    job: int
    stage: int
    family: int
    before: int
    """The job's open operation before this one, or NONE."""
    after: int
    transfer: int
    """From its end to the job's arrival at `after`; 0 for the last."""
    durations_at: int
    """Plus a machine's `column`: its place in `durations`."""
    shortest: int
    pinned_start: int
    """It starts no earlier, and misses its pin if it starts later. -FAR if it has no such pin."""
    first_use: int
    end_use: int
    follows: int
    """An operation that must come before it on its machine, or NONE, or LAST_FROZEN."""
    old_machine: int
    """In the previous plan. NONE if it was not there, or GONE."""
    old_start: int
    least_setup: int
    """Its shortest set-up on any machine, after any job."""
    entry_extra: int
    """After a job of another family, its set-up takes at least so much more than `least_setup`."""
    earliest_arrival: int
    earliest_end: int
    """No plan has it arrive or end sooner."""
    latest_end: int
    """No plan that has its job on time ends it later."""


LAST_FROZEN = -2
"""As `follows`: the `last_frozen` of whichever machine it runs on."""


class StageRow(Record):
    first_machine: int
    end_machine: int
    first_stretch: int
    end_stretch: int
    """When any of its machines is open."""
    interchangeable: bool
    """Its machines have the same times and hours, and no set-ups."""


class MachineRow(Record):
    stage: int
    ready: int
    family: int
    """What it is set up for when it is ready."""
    column: int
    twin: int
    """The stage's first machine with the same times, hours and set-up rule."""
    first_stretch: int
    end_stretch: int
    """One without stretches never closes."""
    pausable: bool
    needs_job: bool
    setup_kind: int
    default_setup: int
    same_family_setup: int
    matrix_at: int
    """In `setup_times`."""
    matrix_size: int
    """A dense matrix has so many rows and columns, the first for no family. A sparse one has so many (key, time)."""
    first_setup_saving: int
    """The most by which its first set-up can be shorter than that family's entry set-up."""
    least_first_setup: int
    """The shortest set-up that it can begin with."""
    last_frozen: int
    """The last of the operations that are frozen on it, or NONE."""


class ResourceRow(Record):
    capacity: int
    first_unit: int
    end_unit: int
    """In the exact search's list of when each unit is free."""
    first_cell: int
    end_cell: int
    """In a shop state: pairs of a moment and how many units are free from then on, the earliest first."""
    first_hold: int
    end_hold: int
    first_later_hold: int
    """The holds before this one are in the first shop state already."""
    first_stretch: int
    end_stretch: int
    """One without stretches is always there."""


class Use(Record):
    resource: int
    units: int


class Hold(Record):
    """What fixed operations take of a resource, which can be more than it has. In order, and none overlapping."""

    start: int
    end: int
    units: int


class Place(Record):
    """Where an operation runs."""

    machine: int
    """NONE while it has no place."""
    setup_start: int
    start: int
    end: int
    first_lot: int
    crew: int
    """Only under the plant's rules: when its first lot is finished, and who does the work."""


class ShopArrays(NamedTuple):
    jobs: Table[JobRow]
    operations: Table[OperationRow]
    stages: Table[StageRow]
    machines: Table[MachineRow]
    durations: Ints
    """0 where the operation may not run, by its own times, a pin or the freeze."""
    stretches: open_time.Stretches
    setup_times: Ints
    links: Ints
    resources: Table[ResourceRow]
    uses: Table[Use]
    holds: Table[Hold]
    measures: Table[Measure]
    """The aims in rank order, and then those that are only reported."""
    dates: Ints
