import pytest

from tests.support.by_hand import MONDAY, described, fact, job, pin, request, routed, shift, stage, was

CREW = [{"name": "Crew"}]


def why_late(data, rows, earliest=None):
    return described(data, rows, earliest)[1]["jobs"][-1]["why_late"]


def waits(reason):
    return [tuple(wait.values()) for wait in reason["waits"]]


def test_a_job_that_is_late_on_its_own_is_impossible():
    assert why_late(request(job("A", 130, due_date=5)), [[(0, 0, 130)]]) == {
        "cause": "impossible",
        "earliest_completion": 130,
        "stage": None,
        "waits": [],
        "message": "A finishes 2 h 5 min late. Even with the shop to itself it could not finish before minute 130.",
    }


def test_the_message_names_what_makes_it_impossible():
    overdue = why_late(request(job("A", 5, due_date=-1), start="2027-03-01T08:00"), [[(0, 0, 5)]])["message"]
    assert "already overdue" in overdue
    assert "Mon 1 Mar 2027, 08:05" in overdue
    assert "not released" in why_late(request(job("A", 5, due_date=5, release_date=9)), [[(0, 9, 14)]])["message"]
    frozen = request(job("A", 5, due_date=5), fixed=[fact("A", "Cut", 0, 9)])
    assert "frozen" in why_late(frozen, [[(0, 0, 9)]])["message"]


def test_a_shop_timed_in_seconds_is_told_seconds():
    data = request(job("A", 30, due_date=10), start="2027-03-01T08:00", time_unit="seconds")
    assert why_late(data, [[(0, 0, 0.5)]])["message"] == (
        "A finishes 20 s late. Even with the shop to itself it could not finish before Mon 1 Mar 2027, 08:00:30."
    )


def test_the_earliest_completion_is_never_after_the_completion():
    # Alone, C needs 50 minutes of set-up and ends at 60. Behind B it needs none.
    paint = stage("Paint", [{"name": "Booth", "family": "a"}], setup={"matrix": {"a": {"c": 50}}})
    data = request(job("B", 10, family="b"), job("C", 10, family="c", due_date=5), stages=[paint])
    reason = why_late(data, [[(0, 0, 10)], [(0, 10, 20)]], earliest=[10, 60])
    assert (reason["cause"], reason["earliest_completion"]) == ("impossible", 20)
    assert reason["message"].endswith("no sooner, because it would need a longer set-up.")


def test_a_resource_is_named_where_a_machine_stood_free():
    data = request(job("A", 10), job("B", 10, due_date=15), stages=[stage("Cut", 2, uses=["Crew"])], resources=CREW)
    reason = why_late(data, [[(0, 0, 10)], [(0, 10, 20)]], earliest=[10, 10])
    assert (reason["cause"], reason["resource"]) == ("capacity", "Crew")
    assert reason["message"].endswith("waits 10 min at Cut for Crew, which other orders hold. More of Crew would help.")


def test_a_resource_is_not_named_where_more_of_it_would_not_help():
    data = request(job("A", 10), job("B", 10, due_date=15), stages=[stage("Cut", uses=["Crew"])], resources=CREW)
    assert "resource" not in why_late(data, [[(0, 0, 10)], [(0, 10, 20)]], earliest=[10, 10])


def test_a_resource_is_not_named_for_a_small_part_of_the_wait():
    stages = [stage("Cut", ["X", {"name": "Y", "available_from": 60}], uses=["Crew"])]
    data = request(job("A", 2), job("B", {"Y": 10}, due_date=70), stages=stages, resources=CREW)
    assert "resource" not in why_late(data, [[(0, 0, 2)], [(1, 80, 90)]], earliest=[2, 70])


def test_the_last_part_is_named():
    jobs = job("Lid", 5), job("Base", 30), job("Box", 10, after=["Lid", "Base"], due_date=35)
    reason = why_late(request(*jobs, stages=[stage("Cut", 2)]), [[(0, 0, 5)], [(1, 0, 30)], [(0, 30, 40)]])
    assert (reason["cause"], reason["part"]) == ("impossible", "Base")
    assert "It waits for its part Base, which is complete at minute 30." in reason["message"]


def test_a_part_that_came_in_good_time_is_not_named():
    jobs = job("Lid", 5), job("Other", 30), job("Box", 10, after=["Lid"], due_date=35)
    assert "part" not in why_late(request(*jobs), [[(0, 0, 5)], [(0, 5, 35)], [(0, 35, 45)]], earliest=[5, 30, 15])


def test_a_pinned_start_is_named():
    reason = why_late(request(job("A", 10, due_date=20), pinned=[pin("A", "Cut", start=15)]), [[(0, 15, 25)]])
    assert reason["pin"] == {"step": 0, "stage": "Cut", "machine": None, "start": 15}
    assert "pinned to start at Cut no earlier than minute 15" in reason["message"]


