"""Rescues in a shop whose people have hours of their own."""

import pytest

import dueline
from dueline.offers import Market
from dueline.request import RequestError, parse_request
from dueline.rescuing import ask_for_rescue
from dueline.rescuing.writing import data_with
from tests.rescuing.shops import WEEKDAYS, friday_shop, overtime
from tests.support.by_hand import described

MACHINE, ANN = overtime(32, 40, machine="Bend-1"), overtime(32, 40, resource="Ann")


def shop(shifts=WEEKDAYS, **machine):
    stages = [{"name": "Bend", "machines": [{"name": "Bend-1", "uses": ["Bending"], **machine}]}]
    return friday_shop(stages=stages, resources=[{"name": "Ann", "skills": ["Bending"], "shifts": shifts}])


def asked(request, body):
    """Of a plan with one order on each working day."""
    rows = [[(0, 60 * start, 60 * (start + 8))] for start in (8, 80, 104)]
    return ask_for_rescue(*described(request, rows, crews={at: [("Bending", 0)] for at in range(3)}), body)


def usual(request):
    offers = [offer["overtime"] for offer in asked(request, {})[1].stored["offers"]]
    return [(each.get("resource") or each["machine"], each["start"][8:16]) for each in offers]


def test_the_usual_offers_pair_machines_with_their_people():
    assert usual(shop())[:4] == [
        ("Bend-1", "05T16:00"),
        ("Ann", "05T16:00"),
        ("Bend-1", "06T08:00"),
        ("Ann", "06T08:00"),
    ]
    assert usual(shop([WEEKDAYS[0] | {"to": "12:00"}]))[:2] == [("Ann", "05T12:00"), ("Bend-1", "06T08:00")]


@pytest.mark.parametrize("offer", [MACHINE, ANN], ids=["machine", "person"])
def test_overtime_for_one_without_the_other_is_left_out(offer):
    child, question = asked(shop(), {"offers": [offer]})
    assert not question.offers
    assert "Offer overtime for both." in child.notes[-1]


def test_what_is_written_into_the_request_is_what_the_search_had():
    more = [{"add_machine": "Bend", "cost": 1}, {"add_resource": "Ann", "cost": 1}]
    question = asked(shop(batch_capacity=2), {"offers": [MACHINE, ANN, *more]})[1]
    written = parse_request(data_with(question.request, [offer.capacity for offer in question.offers])).shop
    searched = Market(question.request.shop, question.offers, None).shop_with(frozenset(range(4)))
    assert list(written.resources) == searched.resources
    for each in (written, searched):
        first, added = each.stages[0].machines
        assert (added.batch_capacity, added.needs) == (first.batch_capacity, first.needs)


def test_one_more_of_a_skill_is_refused_with_someone_who_has_it():
    with pytest.raises(RequestError, match='such as "Ann"'):
        asked(shop(), {"offers": [{"add_resource": "Bending", "cost": 1}]})


def test_a_rescue_takes_the_overtime_of_the_one_person_who_is_needed():
    people = [{"name": name, "skills": ["Bending"], "shifts": WEEKDAYS} for name in ("Ann", "Bob", "Cy")]
    stages = [{"name": "Bend", "machines": 1, "uses": ["Bending"], "batch_capacity": 2}]
    request = friday_shop(stages=stages, resources=people)
    request["jobs"] = [job | {"family": "x"} for job in request["jobs"]]
    offers = [MACHINE, *(overtime(32, 40, resource=name, cost=cost) for name, cost in (("Ann", 9), ("Bob", 2)))]
    _, schedule = dueline.rescue(request, dueline.solve(request, threads=1), {"offers": offers}, threads=1)
    assert (schedule["summary"]["tardy_jobs"], schedule["summary"]["rescue"]["cost"]) == (0, 8 + 2)
    assert {each["assigned"][0]["resource"] for each in schedule["operations"] if each["start"] == 32} == {"Bob"}
