import pytest

from dueline.results.headline import headline
from dueline.results.listings import dispatch_list, late_orders
from tests.support.by_hand import MINUTE, MONDAY, described, fact, job, pin, request, routed, shift, was


def test_finished_work_is_marked_and_comes_last():
    fixed = [fact("A", "Cut", 0, 10), fact("B", "Cut", 12, 20, setup_start=10), fact("C", "Cut", 20, 30)]
    data = request(*(job(name, 10) for name in "ABCDE"), now=11, fixed=fixed)
    data |= {"previous": [was("D", "Cut", 30)], "freeze_until": 31}
    listing = dispatch_list(*described(data, [[(0, end - 10, end)] for end in range(10, 60, 10)]))
    assert listing.only("Position", "Order", "Status").rows == [
        [1, "B", "running"],
        [2, "C", "fixed"],
        [3, "D", "frozen"],
        [4, "E", None],
        [None, "A", "done"],
    ]


def test_steps_resources_pins_and_overtime_are_listed():
    data = request(
        routed("A", ("Cut", 50), ("Cut", 30, {"name": "Trim", "uses": {"Crew": 2, "Jig": 1}})),
        resources=[{"name": "Crew", "capacity": 2}, {"name": "Jig"}],
        pinned=[pin("A", "Cut", step=0, machine="Cut-1"), pin("A", "Cut", step=1, start=45)],
        start=MONDAY,
        shifts=[shift("00:00", "01:00")],
        overtime=[{"start": 40, "end": 120}],
    )
    listing = dispatch_list(*described(data, [[(0, 0, 50), (0, 50, 80)]]))
    assert listing.only("Step", "Resources", "Pin", "Overtime").rows == [
        ["1 of 2", None, "machine", None],
        ["2 of 2: Trim", "Crew (2), Jig", "start, missed", 20],
    ]


def test_a_plain_shop_has_no_column_that_it_does_not_need():
    listing = dispatch_list(*described(request(), [[(0, 0, 10)]]))
    assert [column.name for column in listing.columns][4:] == ["Start", "End", "Due", "Late"]
    assert listing.only("Order", "Status").rows == [["A"]]


def test_late_orders_show_their_deadlines():
    listing = late_orders(*described(request(job("A", 10, due_date=5), tardiness_limit=2), [[(0, 0, 10)]]))
    assert listing.only("Late by", "Deadline", "Deadline missed").rows == [[5, 7, "missed"]]


@pytest.mark.parametrize(
    ("fields", "bounds", "words"),
    [
        ({}, {"tardy_weight": 1000}, "no plan has fewer"),
        (
            {"tardiness_limit": 1},
            {"tardy_weight": 1000},
            "1 deadline missed; no plan that meets as many deadlines has fewer",
        ),
        ({"objectives": ["makespan"]}, {"makespan": 10 * MINUTE}, "length of the plan: 10 min; no plan has less"),
        ({"objectives": ["total_tardiness"]}, {}, "total lateness: 5 min"),
        (
            {"objectives": ["max_tardiness"]},
            {"max_tardiness": 2 * MINUTE},
            "worst lateness: 5 min; no plan has less than 2 min",
        ),
    ],
)
def test_the_headline_says_what_was_proved(fields, bounds, words):
    plan = described(request(job("A", 10, due_date=5), **fields), [[(0, 0, 10)]], bounds=bounds)
    assert headline(*plan) == f"1 of 1 order late; {words}."
