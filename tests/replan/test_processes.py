"""Re-plans of batches in the oven, lots under way and waits that run out."""

import pytest

from dueline.replan import replan
from tests.replan.plans import down, fixed, previous, warns
from tests.support.by_hand import described, job, only_error, request, routed, stage


def oven(**fields):
    """A and B are coated and then cured together from 20 to 80, though B needs only 40. C is cured after them."""
    jobs = job("A", 10, 60), job("B", 10, 40), job("C", 10, 60)
    rows = [[(0, 0, 10), (0, 20, 80)], [(0, 10, 20), (0, 20, 80)], [(0, 20, 30), (0, 80, 140)]]
    return described(request(*jobs, stages=[stage("Coat"), stage("Oven", batch_capacity=2, **fields)]), rows)


def in_lots():
    stages = [stage("Cut", transfer_lots=4), stage("Sew")]
    return described(request(job("A", 40, 40), stages=stages), [[(0, 0, 40), (0, 10, 50)]])


def said(name, where="Oven", **fields):
    return {"job": name, "stage": where, **fields}


def cured(new):
    return {name[0]: times for name, times in fixed(new).items() if "Oven" in name}


def carried_out(new):
    """A plan of the new request. What it has open comes much later."""
    times = fixed(new)
    steps = [[f"{each.id} {new.shop.stages[step.stage].name}" for step in each.route] for each in new.shop.jobs]
    return described(new.data, [[(0, *times.get(step, (900, 960))) for step in route] for route in steps])


@pytest.mark.parametrize(
    ("changes", "times"),
    [
        ({}, (20, 80)),
        ({"downtime": down(30, 45, "Oven-1")}, (20, 95)),
        ({"downtime": down(12, 17, "Coat-1")}, (25, 85)),
        ({"update_jobs": [job("B", 10, 70)]}, (20, 90)),
        ({"update_jobs": [job("B", 10, 50)]}, (20, 80)),
        ({"progress": [said("B", start=25)]}, (25, 85)),
        ({"progress": [said("B", remaining=45)]}, (20, 95)),
        ({"progress": [said("B", fraction_done=0.25)]}, (20, 95)),
        ({"progress": [said("B", end=48)]}, (20, 48)),
        ({"progress": [said("A", start=22), said("B", end=48)]}, (22, 48)),
        ({"progress": [said("A", remaining=10), said("B", remaining=20)]}, (20, 70)),
        ({"progress": [said("A", start=25, end=49), said("B", start=25, end=49)]}, (25, 49)),
        ({"progress": [said("A", start=20), said("B", start=20)], "now": 100}, (20, 106)),
    ],
)
def test_a_batch_begins_and_ends_as_one(changes, times):
    new = replan(*oven(), {"now": 50} | changes)
    assert cured(new) == dict.fromkeys("AB", times)


def test_a_load_that_cannot_pause_is_run_again_together():
    new = replan(*oven(pausable=False), {"now": 50, "downtime": down(30, 45, "Oven-1")})
    assert cured(new) == dict.fromkeys("AB", (20, 105))


def test_a_later_report_of_one_job_ends_the_load_that_another_began():
    first = replan(*oven(), {"now": 50, "progress": [said("A", start=25, remaining=40)]})
    second = replan(*carried_out(first), {"now": 70})
    third = replan(*carried_out(second), {"now": 99, "progress": [said("B", end=97)]})
    assert (cured(second), cured(third)) == (dict.fromkeys("AB", (25, 90)), dict.fromkeys("AB", (25, 97)))


def test_jobs_that_were_clocked_in_apart_are_one_load():
    new = replan(*oven(), {"now": 50, "progress": [said("A", start=21), said("B", start=23)]})
    assert cured(new) == {"A": (21, 83), "B": (23, 83)}


def test_a_load_that_overlaps_another_is_refused():
    progress = [said("A", start=20, end=80), said("C", start=70, end=99)]
    assert "overlaps" in only_error(replan, *oven(), {"now": 99, "progress": progress}).detail


@pytest.mark.parametrize(
    "changes",
    [
        {"progress": [said("B", start=None)]},
        {"progress": [said("A", start=15)]},
        {"progress": [said("A", start=20)], "unreported": "not_started"},
    ],
    ids=["left out", "not there yet", "silence"],
)
def test_a_job_that_did_not_go_in_is_planned_afresh(changes):
    new = replan(*oven(), {"now": 50} | changes)
    assert list(cured(new)) == ["A"]
    assert "B Oven" in previous(new)


def test_a_load_that_went_in_early_took_all_that_was_there():
    data = request(job("A", 60), job("B", 60), stages=[stage("Oven", batch_capacity=2)])
    new = replan(*described(data, [[(0, 30, 90)]] * 2), {"now": 10, "progress": [said("B", start=5)]})
    assert cured(new) == dict.fromkeys("AB", (5, 65))


def test_a_set_up_that_has_begun_holds_the_whole_batch_before_it():
    stages = [stage("Oven", batch_capacity=2), stage("Pack", setup={"default": 90})]
    data = request(job("A", 60, 5), job("B", 60, None), stages=stages)
    new = replan(*described(data, [[(0, 30, 90), (0, 0, 90, 95)], [(0, 30, 90)]]), {"now": 10})
    assert cured(new) == dict.fromkeys("AB", (30, 90))


@pytest.mark.parametrize(
    ("changes", "cut", "sew"),
    [
        ({}, (0, 40), (10, 50)),
        ({"downtime": down(15, 35)}, (0, 60), (10, 70)),
        ({"downtime": down(5, 10)}, (0, 45), (15, 55)),
        ({"progress": [said("A", "Cut", remaining=50)]}, (0, 70), (17.5, 80)),
        ({"progress": [said("A", "Sew", start=8)]}, (0, 40), (8, 50)),
        ({"downtime": down(5, 30)}, (0, 65), None),
    ],
)
def test_a_step_that_began_on_the_first_lots_waits_for_the_last(changes, cut, sew):
    times = fixed(replan(*in_lots(), {"now": 20} | changes))
    assert (times["A Cut"], times.get("A Sew")) == (cut, sew)


def test_a_machine_is_left_set_up_for_the_family_of_the_step():
    jobs = routed("A", ("Cut", 10, {"family": "red"}), family="box"), job("B", 10)
    plan = described(request(*jobs, stages=[stage("Cut", setup={"default": 5})]), [[(0, 0, 5, 15)], [(0, 30, 35, 45)]])
    new = replan(*plan, {"now": 20, "drop_finished": True})
    assert new.shop.stages[0].machines[0].family == "red"


def test_a_pin_gives_way_when_its_job_outgrows_the_oven():
    ovens = [stage("Oven", [{"name": "Oven-1", "batch_capacity": 1}, "Oven-2"], batch_capacity=5)]
    plan = described(request(stages=ovens, pinned=[said("A", machine="Oven-1")]), [[(0, 0, 10)]])
    new = replan(*plan, {"update_jobs": [{"id": "A", "size": 2}]})
    assert not new.shop.pins
    assert warns(new, "No longer pinned")
