"""Binary heaps of operations that share one table."""

from dueline.solver.compiling.jit import helper
from dueline.solver.compiling.records import Record, Table


class Entry(Record):
    key: int
    operation: int
    """Among equal keys, the lowest comes first."""


class Heap(Record):
    first: int
    size: int


@helper
def push(entries: Table[Entry], heap: Heap, key: int, operation: int) -> None:
    slot = heap.size
    heap.size += 1
    while slot > 0 and _is_before(key, operation, entries[heap.first + ((slot - 1) >> 1)]):
        child, parent = entries[heap.first + slot], entries[heap.first + ((slot - 1) >> 1)]
        child.key, child.operation, slot = parent.key, parent.operation, (slot - 1) >> 1
    entries[heap.first + slot].key, entries[heap.first + slot].operation = key, operation


@helper
def pop(entries: Table[Entry], heap: Heap) -> int:
    least, slot = entries[heap.first].operation, 0
    heap.size -= 1
    key, operation = entries[heap.first + heap.size].key, entries[heap.first + heap.size].operation
    while 2 * slot + 1 < heap.size:
        below = heap.first + 2 * slot + 1
        if 2 * slot + 2 < heap.size and not _is_before(
            entries[below].key, entries[below].operation, entries[below + 1]
        ):
            below += 1
        if _is_before(key, operation, entries[below]):
            break
        parent = entries[heap.first + slot]
        parent.key, parent.operation, slot = entries[below].key, entries[below].operation, below - heap.first
    entries[heap.first + slot].key, entries[heap.first + slot].operation = key, operation
    return least


@helper
def _is_before(key: int, operation: int, other: Entry) -> bool:
    return key < other.key or (key == other.key and operation < other.operation)
