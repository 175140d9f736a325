"""Finds an operation's neighbours on a machine, by walking the list."""

from dueline.solver.compiling.jit import at, helper
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.search.chance import Dice, below
from dueline.solver.search.sequence.state import Slot


@helper
def run_around(
    slots: Table[Slot], order: Ints, dice: Dice, index: int, length: int, by_setups: bool
) -> tuple[int, int]:
    """The first and last position of a run on the operation's machine. `by_setups` cuts it at the longest set-ups."""
    machine = slots[index].now.machine
    first = last = slots[index].position
    if length > 1 and not by_setups:
        last = max(last, find(slots, order, last, 1, machine, length - 1))
    elif length > 1:
        position, longest = first, slots[index].now.setup
        for _ in range(below(dice, length)):
            position = find(slots, order, position, -1, machine, 1)
            if position == NONE:
                break
            if slots[order[position]].now.setup > longest:
                first, longest = position, slots[order[position]].now.setup
        position, longest = last, -1
        for _ in range(length):
            following = find(slots, order, position, 1, machine, 1)
            setup = FAR if following == NONE else slots[order[following]].now.setup
            if setup > longest:
                last, longest = position, setup
            if following == NONE:
                break
            position = following
    return first, last


@helper
def find(slots: Table[Slot], order: Ints, position: int, side: int, machine: int, passes: int) -> int:
    """The position of the machine's so-manyth operation to that side, or of its last there; NONE if there is none."""
    found = NONE
    position += side
    while passes and 0 <= position < len(order):
        is_on_it = at(slots, order[position]).now.machine == machine
        found, passes, position = position if is_on_it else found, passes - is_on_it, position + side
    return found
