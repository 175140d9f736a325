"""Re-plans in which someone is away, and in which stock is brought forward or replaced."""

import pytest

from dueline.replan import child_of, replan
from dueline.replan.fresh_list import child_from_list
from dueline.replan.shop_settings import shop_settings
from tests.replan.plans import fixed, warns
from tests.support.by_hand import MINUTE, MONDAY, described, job, only_error, pin, request, shift, stage

ANN = {"name": "Ann", "skills": ["weld"], "shifts": [shift("00:00", "02:00")]}
BOB = {"name": "Bob", "skills": ["weld"]}
SICK = {"now": 30, "downtime": [{"resource": "Ann", "start": 30, "end": 90}]}


def by(name):
    return [{"skill": "weld", "resource": name, "setup_only": False}]


def said(name, **fields):
    return [{"job": name, "stage": "Weld", **fields}]


def welding(**fields):
    """Ann welds A from 0 to 60, and B from then until 120."""
    stages = [stage("Weld", uses=["weld"])]
    data = request(job("A", 60), job("B", 60), stages=stages, resources=[ANN, BOB], start=MONDAY, **fields)
    parsed, result = described(data, [[(0, 0, 60)], [(0, 60, 120)]])
    for operation in result["operations"]:
        operation["assigned"] = by("Ann")
    return parsed, result


def crews(new, field):
    return [entry.get("assigned") for entry in new.data[field]]


def test_who_is_assigned_carries_over():
    new = replan(*welding(pinned=[pin("B", "Weld", assigned=by("Ann"))]), {"now": 30})
    assert crews(new, "fixed") == crews(new, "previous") == crews(new, "pinned") == [by("Ann")]


def test_someone_who_has_left_is_neither_assigned_nor_pinned():
    new = replan(*welding(pinned=[pin("B", "Weld", assigned=by("Ann"))]), {"now": 30, "resources": [BOB]})
    assert crews(new, "fixed") == crews(new, "previous") == [None]
    assert warns(new, "No longer pinned to people")


def test_work_waits_for_someone_who_is_off_sick():
    child = child_of(*welding(), SICK)
    assert fixed(child.request) == {"A Weld": (0, 120)}
    assert child.request.shop.resources[0].calendar.downtime == ((30 * MINUTE, 90 * MINUTE),)
    assert child.reason.startswith("Ann away")
    assert warns(child.request, "Waits for someone who is away", '"A"')


def test_another_can_take_it_over():
    new = replan(*welding(), SICK | {"progress": said("A", remaining=30, assigned=by("Bob"))})
    assert (fixed(new), crews(new, "fixed")) == ({"A Weld": (0, 60)}, [by("Bob")])


@pytest.mark.parametrize(("overtime", "end"), [([], 1460), ([{"resource": "Ann", "start": 120, "end": 180}], 140)])
def test_an_overrun_goes_on_in_the_hours_of_the_crew(overtime, end):
    new = replan(*welding(), {"now": 100, "progress": said("B", remaining=40), "overtime": overtime})
    assert fixed(new)["B Weld"] == (60, end)


def test_work_that_is_reported_outside_its_planned_crew_s_hours_is_with_someone_who_is_there():
    new = replan(*welding(), {"now": 210, "progress": said("B", start=200)})
    assert (fixed(new)["B Weld"], crews(new, "fixed")[1]) == ((200, 260), by("Bob"))


def test_an_absence_can_be_taken_back():
    parsed, result = described(replan(*welding(), SICK).data, [[(0, 0, 120)], [(0, 120, 180)]])
    child = child_of(parsed, result, {"now": 50, "reopen": [{"resource": "Ann", "start": 50, "end": 90}]})
    assert fixed(child.request) == {"A Weld": (0, 80)}
    assert child.reason.startswith("Ann back")
    assert warns(replan(parsed, result, {"resources": [ANN, BOB]}), "leave out downtime", '"Ann"')


def test_a_set_up_waits_for_its_setter_and_the_run_does_not():
    stages = [stage("Weld", setup={"default": 10}, setup_uses=["Bob"])]
    plan = described(request(job("A", 60), stages=stages, resources=[BOB]), [[(0, 0, 10, 70)]])
    away = [{"resource": "Bob", "start": start, "end": end} for start, end in ((5, 9), (20, 99))]
    assert fixed(replan(*plan, {"now": 30, "downtime": away})) == {"A Weld": (14, 74)}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"downtime": [{"resource": "Anne", "start": 0, "end": 9}]}, "/downtime/0/resource", 'did you mean "Ann"'),
        ({"overtime": [{"resource": "Ann", "stage": "Weld", "start": 0, "end": 9}]}, "/overtime/0/resource", "either"),
        ({"progress": said("A", remaining=5, assigned=by("Cy"))}, "/progress/0/assigned/0", 'no resource "Cy"'),
        ({"resources": [{"name": "Ann"}]}, "/resources", '"weld"'),
    ],
)
def test_a_wrong_change_is_refused(changes, pointer, words):
    error = only_error(replan, *welding(), changes)
    assert error.pointer == pointer
    assert words in error.detail


