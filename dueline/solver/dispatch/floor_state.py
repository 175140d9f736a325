"""What the dispatcher knows of the shop floor as it goes."""

from typing import NamedTuple

from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.dispatch.heaps import Entry, Heap
from dueline.solver.model.arrays import FAR, Place
from dueline.solver.model.plant.tables import PlantRules

MOST_SEEN = 100
"""How far down a queue a machine looks for work that needs less set-up, or that can share a batch."""
AWAITED_KEY, BOOKING_KEY, OFFER_KEY = -4 * FAR, -3 * FAR, -2 * FAR
"""Among the kept operations these go first: a batch's other members, steps that are booked ahead, and offers."""


class Ticket(Record):
    """An operation."""

    urgency: int
    machine: int
    """The one that it is kept on, or NONE."""
    waits_for: int
    """How many of the operations before it have no place yet; NONE once it has its own."""
    successor: int
    """The operation that is kept or frozen behind it on its machine, or NONE."""
    next_pin: int
    """For one with a pinned start, the next such on its machine."""
    is_kept: bool
    """Then it goes by urgency alone, ahead of all that is not kept."""
    is_barred: bool
    """It left its queue because the freeze barred all its machines."""
    is_next_in_line: bool
    books_ahead: bool
    """Its job's next step is placed straight after it, so that nothing can come between and break the wait."""
    is_offered: bool
    """It is among the kept operations only to be tried in a batch that is placed already."""


class Queue(Record):
    """A stage's operations; and in the last, the kept ones."""

    coming: Heap
    """By arrival."""
    first_waiting: int
    waiting: int
    """Those that have arrived, sorted so that the most urgent is the last."""
    clock: int
    retry_at: int
    """When one of the waiting operations may be able to begin."""
    first_free: int
    next_event: int
    bid: int
    """Of the most urgent work that it could begin then, once that is known. The least bid gets the people."""
    waste_rate: float


class Floor(NamedTuple):
    places: Table[Place]
    order: Ints
    tickets: Table[Ticket]
    state: Ints
    next_pins: Ints
    """By machine: the first operation that is pinned to it with a start and has no place yet, or NONE."""
    queues: Table[Queue]
    entries: Table[Entry]
    agenda: Ints
    """A tournament of the queues, which the one with the earliest event wins."""
    rules: PlantRules
    is_eager: bool
    waste_aversion: float
    patience: float
    """How long a batch waits for one more member, as a share of its own length."""
