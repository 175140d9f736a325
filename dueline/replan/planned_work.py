"""What the steps of the old plan share and need: their batches, their lots, and the hours of machine and crew."""

from collections import Counter
from collections.abc import Sequence

from dueline.replan.begun import Booking, batches_of
from dueline.replan.named_shop import Crew, Member, NamedShop, Place, StepKey
from dueline.replan.retiming import HoursOf, WorkHours


class PlannedWork:
    """Keys count steps along the new routes. A job that is removed keeps its old one."""

    def __init__(self, old: NamedShop, new: NamedShop, planned: Sequence[Booking], hours: HoursOf) -> None:
        self._old, self._new, self._hours = old, new, hours
        self.by_key = {booking.key: booking for booking in planned}
        self._batches = batches_of(planned, old)

    def shop_of(self, job: str) -> NamedShop:
        return self._new if job in self._new.jobs else self._old

    def load_of(self, booking: Booking) -> Sequence[Booking]:
        """An operation of the plan, with the rest of its batch."""
        return self._batches.get(booking.key) or (booking,)

    def mates_of(self, key: StepKey, place: Place) -> list[Booking]:
        """The rest of its batch in the plan, if that was on this machine."""
        return [each for each in self._batches.get(key, ()) if each.key != key and each.place == place]

    def lengths(self, load: Sequence[Booking]) -> tuple[int | None, int | None]:
        """How long operations of the plan took together, and how long by their new times, at the old speed."""
        place = load[0].place
        machine = self._old.machines[place]
        was = [self._old.duration(each.old_key, place) or 0 for each in load]
        becomes = [self.shop_of(each.job).duration(each.key, place, as_fast_as=machine) or 0 for each in load]
        return max(was) or None, max(becomes) or None

    def held(self, load: Sequence[Booking], *, setup_only: bool = False) -> Counter[str]:
        """Of each resource, the most that one of them needs."""
        most: Counter[str] = Counter()
        for each in load if self._old.resources or self._new.resources else ():
            shop, key = (self.shop_of(each.job), each.key) if each.old_step is None else (self._old, each.old_key)
            most |= shop.held(key, each.place, each.crew, setup_only=setup_only)
        return most

    def hours(self, load: Sequence[Booking], *, with_setters: bool = False) -> WorkHours:
        if not self._old.resources and not self._new.resources:
            return self._hours(load[0].place, frozenset())
        setters = self.held(load, setup_only=True) if with_setters else ()
        return self._hours(load[0].place, frozenset((*self.held(load), *setters)))

    def hours_of(self, booking: Booking) -> WorkHours:
        return self.hours([booking, *self.mates_of(booking.key, booking.place)])

    def lots_between(self, before: Booking, place: Place) -> int:
        """In how many lots a job goes on from a step to its next, on this machine."""
        shop = self.shop_of(before.job)
        lots = shop.step(before.key).transfer_lots
        return 1 if lots == 1 or shop.runs_batches(before.place) or shop.runs_batches(place) else lots

    def first_lot_arrives(self, before: Booking, lots: int) -> int:
        hours = self.hours_of(before).actual
        share = -(-hours.between(before.start, before.end) // lots)
        return min(before.end, hours.after_working(before.start, share)) + self._transfer_time(before)

    def last_lot_is_done(self, before: Booking, after: Booking, lots: int) -> int:
        length = self.shop_of(after.job).duration(after.key, after.place) or after.end - after.start
        return self.hours_of(after).actual.after_working(before.end + self._transfer_time(before), -(-length // lots))

    def likely_crew(self, key: StepKey, place: Place, start: int | None) -> Crew:
        """Those of the plan. If it ran at another time or place, who was not there then gives way to one who was."""
        planned, shop = self.by_key.get(key), self.shop_of(key[0])
        if planned is None or not planned.crew or (place == planned.place and start in (None, planned.start)):
            return planned.crew if planned else ()
        machine = shop.machines.get(place)
        needs = (*shop.step(key).needs, *(machine.needs if machine else ()))
        crew: list[Member] = []
        for need in (need for need in needs if need.skill and not need.setup_only):
            names = [shop.shop.resources[index].name for index in need.resources]
            usual = [each.resource for each in planned.crew if each.skill == need.skill and not each.setup_only]
            for _ in range(need.units):
                taken = Counter(each.resource for each in crew)
                able = (
                    name
                    for name in sorted(names, key=lambda name: name not in usual)
                    if taken[name] < shop.resources[name].capacity and self._is_there(name, start)
                )
                if name := next(able, None):
                    crew.append(Member(need.skill or "", name, False))
        return tuple(crew)

    def _is_there(self, resource: str, moment: int | None) -> bool:
        calendar = self._new.calendars.get(resource) or self._old.calendars[resource]
        return moment is None or len(calendar.stretches(moment, moment + 1)) > 0

    def _transfer_time(self, before: Booking) -> int:
        return self.shop_of(before.job).step(before.key).transfer_time
