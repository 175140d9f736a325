"""Holds a plan to its pins and to the order of the previous plan."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

from dueline.checker.sheet import Sheet
from dueline.checker.walk import Lane


def check_pins(sheet: Sheet) -> list[int]:
    """Returns by how much each missed one is missed."""
    overruns = []
    for pin in sheet.shop.pins:
        at = sheet.firsts[pin.job] + pin.step
        if pin.machine not in (None, sheet.places[at]):
            sheet.fault(at, "is not on the machine of its pin")
        if pin.start is not None:
            overruns.append(sheet.starts[at] - pin.start)
            if sheet.starts[at] < pin.start:
                sheet.fault(at, "starts before its pin")
    return [overrun for overrun in overruns if overrun > 0]


def count_changes(sheet: Sheet, lanes: Sequence[Sequence[Lane]]) -> int:
    """All but the longest run, on each machine, of operations that were there and whose old starts rise.

    On a batch machine, operations that had one start, or that have one now, are in order among themselves.
    """
    previous, firsts, places = sheet.shop.previous or (), sheet.firsts, sheet.places
    stayed = {at: start for job, step, machine, start, _ in previous if places[at := firsts[job] + step] == machine}
    kept = 0
    for lane in (lane for of_stage in lanes for lane in of_stage):
        queue, find = [at for at in lane.queue if at in stayed], bisect_left
        if lane.machine.batch_capacity:
            queue, find = sorted(queue, key=lambda at: (sheet.starts[at], stayed[at])), bisect_right
        # The least last start of a run of each length.
        least_ends: list[int] = []
        for at in queue:
            length = find(least_ends, stayed[at])
            least_ends[length : length + 1] = [stayed[at]]
        kept += len(least_ends)
    return len(previous) - kept


def check_order(sheet: Sheet, lanes: Sequence[Sequence[Lane]], frozen_until: int | None) -> None:
    """Frozen operations lead their machines' queues. Kept ones, for None, may have other work between them."""
    shop, firsts = sheet.shop, sheet.firsts
    pinned = {firsts[pin.job] + pin.step for pin in shop.pins}
    wanted: dict[Lane, dict[int, int]] = defaultdict(dict)
    for job, step, machine, start, _ in shop.previous or ():
        at = firsts[job] + step
        if machine is not None and at not in pinned and (frozen_until is None or start < frozen_until):
            wanted[lanes[shop.jobs[job].route[step].stage][machine]][at] = start
    for lane, old_starts in wanted.items():
        order = list(old_starts)
        queue = [at for at in lane.queue if (at in old_starts if frozen_until is None else at not in pinned)]
        if lane.machine.batch_capacity:
            order, queue = _with_ties_agreed(sheet, old_starts, queue)
        running = iter(queue)
        moved = next((at for at in order if at != next(running, None)), None)
        if moved is not None:
            sheet.fault(moved, f"is {'kept' if frozen_until is None else 'frozen'}, but has lost its place")


def _with_ties_agreed(sheet: Sheet, old_starts: dict[int, int], queue: list[int]) -> tuple[list[int], list[int]]:
    """The old order and the new. Within a batch of either, operations take the order of the other."""
    order = sorted(old_starts, key=lambda at: (old_starts[at], sheet.starts[at]))
    ranks = {at: rank for rank, at in enumerate(order)}
    return order, sorted(queue, key=lambda at: (sheet.starts[at], ranks.get(at, len(ranks))))
