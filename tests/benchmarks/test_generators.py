from collections import Counter

import pytest

from benchmarks.generators import GROUPS, paper_design, two_stage
from benchmarks.generators.job_shops import classic_job_shop, job_plant
from benchmarks.generators.mixed_rules import RULES, mixed_shop
from benchmarks.generators.people import people_plant
from benchmarks.generators.planted import planted_plant
from dueline.request import parse_request
from dueline.solving import run


def test_the_papers_design_has_ten_problems_in_each_of_96_classes():
    problems = list(paper_design())
    classes = Counter(problem["name"].rpartition("-")[0] for problem in problems)
    assert (len(classes), set(classes.values())) == (96, {10})
    times = {time for problem in problems for job in problem["jobs"] for time in job["processing_times"]}
    assert times == set(range(10, 41))


@pytest.mark.parametrize(("dates", "low", "high"), [("loose", 0.6, 0.8), ("tight", 0.2, 0.4)])
def test_due_dates_fill_their_share_of_the_makespan_estimate(dates, low, high):
    jobs = two_stage(1000, (2, 4), dates)["jobs"]
    first, second = (sum(job["processing_times"][k] for job in jobs) / count for k, count in enumerate((2, 4)))
    estimate = (first + second + 999 * first) / 1000
    shares = [job["due_date"] / estimate for job in jobs]
    assert (min(shares), max(shares)) == pytest.approx((low, high), abs=0.003)


def test_a_problem_depends_on_its_seed_and_not_on_what_else_is_generated():
    wanted = two_stage(12, (2, 3), "tight", repeat=1, seed=5)
    assert wanted in paper_design(seed=5)
    assert wanted in paper_design(seed=5, sizes=[12], repeats=2)
    assert wanted not in paper_design(seed=6)


@pytest.mark.parametrize("group", GROUPS)
def test_every_group_makes_valid_requests(group):
    body = next(iter(GROUPS[group](0)))
    assert len(parse_request(body).shop.jobs) == len(body["jobs"])


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_changes_a_mixed_shop_and_leaves_it_valid(rule):
    def fields(value, owner=None):
        if isinstance(value, dict):
            return {(owner, name) for name in value}.union(*map(fields, value.values(), value))
        return set().union(*(fields(item, owner) for item in value)) if isinstance(value, list) else set()

    shop, plain = mixed_shop(130, 1.0, [rule]), mixed_shop(130, 1.0, [])
    jobs = parse_request(shop).shop.jobs
    has_other_routes = len({tuple(step.stage for step in job.route) for job in jobs}) > 1
    assert fields(shop) - fields(plain) or has_other_routes or any(job.due is None for job in jobs)


def test_the_job_plant_has_routes_20_resources_set_ups_and_shifts():
    shop = parse_request(job_plant(200)).shop
    machines = [machine for stage in shop.stages for machine in stage.machines]
    assert len({resource for job in shop.jobs for step in job.route for resource, _ in step.uses}) == 20
    assert any(len({step.stage for step in job.route}) < len(job.route) for job in shop.jobs)
    assert any(machine.setup for machine in machines)
    assert all(machine.calendar for machine in machines)


def test_the_people_plant_has_60_people_with_12_skills_on_three_shifts_and_200_materials():
    shop = parse_request(people_plant(300)).shop
    skills = {need.skill for job in shop.jobs for step in job.route for need in step.needs}
    shifts = {person.calendar for person in shop.resources}
    assert (len(shop.resources), len(skills), len(shifts), len(shop.materials)) == (60, 12, 3, 200)


@pytest.mark.parametrize("kind", [{}, {"is_line": True}, {"has_tools": True}], ids=["shop", "line", "tools"])
def test_a_plants_hidden_plan_meets_every_date(kind):
    body, plan = planted_plant(400, 6, **kind)
    outcome = run(parse_request(body | {"previous": plan, "algorithm": "keep"}))
    assert (outcome.totals.tardy_jobs, outcome.totals.changes) == (0, 0)
    assert ("resources" in body) == ("has_tools" in kind)


def test_a_classic_job_visits_every_machine_once_in_an_order_of_its_own():
    routes = [[step.stage for step in job.route] for job in parse_request(classic_job_shop(30, 60)).shop.jobs]
    assert all(sorted(route) == list(range(60)) for route in routes)
    assert len(set(map(tuple, routes))) == 30
