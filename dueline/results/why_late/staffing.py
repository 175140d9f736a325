"""Time that is lost for want of resources: they are held by other work, or they are not at work."""

from collections.abc import Iterator
from functools import cache

from dueline.results.occupancy import Occupancy, Span
from dueline.results.usage import Choice, ShopUsage
from dueline.results.why_late.kinds import Cause
from dueline.shop import Need


class Staffing:
    """A cause goes by the name that the request uses: a skill's, or else the resource's."""

    def __init__(self, usage: ShopUsage) -> None:
        self._usage, self._timeline, self._shop = usage, usage.timeline, usage.shop
        self._lacking = cache(self._find_lacking)

    def need_named(self, at: int, name: str) -> Need | None:
        return next((need for need in self._usage.needs(at) if self._name(need) == name), None)

    def holds(self, at: int, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        """Only while a machine stood free, since more of a resource would not have helped otherwise."""
        if not (needs := self._usage.needs(at)):
            return
        choice = self._usage.steps[at].stage, self._usage.choice(at)
        left = self._usage.spare(*choice).within(start, end)
        lacks = [(self._lacking(need.resources, need.units, *choice).within(start, end), need) for need in needs]
        for time, need in sorted(lacks, key=lambda lack: (lack[0], lack[1].resources), reverse=True):
            yield Cause("resource", self._name(need)), min(time, left)
            left -= min(time, left)

    def too_short_a_shift(self, at: int, ready: int) -> Cause | None:
        """Whose hours leave no room for work that cannot pause, from `ready` until it begins."""
        usage, timeline, hours = self._usage, self._timeline, self._usage.working_hours(at)
        if self._shop.stages[usage.steps[at].stage].pausable or hours is usage.open_time(usage.places[at]):
            return None
        setup = hours.open.within(timeline.setup_starts[at], timeline.starts[at])
        if hours.start_in_one_piece(ready, setup, timeline.ends[at] - timeline.starts[at]) < timeline.starts[at]:
            return None
        return self._cause_of(at, self.least_at_work(at, ready, timeline.starts[at]))

    def pauses(self, at: int, since: int) -> Iterator[tuple[Span, Cause]]:
        """When a run that has begun stands still on an open machine."""
        usage, start, end = self._usage, self._timeline.starts[at], self._timeline.ends[at]
        machine = usage.open_time(usage.places[at])
        for span, for_setup in (((since, start), True), ((max(since, start), end), False)):
            if (hours := usage.working_hours(at, for_setup=for_setup)) is not machine:
                for pause in machine.open.parts_of(hours.closed.parts_of([span])):
                    yield pause, self._cause_of(at, self.least_at_work(at, *pause))

    def least_at_work(self, at: int, start: int, end: int) -> int:
        """Of the resources that it holds, which must be some."""
        held = (each for each in self._usage.holdings(at) if start < self._timeline.starts[at] or not each.setup_only)
        return min((self._usage.hours_of(each.resource).open.within(start, end), each.resource) for each in held)[1]

    def scarcest(self, at: int, start: int, end: int) -> Cause | None:
        def lack(need: Need) -> tuple[int, tuple[int, ...]]:
            return self._usage.short(need.resources, need.units).within(start, end), need.resources

        need = max(self._usage.needs(at), key=lack, default=None)
        return Cause("resource", self._name(need), is_passed_on=True) if need and lack(need)[0] else None

    def is_mostly_absent(self, at: int, need: Need, start: int, end: int) -> bool:
        """Whether hours, more than other work, kept that from the machine in this span."""
        usage = self._usage
        if not any(self._shop.resources[resource].calendar for resource in need.resources):
            return False
        choice = usage.steps[at].stage, usage.choice(at)
        away = usage.absent(need.resources, need.units).parts_of([(start, end)])
        absent = sum(usage.spare(*choice).within(*span) for span in away)
        return 2 * absent >= self._lacking(need.resources, need.units, *choice).within(start, end)

    def _name(self, need: Need) -> str:
        return self._shop.resources[need.resources[0]].name if need.skill is None else need.skill

    def _cause_of(self, at: int, resource: int) -> Cause:
        crews = (self._timeline.assigned.get(mate, ()) for mate in self._usage.batch_of(at))
        skills = (each.skill for crew in crews for each in crew if each.resource == resource)
        return Cause("resource", next(skills, self._shop.resources[resource].name))

    def _find_lacking(self, resources: tuple[int, ...], units: int, stage: int, choice: Choice) -> Occupancy:
        return self._usage.spare(stage, choice).shared_with(self._usage.short(resources, units))
