"""Times one operation again, for a later start, a new length, or hours that are not those it was planned in."""

from collections.abc import Callable, Mapping
from functools import cache, partial

from dueline.calendars import Calendar, Spans, merged
from dueline.replan.begun import Booking
from dueline.replan.named_shop import NamedShop, Place
from dueline.replan.open_hours import OpenHours, or_never
from dueline.replan.shop_changes import Scope, spans_at


class MachineHours:
    """A machine's hours as the old plan had them, and as they turned out: until `now` only downtime can differ."""

    def __init__(
        self, place: Place, old: NamedShop, new: NamedShop, stops: Spans, now: int, hours: Callable[..., OpenHours]
    ) -> None:
        # A machine that is in only one of the shops has the same hours in both.
        before, after = old if place in old.machines else new, new if place in new.machines else old
        machine, later = before.machines[place], after.machines[place].calendar
        calendar = machine.calendar or Calendar()
        past = Calendar(calendar.week, merged((*calendar.downtime, *stops)), calendar.overtime)
        self.planned, self.actual = hours(calendar), hours(past, then=(now, later))
        self._unbroken, self._always = hours(Calendar(None, stops)), hours(None)
        self._have_changed = bool(stops) or later != machine.calendar
        self._pausable = before.stages[place[0]].pausable
        self._now = now

    def with_length(self, old: Booking, was: int, becomes: int) -> Booking:
        """An operation that is under way does not end before `now`, however short it has become."""
        # The bar of work that cannot pause may also cover a lost attempt.
        end = self.planned.after_working(old.start, becomes) if self._pausable else old.end + becomes - was
        return old._replace(end=max(or_never(end), self._now, old.start + 1))

    def place(self, old: Booking, length: int | None, free: int, arrival: int) -> Booking:
        """As early as it can now be and no earlier, where the machine is `free` and the job arrives by then."""
        begin, start = max(old.begin, free), max(old.start, arrival)
        is_pushed = begin > old.begin or start > old.start
        if not is_pushed and not self._have_changed:
            return old
        before, after = self.planned, self.actual
        if not (before.between(old.start, old.start + 1) and before.between(old.end - 1, old.end)):
            # A fixed operation that runs in closed time is held up by the new downtime alone.
            before, after = self._always, self._unbroken
        gained = after.between(old.begin, old.end) - before.between(old.begin, old.end)
        if not is_pushed and not gained:
            return old
        setup, work = before.between(old.begin, old.start), before.between(old.start, old.end)
        start = or_never(after.first_fit(max(start, or_never(after.after_working(begin, setup))), 1))
        end = or_never(after.after_working(start, work))
        if not self._pausable and end - start > work and after is self.actual:
            start, end = self._run_afresh(old, start, min(work, length or work)) or (start, end)
        begin = or_never(after.first_fit(begin, 1)) if old.begin < old.start else start
        return old._replace(begin=min(begin, start), start=start, end=end if gained > 0 else max(end, old.end))

    def _run_afresh(self, old: Booking, start: int, length: int) -> tuple[int, int] | None:
        """What cannot pause is run again in full. If it was under way, its bar still covers the lost attempt."""
        was_under_way = start == old.start < self._now
        again = self.actual.first_fit(old.end - length if was_under_way else start, length)
        return None if again is None else (start if was_under_way else again, again + length)


def hours_by_machine(
    old: NamedShop, new: NamedShop, downtime: Mapping[Scope, Spans], since: int, now: int
) -> Callable[[Place], MachineHours]:
    """Machines with the same calendar share its expansion, which begins at `since`."""
    hours = cache(partial(OpenHours, since=since))

    @cache
    def of(place: Place) -> MachineHours:
        return MachineHours(place, old, new, spans_at(place, downtime), now, hours)

    return of
