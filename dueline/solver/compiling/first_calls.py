"""A tiny shop that takes every kernel through one call, with the very types that real solves use."""

import numpy as np

from dueline.shop import Job, Machine, PreviousPlace, Shop, Stage, Step
from dueline.solver.bounds.first_calls import call_bound_kernels
from dueline.solver.choi_lee.running import search_as_published
from dueline.solver.dispatch.fill_in import fill_in
from dueline.solver.dispatch.list_scheduling import no_tweaks, schedule_by_stage
from dueline.solver.first_plans import open_solve
from dueline.solver.proof.first_calls import call_the_set_search, call_the_shop_tree
from dueline.solver.search.job_order.rule_search import search_rules
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker
from dueline.solver.search.sequence.driver import Annealer, SequenceRound

MACHINES = [Machine("M")]
JOBS = [Job(name, [Step(0, 2.0), Step(1, 2.0)], 4) for name in "abc"]
SHOP = Shop([Stage("A", MACHINES), Stage("B", MACHINES)], JOBS)


def call_the_general_kernels() -> None:
    opening = open_solve(SHOP, ["tardy_weight"])
    model = opening.model
    next(Annealer(model, opening.incumbent, 0).run(opening.baseline, SequenceRound(1, 1, 1.0, 1.0)))
    call_the_shop_tree(model)
    open_solve(Shop(SHOP.stages, JOBS, previous=[PreviousPlace(0, 0, 0, 0)]), ["changes"])


def call_the_flow_shop_kernels() -> None:
    opening = open_solve(SHOP, ["tardy_weight"])
    model, jobs = opening.model, opening.model.candidates
    next(Walker(model, Arrangement(jobs, len(jobs)), Round(1, 1.0, 1.0), np.zeros(len(JOBS)), 0).run())
    schedule_by_stage(model, jobs, no_tweaks(model), 0)
    fill_in(model, model.empty_places())
    next(search_as_published(model, opening.incumbent))
    next(search_rules(model, opening.incumbent, np.zeros(len(JOBS)), 0))
    call_bound_kernels()
    call_the_set_search(model, open_solve(SHOP, ["tardy_weight"]).incumbent)


HALVES = (call_the_general_kernels, call_the_flow_shop_kernels)
"""They take about equally long to compile."""
