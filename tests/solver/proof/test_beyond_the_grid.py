"""Paths that shops on the oracle's grid never reach: rounded times, many families, long job lists, a full memo."""

from random import Random

import numpy as np
import pytest

from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.proof.memo import Memo, is_dominated
from dueline.solver.proof.shop.search import ShopSearch
from dueline.solver.proof.status import EXHAUSTED
from tests.solver.parts import model_of, poor_incumbent, root_bounds
from tests.solver.proof.test_optimum import proved_weight
from tests.solver.proof.trees import assert_finds_a_plan, looser_views, pair_search, shop_search, verdict
from tests.solver.random_shops import seeds


def just_on_time(stages, jobs):
    """Each job is due when the jobs, in their order, complete it."""
    request = {"time_unit": "seconds", "stages": stages, "jobs": jobs}
    places, _ = list_schedule(model_of(request), np.arange(len(jobs)), skip_late=False)
    ends = places["end"].reshape(len(jobs), -1)[:, -1].tolist()
    return request | {"jobs": [job | {"due_date": end / 1000} for job, end in zip(jobs, ends, strict=True)]}


def brief_jobs(random, count, stage_count):
    return [
        {"id": job, "processing_times": [random.randint(1, 30) / 1000 for _ in range(stage_count)]}
        for job in range(count)
    ]


@pytest.mark.parametrize(("count", "families"), [(5, 0), (12, 0), (60, 50), (260, 230)])
def test_no_proof_loses_a_job_to_rounded_speeds_or_many_families(count, families):
    for seed in seeds(8 if families else 60):
        random = Random(seed)
        speeds = [random.choices([0.3, 0.7, 1, 1.1, 3], k=random.randint(1, 3)) for _ in range(random.randint(1, 2))]
        stages = [{"machines": [{"name": f"M{n}", "speed": speed} for n, speed in enumerate(row)]} for row in speeds]
        jobs = brief_jobs(random, count, len(stages))
        if families:
            jobs = [job | {"family": f"F{job['id'] * families // count}"} for job in jobs]
            matrix = {f"F{n}": {f"F{n + 1}": random.randint(3, 5) / 1000} for n in range(families)}
            stages = [stage | {"setup": {"default": 0.005, "matrix": matrix}} for stage in stages]
        request = just_on_time(stages, jobs)
        model = model_of(request)
        root_bounds(model, incumbent := poor_incumbent(model))
        assert incumbent.bounds["tardy_weight"] == 0, seed
        for view in looser_views(model):
            assert verdict(ShopSearch(model, view), most_work=3_000_000) != EXHAUSTED, seed


@pytest.mark.parametrize(("search", "count"), [(pair_search, 70), (pair_search, 130), (shop_search, 30)])
def test_the_trees_find_a_plan_with_no_slack_for_a_long_list(search, count):
    for seed in seeds(5):
        assert_finds_a_plan(search, just_on_time([{"machines": 1}] * 2, brief_jobs(Random(seed), count, 2)))


def test_a_late_job_may_help_among_too_many_families_to_compare():
    setup = {"default": 20, "matrix": {"A": {"B": 1}, "B": {"C": 1}}}
    jobs = [
        {"id": "saved", "processing_times": [1], "due_date": 6, "family": "C"},
        {"id": "late", "processing_times": [1], "due_date": -1, "family": "B"},
    ]
    stages = [{"machines": [{"name": "M", "family": "A"}], "setup": setup}]
    others = [{"id": job, "processing_times": [1], "family": f"F{job}"} for job in range(250)]
    assert proved_weight({"stages": stages, "jobs": jobs}) == 1000
    model = model_of({"stages": stages, "jobs": jobs + others})
    assert model.relaxed_setups is not model.arrays


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_memo_that_overwrites_and_collides_cuts_only_what_it_has_seen_beaten():
    random, seen, cuts = np.random.default_rng(0), [], 0
    memo = Memo(np.zeros(2, np.int64), np.zeros((4, 5), np.int64), np.zeros(1, np.int64))
    for state in random.integers(0, 3, (2000, 4)):
        if is_dominated(memo, state, state, 2):
            cuts += 1
            assert any((old[:2] == state[:2]).all() and (old[2:] <= state[2:]).all() for old in seen[-4:])
        else:
            seen.append(state)
    assert cuts > 100
