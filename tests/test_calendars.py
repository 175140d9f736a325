import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from dueline.calendars import merged
from dueline.request import parse_request
from tests.support.by_hand import EVERY_DAY, HOUR, MINUTE, MONDAY, WEEKDAYS, request, shift, stage


def calendars(machines=1, start=MONDAY, stage_hours=None, **fields):
    data = request(stages=[stage("Cut", machines, **stage_hours or {})], start=start, **fields)
    return [machine.calendar for machine in parse_request(data).shop.stages[0].machines]


def hours(calendar, since, until):
    return (calendar.stretches(since * HOUR, until * HOUR) / HOUR).tolist()


def test_stretches_are_clipped_and_reach_into_the_past():
    (calendar,) = calendars(shifts=[shift("08:00", "16:00", WEEKDAYS)])
    assert hours(calendar, -60, 34) == [[-60, -56], [8, 16], [32, 34]]
    assert hours(calendar, 16, 32) == []
    assert hours(calendar, 9, 9) == []


def test_shifts_join_across_midnight_and_the_end_of_the_week():
    (calendar,) = calendars(shifts=[shift("22:00", "06:00", ["sun"]), shift("6:00", "24:00", ["Monday"])])
    assert hours(calendar, -24, 168) == [[-2, 24], [166, 168]]


@pytest.mark.parametrize(("saturday", "length"), [("2027-03-27", 7), ("2027-10-30", 9), ("2077-10-30", 9)])
def test_a_night_shift_follows_the_clock_change(saturday, length):
    (calendar,) = calendars(start=f"{saturday}T22:00", timezone="Europe/Berlin", shifts=[shift("22:00", "06:00")])
    assert hours(calendar, 0, 12) == [[0, length]]


def test_the_nearest_shifts_apply_and_all_downtime():
    own = {"name": "Own", "shifts": [shift("00:00", "10:00")], "downtime": [{"start": 300, "end": 360}]}
    first, second = calendars(
        [own, {"name": "Inherits", "shifts": []}],
        stage_hours={"shifts": [shift("00:00", "08:00")], "downtime": [{"start": 180, "end": 240}]},
        shifts=[shift("20:00", "21:00")],
        downtime=[{"start": 60, "end": 120}],
    )
    assert hours(first, 0, 24) == [[0, 1], [2, 3], [4, 5], [6, 10]]
    assert hours(second, 0, 24) == [[0, 1], [2, 3], [4, 8]]


def test_a_machine_that_never_closes_has_no_calendar():
    always = {"name": "Always", "shifts": [shift("06:00", "18:00"), shift("18:00", "06:00")]}
    assert calendars([always], shifts=[shift("08:00", "16:00")]) == calendars() == [None]


def test_equal_hours_are_one_calendar_however_they_are_written():
    split = {"name": "Split", "shifts": [shift("12:00", "16:00"), shift("08:00", "13:00")]}
    assert len(set(calendars([split, "Plain"], shifts=[shift("08:00", "16:00")]))) == 1


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", "Australia/Lord_Howe", "Africa/Casablanca", "Pacific/Apia"])
def test_expansion_equals_converting_each_shift_by_itself(zone):
    draw, origin, days = random.Random(zone), datetime(2011, 6, 6, tzinfo=UTC), 800
    for _ in range(5):
        shifts = [(draw.randrange(7), draw.randrange(24), draw.randrange(1, 9)) for _ in range(4)]
        shifts += [(5, 21, 8), (4, 5, 3)]
        stop = sorted(draw.sample(range(days * 1440), 2))
        (calendar,) = calendars(
            start=origin.isoformat(),
            timezone=zone,
            shifts=[shift(f"{at}:00", f"{(at + length) % 24}:00", [EVERY_DAY[day]]) for day, at, length in shifts],
            downtime=[{"start": stop[0], "end": stop[1]}],
        )
        monday, spans = origin.replace(tzinfo=ZoneInfo(zone)), []
        for week in range(-2, days // 7 + 2):
            for day, at, length in shifts:
                ends = (monday + timedelta(weeks=week, days=day, hours=hour) for hour in (at, at + length))
                start, end = ((moment - origin) // timedelta(minutes=1) for moment in ends)
                spans += [(max(start, 0), min(end, stop[0])), (max(start, stop[1]), min(end, days * 1440))]
        expected = merged((start * MINUTE, end * MINUTE) for start, end in spans if start < end)
        assert calendar.stretches(0, days * 24 * HOUR).tolist() == [list(span) for span in expected]