def cutting(**steel):
    """A takes the stock at 0, B the delivery at 50, and C at 100 what has to be bought."""
    jobs = [job(name, 10, 10, consumes={"Steel": 4}) for name in "ABC"]
    steel = {"name": "Steel", "stock": 4.5, "receipts": [{"at": 50, "quantity": 4}], "lead_time": 100} | steel
    rows = [[(0, start, start + 10), (0, start + 10, start + 20)] for start in (0, 50, 100)]
    return described(request(*jobs, stages=[stage("Cut"), stage("Sew")], materials=[steel], start=MONDAY), rows)


def supply(new):
    (steel,) = new.data["materials"]
    return steel["stock"], [(each["at"], each["quantity"]) for each in steel.get("receipts", ())]


@pytest.mark.parametrize(
    ("changes", "stock", "receipts"),
    [
        ({}, 4.5, [(50, 4), (100, 3.5)]),
        ({"now": 5}, 0.5, [(50, 4), (100, 3.5)]),
        ({"now": 50}, 4.5, [(100, 3.5)]),
        ({"now": 105}, 0, []),
        ({"now": 30, "remove_jobs": ["A"]}, 0.5, [(50, 4), (100, 3.5)]),
        ({"now": 30, "drop_finished": True}, 0.5, [(50, 4), (100, 3.5)]),
        ({"now": 30, "unreported": "not_started"}, 4.5, [(50, 4), (100, 3.5)]),
        ({"now": 30, "progress": [{"job": "C", "stage": "Cut", "start": 25}]}, 0, [(50, 0.5), (100, 3.5)]),
    ],
)
def test_stock_is_brought_forward(changes, stock, receipts):
    assert supply(replan(*cutting(), changes)) == (stock, receipts)


def test_a_purchase_is_made_once_and_work_that_has_not_begun_gives_its_material_back():
    first = replan(*cutting(), {"now": 5})
    plan = described(first.data, [[(0, start, start + 10), (0, start + 10, start + 20)] for start in (0, 50, 100)])
    assert supply(replan(*plan, {"now": 8})) == supply(first)
    undone = replan(*plan, {"now": 8, "progress": [{"job": "A", "stage": "Cut", "start": None}]})
    assert supply(undone) == (4.5, [(50, 4), (100, 3.5)])


def test_a_delivery_that_slips_frees_the_work_that_was_being_set_up_for_it():
    steel = {"name": "Steel", "receipts": [{"at": 50, "quantity": 4}]}
    data = request(job("A", 10, consumes={"Steel": 4}), stages=[stage("Cut", setup={"default": 20})], materials=[steel])
    plan = described(data, [[(0, 30, 50, 60)]])
    on_time = replan(*plan, {"now": 40})
    assert (fixed(on_time), supply(on_time)) == ({"A Cut": (50, 60)}, (0, []))
    child = child_of(*plan, {"now": 40, "materials": [steel | {"receipts": [{"at": 2930, "quantity": 4}]}]})
    assert (fixed(child.request), child.reason) == ({}, "Materials changed")
    assert child.request.shop.materials[0].receipts[0][0] == 2930 * MINUTE


def test_a_new_order_that_the_stock_cannot_cover_is_blamed():
    plan = cutting(stock=8, lead_time=None)
    error = only_error(replan, *plan, {"add_jobs": [job("D", 10, 10, consumes={"Steel": 1})]})
    assert error.pointer == "/add_jobs"
    assert "short by 1" in error.detail


def test_a_fresh_list_keeps_an_order_s_material_unless_its_first_step_is_done():
    content = b"Order,Cut,Sew\nA,,10\nB,10,10\nC,10,10\n"
    new = child_from_list(*cutting(), content, "list.csv", {"now": 10}, {}).child.request
    assert [bool(each.route[0].consumes) for each in new.shop.jobs] == [False, True, True]
    assert supply(new)[0] == 0.5


def test_the_settings_of_a_shop_date_its_absences_and_deliveries():
    (ann, _), (steel,) = (
        shop_settings(replan(*welding(), SICK).data)["resources"],
        shop_settings(cutting()[0].data)["materials"],
    )
    assert ann["downtime"][0]["start"] == "2027-03-01T00:30:00+00:00"
    assert steel["receipts"][0]["at"] == "2027-03-01T00:50:00+00:00"
