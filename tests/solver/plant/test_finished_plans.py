"""Tightening, holding back, replaying and keeping a plan, under the plant's rules."""

import numpy as np
import pytest

import dueline
from dueline.plan import placed_operations
from dueline.shop import Assignment
from dueline.solver.dispatch.dispatcher import Dispatcher
from dueline.solver.dispatch.just_in_time import just_in_time
from dueline.solver.dispatch.keeping import keep
from dueline.solver.dispatch.tightening import shifted_left, tightened
from dueline.solver.model.arrays import NONE
from dueline.solver.model.replay import replay, replay_of
from dueline.solver.model.timetable import BeyondHorizonError, timetable_of, to_plan
from tests.solver.dispatch.test_just_in_time import JUST_IN_TIME, with_time_to_spare
from tests.solver.model.test_replay import chance, near, solve
from tests.solver.parts import HOUR, faults_of, horizon_to, model_of
from tests.solver.plant.shops import small_plant
from tests.solver.random_shops import seeds
from tests.support.by_hand import MINUTE, MONDAY, job, request, routed, shift, stage, was


@pytest.fixture(scope="module")
def loose_plans():
    """Keeping a random order leaves many gaps."""
    found = []
    for seed in seeds(150):
        body = with_time_to_spare(small_plant(seed), seed) | {"variation": 0}
        model = model_of(body | ({"objectives": ["tardy_weight"]} if seed % 2 else {}), horizon_to(3000 * HOUR))
        order = np.random.default_rng(seed).permutation(model.operation_count)
        try:
            plan = Dispatcher(model).keep(order.argsort() * HOUR, order, np.full(len(order), NONE))
        except BeyondHorizonError:
            continue
        found += [(seed, model, plan)] * model.has_plant_rules
    return found


def assert_keeps_every_rule(seed, model, plan, new):
    """And every wait that the plan keeps, and its batches."""
    assert faults_of(model, new) == [], seed
    was_kept, is_kept = (each.places["start"] <= model.plant.waits_end(each.places) for each in (plan, new))
    assert (is_kept >= was_kept).all(), seed
    runs = [each.places["start"] * len(model.arrays.machines) + each.places["machine"] for each in (plan, new)]
    assert np.array_equal(*(each[:, None] == each for each in runs)), seed


@pytest.mark.parametrize("tighten", [tightened, shifted_left])
def test_tightening_makes_nothing_later_and_no_aim_worse(loose_plans, tighten):
    moved = 0
    for seed, model, plan in loose_plans:
        for loose in (plan, just_in_time(model, plan, 0)):
            tight = tighten(model, loose)
            assert_keeps_every_rule(seed, model, loose, tight)
            assert (tight.places["end"] <= loose.places["end"]).all(), seed
            assert (np.array(tight.cost) <= loose.cost)[: len(model.aims)].all(), seed
            moved += tight is not loose
    assert moved > 100


def test_work_that_is_held_back_keeps_its_crew_and_its_dates(loose_plans):
    held_back = 0
    for seed, model, plan in loose_plans:
        late = just_in_time(model, plan, 0)
        assert_keeps_every_rule(seed, model, plan, late)
        assert to_plan(model, late).assigned == to_plan(model, plan).assigned, seed
        assert late.totals._replace(makespan=0, missed_waits=0) == plan.totals._replace(makespan=0, missed_waits=0)
        assert (late.places["start"] >= plan.places["start"]).all(), seed
        held_back += (late.places["start"] > plan.places["start"]).any()
    assert held_back > 100


def test_a_replay_with_no_variation_keeps_every_rule_and_ends_nothing_later(loose_plans):
    for seed, model, plan in loose_plans:
        for planned, holds_back in ((plan, False), (just_in_time(model, plan, 0), seed % 2 == 0)):
            played = replay_of(model, planned.places, holds_back)
            replay(model.arrays, played, np.uint64(seed), np.empty((1, model.job_count), np.int64))
            assert_keeps_every_rule(seed, model, planned, timetable_of(model, played.places))
            assert (played.places["end"] <= planned.places["end"]).all(), seed


def test_keep_gives_a_tight_plan_back_unless_it_can_miss_less(loose_plans):
    for seed, model, plan in loose_plans:
        tight = tightened(model, plan)
        placed = placed_operations(model.shop, to_plan(model, tight))
        kept = keep(model, placed)
        misses_less = kept.cost[: model.first_rank] < tight.cost[: model.first_rank]
        assert misses_less or list(placed_operations(model.shop, to_plan(model, kept))) == list(placed), seed


def starts_after(tighten, body, order, starts):
    """Each operation is first held to its given start, on its stage's first machine."""
    model, order = model_of(body), np.array(order)
    machines, starts = model.arrays.stages["first_machine"][model.arrays.operations["stage"]], np.array(starts) * MINUTE
    plan = Dispatcher(model).keep(starts, order, machines[order], not_before=starts)
    assert (plan.places["start"] == starts).all()
    return (tighten(model, plan).places["start"] / MINUTE).tolist()


def test_steps_that_may_not_wait_for_each_other_move_up_together():
    body = request(job("A", 10, 10), job("B", 0, 30), stages=[stage("Cast", max_wait=0), stage("Roll")])
    assert starts_after(shifted_left, body, [2, 0, 1], [500, 510, 100]) == [20, 30, 0]


def test_a_batch_moves_as_one_to_a_free_oven_that_holds_it():
    ovens = [{"name": name, "batch_capacity": size} for name, size in (("Busy", 2), ("Small", 1), ("Free", 2))]
    jobs = job("long", {"Busy": 100}, family="x"), job("A", 10, family="y"), job("B", 20, family="y", release_date=5)
    assert starts_after(tightened, request(*jobs, stages=[stage("Bake", ovens)]), [0, 1, 2], [0, 100, 100]) == [0, 5, 5]


