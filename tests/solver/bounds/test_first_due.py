"""The path bound on the jobs that are due first."""

import pytest

from dueline.solver.bounds.paths import first_due
from tests.solver.bounds.test_paths import tour_shop
from tests.solver.oracle import Oracle
from tests.solver.parts import finish, model_of, poor_incumbent, root_bounds
from tests.solver.random_shops import ALL_RULES, SETUP_RULES, TIED_MIXES, planted_shop, random_shop, seeds


@pytest.fixture
def few_jobs(monkeypatch):
    """Exhaustive search reaches only shops that are smaller than the first attempt."""
    monkeypatch.setattr(first_due, "JOB_COUNTS", (2, 3, 4, 5))


def bound_of(request, by=lambda *given: finish(first_due.bound_first_due(*given))):
    """The bound, and the weight that is late with no help from it."""
    model = model_of(request)
    incumbent = poor_incumbent(model)
    if len(model.candidates):
        by(model, incumbent)
    return incumbent.bounds["tardy_weight"] * model.weight_unit, model.lost_weight * model.weight_unit


@pytest.mark.usefixtures("few_jobs")
@pytest.mark.parametrize(
    "shop_for",
    [
        lambda seed: tour_shop(seed, 6, 1 + seed % 2),
        lambda seed: random_shop(seed, (*ALL_RULES, *SETUP_RULES * 3), jobs=(5,), stages=(1, 2), machines=(1, 1, 2)),
        lambda seed: random_shop(seed, (*TIED_MIXES["everything"], *SETUP_RULES * 3), (5,), (1, 2), (1, 1, 2), 7),
    ],
    ids=["no triangle inequality", "flow shops", "every rule"],
)
def test_it_never_exceeds_the_optimum(shop_for):
    gained = 0
    for seed in seeds(50):
        request = shop_for(seed)
        (bound, alone), (optimum,) = bound_of(request), Oracle(request).best(["tardy_weight"])
        assert bound <= optimum, seed
        gained += bound > alone
    assert gained >= 3


def test_it_loses_no_job_where_one_plan_meets_every_date():
    for seed in seeds(4):
        request = planted_shop(random_shop(seed, (*ALL_RULES, "routes", *SETUP_RULES * 3), jobs=(14,)), hours=3000)
        assert bound_of(request) == (0, 0), seed


def order_book(first_jobs, setup):
    """One machine with these (family, due date) pairs, and thirty jobs of family C that are due much later."""
    pairs = [*first_jobs, *[("C", 5000)] * 30]
    jobs = [{"id": str(n), "processing_times": [1], "family": f, "due_date": due} for n, (f, due) in enumerate(pairs)]
    return {"stages": [{"machines": [{"name": "M", "family": "A"}], "setup": setup}], "jobs": jobs}


def test_it_sees_a_family_that_must_run_twice():
    request = order_book([("A", 1), ("B", 12), ("A", 22)], {"default": 10})
    request["jobs"][2]["release_date"] = 12
    assert bound_of(request, by=root_bounds)[0] == 0
    assert bound_of(request)[0] == 1000


def test_a_job_that_is_due_later_may_shorten_a_changeover():
    quick_by_way_of_c = {"default": 10, "matrix": {"A": {"C": 0}, "C": {"B": 0}}}
    assert bound_of(order_book([("A", 1), ("B", 3)], quick_by_way_of_c))[0] == 0
