"""The operations that are known to have run, by machine."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable

from dueline.replan.begun import Booking
from dueline.replan.named_shop import Place


class Occupancy:
    def __init__(self, bookings: Iterable[Booking] = ()) -> None:
        self._queues: dict[Place, list[Booking]] = defaultdict(list)
        for booking in bookings:
            self.add(booking)

    def add(self, booking: Booking) -> None:
        insort(self._queues[booking.place], booking, key=_end)

    def in_the_way_of(self, booking: Booking) -> Booking | None:
        """The first that overlaps it on its machine."""
        queue = self._queues[booking.place]
        at = bisect_right(queue, booking.begin, key=_end)
        return queue[at] if at < len(queue) and queue[at].begin < booking.end else None

    def last_to_end_before(self, place: Place, moment: int) -> Booking | None:
        at = bisect_left(self._queues[place], moment, key=_end)
        return self._queues[place][at - 1] if at else None


def _end(booking: Booking) -> int:
    return booking.end
