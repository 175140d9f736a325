"""Why an order is late under batches, longest waits, lots, people's hours and materials."""

import pytest

from tests.support.by_hand import MONDAY, described, job, request, routed, shift, stage

DAYS = [shift("00:00", "01:00")]


def late(data, rows, earliest, crews=None):
    """The last job's reason, and its waits as (cause, name, step, time)."""
    why = described(data, rows, [row[-1][-1] for row in rows[:-1]] + [earliest], crews=crews)[1]["jobs"][-1]["why_late"]
    return why, [tuple(wait.values()) for wait in why["waits"]]


def steel(stock, **fields):
    return [{"name": "Steel", "stock": stock, **fields}]


def test_an_order_waits_for_a_delivery_even_while_its_machine_is_busy():
    jobs = job("A", 120), job("B", 10, due_date=50, consumes={"Steel": 2})
    data = request(*jobs, materials=steel(1, receipts=[{"at": 100, "quantity": 5}]))
    why, waits = late(data, [[(0, 0, 120)], [(0, 120, 130)]], 110)
    assert waits == [("material", "Steel", 0, 100), ("machine", "Cut", 0, 20)]
    assert (why["cause"], why["material"]) == ("impossible", "Steel")
    assert "cannot have before minute 100. With that, it could not finish before minute 110" in why["message"]


def test_stock_that_is_kept_for_another_order_holds_one_up():
    jobs = job("A", 10, release_date=50, consumes={"Steel": 1}), job("B", 10, due_date=50, consumes={"Steel": 1})
    why, waits = late(request(*jobs, materials=steel(1, lead_time=200)), [[(0, 50, 60)], [(0, 200, 210)]], 10)
    assert waits == [("material", "Steel", 0, 200)]
    assert why["message"].endswith("More Steel in stock, or an earlier delivery, would help.")


def test_a_queue_is_not_blamed_on_stock_that_runs_out_at_its_end():
    jobs = [job(name, 50, due_date=60, consumes={"Steel": 1}) for name in "ABC"]
    rows = [[(0, 0, 50)], [(0, 50, 100)], [(0, 100, 150)]]
    why, waits = late(request(*jobs, materials=steel(2, lead_time=60)), rows, 50)
    assert waits == [("machine", "Cut", 0, 90), ("material", "Steel", 0, 10)]
    assert "material" not in why


def test_an_order_waits_for_the_rest_of_its_batch_only_while_the_oven_is_free():
    jobs = job("A", 20), job("B", 60, release_date=70), job("C", 60, due_date=90)
    data = request(*jobs, stages=[stage("Oven", batch_capacity=2)])
    why, waits = late(data, [[(0, 0, 20)], [(0, 70, 130)], [(0, 70, 130)]], 60)
    assert waits == [("batch", "Oven", 0, 50), ("machine", "Oven", 0, 20)]
    assert "for the rest of its batch, of which B comes last" in why["message"]


def test_work_that_is_held_back_for_a_longest_wait_names_the_later_stage():
    jobs = job("A", 10, 100), job("B", 10, 100, due_date=120)
    data = request(*jobs, stages=[stage("Coat", max_wait=5), stage("Cure")])
    why, waits = late(data, [[(0, 0, 10), (0, 10, 110)], [(0, 95, 105), (0, 110, 210)]], 110)
    assert waits == [("max_wait", "Coat", 0, 95), ("machine", "Cure", 1, 5)]
    assert why["stage"] == "Cure"
    assert "held back 1 h 35 min before Coat, or it would wait too long for a machine at Cure" in why["message"]
    assert why["message"].endswith("More machine time at Cure would help.")


@pytest.mark.parametrize(("start", "work", "wait"), [(25, 100, 0), (40, 100, 15), (85, 20, 0), (95, 20, 10)])
def test_a_wait_counts_from_when_lots_let_the_next_step_start(start, work, wait):
    data = request(job("A", 100, work, due_date=10), stages=[stage("Cut", transfer_lots=4), stage("Sew")])
    _, waits = late(data, [[(0, 0, 100), (0, start, start + work)]], 10)
    assert waits == [("machine", "Sew", 1, wait)] * (wait > 0)


def test_a_skill_is_short_only_while_nobody_who_has_it_is_free():
    people = [{"name": name, "skills": ["Welding"]} for name in ("Ann", "Bob")]
    jobs = job("A", 60), job("B", 90), job("C", 10, due_date=20)
    data = request(*jobs, stages=[stage("Weld", 3, uses=["Welding"])], resources=people)
    crews = {0: [("Welding", 0)], 1: [("Welding", 1)], 2: [("Welding", 0)]}
    why, waits = late(data, [[(0, 0, 60)], [(1, 0, 90)], [(2, 60, 70)]], 10, crews)
    assert (waits, why["resource"]) == ([("resource", "Welding", 0, 60)], "Welding")
    assert why["message"].endswith("other orders hold Ann, Bob. More people with the skill Welding would help.")


def test_a_setter_is_free_again_once_the_set_up_is_done():
    press = stage("Press", 2, setup={"default": 30}, setup_uses=["Setter"])
    data = request(job("A", 100), job("B", 10, due_date=50), stages=[press], resources=[{"name": "Setter"}])
    assert late(data, [[(0, 0, 30, 130)], [(1, 30, 60, 70)]], 40)[1] == [("resource", "Setter", 0, 30)]


@pytest.mark.parametrize(
    ("pausable", "row", "time", "words"),
    [(True, (0, 40, 1450), 1380, "while Ann is not at work"), (False, (0, 1440, 1470), 1400, "whose hours leave no")],
)
def test_a_persons_hours_are_named(pausable, row, time, words):
    cut, people = stage("Cut", uses=["Ann"], pausable=pausable), [{"name": "Ann", "shifts": DAYS}]
    data = request(job("A", 40), job("B", 30, due_date=100), stages=[cut], resources=people, start=MONDAY)
    why, waits = late(data, [[(0, 0, 40)], [row]], 30)
    assert waits == [("resource", "Ann", 0, time), ("machine", "Cut", 0, 40)]
    assert words in why["message"]
    assert why["message"].endswith("Longer hours for Ann would help.")


def test_one_person_with_both_skills_cannot_give_both():
    people = [{"name": "Ann", "skills": ["Lift", "Weld"]}, {"name": "Bob", "skills": ["Lift", "Weld"]}]
    jobs = routed("A", ("Cut", 50, {"uses": ["Bob"]})), routed("B", ("Cut", 5, {"uses": ["Lift", "Weld"]}), due_date=9)
    data = request(*jobs, stages=[stage("Cut", 2)], resources=people)
    _, waits = late(data, [[(0, 0, 50)], [(1, 50, 55)]], 5, {1: [("Lift", 0), ("Weld", 1)]})
    assert waits == [("resource", "Lift", 0, 50)]
