"""What the shop tree knows at a node. Jobs and operations are numbered as in its excerpt of the shop."""

from typing import NamedTuple

from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import Measure, Place


class Cursor(Record):
    depth: int
    work: int
    next_hold: int
    all_on_time: bool
    """It looks for one plan in which every operation meets its `latest_end`, and keeps no costs."""
    counts_changes: bool
    takes_shortcuts: bool
    """Whether it may pass over a plan for another that is as good, which assumes that it knows every rule."""
    setup_column: int
    changes_column: int
    """In a row of costs. An aim that does not count has the spare last one."""
    due_date: int
    """Which of a job's dates that is."""


class Placement(Record):
    """What was last tried at a depth, and what that overwrote."""

    operation: int
    """Negative for a hold."""
    machine: int
    start: int
    end: int
    is_kept: bool
    """It belongs to the run that keeps its old machine and order."""
    free_before: int
    family_before: int
    last_kept_before: int


class JobState(Record):
    """A job."""

    operation: int
    """Its next one; its `end_operation` once it is complete."""
    is_unique: bool
    """It may differ from other jobs in more than the tree compares."""


class OperationState(Record):
    """An operation."""

    fills_gaps: bool
    """Moving it into an earlier gap on any machine delays no other operation and raises no cost."""
    may_wait: bool
    """Waiting for another unit of a resource can pay, by leaving one to a set-up that began before it."""
    free_until: int
    """However much later than this it ends, its job is that much later than both its date and its earliest end."""
    latest_start: int
    latest_end: int
    """In any plan below this node that meets the caps."""


class MachineState(Record):
    """A machine."""

    free: int
    family: int
    """NONE where it makes no difference."""
    last_kept: int
    """The old start of the last operation that it kept."""
    twin: int
    """The first machine that it can swap its future with."""
    lacks_triangle_inequality: bool
    """An operation might start sooner here if another went first."""


class PoolState(Record):
    """A stage or, after those, a resource."""

    first_visit: int
    end_visit: int
    waiting: int
    """How many of a stage's operations are still to be placed."""
    shortest: int
    """Of any of its operations."""
    meets_setups: bool
    """For a stage: a set-up can wait for its job. For a resource: a set-up can hold it."""


class Visit(Record):
    """An operation's need of a pool."""

    operation: int
    units: int


class Load(Record):
    """A visit that is still to be placed."""

    operation: int
    work: int
    head: int
    """Its earliest start."""
    latest_end: int


class FixedHold(Record):
    """What fixed operations take of a resource. The tree places it like an operation that cannot move."""

    resource: int
    units: int
    start: int
    end: int


class ShopTree(NamedTuple):
    cursor: Table[Cursor]
    steps: Table[Placement]
    """Entry 0 stands for the root; the step to depth d is in entry d."""
    places: Table[Place]
    """An operation that has no machine yet has its earliest start and end here."""
    members: Table[JobState]
    tasks: Table[OperationState]
    lanes: Table[MachineState]
    pools: Table[PoolState]
    visits: Table[Visit]
    """By pool, and then by the latest end that has the job on time."""
    loads: Table[Load]
    """Scratch for one pool."""
    holds: Table[FixedHold]
    """By start."""
    units: Ints
    """[depth]: when each unit is free, sorted within each resource."""
    measures: Table[Measure]
    """The aims that count, one for each column of `costs` but the last."""
    costs: Ints
    """Rows CAPS and LEAST, and then by depth the costs of what is placed."""
    signature: Ints
    """Two scratch rows for the memo."""
    lane_order: Ints
    queues: Ints
    """Three scratch rows, as long as the jobs or the machines."""


CAPS, LEAST, PLACED = range(3)
"""The rows of `costs`: the most that a plan may cost, and the least that any below this node does."""
NO_CAP = 1 << 62
"""For the spare column. No cost passes it."""
