"""Tiny shops that take every kernel through one call, with the very types that real solves use."""

from collections import deque
from dataclasses import replace

import numpy as np

from dueline.shop import Job, Machine, Need, PreviousPlace, Resource, Shop, Stage, Step
from dueline.solver.bounds.commitments import least_missed_pins
from dueline.solver.bounds.every_aim import least_maximum, least_sum
from dueline.solver.bounds.paths.labels import PathSearch
from dueline.solver.bounds.paths.network import Network
from dueline.solver.bounds.simplex import evaluate_bound, optimise
from dueline.solver.bounds.tardy_weight import Relaxed
from dueline.solver.bounds.tours.assignment import cheapest_assignment
from dueline.solver.choi_lee.running import search_as_published
from dueline.solver.dispatch.fill_in import fill_in
from dueline.solver.dispatch.just_in_time import just_in_time
from dueline.solver.dispatch.list_scheduling import list_schedule, no_tweaks, schedule_by_stage
from dueline.solver.first_plans import first_horizon, open_solve
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.clocks import OpenClocks
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import timed, timetable_of
from dueline.solver.proof.pairs.search import PairSearch, as_pair_shop
from dueline.solver.proof.set_search import SetSearch
from dueline.solver.proof.shop.excerpts import excerpt_of
from dueline.solver.proof.shop.search import ShopSearch
from dueline.solver.proof.whole_search import WholeShop
from dueline.solver.search.critical_path.search import call_the_critical_path_kernels
from dueline.solver.search.job_order.rule_search import search_rules
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker
from dueline.solver.search.sequence.driver import Annealer, SequenceRound
from dueline.solver.search.tours import improve_tour, new_walk

MACHINES = [Machine("M")]
JOBS = [Job(name, [Step(0, 2.0), Step(1, 2.0)], 4) for name in "abc"]
SHOP = Shop([Stage("A", MACHINES), Stage("B", MACHINES)], JOBS)
VARIED_SHOP = Shop(
    [Stage("A", MACHINES, variation=0.1)],
    [replace(job, route=[Step(0, 2.0, uses=((0, 1),))]) for job in JOBS],
    resources=[Resource("R")],
)
NO_WAIT_SHOP = replace(SHOP, jobs=[Job("a", [Step(0, 2.0, max_wait=0), Step(1, 2.0)])])


def call_the_core_kernels() -> None:
    opening = open_solve(replace(VARIED_SHOP, previous=[PreviousPlace(0, 0, 0, 0)]), ["changes"])
    model, plan = opening.model, opening.baseline
    next(Annealer(model, opening.incumbent, 0).run(plan, SequenceRound(0, 1, 1.0, 1.0)))
    staffed = [Job("a", [Step(0, 2.0, needs=(Need((0, 1), skill="S"),))])]
    open_solve(replace(SHOP, jobs=staffed, resources=[Resource("P"), Resource("Q")]), ["makespan"])
    WholeShop(Model(NO_WAIT_SHOP, ["makespan"], model.horizon)).search({}, {}).advance(1)


def call_the_specialists_kernels() -> None:
    # These need no model, whose kernels the other half meanwhile puts in the cache.
    costs = np.ones((3, 3), np.int64)
    deque(cheapest_assignment(costs))
    improve_tour(new_walk(costs, np.arange(3), 0), 1.0, 1)
    times = np.ones(1, np.int64)
    deque(PathSearch(Network(times, times, times, np.ones((1, 1), np.int64))).best_paths(np.ones(1), 1))
    model = Model(SHOP, ["tardy_weight"], first_horizon(SHOP))
    jobs, no_prices = model.candidates, np.zeros(len(JOBS))
    plan = timetable_of(model, list_schedule(model, jobs, skip_late=False)[0])
    ShopSearch(model, excerpt_of(model.arrays, jobs)).advance(1)
    fill_in(model, model.empty_places())
    next(search_as_published(model, Incumbent(model, plan, "edd")))
    OpenClocks(model, np.zeros(len(jobs), np.int64)).worked_by(model.dues)
    varied = Model(VARIED_SHOP, ["makespan"], model.horizon)
    just_in_time(varied, timed(varied, np.arange(len(jobs)), np.zeros(len(jobs), np.int64)), None)
    next(Walker(model, Arrangement(jobs, len(jobs)), Round(1, 1.0, 1.0), no_prices, 0).run())
    schedule_by_stage(model, jobs, no_tweaks(model), 0)
    next(search_rules(model, Incumbent(model, plan, "edd"), no_prices, 0))
    call_the_critical_path_kernels(model, Incumbent(model, plan, "edd"))
    _call_the_bounds_kernels(model, Incumbent(model, plan, "edd"))
    pairs = as_pair_shop(model)
    assert pairs
    PairSearch(pairs, jobs).advance(1)
    next(SetSearch(model, Incumbent(model, plan, "edd"), Relaxed(model).lp).passes())


def _call_the_bounds_kernels(model: Model, incumbent: Incumbent) -> None:
    relaxed = Relaxed(model)
    deque(relaxed.by_moores_rule(incumbent))
    optimise(relaxed.lp, 0.0, 1)
    evaluate_bound(relaxed.lp)
    relaxed.pools[0].rooms_by(np.ones(1, np.int64))
    least_missed_pins(model)
    deque(least_maximum(model, "makespan"))
    deque(least_sum(model, "weighted_tardiness"))


HALVES = (call_the_core_kernels, call_the_specialists_kernels)
"""They take about equally long to compile."""
