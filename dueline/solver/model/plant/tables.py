"""The plant's rules as the kernels read them, and the room that placing an operation works in."""

from typing import NamedTuple

from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import FAR, NONE

NEVER = 8 * FAR
ANY_CREW = 0
"""A crew is one number, in which each seat has some bits: 0, or 1 plus the place of whoever takes it."""

FROZEN, UNPLANNED = 1, 2
"""As `freeze_side`. Work that was not planned behind the frozen work may not share a batch with it."""

LOAD_CELLS = 9
KIND, NEEDS, SIDES, BEGIN, START, LENGTH, ROOM, CREW, AWAITED = range(LOAD_CELLS)
"""A batch machine's cells in a shop state, about its last batch. It ends when the machine is free.

AWAITED counts the operations that it was timed for and that are still to be entered. They come next.
"""


class StepRules(Record):
    """An open operation."""

    max_wait: int
    """Until its job's next step starts; FAR if there is no limit."""
    start_by: int
    """Where the wait after a fixed operation runs out; else FAR."""
    lots: int
    incoming_lots: int
    first_lot: int
    """When that arrives from a fixed operation; else FAR."""
    size: int
    batch_kind: int
    """Operations of one kind have the same family and need the same skills, so they can share a batch and its crew."""
    needs_kind: int
    """The same where all their needs are."""
    freeze_side: int
    needs_at: int
    """Plus a machine's `needs_column`: its row in `need_lists`."""
    first_take: int
    end_take: int


class MachineRules(Record):
    capacity: int
    """0 if it runs no batches."""
    load_cell: int
    needs_column: int


class NeedList(Record):
    """A range of `needs`: named resources, then seats for the whole operation, then seats for the set-up alone."""

    first: int
    first_seat: int
    first_setter_seat: int
    end: int
    has_rival_seats: bool
    """Whether one resource could take either of two seats."""


class NeedRow(Record):
    """Units of one resource; or a seat, which is one unit of any of several."""

    first_choice: int
    choice_count: int
    units: int
    setup_only: bool
    shift: int
    mask: int
    """A seat's bits in a crew."""


class Take(Record):
    """What an operation consumes of a material."""

    cell: int
    """In a shop state: how much has been taken so far."""
    quantity: int
    first_supply: int
    end_supply: int
    plenty_from: int


class Supply(Record):
    """So much of a material has come in all by that moment."""

    moment: int
    total: int


class Wish(Record):
    """What a search has in mind for an operation."""

    machine: int
    """NONE for any. Earlier steps are held back to suit it."""
    crew: int
    crew_until: int
    """That crew gets the work if it ends by then, or if no other would be quicker."""
    end_from: int
    is_awaited: bool
    """The batch just ahead of it in the list waits for it."""


NO_WISH = (NONE, ANY_CREW, -FAR, -FAR, False)


class Holder(Record):
    """Something that an operation holds, and whose hours it keeps to. The first is its machine."""

    resource: int
    units: int
    setup_only: bool
    first_stretch: int
    end_stretch: int
    choice: int
    tried_end: int
    least_end: int
    """These three are for the choice of a crew."""


class Run(Record):
    """An operation or a batch on one machine: what it is timed from, and then its times."""

    free: int
    setup: int
    duration: int
    arrival: int
    """Of the first lot."""
    last_lot: int
    last_share: int
    """So much work must be left when the last lot arrives."""
    start_from: int
    end_from: int
    needs_job: bool
    pausable: bool
    takes_slivers: bool
    """Whether it may leave its last millisecond for the next shift, so that a wait begins only then."""
    members: int
    holders: int
    crew: int
    begin: int
    start: int
    end: int
    first_lot: int
    """When that is finished here."""
    has_joined: bool
    """It went into the machine's last batch."""
    will_miss: bool
    """No way was found to keep the wait that follows."""
    later_waste: int
    """The set-up and the batch that its next step would add, where that must follow within a wait."""
    work: int
    """Of all timings so far. Crews and waits make one placing a hundred times as dear as another."""


class Member(Record):
    """Of the batch that is being placed. The first is the operation itself."""

    operation: int
    arrival: int


class Forecast(Record):
    """Where an operation would go, if the step that it must follow within a wait were placed now."""

    machine: int
    end: int
    first_lot: int
    end_from: int


class PlantRules(NamedTuple):
    """All empty in a shop without such rules. Those from `wishes` on are written to, so each search has its own."""

    steps: Table[StepRules]
    machines: Table[MachineRules]
    need_lists: Table[NeedList]
    needs: Table[NeedRow]
    choices: Ints
    """Resources by their hours; and then those with the fewest skills first, so that the versatile stay free."""
    takes: Table[Take]
    supplies: Table[Supply]
    horizon_end: int
    """From then on all calendars stand open, so a crew that ends only then may never be at work together."""
    wishes: Table[Wish]
    holders: Table[Holder]
    runs: Table[Run]
    members: Table[Member]
    forecasts: Table[Forecast]
