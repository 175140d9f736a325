"""The state of the sequence search.

A plan is a list of all operations, each after those that it waits for, and a machine for each. Placing them in turn
times it. The list is cut every so many places, and the shop's state is kept at each cut, so that a move is timed from
the cut before it. Energies are in milliseconds.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import at, inlined
from dueline.solver.compiling.records import Floats, Ints, Record, Table
from dueline.solver.model.arrays import Place, ShopArrays
from dueline.solver.model.plant.tables import PlantRules, Wish
from dueline.solver.search.chance import Dice, below

ANY_MACHINE = -1
"""In a move: whichever ends the operation first."""

CURRENT, BEST, FLOOR = range(3)
"""The rows of `Sequence.totals`, which has a column for each aim and a spare one. A search ends at the floor."""


class Penalty(Record):
    """What it costs to be later than `at`: a rate, and a charge that climbs from `entry` to `cap`."""

    at: int
    rate: float
    entry: float
    climb: float
    """A charge that is capped gives a job up once it is far behind, and yet pulls in one that is nearly there."""
    cap: float


class Timing(Record):
    machine: int
    arrival: int
    free: int
    """When its machine and resources were."""
    family_before: int
    duration: int
    setup: int
    start: int
    end: int
    begin: int
    first_lot: int
    crew: int
    overrun: int
    """These four are kept only under the plant's rules. The last is by how much it misses the wait ahead of it."""
    is_kept: bool
    """It counts as no change from the previous plan. The kept operations of a machine are in their old order."""


class DelayCost(Record):
    """What a delay of the operation would do to all that follows. It only screens moves, so it may be out of date."""

    rate: float
    """Energy per millisecond."""
    arrival_rate: float
    """`rate` if it is waiting for its job, or else 0."""
    machine_rate: float
    latest_start: int
    """A later start brings on a penalty that is not being paid now."""
    latest_arrival: int
    penalty: int
    """The row of that penalty."""
    successor: int
    """The next operation on its machine, or NONE."""


class Slot(Record):
    """An operation."""

    position: int
    now: Timing
    trial: Timing
    """Between trials, its `machine`, `duration`, `end`, `first_lot` and `is_kept` are as in `now`."""
    wish: Wish
    """As it is now. The one on trial is in the plant's rules."""
    delay_cost: DelayCost
    relocation: int
    """Its row in the move on trial, or NONE."""
    first_penalty: int
    end_penalty: int
    """On its end. A pin's is on its start, and comes just before these."""
    is_frozen: bool
    is_idle: bool
    """Its job is given up, so moves seldom start from it."""
    old_before: int
    """Its neighbour on its machine in the previous plan, or NONE."""
    old_after: int


class Relocation(Record):
    operation: int
    machine: int
    key: int
    """Where it goes in the list; see `relocation.py`."""
    position: int


class Rates(Record):
    setup: float
    least_setup: float
    setup_heat: float
    """Set-ups count so much more for each unit of temperature, which keeps batches whole while the rest is loose."""
    work: float
    """Processing time counts a little, so that an operation prefers its quicker machines."""
    change: float
    missed_wait: Penalty
    setup_aversion: int
    """How much a set-up counts beyond its delay, when any machine will do."""


class Target(Record):
    """An aim that is a maximum is pursued as a limit on every job, which drops whenever a plan meets it."""

    rank: int
    """The rank of that aim, or NONE if the round has no such target."""
    level: float
    margin: float
    """How far below the best plan the limit is."""


class TrialMove(Record):
    """The move on trial."""

    size: int
    first: int
    end: int
    """The span of the list that it rearranges."""
    timed_from: int
    timed_to: int
    changes: int


class Mix(Record):
    """How often each kind of move is made. Looking moves are quick and sure; blind ones do the rest."""

    looking: int
    """Percent of all moves."""
    whole_job: int
    """Percent of the looking moves that take a job's later steps along."""
    swap: int
    """Of 1,000 blind moves, as are the next five. The rest shift a run on one machine, or to another."""
    job: int
    job_swap: int
    rescue: int
    """A late job goes to where it would be on time."""
    exchange: int
    """Two machines trade their work."""
    home: int
    """A changed operation goes back."""
    plant: int
    """Percent of all moves that form or break a batch, hold work back for a wait, or change a crew."""
    by_setups: int
    """Percent of the moves on a machine with set-ups that are cut and placed where those say."""
    single: int
    """Percent of the moves that take one operation, and no run."""
    longest_run: int
    gaps: int
    """How many of a machine's gaps a move looks at, at most."""
    reach: int
    """How many operations of a machine a blind move passes, at most."""
    draws: int
    """Of so many random operations at most, the one with the highest rate moves."""


class Cooling(Record):
    work: int
    round_work: int
    hottest: float
    coldest: float
    tidied_at: int
    """The work at which the list was last sorted, and all delay costs renewed."""
    unsaved_from: int
    unsaved_to: int
    """The span of the list that may differ from the best plan."""
    improvements: int


class KeptTotals(Record):
    """Which totals are kept."""

    ranks: int
    """Plans are compared on so many aims."""
    setup_rank: int
    changes_rank: int
    waits_rank: int
    risk_rank: int
    """That of an estimate, for which each job's first two penalties stand in. Each is the spare column if unused."""


class Window(Record):
    """The span of the list that moves may rearrange. In a large shop it is short, so a move's cost does not grow."""

    first: int
    end: int
    timed_end: int
    """Moves are timed up to this cut. What they do to the rest of the plan is judged by its delay costs."""


class SearchStatus(Record):
    cut_shift: int
    """The list is cut every 2**cut_shift places."""
    tally: KeptTotals
    window: Window
    rates: Rates
    target: Target
    mix: Mix
    move: TrialMove
    progress: Cooling
    dice: Dice


class Sequence(NamedTuple):
    slots: Table[Slot]
    orders: Ints
    """The list, the list on trial, and the best."""
    penalties: Table[Penalty]
    relocations: Table[Relocation]
    states: Ints
    """By [current or on trial, cut]: each machine's free time, each one's family, and when each unit is free."""
    state: Ints
    next_on: Ints
    """By [cut, machine]: its first operation from there on, or NONE."""
    resource_rates: Floats
    """By [cut, resource]: the rates of the operations from there on that wait for an earlier holder."""
    totals: Floats
    best_places: Table[Place]
    status: Table[SearchStatus]
    rules: PlantRules


NOW, TRIAL, SAVED = range(3)
"""The rows of `orders` and `states`."""


@inlined
def any_operation(search: Sequence) -> int:
    """One in the window."""
    status = search.status[0]
    return int(search.orders[NOW, status.window.first + below(status.dice, status.window.end - status.window.first)])


@inlined
def is_in_window(search: Sequence, index: int) -> bool:
    return search.status[0].window.first <= at(search.slots, index).position < search.status[0].window.end


@inlined
def assign(shop: ShopArrays, slots: Table[Slot], index: int, machine: int) -> None:
    at(slots, index).trial.machine = machine
    at(slots, index).trial.duration = shop.durations[
        at(shop.operations, index).durations_at + shop.machines[machine].column
    ]


@inlined
def charge(penalty: Penalty, time: int) -> float:
    over = time - penalty.at
    return penalty.rate * over + min(penalty.cap, penalty.entry + penalty.climb * over) if over > 0 else 0.0


@inlined
def breach_of(search: Sequence, slot: Slot, over: int) -> float:
    """The least that it costs to start the operation so long after its latest start."""
    penalty = at(search.penalties, slot.delay_cost.penalty)
    return charge(penalty, penalty.at + over)
