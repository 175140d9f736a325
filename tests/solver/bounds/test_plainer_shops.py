"""The bounds under batches, lots, waits, people and materials, held to a search of every plan."""

from random import Random

import pytest

from dueline.aims import AIMS
from dueline.request import parse_request
from dueline.solver.bounds.relaxing import batches
from dueline.solver.first_plans import open_solve
from dueline.solver.relaxed_bounds import RELAXED_AIMS
from dueline.solver.specialists import TABLE
from dueline.solver.turns import up_to
from tests.solver.grid import DAYS
from tests.solver.parts import HOUR, finish, turn_at
from tests.solver.plant.cases import case
from tests.solver.plant.shops import RULES
from tests.solver.random_shops import FAMILIES, OBJECTIVES, seeds

ROWS = [row for row in TABLE if row.name in ("scarce stock", "plainer shops", "plainer shops' proofs")]


def bounds_of(request, roles=("opening", "proof")):
    """From these rows alone, each aim by itself, in the request's weights."""
    parsed = parse_request(request)
    opening = open_solve(parsed.shop, parsed.aims)
    model, incumbent, bounds = opening.model, opening.incumbent, {}
    for rank, aim in enumerate(model.aims):
        incumbent.forget_bounds()
        turn = turn_at(rank, model, incumbent)
        for row in ROWS:
            if row.role in roles and row.applies(turn):
                finish(up_to(3_000_000, row.run(turn)) if row.role == "proof" else row.run(turn))
        bounds[aim] = incumbent.bounds[aim] * (model.weight_unit if AIMS[aim].is_weighted else 1)
    return bounds


@pytest.mark.parametrize("most_places", [batches.MOST_PLACES, 0], ids=["batches by places", "batches by shares"])
def test_no_bound_is_above_the_least_that_any_plan_has(most_places, monkeypatch):
    monkeypatch.setattr(batches, "MOST_PLACES", most_places)
    tried, met = seeds(54), 0
    for seed in tried:
        random = Random(seed)
        first = RULES[seed % len(RULES)] if most_places else "batches"
        shop = case(random.getrandbits(32), (first, *random.sample(RULES, random.choice([0, 1, 3]))))
        aim = random.choice(OBJECTIVES)
        bounds = bounds_of(shop.request | {"objectives": [aim]})
        least = {name: shop.best([name])[0][0] for name in bounds if name in RELAXED_AIMS}
        assert {name: bounds[name] for name in least if bounds[name] > least[name]} == {}, shop.request
        met += 0 < bounds[aim] == least[aim]
    assert met > len(tried) / 10


def test_frozen_orders_may_share_a_batch_and_so_end_together():
    stages = [{"name": "Bake", "machines": ["Oven"], "batch_capacity": 2}]
    previous = [{"job": job, "stage": "Bake", "machine": "Oven", "start": 0} for job in range(2)]
    materials = [{"name": "steel", "stock": 0, "lead_time": 1}]
    shop = {"stages": stages, "jobs": orders(2, [5], consumes={"steel": 1}), "materials": materials}
    assert quick_bound("makespan", **shop, previous=previous, freeze_until=1) == 1 + 5


def orders(count, times, **fields):
    return [{"id": number, "processing_times": times, **fields} for number in range(count)]


def quick_bound(aim, **request):
    request |= {"time_unit": "hours", "start": "2027-03-01T00:00:00Z", "objectives": [aim]}
    return bounds_of(request, ["opening"])[aim] / (HOUR if AIMS[aim].is_time else 1000)


@pytest.mark.parametrize(("capacity", "size"), [(4, 1), (8, 2), (40, 10)])
def test_an_oven_bakes_so_many_loads_by_a_date(capacity, size):
    stages = [{"machines": 1, "batch_capacity": capacity}]
    assert quick_bound("tardy_weight", stages=stages, jobs=orders(20, [2], size=size, due_date=6)) == 20 - 3 * 4


def test_an_oven_for_hundreds_counts_by_its_volume():
    assert quick_bound("makespan", stages=[{"machines": 1, "batch_capacity": 100}], jobs=orders(300, [2])) == 6


@pytest.mark.parametrize("times", [[4, 8], [8, 4]])
def test_lots_leave_one_lot_of_the_other_stage_beside_the_busiest(times):
    stages = [{"machines": 1, "transfer_lots": 4}, {"machines": 1}]
    assert quick_bound("makespan", stages=stages, jobs=orders(10, times)) == 1 + 10 * 8


def test_two_stages_that_share_their_people_share_their_time():
    stages = [{"machines": 2, "uses": [skill]} for skill in ("cut", "weld")]
    people = [{"name": "Ann", "skills": ["cut", "weld"]}, {"name": "Bo", "skills": ["cut"]}]
    assert quick_bound("makespan", stages=stages, resources=people, jobs=orders(10, [3, 1])) == 10 * 4 / 2


def test_people_give_only_their_own_hours():
    shifts = [[{"days": DAYS, "from": begin, "to": "16:00"}] for begin in ("08:00", "12:00")]
    people = [{"name": f"P{number}", "skills": ["run"], "shifts": own} for number, own in enumerate(shifts)]
    jobs = orders(20, [1], due_date=24)
    assert quick_bound("tardy_weight", stages=[{"machines": 5, "uses": ["run"]}], resources=people, jobs=jobs) == 8


def test_a_step_family_keeps_its_set_ups():
    jobs = [{"id": at, "route": [{"stage": "S", "time": 1, "family": FAMILIES[at % 3]}]} for at in range(12)]
    assert quick_bound("setup_time", stages=[{"name": "S", "machines": 1, "setup": {"default": 2}}], jobs=jobs) == 6


@pytest.mark.parametrize(("aim", "least"), [("tardy_weight", 7), ("total_tardiness", 7 * 21), ("makespan", 31)])
def test_shortfalls_of_two_materials_add_up(aim, least):
    materials = [{"name": "steel", "stock": 4, "lead_time": 30}, {"name": "paint", "stock": 6, "lead_time": 30}]
    jobs = [
        {"id": at, "processing_times": [1], "due_date": 10, "consumes": {("steel", "paint")[at % 2]: 2}}
        for at in range(12)
    ]
    assert quick_bound(aim, stages=[{"machines": 12}], materials=materials, jobs=jobs) == least
