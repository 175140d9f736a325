"""A tiny shop that takes every kernel through one call, with the very types that real solves use."""

from dueline.shop import Job, Machine, SetupRule, Shop, Stage
from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.bounds.simplex import evaluate_bound, optimise
from dueline.solver.choi_lee.running import search_as_published
from dueline.solver.model.model import Problem
from dueline.solver.model.setups import matrix_table
from dueline.solver.opening import make_start
from dueline.solver.proof.excerpts import excerpt_of
from dueline.solver.proof.set_search import SetSearch
from dueline.solver.proof.trees import PairSearch, ShopSearch
from dueline.solver.search.job_order.rule_search import search_rules
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker

MACHINES = [Machine("M")]
SHOP = Shop([Stage("A", MACHINES), Stage("B", MACHINES)], [Job(name, [2.0, 2.0], 4) for name in "abc"])


def call_annealing_and_trees() -> None:
    problem = Problem(SHOP, 0)
    jobs = problem.candidates
    next(Walker(problem, Arrangement(jobs, len(jobs)), Round(1, 1.0, 1.0), problem.no_prices, 0).run())
    problem.schedule_by_stage(jobs, problem.no_tweaks, 0)
    PairSearch(problem, jobs).advance(1)
    ShopSearch(problem, excerpt_of(problem.instance, jobs)).advance(1)


def call_the_other_kernels() -> None:
    start = make_start(SHOP, (), "edd")
    problem = start.problem
    lp = build_relaxation(problem, list(find_pools(problem)))
    optimise(lp, 0.0, 1)
    evaluate_bound(lp)
    next(SetSearch(problem, start.incumbent, lp).passes())
    next(search_as_published(problem, start.incumbent))
    next(search_rules(problem, start.incumbent, problem.no_prices, 0))
    matrix_table(Shop([Stage("A", MACHINES, SetupRule(0, 0, {"F": {"F": 1}}, False))], []), {"F": 0})


HALVES = (call_annealing_and_trees, call_the_other_kernels)
"""They take about equally long to compile."""
