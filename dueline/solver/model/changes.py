"""Which operations count as changed from the previous plan: all but each machine's longest run in its old order."""

import numpy as np

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Flags, Ints, Record, Table, new_table
from dueline.solver.model.arrays import NONE, Place, ShopArrays
from dueline.solver.model.model import Model


class KeptRun(Record):
    """For each operation, the search for the longest run that keeps its old order on a machine."""

    old_rank: int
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
    # Of operations with one old start, all keep their order on a batch machine, and only one does on another.
    ties = np.arange(len(stayed)) * -1
    if model.plant:
        old_starts, starts = model.arrays.operations["old_start"][stayed], places["start"][stayed]
        stayed = stayed[np.lexsort((old_starts, starts, old_machines[stayed]))]
        ties[model.plant.runs_batches[old_machines[stayed]]] *= -1
    runs = new_table(KeptRun, len(stayed))
    runs["old_rank"][np.lexsort((ties, model.arrays.operations["old_start"][stayed]))] = np.arange(len(stayed))
    spare_longest_runs(model.arrays, stayed, runs, is_changed)
    return is_changed


@kernel
def spare_longest_runs(shop: ShopArrays, stayed: Ints, runs: Table[KeptRun], is_changed: Flags) -> None:
    """`stayed` has the operations that are on their old machines, by machine and then in running order."""
    first = 0
    while first < len(stayed):
        machine, end, length = shop.operations[stayed[first]].old_machine, first, 0
        while end < len(stayed) and shop.operations[stayed[end]].old_machine == machine:
            shorter = _runs_ending_before(runs, first, first + length, runs[end].old_rank) - first
            runs[end].before = runs[first + shorter - 1].tip if shorter else NONE
            runs[first + shorter].tip, length, end = end, max(length, shorter + 1), end + 1
        member = runs[first + length - 1].tip
        while member != NONE:
            is_changed[stayed[member]], member = False, runs[member].before
        first = end


@helper
def _runs_ending_before(runs: Table[KeptRun], low: int, high: int, old_rank: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if runs[runs[middle].tip].old_rank < old_rank:
            low = middle + 1
        else:
            high = middle
    return low
