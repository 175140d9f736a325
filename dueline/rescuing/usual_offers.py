"""The offers of a rescue that is given none: two hours after each working day, and a shift on each closed day."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial

from dueline.calendars import DAY, SECOND, Calendar, Week
from dueline.offers import AnyOvertime, Overtime, ResourceOvertime
from dueline.request import Clock, Request
from dueline.rescuing.matching import workplaces_of

HOUR = 3600 * SECOND
EVENING, LONGEST_SHIFT = 2 * HOUR, 8 * HOUR


def usual_overtime(request: Request, until: int) -> Iterator[AnyOvertime]:
    """Day by day from `now`, for the machines and the resources that have shifts and could have work."""
    shop, clock = request.shop, request.clock
    used = sorted({step.stage for job in shop.jobs for step in job.route})
    calendars: dict[Callable[[int, int], AnyOvertime], Calendar] = {
        partial(Overtime, (stage, index)): machine.calendar
        for stage in used
        for index, machine in enumerate(shop.stages[stage].machines)
        if machine.calendar and machine.calendar.week and not machine.retired
    }
    for resource in sorted(workplaces_of(shop)):
        if (own := shop.resources[resource].calendar) and own.week:
            calendars[partial(ResourceOvertime, resource)] = own
    if not calendars:
        return
    # Yesterday's night shift can end today.
    day, last_day = clock.local_time(shop.now).date() - timedelta(days=1), clock.local_time(until).date()
    while day <= last_day:
        spans = {calendar: _on_day(calendar, day, clock) for calendar in set(calendars.values())}
        for overtime, calendar in calendars.items():
            if (span := spans[calendar]) and span[1] > shop.now and span[0] < until:
                yield overtime(max(span[0], shop.now), span[1])
        day += timedelta(days=1)


def _on_day(calendar: Calendar, day: date, clock: Clock) -> tuple[int, int] | None:
    assert calendar.week
    midnight, next_midnight = _moment(day, 0, clock), _moment(day, DAY, clock)
    around = calendar.week.around(midnight, next_midnight).tolist()
    # A shift belongs to the day on which it begins. Work round the clock belongs to each day that it mostly fills.
    ends = [
        end
        for start, end in around
        if midnight <= start < next_midnight or start < midnight < midnight + DAY // 2 < end
    ]
    if not ends:
        opens, length = _usual_shift(calendar.week)
        return _moment(day, opens, clock), _moment(day, opens + length, clock)
    is_holiday = not len(Calendar(calendar.week, calendar.downtime).stretches(midnight, max(ends)))
    return None if is_holiday or max(ends) > next_midnight + DAY // 2 else (max(ends), max(ends) + EVENING)


def _usual_shift(week: Week) -> tuple[int, int]:
    """The time of day at which the week's longest working day begins, and the length of one shift of it."""
    days = defaultdict(list)
    for span in week.spans:
        days[span[0] // DAY].append(span)
    start, end = max(((spans[0][0], spans[-1][1]) for spans in days.values()), key=lambda span: span[1] - span[0])
    return start % DAY, min(end - start, LONGEST_SHIFT)


def _moment(day: date, wall_ms: int, clock: Clock) -> int:
    wall = datetime.combine(day, time(), clock.zone) + timedelta(milliseconds=wall_ms)
    return round(wall.timestamp() * SECOND) - clock.origin_ms
