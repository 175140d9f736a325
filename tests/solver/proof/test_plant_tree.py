"""The plant tree's own rules: what it cuts off, and what it gives up on."""

from random import Random

import pytest

from dueline.solver.model.timetable import timetable_of
from dueline.solver.proof.status import EXHAUSTED, FOUND
from dueline.solver.proof.whole_search import WholeShop, is_small, search_whole_shop
from tests.solver.parts import HOUR, dispatched, faults_of, finish, model_of
from tests.solver.proof.test_whole_search import settled
from tests.solver.proof.trees import verdict
from tests.solver.random_shops import seeds

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def plant(stages, jobs, aim="makespan", **fields):
    stages = [{"name": name, "machines": 1} | own for name, own in stages.items()]
    jobs = [{"id": number} | job for number, job in enumerate(jobs)]
    request = {"time_unit": "hours", "start": "2027-03-01T00:00:00Z", "objectives": [aim]}
    return model_of(request | {"stages": stages, "jobs": jobs} | fields)


def route(*steps, **fields):
    return {"route": [{"stage": stage, "time": time, **dict(*own)} for stage, time, *own in steps]} | fields


def shifts(opens, closes):
    return [{"days": DAYS, "from": f"{opens:02}:00", "to": f"{closes:02}:00"}]


def plant_of_twins(random):
    """Alike machines and people and short times, so that many states meet."""
    rules = {"batch_capacity": 2, "transfer_lots": 2, "max_wait": random.randint(0, 2), "uses": ["run"]}
    rules |= {"setup": {"default": random.randint(1, 3), "needs_job": random.random() < 0.5}, "setup_uses": ["set"]}
    stages = {
        name: {"machines": random.randint(1, 2)} | {rule: rules[rule] for rule in rules if random.random() < 0.5}
        for name in "AB"
    }
    jobs = [
        route(*[(random.choice("AB"), random.randint(1, 4)) for _ in range(steps)], family=random.choice("XY"))
        | {"due_date": random.randint(2, 9), "release_date": random.randint(0, 3), "consumes": {"Steel": 1}}
        for steps in (2, 2, 1, 1)
    ]
    people = [
        {"name": f"P{number}", "skills": skills, "capacity": random.choice([1, 1, 2])}
        | ({"downtime": [{"start": 3, "end": 5}]} if random.random() < 0.15 else {})
        for number, skills in enumerate([["run"], ["run", "set"], random.choice([["run"], ["set"]])])
    ]
    steel = {"name": "Steel", "stock": 2, "receipts": [{"at": random.randint(1, 6), "quantity": 2}]}
    return plant(stages, jobs, random.choice(["total_tardiness", "setup_time"]), resources=people, materials=[steel])


def test_its_shortcuts_lose_no_plan():
    for seed in seeds(80):
        model = plant_of_twins(Random(seed))
        plain, caps = WholeShop(model, takes_shortcuts=False), {}
        for aim in (*model.aims, "makespan"):
            caps[aim] = 1 << 60
            tree = plain.search(caps, {})
            while verdict(tree) == FOUND:
                caps[aim] = tree.cost(aim)
                tree.lower_cap(aim, caps[aim] - 1)
        tree = WholeShop(model).search(caps, {})
        assert verdict(tree) == FOUND, seed
        timetable = timetable_of(model, tree.places())
        assert faults_of(model, timetable) == [], seed
        assert {aim: getattr(timetable.totals, aim) for aim in caps} == caps, seed


def test_stock_goes_first_to_work_that_could_start_later_than_work_that_is_held_back():
    jobs = [route(("A", 1), ("B", 1), consumes={"Steel": 1}), route(("C", 9), release_date=1, consumes={"Steel": 1})]
    stages = {"A": {"max_wait": 0}, "B": {"machines": [{"name": "B", "available_from": 6}]}, "C": {}}
    model = plant(stages, jobs, materials=[{"name": "Steel", "stock": 1, "lead_time": 5}])
    assert settled(model) == (0, 10 * HOUR)


