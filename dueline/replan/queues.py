"""The operations that are known to have run, in their order on each machine."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter

from dueline.replan.begun import Booking
from dueline.replan.named_shop import Place

_END = attrgetter("end")


class MachineQueues:
    def __init__(self, bookings: Iterable[Booking] = ()) -> None:
        self._queues: dict[Place, list[Booking]] = defaultdict(list)
        for booking in bookings:
            self.add(booking)

    def add(self, booking: Booking) -> None:
        insort(self._queues[booking.place], booking, key=_END)

    def in_the_way_of(self, booking: Booking) -> Booking | None:
        """The first that overlaps it on its machine, set-ups included."""
        other = self.first_to_end_after(booking.place, booking.begin)
        return other if other and other.begin < booking.end else None

    def first_to_end_after(self, place: Place, moment: int) -> Booking | None:
        queue = self._queues[place]
        at = bisect_right(queue, moment, key=_END)
        return queue[at] if at < len(queue) else None

    def last_to_end_before(self, place: Place, moment: int) -> Booking | None:
        at = bisect_left(self._queues[place], moment, key=_END)
        return self._queues[place][at - 1] if at else None
