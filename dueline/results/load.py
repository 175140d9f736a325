"""How full each stage, machine and resource is, by day or by week."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Literal, NamedTuple, NotRequired

from typing_extensions import TypedDict

from dueline.calendars import DAY, merged
from dueline.request import Clock, Request
from dueline.request.clock import TimeUnit
from dueline.results.document import Result
from dueline.results.hours import OpenTime
from dueline.results.occupancy import Occupancy, Span
from dueline.results.operation_facts import facts_of, timeline_of
from dueline.results.usage import MachineKey, ShopUsage

PeriodLength = Literal["day", "week"]

MOST_CELLS = 100_000
"""Periods times stages, machines and resources."""
_FEWEST_PERIODS, _MOST_PERIODS = 7, 1000
_LONGEST_PAUSE = 14 * DAY
"""A longer time without work is left out. Calendars are expanded at least this far around the work."""
_DAYS = {"day": 1, "week": 7}


class Period(TypedDict):
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class Loaded(TypedDict):
    """A number for each period. `waiting` is the most work that stood in the queue at one moment.

    A batch counts once, however many operations it has.
    """

    name: str
    open: list[float]
    work: list[float]
    setup: list[float]
    waiting: list[float]


class StageLoad(Loaded):
    machines: list[Loaded]


class ResourceLoad(Loaded):
    """In unit time. A resource without hours of its own counts as open while a machine is that needs it."""

    capacity: int


class ShopLoad(TypedDict):
    """From `now` on, less long times without work. If there are too many periods, they stop at `listed_until`."""

    by: PeriodLength
    time_unit: TimeUnit
    periods: list[Period]
    stages: list[StageLoad]
    resources: list[ResourceLoad]
    listed_until: NotRequired[float]


class _Times(NamedTuple):
    """In milliseconds, for each period."""

    open: list[int]
    work: list[int]
    setup: list[int]


def load(request: Request, result: Result, by: PeriodLength) -> ShopLoad:
    shop, clock, usage = request.shop, request.clock, ShopUsage(timeline_of(request, facts_of(request, result)))
    rows = sum(len(stage.machines) + 1 for stage in shop.stages) + len(shop.resources)
    most = min(max(MOST_CELLS // rows, _FEWEST_PERIODS), _MOST_PERIODS)
    periods = list(islice(_periods(clock, usage, _DAYS[by]), most + 1))
    meter = _Meter(usage, clock, periods[:most])
    answer: ShopLoad = {
        "by": by,
        "time_unit": clock.unit,
        "periods": [_period(clock, *span) for span in periods[:most]],
        "stages": [meter.stage(index) for index in range(len(shop.stages))],
        "resources": [meter.resource(index) for index in range(len(shop.resources))],
    }
    if len(periods) > most:
        answer["listed_until"] = answer["periods"][-1]["end"]
    return answer


class _Meter:
    def __init__(self, usage: ShopUsage, clock: Clock, periods: Sequence[Span]) -> None:
        self._usage, self._timeline, self._number, self._periods = usage, usage.timeline, clock.number, periods
        self._open_times: dict[frozenset[OpenTime], list[int]] = {}

    def stage(self, index: int) -> StageLoad:
        stage, machines, times = self._usage.shop.stages[index], [], []
        queues = [self._usage.queues[index, machine] for machine in range(len(stage.machines))]
        waiting = [[self._queued(at, 1) for at in queue] for queue in queues]
        for number, machine in enumerate(stage.machines):
            times.append(self._machine(MachineKey(index, number)))
            machines.append(self._loaded(machine.name, times[-1], waiting[number]))
        total = _Times(*([sum(cells) for cells in zip(*rows, strict=True)] for rows in zip(*times, strict=True)))
        return {**self._loaded(stage.name, total, (each for queue in waiting for each in queue)), "machines": machines}

    def resource(self, index: int) -> ResourceLoad:
        usage, resource = self._usage, self._usage.shop.resources[index]
        holders = usage.holders[index]
        machines = frozenset(usage.open_time(usage.places[at]) for at, _ in holders)
        hours = frozenset([usage.hours_of(index)]) if resource.calendar else machines
        available = [resource.capacity * each for each in self._any_open(hours)]
        times = _Times(available, *map(self._by_period, usage.worked_by(index)))
        waiting = (self._queued(at, each.units, setup_only=each.setup_only) for at, each in holders)
        return {**self._loaded(resource.name, times, waiting), "capacity": resource.capacity}

    def _machine(self, place: MachineKey) -> _Times:
        usage, machine = self._usage, self._usage.shop.stages[place.stage].machines[place.machine]
        busy, setups = self._by_period(usage.busy(place)), self._by_period(usage.setting_up(place))
        held = self._by_period(usage.occupied(place))
        idle = self._by_period(Occupancy.of([] if machine.retired else usage.idle(place)))
        return _Times(
            [used + unused for used, unused in zip(held, idle, strict=True)],
            [used - setup for used, setup in zip(busy, setups, strict=True)],
            setups,
        )

    def _any_open(self, hours: frozenset[OpenTime]) -> list[int]:
        if hours not in self._open_times:
            spans = merged(span for each in hours for span in each.open.parts_of(self._periods))
            self._open_times[hours] = self._by_period(Occupancy.of(spans))
        return self._open_times[hours]

    def _queued(self, at: int, units: int, *, setup_only: bool = False) -> tuple[int, int, int]:
        """From when to when the run stands in its queue, and its work."""
        usage = self._usage
        work = sum(end - start for start, end in usage.setup_spans(at)) if setup_only else usage.work(at)
        return min(map(usage.arrival, usage.batch_of(at))), self._timeline.setup_starts[at], units * work

    def _by_period(self, occupancy: Occupancy) -> list[int]:
        return [occupancy.within(*span) for span in self._periods]

    def _loaded(self, name: str, times: _Times, waiting: Iterable[tuple[int, int, int]]) -> Loaded:
        queue, number = Occupancy(waiting), self._number
        return {
            "name": name,
            "open": [number(each) for each in times.open],
            "work": [number(each) for each in times.work],
            "setup": [number(each) for each in times.setup],
            "waiting": [number(queue.peak(*span)) for span in self._periods],
        }


def _periods(clock: Clock, usage: ShopUsage, days: int) -> Iterator[Span]:
    timeline, now = usage.timeline, usage.shop.now
    spans = (span for span in zip(timeline.setup_starts, timeline.ends, strict=True) if span[1] > now)
    work = [(now, now + 1), *((max(begin, now), end) for begin, end in spans)]
    listed = now
    for start, end in merged((start, end + _LONGEST_PAUSE) for start, end in work):
        while listed < end - _LONGEST_PAUSE:
            opens, closes = _period_around(clock, max(listed, start), days)
            yield max(opens, now), closes
            listed = closes


def _period_around(clock: Clock, moment: int, days: int) -> Span:
    """Days run from the plant's midnight and weeks from Monday; without a `start`, both from time 0."""
    if clock.origin is None:
        start = moment - moment % (days * DAY)
        return start, start + days * DAY

    def midnight(day: date) -> int:
        return round(datetime.combine(day, time(), clock.zone).timestamp() * 1000) - clock.origin_ms

    today = clock.local_time(moment).date()
    first = today - timedelta(today.weekday() % days)
    # Where clocks go back over midnight, a moment of the old day can follow the new day's beginning.
    first += timedelta(days * (midnight(first + timedelta(days)) <= moment))
    return midnight(first), midnight(first + timedelta(days))


def _period(clock: Clock, start: int, end: int) -> Period:
    period: Period = {"start": clock.number(start), "end": clock.number(end)}
    if clock.origin:
        period["start_at"], period["end_at"] = clock.timestamp(start), clock.timestamp(end)
    return period
