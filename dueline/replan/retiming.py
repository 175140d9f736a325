"""Times one operation again, for a later start, a new length, or hours that are not those it was planned in."""

from collections.abc import Callable, Iterable
from functools import cache, partial

from dueline.calendars import WEEK, Calendar, common_stretches
from dueline.replan.begun import Booking
from dueline.replan.named_shop import NamedShop, Place
from dueline.replan.open_hours import ALWAYS, Calendars, OpenHours
from dueline.replan.shop_changes import NewShop


class WorkHours:
    """The hours that a machine shares with some resources, as the old plan had them and as they turned out.

    New shifts and overtime count from `now`. New downtime, and what is taken back, also correct the past.
    """

    def __init__(
        self,
        place: Place,
        held: frozenset[str],
        *,
        old: NamedShop,
        new: NamedShop,
        shop: NewShop,
        now: int,
        hours: Callable[..., OpenHours],
    ) -> None:
        owners: list[Place | str] = [place, *sorted(held)]
        # What is in only one of the shops has the same hours in both.
        planned = [old.calendars.get(owner) or new.calendars[owner] for owner in owners]
        later = [new.calendars.get(owner) or old.calendars[owner] for owner in owners]
        if held and not len(common_stretches([Calendar(each.week) for each in later], now, now + 2 * WEEK)):
            # Their shifts no longer meet, so others must finish what they have begun.
            later[1:] = [Calendar()] * len(held)
        cancelled = shop.overtime._replace(added={})
        past = [
            Calendar(each.week, shop.downtime.applied(each.downtime, owner), cancelled.applied(each.overtime, owner))
            for owner, each in zip(owners, planned, strict=True)
        ]
        stops = [Calendar(None, shop.downtime.applied((), owner)) for owner in owners]
        self._planned, self.actual = hours(frozenset(planned)), hours(frozenset(past), then=(now, frozenset(later)))
        self._always, self._but_new_downtime = hours(ALWAYS), hours(frozenset(stops))
        self._but_downtime = hours(_only_downtime(past), then=(now, _only_downtime(later)))
        self._first_change = None
        if not planned == past == later or any(each.downtime for each in stops):
            self._first_change = min(shop.downtime.earliest(each, cancelled.earliest(each, now)) for each in owners)
        self._pausable = (old if place in old.machines else new).stages[place[0]].pausable
        self._now = now

    def differ(self, start: int, end: int) -> bool:
        """Whether the hours between these moments are not what they were."""
        if self._first_change is None or end <= self._first_change:
            return False
        return self._planned.within(start, end) != self.actual.within(start, end)

    def end_of_running(self, since: int, work: int, length: int) -> int | None:
        """When an operation ends that the floor is running, and that needs `work` more from a moment.

        What cannot pause runs on past the end of a shift. If downtime stops it, its whole `length` is run again, and
        the answer is None where no open stretch can hold that.
        """
        if self._pausable:
            return self.actual.after_working(since, work)
        if self._but_downtime.between(since, since + work) == work:
            return since + work
        length = max(length, work)
        again = self.actual.first_fit(since, length)
        return None if again is None else again + length

    def with_length(self, old: Booking, was: int, becomes: int) -> Booking:
        """An operation that is under way does not end before `now`, however short it has become."""
        # The bar of work that cannot pause may also cover a lost attempt.
        end = self._planned.after_working(old.start, becomes) if self._pausable else old.end + becomes - was
        return old._replace(end=max(end, self._now, old.start + 1))

    def place(self, old: Booking, length: int | None, free: int, arrival: int, setting: "WorkHours") -> Booking | None:
        """Where an operation of the plan comes to lie, if its machine is `free` and its job arrives at these moments.

        `setting` has the hours of its set-up. None for work that cannot pause, where no open stretch can hold it.
        """
        begin, start = max(old.begin, free), max(old.start, arrival)
        is_pushed = begin > old.begin or start > old.start
        if not is_pushed and (setting._first_change is None or old.end <= setting._first_change):
            return old
        before, after, set_before, set_after = self._planned, self.actual, setting._planned, setting.actual
        if self._works_in_closed_time(old, length):
            before = set_before = self._always
            after, set_after = self._but_new_downtime, setting._but_new_downtime
        is_set_up_alike = set_before.within(old.begin, old.start) == set_after.within(old.begin, old.start)
        if not is_pushed and is_set_up_alike and before.within(old.start, old.end) == after.within(old.start, old.end):
            return old
        setup, work = set_before.between(old.begin, old.start), before.between(old.start, old.end)
        if old.start > self._now and set_after.between(old.begin, old.start) > setup:
            # The machine has gained time for the set-up, so the operation need not wait for its planned start.
            start = max(self._now, arrival)
        start = after.next_open(max(start, set_after.after_working(begin, setup)))
        end = after.after_working(start, work)
        if not self._pausable and (end - start > work or work < old.end - old.start):
            # The bar of work that cannot pause also covers any attempt that was lost, if it was under way.
            work = min(work, length or work) if work < old.end - old.start else work
            since = min(old.end, self._now if self._first_change is None else self._first_change) - work
            if (again := self.actual.first_fit(max(start, since), work)) is None:
                return None
            start, end = start if start == old.start < self._now else again, again + work
        begin = set_after.next_open(begin) if old.begin < old.start else start
        return old._replace(begin=min(begin, start), start=start, end=end)

    def _works_in_closed_time(self, old: Booking, length: int | None) -> bool:
        """A fixed operation may ignore the calendar, and is then held up by new downtime alone.

        A bar that is longer than its work has paused somewhere, so its closed hours are not taken for work.
        """
        hours = self._planned
        if hours.between(old.start, old.start + 1) and hours.between(old.end - 1, old.end):
            return False
        return not self._pausable or old.end - old.start <= (length or 0) or not hours.between(old.start, old.end)


HoursOf = Callable[[Place, frozenset[str]], WorkHours]


def hours_of_work(old: NamedShop, new: NamedShop, shop: NewShop, since: int, now: int) -> HoursOf:
    """The same calendars share their expansion, which begins at `since`."""
    return cache(partial(WorkHours, old=old, new=new, shop=shop, now=now, hours=cache(partial(OpenHours, since=since))))


def _only_downtime(calendars: Iterable[Calendar]) -> Calendars:
    return frozenset(Calendar(None, calendar.downtime) for calendar in calendars)
