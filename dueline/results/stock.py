"""Each material's stock under a plan, and when it was too low for an operation to start."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from dueline.open_time import FAR
from dueline.results.usage import ShopUsage
from dueline.shop import Material


class Movement(NamedTuple):
    moment: int
    change: int
    at: int | None = None
    """The operation that takes it; None for a receipt."""


class Shortage(NamedTuple):
    """Before `until` no start leaves enough for the rest of the plan, and from `since` to then the shelf lacks it."""

    since: int
    until: int


class Stock:
    def __init__(self, material: Material, uses: Iterable[Movement]) -> None:
        self.material = material
        receipts = [Movement(*receipt) for receipt in material.receipts]
        self.movements = sorted([*receipts, *uses], key=lambda each: (each.moment, each.change < 0))
        self.levels = list(accumulate((each.change for each in self.movements), initial=material.stock))
        """Before each movement, and after the last. What lies below 0 has to be bought."""
        self._moments = [each.moment for each in self.movements]
        plenty_from = FAR if material.plenty_from is None else material.plenty_from
        self._refills = sorted({plenty_from, *(each.moment for each in receipts if each.moment < plenty_from)})

    def shortage(self, quantity: int, ready: int, start: int) -> Shortage | None:
        """The last one between those moments. Stock only falls between refills, so it is lowest just before one."""
        refills = self._refills[bisect_right(self._refills, ready) : bisect_right(self._refills, start)]
        for until in reversed(refills):
            if self.levels[index := bisect_left(self._moments, until)] < quantity:
                first = bisect_right(self._moments, ready)
                while index > first and self.levels[index - 1] < quantity:
                    index -= 1
                return Shortage(self._moments[index - 1] if index > first else ready, until)
        return None


class Stores:
    """All the materials of a plan."""

    def __init__(self, usage: ShopUsage) -> None:
        self._usage, self.stocks = usage, _stocks(usage)

    def shortages(self, at: int) -> dict[int, Shortage]:
        """By material, for an operation or its whole batch, from when its job is there."""
        usage = self._usage
        if not usage.steps[at].consumes or usage.timeline.is_fixed(usage.jobs[at], at):
            return {}
        taken = Counter[int]()
        for mate in usage.batch_of(at):
            taken.update(dict(usage.steps[mate].consumes))
        span = usage.arrival(at), usage.timeline.starts[at]
        found = {each: self.stocks[each].shortage(taken[each], *span) for each, _ in usage.steps[at].consumes}
        return {material: shortage for material, shortage in found.items() if shortage}

    def time_reserved(self, at: int, shortage: Shortage, start: int, end: int) -> int:
        """How long in that span a machine stood free for it, while what lay on the shelf was kept for other work."""
        spare = self._usage.spare(self._usage.steps[at].stage, self._usage.choice(at))
        return spare.within(start, min(shortage.since, end))


def _stocks(usage: ShopUsage) -> list[Stock]:
    """By material. Fixed operations have had theirs."""
    timeline, uses = usage.timeline, defaultdict(list)
    for at, step in enumerate(usage.steps if usage.shop.materials else ()):
        if step.consumes and not timeline.is_fixed(usage.jobs[at], at):
            for material, quantity in step.consumes:
                uses[material].append(Movement(timeline.starts[at], -quantity, at))
    return [Stock(material, uses[index]) for index, material in enumerate(usage.shop.materials)]
