"""The branch and bound over sets of jobs, from the worst plan and with no local search to hide a wrong cut."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

from dueline.checker import find_faults
from dueline.solver.proof import set_search, set_trial
from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.model.timetable import to_plan
from tests.solver.oracle import Oracle
from tests.solver.parts import finish, poor_incumbent, problem_of, search_sets
from tests.solver.random_shops import MIXES, PAIR_RULES, planted_shop, random_shop, seeds, with_dues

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
    for seed in seeds(120):
        request = random_shop(seed, rules, jobs=(5,))
        problem, (optimum, _) = problem_of(request), Oracle(request).least_cost()
        incumbent = search_sets(problem)
        assert incumbent.lower_bound * problem.weight_unit <= optimum, seed
        if problem.without_bridges is problem.instance:
            assert incumbent.lower_bound * problem.weight_unit == optimum, seed
            assert find_faults(problem.shop, to_plan(problem, incumbent.best()[0]), optimum) == []


@every_mix
def test_it_loses_no_job_of_a_larger_shop_that_can_have_all_on_time(rules):
    for seed in seeds(15):
        assert search_sets(problem_of(planted_shop(random_shop(seed, rules, jobs=(7, 8))))).lower_bound == 0, seed


@every_mix
def test_every_conflict_is_real(rules):
    conflicts = 0
    for seed in seeds(40):
        request = planted_shop(random_shop(seed, rules, jobs=(6,), machines=(1, 2)))
        random = Random(seed)
        request = with_dues(request, [job["due_date"] - random.choice([0, 0, 1, 2]) for job in request["jobs"]])
        problem, oracle = problem_of(request), Oracle(request)
        if len(problem.candidates) < 2:
            continue
        tester = set_trial.SetTester(problem)
        finish(tester.test(problem.candidates))
        if tester.conflict is not None:
            conflicts += 1
            assert set(tester.conflict) <= set(problem.candidates)
            assert not oracle.all_on_time(tester.conflict), seed
        elif problem.without_bridges is problem.instance:
            assert oracle.all_on_time(problem.candidates), seed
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
    monkeypatch.setattr("dueline.solver.relaxation.CUT_ROWS", cut_rows)
    monkeypatch.setattr("dueline.solver.relaxation.MOST_BASIC_JOBS", basic_jobs)
    # These conflicts are arbitrary, so no job can stand in for another.
    monkeypatch.setattr(set_search, "find_dominance", lambda _instance, _jobs, dominates: dominates.fill(False))
    for seed in seeds(60):
        random = Random(seed)
        request = random_shop(seed, ("releases",), jobs=(12,))
        for job in request["jobs"]:
            job["weight"] = random.randint(1, [1, 4, 1000][seed % 3])
        problem = problem_of(request)
        jobs = problem.candidates
        if not len(jobs):
            continue
        groups = [group for size in (2, 3, 4) for group in combinations(jobs.tolist(), size)]
        conflicts = random.sample(groups, min(len(groups), random.choice([0, 10, 150])))
        monkeypatch.setattr(set_search, "SetTester", lambda _, conflicts=conflicts: ListedConflicts(conflicts))
        lp, incumbent = build_relaxation(problem, list(find_pools(problem))), poor_incumbent(problem)

        sets = np.arange(1 << len(jobs))[:, None] >> np.arange(len(jobs)) & 1
        fits = (sets @ lp.usage <= lp.capacity).all(axis=1)
        for conflict in conflicts:
            fits &= ~sets[:, np.searchsorted(jobs, conflict)].all(axis=1)
        heaviest = (sets[fits] @ problem.weights[jobs]).max()

        finish(set_search.SetSearch(problem, incumbent, lp).passes())
        assert incumbent.on_time_weight == incumbent.on_time_ceiling == heaviest, seed
