"""Binary heaps of operations that share one table."""

from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.compiling.records import Record, Table


class Entry(Record):
    key: int
    tie: int
    """Among equal keys, the lowest comes first."""
    operation: int


class Heap(Record):
    first: int
    size: int


@inlined
def push(entries: Table[Entry], heap: Heap, key: int, operation: int) -> None:
    push_with_tie(entries, heap, key, operation, operation)


@helper
def push_with_tie(entries: Table[Entry], heap: Heap, key: int, tie: int, operation: int) -> None:
    slot = heap.size
    heap.size += 1
    while slot > 0 and _is_before(key, tie, at(entries, heap.first + ((slot - 1) >> 1))):
        copy_entry(entries, heap.first + ((slot - 1) >> 1), heap.first + slot)
        slot = (slot - 1) >> 1
    entry = at(entries, heap.first + slot)
    entry.key, entry.tie, entry.operation = key, tie, operation


@helper
def pop(entries: Table[Entry], heap: Heap) -> int:
    least, slot = at(entries, heap.first).operation, 0
    heap.size -= 1
    last = at(entries, heap.first + heap.size)
    while 2 * slot + 1 < heap.size:
        below = heap.first + 2 * slot + 1
        below += 2 * slot + 2 < heap.size and not _is_before(
            at(entries, below).key, at(entries, below).tie, at(entries, below + 1)
        )
        if _is_before(last.key, last.tie, at(entries, below)):
            break
        copy_entry(entries, below, heap.first + slot)
        slot = below - heap.first
    copy_entry(entries, heap.first + heap.size, heap.first + slot)
    return least


@inlined
def copy_entry(entries: Table[Entry], source: int, target: int) -> None:
    old, new = at(entries, source), at(entries, target)
    new.key, new.tie, new.operation = old.key, old.tie, old.operation


@inlined
def _is_before(key: int, tie: int, other: Entry) -> bool:
    return key < other.key or (key == other.key and tie < other.tie)
