"""The branch and bound over sets of jobs, from the worst plan and with no local search to hide a wrong cut."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.proof import set_search, set_trial
from tests.solver.oracle import Oracle
from tests.solver.parts import faults_of, finish, model_of, poor_incumbent, search_sets
from tests.solver.random_shops import (
    MIXES,
    PAIR_RULES,
    TIED_MIXES,
    planted_shop,
    random_shop,
    seeds,
    tiny_shop,
    with_dues,
)

every_mix = pytest.mark.parametrize("rules", [PAIR_RULES, *MIXES.values()], ids=["pairs", *MIXES])


@pytest.fixture
def without_annealing(monkeypatch):
    """Every set then goes through the parts, the views and the trees, as only hard ones otherwise do."""

    def find_nothing(*_):
        yield 0

    monkeypatch.setattr(set_trial.SetTester, "_anneal", find_nothing)


@every_mix
@pytest.mark.usefixtures("without_annealing")
def test_it_reaches_the_optimum_or_stays_below_it_where_late_jobs_may_help(rules):
    for seed in seeds(60):
        request = random_shop(seed, rules, jobs=(5,))
        model, (optimum, _) = model_of(request), Oracle(request).least_cost()
        incumbent = search_sets(model)
        assert incumbent.bounds["tardy_weight"] * model.weight_unit <= optimum, seed
        if model.relaxed_setups is model.arrays:
            assert incumbent.bounds["tardy_weight"] * model.weight_unit == optimum, seed
            assert faults_of(model, incumbent.best()) == []


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_with_routes_and_ties_it_never_passes_the_optimum_and_mostly_meets_it(mix):
    met = 0
    for seed in seeds(40):
        request = tiny_shop(seed, TIED_MIXES[mix])
        model, (optimum,) = model_of(request), Oracle(request).best(["tardy_weight"])
        incumbent = search_sets(model)
        bound = incumbent.bounds["tardy_weight"] * model.weight_unit
        assert bound <= optimum, seed
        met += bound == optimum
        if (
            not model.has_side_constraints
            and model.relaxed_setups is model.arrays
            and incumbent.found_by == "branch_and_bound"
        ):
            assert (bound, faults_of(model, incumbent.best())) == (optimum, []), seed
    assert met > len(seeds(40)) // 2


@every_mix
def test_it_loses_no_job_of_a_larger_shop_that_can_have_all_on_time(rules):
    for seed in seeds(15):
        assert search_sets(model_of(planted_shop(random_shop(seed, rules, jobs=(7, 8))))).bounds["tardy_weight"] == 0, (
            seed
        )


@every_mix
def test_every_conflict_is_real(rules):
    conflicts = 0
    for seed in seeds(40):
        request = planted_shop(random_shop(seed, rules, jobs=(6,), machines=(1, 2)))
        random = Random(seed)
        request = with_dues(request, [job["due_date"] - random.choice([0, 0, 1, 2]) for job in request["jobs"]])
        model, oracle = model_of(request), Oracle(request)
        if len(model.candidates) < 2:
            continue
        tester = set_trial.SetTester(model)
        finish(tester.test(model.candidates))
        if tester.conflict is not None:
            conflicts += 1
            assert set(tester.conflict) <= set(model.candidates)
            assert not oracle.all_on_time(tester.conflict), seed
        elif model.relaxed_setups is model.arrays:
            assert oracle.all_on_time(model.candidates), seed
    assert conflicts > 3


class ListedConflicts:
    """Stands in for the trees: a set fails exactly if it holds one of these conflicts."""

    def __init__(self, conflicts):
        self._conflicts = conflicts
        self.conflict = self.places = None

    def test(self, jobs):
        found = (np.array(conflict) for conflict in self._conflicts if set(conflict) <= set(jobs.tolist()))
        self.conflict = next(found, None)
        yield 0


@pytest.mark.parametrize(("cut_rows", "basic_jobs"), [(128, 400), (3, 400), (128, 1)], ids=["usual", "reused", "stuck"])
def test_the_set_tree_finds_the_heaviest_set_that_fits_the_rows_and_holds_no_conflict(
    monkeypatch, cut_rows, basic_jobs
):
    """Small limits make it overwrite its cuts, and go on where the simplex cannot."""
    monkeypatch.setattr("dueline.solver.bounds.capacity_rows.CUT_ROWS", cut_rows)
    monkeypatch.setattr("dueline.solver.bounds.capacity_rows.MOST_BASIC_JOBS", basic_jobs)
    monkeypatch.setattr(set_search, "pairs_for", lambda _: None)
    # These conflicts are arbitrary, so no job can stand in for another.
    monkeypatch.setattr(set_search, "find_dominance", lambda model: np.zeros((len(model.candidates),) * 2, bool))
    for seed in seeds(60):
        random = Random(seed)
        request = random_shop(seed, ("releases",), jobs=(12,))
        for job in request["jobs"]:
            job["weight"] = random.randint(1, [1, 4, 1000][seed % 3])
        model = model_of(request)
        jobs = model.candidates
        if not len(jobs):
            continue
        groups = [group for size in (2, 3, 4) for group in combinations(jobs.tolist(), size)]
        conflicts = random.sample(groups, min(len(groups), random.choice([0, 10, 150])))
        monkeypatch.setattr(set_search, "SetTester", lambda _, conflicts=conflicts: ListedConflicts(conflicts))
        lp, incumbent = build_relaxation(model, list(find_pools(model))), poor_incumbent(model)

        sets = np.arange(1 << len(jobs))[:, None] >> np.arange(len(jobs)) & 1
        fits = (sets @ lp.usage <= lp.capacity).all(axis=1)
        for conflict in conflicts:
            fits &= ~sets[:, np.searchsorted(jobs, conflict)].all(axis=1)
        heaviest = (sets[fits] @ model.weights[jobs]).max()

        finish(set_search.SetSearch(model, incumbent, lp).passes())
        assert incumbent.on_time_weight == incumbent.on_time_ceiling == heaviest, seed
