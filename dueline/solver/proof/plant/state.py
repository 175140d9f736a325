"""What the plant tree knows at a node. A set of operations or of units is one number, with a bit for each."""

from typing import NamedTuple

from dueline.solver.compiling.jit import at, inlined
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import Measure, Place

MOST_BITS = 62

CAPS, BASE, LEAST, PLACED, UNSEARCHED = range(5)
"""The rows of `costs`: the most that a plan may cost, what it costs with nothing placed, the least that any below this
node does, what is placed at this node, and the least below the nodes that were given up."""


class Cursor(Record):
    depth: int
    work: int
    is_linear: bool
    """There are no calendars and no fixed holds to come, so putting work off never changes how long it takes."""
    counts_changes: bool
    takes_shortcuts: bool
    """Whether it may pass over a state for another that is as good, which assumes that it knows every rule."""
    shares_crews: bool
    """Whether members of a batch with the same needs lose nothing by having one crew."""
    waiters: int
    """The operations that follow another open one within a wait that can be kept."""
    setup_column: int
    changes_column: int
    waits_column: int
    """In a row of costs. An aim that does not count has the spare last one."""


class Load(Record):
    """One operation or one batch, with all that is chosen for it."""

    machine: int
    members: int
    leader: int
    """The first member."""
    held: int
    setters: int
    """The units that it holds until its end, and those that it holds until its start."""
    waived: int
    """The members that count as missing the wait ahead of them. The others keep it."""
    setup: int
    duration: int
    start_from: int
    """By its pins and its stock."""
    key: int
    """Its start when it was appended, before any wait held work back."""
    is_tried: bool


class Node(Record):
    load: int
    """The one that led here, in `loads`. The root has an empty one."""
    first_child: int
    end_child: int
    is_new: bool
    placed: int
    kept: int
    """The placed operations that keep a wait after another open one."""
    running: int
    """Those that are not placed, and whose wait has begun."""
    setups: int
    waived: int
    """How many."""


class Task(Record):
    """An operation."""

    family: int
    """The same for those that may share a batch. The model tells families apart only where there are set-ups."""
    follows: int
    """The operations that must be placed before it."""
    kin: int
    """The operations of lower numbers that have its stage and its family."""
    may_share: bool
    """Whether its stage runs batches."""
    shortest_rival: int
    """The shortest time of any operation at its stage."""
    lead: int
    """Its job is needed at most so long before its start."""


class Lane(Record):
    """A machine or, after those, one unit of a resource."""

    twin: int
    """The first lane that it can swap its future with."""
    users: int
    """The operations that may need it."""
    resource: int
    lead: int
    """It is needed at most so long before its user's start."""


class LaneState(Record):
    free: int
    family: int
    """NONE where it makes no difference."""
    holder: int
    """Lanes with the same number here come free together however work is held back."""


class Slot(Record):
    """One unit that a member of a load needs."""

    member: int
    need: int
    unit: int
    own: int
    held: int
    setters: int
    """These three are what the slots before it have taken: for its member, and for the load."""


class PlantTree(NamedTuple):
    cursor: Table[Cursor]
    nodes: Table[Node]
    """By depth."""
    loads: Table[Load]
    """The children of each node on the path."""
    crews: Ints
    """[load, member]"""
    places: Table[Place]
    """An operation that is not placed has its earliest times here."""
    states: Table[LaneState]
    saved_places: Table[Place]
    saved_states: Table[LaneState]
    """Those of each node on the path, one after the other."""
    tasks: Table[Task]
    lanes: Table[Lane]
    jobs: Ints
    """The open ones, parts before their assemblies."""
    able: Ints
    """By need: the units that can meet it."""
    takers: Ints
    """By take: its operation."""
    by_old_start: Ints
    """The operations that can stay on their old machines."""
    runs: Ints
    """Two scratch rows for `changes`."""
    slots: Table[Slot]
    measures: Table[Measure]
    """The aims that count, one for each column of `costs` but the last."""
    costs: Ints
    signature: Ints
    """Two scratch rows for the memo."""
    lane_order: Ints


@inlined
def has(chosen: int, number: int) -> bool:
    return chosen >> number & 1 != 0


@inlined
def node_of(tree: PlantTree) -> Node:
    return at(tree.nodes, at(tree.cursor, 0).depth)
