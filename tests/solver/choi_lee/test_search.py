"""Choi and Lee's search, and each of its pruning rules, against a table of every pair of job orders."""

from functools import cache
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np
import pytest

from benchmarks.generators import paper_design
from dueline.solver.choi_lee.search import ChoiLeeSearch, _root, jobs_safe_last
from dueline.solver.choi_lee.tree import (
    BEST_TARDY,
    BOUND,
    CHILD,
    DEPTH,
    NEVER,
    STAGE,
    UNLISTED,
    hopeful_arrival,
    walk,
)


class Case(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    due: np.ndarray
    first_machines: int
    second_machines: int

    def only(self, jobs):
        return self._replace(first=self.first[jobs], second=self.second[jobs], due=self.due[jobs])

    def safe_last(self):
        return jobs_safe_last(np.array(self[:2]), self.due, np.array(self[3:]))


def random_case(seed):
    """Small ranges give ties; dates run from overdue to out of reach; some shops have more machines than jobs."""
    rng = np.random.default_rng(seed)
    jobs = rng.choice([1, 3, 4, 5, 5, 5])
    first, second = (rng.integers(1, rng.choice([3, 8, 30]), jobs) for _ in range(2))
    machines = rng.choice([1, 1, 2, 2, 3, 6], 2)
    span = first.sum() // machines[0] + second.sum() // machines[1]
    due = first + second + rng.integers(-1, 1 + span // rng.choice([1, 2, 3]), jobs)
    due[rng.random(jobs) < 0.05] = -4
    return Case(first, second, due, *map(int, machines))


def list_schedule(orders, arrivals, times, machines):
    """End times [row, job] when each row's jobs go, in its order, to the machine that is free first."""
    rows = np.arange(len(orders))
    free, ends = np.zeros((len(orders), machines), dtype=int), np.zeros_like(arrivals)
    for jobs in orders.T:
        machine = free.argmin(axis=1)
        free[rows, machine] = ends[rows, jobs] = np.maximum(free[rows, machine], arrivals[rows, jobs]) + times[jobs]
    return ends


def tardy_counts(case, first_orders, second_orders):
    arrivals = list_schedule(first_orders, np.zeros_like(first_orders), case.first, case.first_machines)
    return (list_schedule(second_orders, arrivals, case.second, case.second_machines) > case.due).sum(axis=1)


@cache
def all_orders(jobs):
    return np.array(list(permutations(range(jobs))), dtype=int)


def every_plan(case):
    """Tardy counts [stage-1 order, stage-2 order]."""
    orders = all_orders(len(case.due))
    counts = tardy_counts(case, np.repeat(orders, len(orders), axis=0), np.tile(orders, (len(orders), 1)))
    return counts.reshape(len(orders), len(orders))


def best_completion(table, jobs, lists):
    rows, columns = ((all_orders(jobs)[:, : len(listed)] == listed).all(axis=1) for listed in lists)
    return table[rows][:, columns].min()


def searched(case):
    search = ChoiLeeSearch(*case, tardy_to_beat=len(case.due) + 1)
    search.advance(10**10)
    assert search.finished
    return search


def tardy_in_best_plan(case, search):
    first, second = search.best_orders()
    assert sorted(first) == sorted(second) == list(range(len(case.due)))
    return tardy_counts(case, first[None], second[None])[0]


def visited_nodes(tree):
    """(lists, stage, bound, hopeful jobs, stage-2 ends) at each node of a walk in which the bound prunes nothing."""
    while (depth := tree.status[DEPTH]) >= 0:
        tree.status[BEST_TARDY] = 99
        if tree.path[CHILD, depth] != UNLISTED:
            walk(tree, 1)
            continue
        hopeful = [job for job in range(len(tree.due)) if hopeful_arrival(tree, job) != NEVER]
        ends = tree.end[1].copy()
        walk(tree, 1)
        path = tree.path[:, :depth]
        lists = [list(path[CHILD, path[STAGE] == stage]) for stage in (0, 1)]
        yield lists, tree.path[STAGE, depth], tree.path[BOUND, depth], hopeful, ends


def table_and_nodes(case):
    tree = ChoiLeeSearch(*case, tardy_to_beat=99)._tree
    return every_plan(Case(*tree.times, tree.due, *case[3:])), len(tree.due), islice(visited_nodes(tree), 100)


def test_plan_and_bound_equal_the_exhaustive_optimum():
    for seed in range(300):
        case = random_case(seed)
        search = searched(case)
        assert search.lower_bound == search.best_tardy == every_plan(case).min(), seed
        assert tardy_in_best_plan(case, search) == search.best_tardy, seed


def test_moore_bound_never_exceeds_the_best_completion_of_a_node():
    exact_above_leaves = 0
    for seed in range(100):
        table, jobs, nodes = table_and_nodes(random_case(seed))
        for lists, _, bound, hopeful, _ in nodes:
            best = best_completion(table, jobs, lists)
            assert bound <= best, (seed, lists)
            exact_above_leaves += bool(hopeful) and bound == best > 0
    assert exact_above_leaves > 500


def test_proposition_2_leaves_a_child_as_good_as_its_parent():
    nodes_with_children_cut = 0
    for seed in range(100, 200):
        table, jobs, nodes = table_and_nodes(random_case(seed))
        for lists, stage, bound, hopeful, _ in nodes:
            kept = [job for job in hopeful if job not in lists[stage]]
            children = [[listed + [job] * int(k == stage) for k, listed in enumerate(lists)] for job in kept]
            reached = min((best_completion(table, jobs, child) for child in children), default=bound)
            assert reached == best_completion(table, jobs, lists), (seed, lists)
            nodes_with_children_cut += 0 < len(kept) < jobs - len(lists[stage])
    assert nodes_with_children_cut > 50


def test_lists_in_start_order_end_every_job_as_early_as_any_list():
    orders = all_orders(4)
    firsts, seconds = np.repeat(orders, len(orders), axis=0), np.tile(orders, (len(orders), 1))
    for seed in range(30):
        rng = np.random.default_rng(seed)
        times, machines = rng.integers(1, rng.choice([3, 9]), (2, 4)), rng.integers(1, 4, 2)
        tree = _root(times, np.full(4, 999), machines, tardy_to_beat=99)
        reached = np.array([ends for *_, hopeful, ends in visited_nodes(tree) if not hopeful])
        arrivals = list_schedule(firsts, np.zeros_like(firsts), times[0], machines[0])
        possible = list_schedule(seconds, arrivals, times[1], machines[1])
        assert (reached[None] <= possible[:, None]).all(axis=2).any(axis=1).all(), seed
        assert len(reached) < len(possible) or (machines == 1).all()


def test_proposition_1_sets_aside_only_jobs_that_are_on_time_after_any_plan_for_the_rest():
    cases_with_some_set_aside = 0
    for seed in range(1500):
        case = random_case(seed)
        last = case.safe_last()
        rest = np.delete(np.arange(len(case.due)), last)
        if len(last) == 0:
            continue
        orders = np.array([[*rest[order], *last] for order in all_orders(len(rest))])
        counts = tardy_counts(case, np.repeat(orders, len(orders), axis=0), np.tile(orders, (len(orders), 1)))
        assert (counts == every_plan(case.only(rest)).ravel()).all(), seed
        cases_with_some_set_aside += 1
    assert cases_with_some_set_aside > 100


def test_proposition_1_as_published_would_lose_the_optimum():
    case = Case(np.array([5, 6, 1, 4]), np.array([15, 10, 6, 14]), np.array([9, 18, 20, 21]), 2, 2)
    third = 2
    assert case.due[third] - case.second[third] >= (case.first.sum() + case.first.max()) / 2

    # The third job is last on its stage-1 machine unless another starts at the instant that it ends.
    orders = all_orders(4)
    ends = list_schedule(orders, np.zeros_like(orders), case.first, 2)
    is_last = ~(ends - case.first == ends[:, [third]]).any(axis=1)
    assert every_plan(case)[is_last].min() == 2

    assert third not in case.safe_last()
    assert searched(case).best_tardy == every_plan(case).min() == 1


def test_a_search_stopped_at_any_node_has_an_honest_bound_and_a_real_plan():
    for seed in range(40):
        case = random_case(seed)
        optimum = every_plan(case).min()
        search = ChoiLeeSearch(*case, tardy_to_beat=len(case.due))
        while not search.finished:
            assert search.lower_bound <= optimum <= search.best_tardy
            if search.best_tardy < len(case.due):
                assert tardy_in_best_plan(case, search) == search.best_tardy
            search.advance(1)
        assert search.lower_bound == optimum


def test_no_orders_come_back_when_the_given_plan_is_already_best():
    search = ChoiLeeSearch(np.array([2, 2]), np.array([3, 3]), np.array([5, 5]), 1, 1, tardy_to_beat=1)
    search.advance(10**6)
    search.advance(10**6)
    assert (search.finished, search.lower_bound, search.best_orders()) == (True, 1, None)


@pytest.mark.parametrize(("due", "tardy"), [([], 0), ([2**63 - 1] * 3, 0), ([-(2**63), 2**63 - 1, 2 * 10**11], 1)])
def test_no_jobs_and_extreme_dates(due, tardy):
    times = np.full(len(due), 10**11)
    assert searched(Case(times, times, np.array(due, dtype=np.int64), 200, 200)).best_tardy == tardy


def test_ten_job_problems_of_the_papers_design_are_proved():
    for request in paper_design(seed=0, sizes=[10], repeats=1):
        columns = np.array([[*job["processing_times"], job["due_date"]] for job in request["jobs"]]).T
        case = Case(*columns, *(stage["machines"] for stage in request["stages"]))
        search = searched(case)
        assert search.lower_bound == tardy_in_best_plan(case, search)


def test_the_largest_request_needs_memory_in_proportion_to_its_jobs():
    rng = np.random.default_rng(0)
    jobs = 20_000
    case = Case(rng.integers(10, 41, jobs), rng.integers(10, 41, jobs), rng.integers(500, 1000, jobs), 200, 200)
    search = ChoiLeeSearch(*case, tardy_to_beat=jobs)
    search.advance(10**7)
    assert not search.finished
    assert 0 < search.lower_bound < jobs
    assert sum(array.nbytes for array in search._tree) < 200 * jobs
