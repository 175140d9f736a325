"""The earliest that a job can be complete."""

import pytest

from tests.solver.oracle import Oracle
from tests.solver.parts import HOUR, model_of
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds, tiny_shop


@pytest.mark.parametrize("rules", MIXES.values(), ids=MIXES)
def test_a_job_is_given_up_only_if_no_plan_has_it_on_time(rules):
    for seed in seeds(30):
        request = random_shop(seed, rules)
        oracle, model = Oracle(request), model_of(request)
        always_late = (oracle.best_lateness() > 0).all(axis=0)
        assert model.lost_weight * model.weight_unit <= oracle.weights @ always_late, seed
        if not model.has_setups:
            assert model.lost_weight * model.weight_unit == oracle.weights @ always_late, seed


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_no_plan_completes_a_job_before_its_earliest(mix):
    for seed in seeds(30):
        request = tiny_shop(seed, TIED_MIXES[mix], most_steps=6)
        job = seed % len(request["jobs"])
        (best,) = Oracle(request, promised=job).best(["promised_completion"])
        assert model_of(request).earliest[job] <= best * HOUR, seed


def test_a_job_waits_for_the_frozen_work_in_its_order():
    starts = {"new": None, "second": 2, "first": 0}
    request = {
        "time_unit": "hours",
        "stages": [{"name": "S", "machines": ["M"]}],
        "jobs": [{"id": name, "processing_times": [2]} for name in starts],
        "previous": [
            {"job": name, "stage": "S", "machine": "M", "start": starts[name]} for name in ("second", "first")
        ],
        "freeze_until": 3,
    }
    assert model_of(request).earliest.tolist() == [6 * HOUR, 4 * HOUR, 2 * HOUR]


def test_no_job_escapes_the_machines_first_set_up():
    jobs = [{"id": name, "processing_times": [2], "family": "F"} for name in "ab"]
    request = {"time_unit": "hours", "stages": [{"machines": 1, "setup": {"default": 3}}], "jobs": jobs}
    assert model_of(request).earliest.tolist() == [5 * HOUR, 5 * HOUR]