def test_members_of_a_batch_may_need_different_skills():
    jobs = [route(("Oven", 4, {"uses": [skill]})) for skill in ("load", "watch")]
    people = [{"name": "Ann", "skills": ["load", "watch"]}, {"name": "Bo", "skills": ["load", "watch"]}]
    model = plant(
        {"Oven": {"batch_capacity": 2}, "Saw": {}}, [*jobs, route(("Saw", 4, {"uses": ["Bo"]}))], resources=people
    )
    assert settled(model) == (4 * HOUR,)


@pytest.mark.parametrize(("wait", "missed"), [(1, 1), (2, 0)])
def test_a_setup_that_needs_its_job_must_fit_into_the_wait(wait, missed):
    stages = {"A": {"max_wait": wait}, "B": {"setup": {"default": 2, "needs_job": True}}}
    assert settled(plant(stages, [route(("A", 1), ("B", 1))])) == (missed, 4 * HOUR)


def test_with_shifts_it_proves_that_work_in_between_would_pass_a_wait():
    """The second job is on time only between the other's steps. Holding work back for that would never end."""
    jobs = [route(("A", 1, {"max_wait": 1}), ("A", 1), due_date=4), route(("A", 2), release_date=1, due_date=3)]
    model = plant({"A": {}}, jobs, "tardy_weight", shifts=shifts(0, 8))
    tree = WholeShop(model).search({"missed_waits": 0}, {})
    while verdict(tree) == FOUND:
        pass
    assert tree.least_unsearched("missed_waits") > 0
    assert settled(model) == (0, 1)


def test_it_claims_nothing_where_hours_never_suit_a_wait():
    stages = {"A": {"max_wait": 1, "shifts": shifts(6, 10)}, "B": {"shifts": shifts(14, 18)}}
    model = plant(stages, [route(("A", 1), ("B", 1))])
    incumbent = dispatched(model)
    finish(search_whole_shop(model, incumbent))
    assert (incumbent.cost[0], incumbent.bounds["missed_waits"]) == (1, 0)


@pytest.mark.parametrize(("spans", "is_complete"), [([(2, 5), (3, 6)], True), ([(2, 3), (5, 6)], False)])
def test_fixed_work_to_come_may_take_part_of_a_resource_once(spans, is_complete):
    stages = {name: {"uses": ["run"]} for name in "ABC"}
    jobs = [route((name, end - start)) for name, (start, end) in zip("AB", spans, strict=True)] + [route(("C", 4))]
    fixed = [
        {"job": job, "stage": name, "machine": f"{name}-1", "start": start, "end": end}
        | {"assigned": [{"skill": "run", "resource": "Crew"}]}
        for job, (name, (start, end)) in enumerate(zip("AB", spans, strict=True))
    ]
    model = plant(stages, jobs, fixed=fixed, resources=[{"name": "Crew", "capacity": 2, "skills": ["run"]}])
    best = (9 if is_complete else 6) * HOUR
    assert verdict(WholeShop(model).search({"makespan": best}, {})) == FOUND
    tree = WholeShop(model).search({"makespan": best - 1}, {})
    assert verdict(tree) == EXHAUSTED
    assert (tree.least_unsearched("makespan") >= best) == is_complete


def test_it_claims_nothing_where_there_are_too_many_batches_to_list():
    jobs = [route(("Oven", 1 + number)) for number in range(12)]
    ovens = [{"name": f"Oven {number}", "batch_capacity": 12 + number} for number in range(2)]
    model = plant({"Oven": {"machines": ovens}}, jobs, "makespan")
    assert is_small(model)
    tree = WholeShop(model).search({"makespan": 12 * HOUR}, {})
    assert verdict(tree) == FOUND
    assert tree.least_unsearched("makespan") == 12 * HOUR


def test_like_jobs_are_told_apart_by_the_families_of_their_steps():
    for families in ("XYX", "XXY", "YXX"):
        jobs = [route(("A", 1, {"family": family})) for family in families]
        tree = WholeShop(plant({"A": {"setup": {"default": 5}}}, jobs)).search({"makespan": 13 * HOUR}, {})
        assert verdict(tree) == FOUND