def test_a_pinned_machine_is_named_only_where_there_is_another():
    jobs, rows = (job("A", 10), job("B", 10, due_date=15)), [[(0, 0, 10)], [(0, 10, 20)]]
    pinned = [pin("B", "Cut", machine="Cut-1")]
    two = why_late(request(*jobs, stages=[stage("Cut", 2)], pinned=pinned), rows, earliest=[10, 10])
    assert "but it is pinned to Cut-1, and waits 10 min for it." in two["message"]
    assert "pin" not in why_late(request(*jobs, pinned=pinned), rows, earliest=[10, 10])


def test_a_pin_that_holds_nothing_up_is_not_named():
    assert "pin" not in why_late(request(job("A", 30, due_date=20), pinned=[pin("A", "Cut", start=0)]), [[(0, 0, 30)]])


def test_each_queue_is_listed_the_longest_first_and_the_named_one_is_placed():
    jobs = job("A", 10, 30), job("B", 10, 30, due_date=60)
    rows = [[(0, 0, 10), (0, 10, 40)], [(0, 10, 20), (0, 40, 70)]]
    reason = why_late(request(*jobs, stages=[stage("Cut"), stage("Sew")]), rows, earliest=[40, 40])
    assert waits(reason) == [("machine", "Sew", 1, 20), ("machine", "Cut", 0, 10)]
    assert reason["stage"] == "Sew"
    place = {"cause": "machine", "name": "Sew", "step": 1, "stage": "Sew", "machine": "Sew-1", "start": 20, "end": 40}
    assert reason["held_at"] == place


def test_a_longer_wait_is_not_blamed_where_the_next_queue_had_no_room():
    # The crew is busy from minute 10 on, so a second machine at Cut could gain only those 10 minutes.
    stages = [stage("Cut"), stage("Bend", 2, uses=["Crew"])]
    jobs = job("A", 10, 50), job("B", 40, 20), job("C", 10, 10, due_date=70)
    rows = [[(0, 0, 10), (0, 10, 60)], [(0, 10, 50), (0, 60, 80)], [(0, 50, 60), (1, 80, 90)]]
    reason = why_late(request(*jobs, stages=stages, resources=CREW), rows, earliest=[60, 60, 20])
    assert (reason["stage"], reason["resource"]) == ("Bend", "Crew")
    assert waits(reason) == [("resource", "Crew", 0, 50), ("resource", "Crew", 1, 20)]
    assert "It queues at Cut too" in reason["message"]


def test_set_ups_and_the_only_machine_are_named():
    stages = [stage("Cut", ["Big", "Small"], setup={"default": 30})]
    jobs = job("A", {"Big": 10}), job("B", {"Big": 10}, due_date=50)
    reason = why_late(request(*jobs, stages=stages), [[(0, 0, 30, 40)], [(0, 40, 70, 80)]], earliest=[40, 40])
    assert "only Big can run it and set-ups take 75%" in reason["message"]
    assert waits(reason) == [("machine", "Cut", 0, 40)]


def test_a_night_goes_to_the_queue_and_is_closed_only_where_nothing_else_held_the_job():
    hours = {"start": MONDAY, "shifts": [shift("00:00", "08:00")]}
    queued = request(job("A", 480), job("B", 600, due_date=1600), **hours)
    reason = why_late(queued, [[(0, 0, 480)], [(0, 1440, 3000)]], earliest=[480, 1560])
    assert waits(reason) == [("machine", "Cut", 0, 1440), ("closed", "Cut", 0, 960)]
    too_long = request(job("A", 100, release_date=400, due_date=600), stages=[stage("Cut", pausable=False)], **hours)
    assert waits(why_late(too_long, [[(0, 1440, 1540)]])) == [("closed", "Cut", 0, 1040), ("release", "A", 0, 400)]


def test_waits_count_from_now_and_leave_out_the_transfer():
    data = request(job("A", 10, 10, due_date=5), stages=[stage("Cut", transfer_time=15), stage("Sew")], now=100)
    assert waits(why_late(data, [[(0, 100, 110), (0, 125, 135)]])) == []


@pytest.mark.parametrize("row", [(0, 60, 70), (0, 0, 65)], ids=["before it", "in the middle of it"])
def test_a_breakdown_is_named(row):
    down = [{"start": 5 if row[1] == 0 else 0, "end": 60}]
    reason = why_late(request(job("A", 10, due_date=20), downtime=down), [[row]])
    assert waits(reason) == [("downtime", "Cut-1", 0, row[2] - 10)]
    assert "the downtime of Cut-1" in reason["message"]
    assert "Even with the shop" not in reason["message"]


def test_the_breakdown_of_the_other_machine_is_named():
    stages = [stage("Cut", ["X", {"name": "Y", "downtime": [{"start": 0, "end": 99}]}])]
    data = request(job("A", 40), job("B", 10, due_date=20), stages=stages)
    reason = why_late(data, [[(0, 0, 40)], [(0, 40, 50)]], earliest=[40, 10])
    assert sorted(waits(reason)) == [("downtime", "Y", 0, 20), ("machine", "Cut", 0, 20)]
    assert "the downtime of Y" in reason["message"]


