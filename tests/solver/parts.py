"""Runs parts of the engine on their own, stopping on work. In a whole solve, a good plan can hide a wrong proof."""

from itertools import count

import numpy as np

from dueline.aims import AIMS
from dueline.checker import find_faults
from dueline.request import parse_request
from dueline.solver import engine
from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.tardy_weight import Relaxed, capacity_bound, moore_bound
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.effort import Stint, Turn
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.hours import Horizon
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import to_plan
from dueline.solver.proof.set_search import prove_tardy_weight
from dueline.solver.specialists import TABLE
from dueline.solving import run

HOUR = 3_600_000
MOST_WORK = 2_000_000_000


def horizon_to(moment):
    return Horizon(frozenset([0]), moment)


HORIZON = horizon_to(20_000 * HOUR)


def model_of(request, horizon=HORIZON):
    parsed = parse_request(request)
    return Model(parsed.shop, parsed.aims, horizon)


def unit_of(aim):
    """One of the oracle's units in an outcome's."""
    return HOUR if AIMS[aim].is_time else 1


def in_model_units(model, aim, value):
    """From the oracle's hours and thousandths."""
    return value * unit_of(aim) // (model.weight_unit if AIMS[aim].is_weighted else 1)


def dispatched(model):
    return Incumbent(model, *best_dispatch_plan(model))


def poor_incumbent(model):
    """One that counts every candidate as late, so that a search for the tardy weight has to find all by itself."""
    timetable, weight = best_dispatch_plan(model)[0], model.tardy_weight_with(0)
    cost = (*timetable.cost[: model.first_rank], weight, *[1 << 60] * (len(model.ranking) - model.first_rank - 1))
    return Incumbent(model, timetable._replace(totals=timetable.totals._replace(tardy_weight=weight), cost=cost), "edd")


def totals_of(model, timetable):
    """In the shop's own weights."""
    totals, unit = timetable.totals, model.weight_unit
    return totals._replace(**{aim: unit * total for aim, total in totals._asdict().items() if AIMS[aim].is_weighted})


def faults_of(model, timetable):
    """What the checker finds wrong with a plan."""
    return find_faults(model.shop, to_plan(model, timetable), totals_of(model, timetable))


def finish(slices, most_work=MOST_WORK):
    """Run a search to its end, and return what it returns."""
    while most_work > 0:
        try:
            most_work -= next(slices) + 10_000
        except StopIteration as end:
            return end.value
    raise AssertionError("the search did not end")


def root_bounds(model, incumbent):
    """Raises the incumbent's bound, and returns the relaxation."""
    pools = []
    guidance = finish(moore_bound(model, incumbent, pools))
    lp = build_relaxation(model, pools)
    finish(capacity_bound(model, incumbent, lp, guidance))
    return lp


def turn_at(rank, model, incumbent, **fields):
    """What a row of the engine's table is given, with all the time that it wants."""
    return Turn(model, incumbent, Relaxed(model), Stint(rank, 1.0, lambda: 0.0), engine.search, **fields)


def bound_every_aim(model, incumbent):
    """Runs the table's opening bounds, and returns those on the aims."""
    for rank in range(len(model.aims)):
        turn = turn_at(rank, model, incumbent)
        for row in TABLE:
            if row.role == "opening" and row.name != "simple job orders" and row.applies(turn):
                finish(row.run(turn))
    return {aim: incumbent.bounds[aim] for aim in model.aims}


def search_sets(model, most_work=MOST_WORK):
    """The incumbent after the branch and bound alone."""
    incumbent = poor_incumbent(model)
    if len(model.candidates):
        finish(prove_tardy_weight(model, incumbent, root_bounds(model, incumbent)), most_work)
    return incumbent


def solved(request, **options):
    """A whole solve, with a cap that only a fault can reach."""
    return run(parse_request({"time_limit_seconds": 30} | request), **options)


def previous_of(shop, plan):
    """The plan as a request's `previous`, in hours."""
    steps = [(job, number, shop.stages[step.stage]) for job in shop.jobs for number, step in enumerate(job.route)]
    return [
        {"job": job.id, "stage": stage.name, "step": number, "machine": stage.machines[at].name, "start": start / HOUR}
        for (job, number, stage), at, start in zip(steps, plan.machine.tolist(), plan.start.tolist(), strict=True)
    ]


def completions_of(shop, plan):
    return plan.end[np.cumsum([len(job.route) for job in shop.jobs]) - 1].tolist()


def after(calls):
    """A `should_stop` that says yes once it has been asked so often."""
    asked = count(1)
    return lambda: next(asked) > calls


def assert_checked(request, outcome):
    """The plan keeps every rule, and no bound is above its value."""
    assert find_faults(parse_request(request).shop, outcome.plan, outcome.totals) == []
    assert {aim: bound for aim, bound in outcome.lower_bounds.items() if bound > getattr(outcome.totals, aim)} == {}


def cost_of(outcome, totals):
    return [getattr(totals, aim) for aim in outcome.lower_bounds]
