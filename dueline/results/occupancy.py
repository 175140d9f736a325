"""How many units of something shared are held, from moment to moment."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from dueline.open_time import FAR

Span = tuple[int, int]


class Occupancy:
    """A question about a span costs a binary search, however long the span is."""

    def __init__(self, holdings: Iterable[tuple[int, int, int]]) -> None:
        """Each holding is (start, end, units). One that does not end after its start is passed over."""
        changes: dict[int, int] = defaultdict(int)
        for start, end, units in holdings:
            if start < end:
                changes[start] += units
                changes[end] -= units
        self._moments = sorted([moment for moment, change in changes.items() if change])
        self._held = list(accumulate([changes[moment] for moment in self._moments]))
        areas = [(end - start) * held for (start, end), held in zip(pairwise(self._moments), self._held, strict=False)]
        self._totals = [0, *accumulate(areas)]

    @classmethod
    def of(cls, spans: Iterable[Span]) -> "Occupancy":
        """One unit for each span."""
        return cls([(start, end, 1) for start, end in spans])

    def stretches(self) -> Iterator[tuple[int, int, int]]:
        """Each (start, end, units) in which the same number, above 0, is held."""
        return ((*span, held) for span, held in zip(pairwise(self._moments), self._held, strict=False) if held)

    def below(self, units: int) -> "Occupancy":
        """One unit wherever fewer than so many, above 0, are held."""
        enough = ((start, end, -1) for start, end, held in self.stretches() if held >= units)
        return Occupancy([(-FAR, FAR, 1), *enough])

    def shared_with(self, other: "Occupancy") -> "Occupancy":
        """One unit wherever both hold something."""
        return Occupancy.of(self.parts_of(other.spans()))

    def at(self, moment: int) -> int:
        index = bisect_right(self._moments, moment)
        return self._held[index - 1] if index else 0

    def within(self, start: int, end: int) -> int:
        """Units times time."""
        moments = self._moments
        first, last = bisect_right(moments, start) - 1, bisect_right(moments, end) - 1
        if last < 0 or end <= start:
            return 0
        total = self._totals[last] + (end - moments[last]) * self._held[last]
        return total - self._totals[first] - (start - moments[first]) * self._held[first] if first >= 0 else total

    def peak(self, start: int, end: int) -> int:
        first = max(bisect_right(self._moments, start) - 1, 0)
        return max(self._held[first : bisect_left(self._moments, end)], default=0)

    def middle(self, start: int, end: int) -> int:
        """A moment at which something is held, with half of what `within` counts before it. That must be above 0."""
        return self.before(end, -(-self.within(start, end) // 2))

    def after(self, start: int, amount: int) -> int:
        """The first moment by which `within` counts this much from `start`. It assumes that it does, and above 0."""
        return self._reaching(self.within(-FAR, start) + amount - 1) + 1

    def before(self, end: int, amount: int) -> int:
        """The last moment from which `within` counts this much until `end`; -FAR if there is none."""
        total = self.within(-FAR, end) - amount
        return end if not amount else self._reaching(total) if total >= 0 else -FAR

    def _reaching(self, total: int) -> int:
        """The last moment before which no more than this is counted. It assumes that more comes after."""
        index = bisect_right(self._totals, total) - 1
        return self._moments[index] + (total - self._totals[index]) // self._held[index]

    def parts_of(self, spans: Iterable[Span]) -> Iterator[Span]:
        """The parts of those spans in which anything is held."""
        moments, held = self._moments, self._held
        for start, end in spans:
            if start < end:
                for index in range(max(bisect_right(moments, start) - 1, 0), bisect_left(moments, end)):
                    if held[index]:
                        yield max(start, moments[index]), min(end, moments[index + 1])

    def spans(self) -> Iterator[Span]:
        return ((start, end) for start, end, _ in self.stretches())