def test_a_pin_on_another_order_is_named():
    data = request(job("A", 10), job("B", 30, due_date=35), pinned=[pin("A", "Cut", start=20)])
    reason = why_late(data, [[(0, 20, 30)], [(0, 30, 60)]], earliest=[30, 30])
    assert waits(reason) == [("pin", "A", 0, 30)]
    assert reason["message"].endswith("is kept for the pinned order A. Removing the pin on A would help.")


def test_a_freeze_is_named():
    data = request(job("A", 30), job("Rush", 10, due_date=15), previous=[was("A", "Cut", 0)], freeze_until=5)
    reason = why_late(data, [[(0, 0, 30)], [(0, 30, 40)]], earliest=[30, 10])
    assert waits(reason) == [("freeze", "Cut", 0, 30)]
    assert "Ending the freeze sooner" in reason["message"]


def test_an_idle_machine_leads_to_the_stage_that_starves_it():
    jobs = job("A", 50, 0), job("B", 5, 5), job("C", 0, 60, due_date=70)
    rows = [[(0, 0, 50)], [(0, 50, 55), (0, 55, 60)], [(0, 60, 120)]]
    reason = why_late(request(*jobs, stages=[stage("Cut"), stage("Sew")]), rows, earliest=[50, 10, 60])
    assert waits(reason) == [("machine", "Cut", 0, 55), ("machine", "Sew", 0, 5)]
    assert reason["stage"] == "Cut"
    assert "Sew-1 stands idle for work that is held up at Cut" in reason["message"]


def test_an_assembly_names_what_holds_up_its_part():
    jobs = job("Other", 30, 0), job("Lid", 5, 0), job("Box", 0, 10, after=["Lid"], due_date=20)
    rows = [[(0, 0, 30)], [(0, 30, 35)], [(0, 35, 45)]]
    reason = why_late(request(*jobs, stages=[stage("Cut"), stage("Fit")]), rows, earliest=[30, 5, 15])
    assert (reason["part"], reason["stage"], waits(reason)) == ("Lid", "Cut", [("part", "Lid", 0, 35)])
    assert "Lid waits 30 min for a machine at Cut." in reason["message"]


def test_a_job_that_never_waits_is_told_of_its_slower_machine():
    jobs = job("A", {"X": 99}), job("B", {"X": 10, "Y": 40}, due_date=20)
    reason = why_late(request(*jobs, stages=[stage("Cut", ["X", "Y"])]), [[(0, 0, 99)], [(1, 0, 40)]], [99, 10])
    assert (reason["stage"], reason["waits"]) == ("Cut", [])
    assert "a slower machine" in reason["message"]


def test_frozen_work_on_a_broken_machine_is_warned_of():
    stages = [stage("Cut", [{"name": "X", "downtime": [{"start": 0, "end": 60}]}, "Y"])]
    previous = [was("A", "Cut", 0, "X"), was("B", "Cut", 0, "Y")]
    data = request(job("B", 10), job("A", 10, due_date=30), stages=stages, previous=previous, freeze_until=5)
    result = described(data, [[(1, 0, 10)], [(0, 60, 70)]], earliest=[10, 10])[1]
    assert result["warnings"] == [
        'The freeze keeps order "A" on "X", which is down. Ending the freeze sooner would let that work move to another'
        " machine."
    ]
    assert "The freeze keeps it there" in result["jobs"][1]["why_late"]["message"]


@pytest.mark.parametrize(
    ("time", "added", "fields", "words"),
    [
        ({"Cut-1": 10}, {}, {}, "lists times for other machines only"),
        (10, {}, {"algorithm": "keep"}, "plan again with a search"),
        (10, {}, {"freeze_until": 99}, "is frozen or pinned"),
        (10, {"available_from": 50}, {}, "give it earlier hours"),
        (10, {"uses": ["Crew"]}, {"resources": CREW}, 'wait mostly for "Crew"'),
    ],
)
def test_the_result_says_why_an_added_machine_gets_no_work(time, added, fields, words):
    machine = {"name": "New", "available_from": added.get("available_from", 0)}
    stages = [stage("Cut", ["Cut-1", machine], uses=added.get("uses", []))]
    previous = [was("A", "Cut", 0), was("B", "Cut", 10)]
    data = request(routed("A", ("Cut", time)), routed("B", ("Cut", time), due_date=15), stages=stages, **fields)
    result = described(data | {"previous": previous}, [[(0, 0, 10)], [(0, 10, 20)]], earliest=[10, 10])[1]
    (warning,) = [each for each in result["warnings"] if each.startswith('Machine "New" gets no work')]
    assert words in warning


def test_a_busy_stage_where_the_job_hardly_waits_is_not_blamed():
    jobs = job("A", 100, 0), job("B", 0, 112), job("C", 10, 10, due_date=30)
    rows = [[(0, 0, 100)], [(0, 0, 112)], [(0, 100, 110), (0, 112, 122)]]
    reason = why_late(request(*jobs, stages=[stage("Cut"), stage("Sew")]), rows, earliest=[100, 112, 20])
    assert (reason["stage"], waits(reason)) == ("Cut", [("machine", "Cut", 0, 100), ("machine", "Sew", 1, 2)])
