import pytest

import dueline
from dueline.results.listings import load_list
from dueline.results.load import load
from tests.support.by_hand import MONDAY, described, fact, job, request, shift, stage

DAY = 1440


@pytest.fixture(scope="module")
def two_days():
    """A is set up for an hour and pauses overnight. B waits behind it, and Cut-2 is down on the first day."""
    machines = ["Cut-1", {"name": "Cut-2", "downtime": [{"start": 0, "end": DAY}]}]
    stages = [stage("Cut", machines, uses={"Crew": 2}, setup={"default": 60})]
    data = request(job("A", 540), job("B", 100), stages=stages, resources=[{"name": "Crew", "capacity": 3}])
    data |= {"start": MONDAY, "shifts": [shift("00:00", "08:00")]}
    return described(data, [[(0, 0, 60, DAY + 120)], [(0, DAY + 120, DAY + 180, DAY + 280)]])


def test_open_time_work_set_ups_and_queues_are_counted_by_day(two_days):
    figures = load(*two_days, "day")
    used = {"work": [420, 220], "setup": [60, 60], "waiting": [100, 100]}
    unused = {"work": [0, 0], "setup": [0, 0], "waiting": [0, 0]}
    machines = [{"name": "Cut-1", "open": [480, 480], **used}, {"name": "Cut-2", "open": [0, 480], **unused}]
    assert figures["stages"] == [{"name": "Cut", "open": [480, 960], **used, "machines": machines}]
    held = {"work": [840, 440], "setup": [120, 120], "waiting": [200, 200]}
    assert figures["resources"] == [{"name": "Crew", "capacity": 3, "open": [1440, 1440], **held}]
    assert [period["start_at"] for period in figures["periods"]] == [f"2027-03-0{day}T00:00:00+00:00" for day in (1, 2)]


def test_a_week_adds_up_its_days(two_days):
    (cut,) = load(*two_days, "week")["stages"]
    assert (cut["open"], cut["work"], cut["setup"], cut["waiting"]) == ([13 * 480], [640], [120], [100])


def test_the_listing_has_the_share_in_use(two_days):
    rows = load_list(*two_days, "day").only("Name", "In use").rows
    assert rows == [["Cut", 100], ["Cut", 29], ["Cut-1", 100], ["Cut-1", 58], ["Cut-2", 0], ["Crew", 67], ["Crew", 39]]


def test_days_follow_the_plants_clock_and_begin_at_now():
    data = request(job("A", 3000), start="2027-03-27T00:00", timezone="Europe/Berlin", now=600)
    plan = described(data | {"fixed": [fact("A", "Cut", 0, 3000)]}, [[(0, 0, 3000)]])
    assert load(*plan, "day")["stages"][0]["work"] == [840, 1380, 180]
    assert [period["end"] for period in load(*plan, "week")["periods"]] == [2820, 2820 + 7 * DAY]


def test_the_years_before_a_far_off_order_are_left_out():
    far = 20_000 * DAY
    data = request(job("A", 10), job("B", 10, release_date=far), start=MONDAY, shifts=[shift("00:00", "08:00")])
    figures = load(*described(data, [[(0, 0, 10)], [(0, far, far + 10)]]), "day")
    assert [period["start"] for period in figures["periods"]] == [0, far]
    assert figures["stages"][0]["open"] == [480, 480]


def test_too_many_periods_are_cut_short_and_that_is_said():
    figures = load(*described(request(job("A", 2000 * DAY)), [[(0, 0, 2000 * DAY)]]), "day")
    assert (len(figures["periods"]), figures["listed_until"]) == (1000, 1000 * DAY)


def test_the_library_gives_the_load_even_of_no_orders():
    data = {"stages": [stage("Cut")], "jobs": []}
    schedule = dueline.solve(data)
    assert dueline.load(data, schedule, by="week")["stages"][0]["open"] == [7 * DAY]
    with pytest.raises(ValueError, match='"day" or "week"'):
        dueline.load(data, schedule, by="month")
