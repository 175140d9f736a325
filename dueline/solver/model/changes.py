"""Which operations count as changed from the previous plan: all but each machine's longest run in its old order."""

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Flags, Ints, Record, Table, new_table
from dueline.solver.model.arrays import NONE, Place, ShopArrays
from dueline.solver.model.model import Model


class Run(Record):
    """For each operation, the search for the longest run that keeps its old order on a machine."""

    before: int
    """Its predecessor in the longest run that ends with it."""
    tip: int
    """In a machine's own part of the table: the operation that ends the best run of each length."""


def changed_operations(model: Model, places: Table[Place], order: Ints) -> Flags:
    """The operations that count for the aim `changes`."""
    old_machines = model.arrays.operations["old_machine"]
    is_changed: Flags = old_machines != NONE
    stayed = order[places["machine"][order] == old_machines[order]]
    stayed = stayed[old_machines[stayed].argsort(kind="stable")]
    spare_longest_runs(model.arrays, stayed, new_table(Run, len(stayed)), is_changed)
    return is_changed


@kernel
def spare_longest_runs(shop: ShopArrays, stayed: Ints, runs: Table[Run], is_changed: Flags) -> None:
    """`stayed` has the operations that are on their old machines, by machine and then in running order."""
    first = 0
    while first < len(stayed):
        machine, end, length = shop.operations[stayed[first]].old_machine, first, 0
        while end < len(stayed) and shop.operations[stayed[end]].old_machine == machine:
            shorter = _runs_ending_before(shop, stayed, runs[first : first + length], stayed[end])
            runs[end].before = runs[first + shorter - 1].tip if shorter else NONE
            runs[first + shorter].tip, length, end = end, max(length, shorter + 1), end + 1
        member = runs[first + length - 1].tip
        while member != NONE:
            is_changed[stayed[member]], member = False, runs[member].before
        first = end


@helper
def _runs_ending_before(shop: ShopArrays, stayed: Ints, runs: Table[Run], operation: int) -> int:
    low, high = 0, len(runs)
    while low < high:
        middle = (low + high) >> 1
        if shop.operations[stayed[runs[middle].tip]].old_start < shop.operations[operation].old_start:
            low = middle + 1
        else:
            high = middle
    return low