def test_work_moves_to_a_gap_only_when_its_person_and_its_material_are_there():
    people = [{"name": "Ann", "skills": ["weld"], "downtime": [{"start": 25, "end": 40}]}]
    jobs = job("A", 10, release_date=200), job("B", 10, consumes={"Steel": 1})
    steel = {"name": "Steel", "receipts": [{"at": 20, "quantity": 1}]}
    body = request(*jobs, stages=[stage("Weld", uses=["weld"], pausable=False)], resources=people, materials=[steel])
    assert starts_after(tightened, body, [0, 1], [200, 210]) == [200, 40]


def test_work_goes_to_idle_people_but_takes_nobody_from_work_that_would_then_be_later():
    people = [{"name": "Ann", "skills": ["weld"]}, {"name": "Bob", "skills": ["weld"]}]
    jobs = routed("A", ("Weld", 100, {"uses": ["Ann"]})), routed("B", ("Tack", 10, {"uses": ["weld"]}))
    for needs_bob_at, start in ((10, 0), (9, 14)):
        third = routed("C", ("Grind", 5, {"uses": ["Bob"]}), release_date=needs_bob_at)
        model = model_of(
            request(*jobs, third, stages=[stage(name) for name in ("Weld", "Tack", "Grind")], resources=people)
        )
        ann = model.plant.staffing(1, 1).crew_of([Assignment("weld", 0, False)])
        plan = Dispatcher(model).keep(np.arange(3), np.arange(3), np.arange(3), crews=np.array([0, ann, 0]))
        assert (plan.places["start"] / MINUTE).tolist() == [0, 100, needs_bob_at]
        assert (tightened(model, plan).places["start"] / MINUTE).tolist() == [0, start, needs_bob_at]


def held_back(*jobs, **fields):
    return [each["start"] for each in dueline.solve(request(*jobs, **fields) | JUST_IN_TIME)["operations"]]


def test_a_step_is_held_back_no_further_than_the_wait_ahead_of_it_allows():
    jobs = job("A", 10, 10, due_date=500), job("B", 10, 0, release_date=50, due_date=60)
    kept = {"algorithm": "keep", "previous": [was("A", "Coat", 0), was("A", "Cure", 10), was("B", "Coat", 50)]}
    assert held_back(*jobs, stages=[stage("Coat", max_wait=15), stage("Cure")], **kept) == [40, 65, 50]


def test_lots_overlap_when_they_are_held_back():
    stages = [stage("Cut", transfer_lots=4), stage("Sew")]
    assert held_back(job("A", 40, 80, due_date=200), stages=stages) == [110, 120]
    assert held_back(job("A", 80, 40, due_date=200), stages=stages) == [110, 160]


def test_a_batch_is_held_back_to_its_first_due_date():
    jobs = job("A", 10, due_date=500, family="x"), job("B", 30, due_date=100, family="x")
    assert held_back(*jobs, stages=[stage("Bake", batch_capacity=2)]) == [70, 70]


def test_a_replayed_batch_lasts_as_long_as_its_longest_member():
    jobs = job("A", 100, due_date=120, family="x"), job("B", 90, due_date=120, family="x")
    result = solve(*jobs, stages=[stage("Bake", batch_capacity=2)])
    assert [each["on_time_chance"] for each in result["jobs"]] == [near(chance(100, 120) * chance(90, 120))] * 2


def test_replayed_lots_overlap():
    """Sewing begins after a quarter of the cutting, and is far the longer."""
    stages = [stage("Cut", transfer_lots=4), stage("Sew", variation=0)]
    result = solve(job("A", 100, 1000, due_date=1030), stages=stages)
    assert result["jobs"][0]["on_time_chance"] == near(chance(100, 120))


def test_a_replay_keeps_to_a_persons_hours_and_cuts_work_that_cannot_pause_to_them():
    people = [{"name": "Ann", "skills": ["weld"], "shifts": [shift("00:00", "02:00")]}]
    pausing, unbroken = (
        solve(
            job("A", 100, due_date=1400),
            stages=[stage("Weld", uses=["weld"], pausable=pausable)],
            resources=people,
            start=MONDAY,
        )
        for pausable in (True, False)
    )
    assert pausing["jobs"][0]["on_time_chance"] == near(chance(100, 120))
    assert unbroken["jobs"][0]["safe_completion"] == 120


def test_a_replay_frees_a_setter_when_the_set_up_is_done():
    stages = [stage("Press", 2, setup={"default": 10}, setup_uses=["Setter"])]
    jobs = job("A", 100, due_date=110), job("B", 100, due_date=140)
    result = solve(*jobs, stages=stages, resources=[{"name": "Setter"}])
    assert result["jobs"][1]["on_time_chance"] == near(chance(100, 120))


@pytest.mark.parametrize("rule", ["delivery", "longest wait"])
def test_a_replay_starts_no_work_ahead_of_its_delivery_or_too_soon_for_its_wait(rule):
    """The first step is often done early. That is of no use to the second, which starts at 100."""
    second = {"consumes": {"Steel": 1}} if rule == "delivery" else {"max_wait": 5}
    steps = ("Cut", 100), ("Weld", 10, second), ("Pack", 10)
    stages = [stage("Cut"), stage("Weld", variation=0), stage("Pack", variation=0)]
    steel = {"name": "Steel", "receipts": [{"at": 100, "quantity": 1}]}
    results = [solve(routed("A", *steps, due_date=due), stages=stages, materials=[steel]) for due in (119, 120)]
    assert [each["jobs"][0]["on_time_chance"] for each in results] == [0, near(chance(100, 100))]
