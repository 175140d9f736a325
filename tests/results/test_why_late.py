from tests.support.by_hand import described, fact, job, pin, request, routed, stage

CREW = [{"name": "Crew"}]


def why_late(data, rows, earliest=None):
    return described(data, rows, earliest)[1]["jobs"][-1]["why_late"]


def test_a_job_that_is_late_on_its_own_is_impossible():
    assert why_late(request(job("A", 130, due_date=5)), [[(0, 0, 130)]]) == {
        "cause": "impossible",
        "earliest_completion": 130,
        "stage": None,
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


def test_capacity_names_the_stage_with_most_work_for_its_open_time():
    # By minute 40, Cut has 24 minutes of work for 40 open, and Sew 20 for 16. Job Z is due later and does not count.
    stages = [stage("Cut"), stage("Sew", downtime=[{"start": 0, "end": 24}])]
    jobs = job("Z", 500, 0, due_date=999), job("A", 12, 10, due_date=40), job("B", 12, 10, due_date=40)
    rows = [[(0, 24, 524)], [(0, 0, 12), (0, 24, 34)], [(0, 12, 24), (0, 34, 44)]]
    reason = why_late(request(*jobs, stages=stages), rows, earliest=[500, 34, 34])
    assert (reason["cause"], reason["stage"], reason["earliest_completion"]) == ("capacity", "Sew", 34)
    assert "125% of the time that Sew has" in reason["message"]


def test_a_job_that_comes_back_to_a_stage_loads_it_twice():
    jobs = job("A", 10, 15, due_date=30), routed("B", ("Cut", 12), ("Sew", 1), ("Cut", 12), due_date=30)
    rows = [[(0, 0, 10), (0, 10, 25)], [(0, 10, 22), (0, 25, 26), (0, 26, 38)]]
    reason = why_late(request(*jobs, stages=[stage("Cut"), stage("Sew")]), rows, earliest=[25, 25])
    assert "114% of the time that Cut has" in reason["message"]


def test_a_resource_is_named_where_a_machine_stood_free():
    data = request(job("A", 10), job("B", 10, due_date=15), stages=[stage("Cut", 2, uses=["Crew"])], resources=CREW)
    reason = why_late(data, [[(0, 0, 10)], [(0, 10, 20)]], earliest=[10, 10])
    assert (reason["cause"], reason["resource"]) == ("capacity", "Crew")
    assert reason["message"].endswith("by minute 10, but it waits 10 min for Crew, which other orders hold.")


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
    assert two["message"].endswith("but it is pinned to Cut-1, and waits for it.")
    assert "pin" not in why_late(request(*jobs, pinned=pinned), rows, earliest=[10, 10])


def test_a_pin_that_holds_nothing_up_is_not_named():
    assert "pin" not in why_late(request(job("A", 30, due_date=20), pinned=[pin("A", "Cut", start=0)]), [[(0, 0, 30)]])
