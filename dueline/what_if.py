"""Solves a changed shop and then the shop as it was, so that a change gets no credit for what search alone finds."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

from dueline.plan import Outcome, WithoutChange, placed_operations
from dueline.request import Clock, Request, RequestError, parse_request
from dueline.request.building.barred import Bars
from dueline.request.building.fit import Fit
from dueline.request.building.names import Names
from dueline.request.parsing import before_change
from dueline.shop import PlacedOperation, Shop

CHANGED_SHARE, BOTH_SHARE = 0.55, 0.95
"""Of the cap. The rest is for taking over a better plan of the unchanged shop."""
LEAST_SHARE = 0.1
"""The unchanged shop gets as long as the changed one took, but at least this."""

Solve = Callable[[Request, float, Sequence[PlacedOperation] | None], Outcome]
"""Takes a share of the cap, and a plan to start from. With None in its place, it is the solve that the caller sees."""


def is_what_if(request: Request) -> bool:
    """Without a search there is nothing that could be mistaken for the change's doing."""
    is_searched = request.algorithm == "auto" and request.time_limit_seconds > 0
    return is_searched and request.data.get("before_change") is not None


def weigh_change(request: Request, solve: Solve) -> Outcome:
    """The second search starts from the first one's plan. So a change that this plan does not need gains nothing."""
    began, limit = perf_counter(), request.time_limit_seconds
    try:
        unchanged = replace(parse_request(before_change(request.data)), time_limit_seconds=limit)
    except RequestError:
        # The work cannot be run at all without the change, so there is nothing to compare with.
        return solve(request, 1.0, None)
    outcome = solve(request, CHANGED_SHARE, None)
    if outcome.stop_reason in ("cancelled", "solver_failed"):
        return outcome
    spent = CHANGED_SHARE if outcome.stop_reason == "time_limit" else outcome.solve_seconds / limit
    share = min(max(spent, LEAST_SHARE), BOTH_SHARE - min(spent, CHANGED_SHARE))
    with suppress(RequestError):
        without = solve(unchanged, share, _moved(outcome, request.shop, unchanged.shop, request.clock))
        if without.stop_reason == "cancelled":
            outcome = replace(outcome, stop_reason="cancelled")
        elif without.stop_reason != "solver_failed":
            if _standing(request, without) < _standing(request, outcome) and outcome.stop_reason != "optimal":
                other = solve(request, 1 - BOTH_SHARE, _moved(without, unchanged.shop, request.shop, request.clock))
                outcome = min(outcome, other, key=lambda each: _standing(request, each))
            is_better = _standing(request, outcome) < _standing(request, without)
            outcome = replace(outcome, without_change=WithoutChange(without.totals, is_better))
    return replace(outcome, solve_seconds=perf_counter() - began)


def _standing(request: Request, outcome: Outcome) -> tuple[int, ...]:
    """Up to the first aim. An estimate has no total, so the tardy weight stands in for it."""
    totals = outcome.totals
    first_aim = getattr(totals, request.aims[0], totals.tardy_weight)
    return totals.missed_waits, totals.missed, totals.overrun, first_aim, totals.tardy_weight


def _moved(outcome: Outcome, shop: Shop, other: Shop, clock: Clock) -> list[PlacedOperation]:
    """The plan in the other shop's numbering, less what has no place there."""
    names, fit, moved = Names(other), Fit(other), []
    bars, resources = Bars(other, clock), {resource.name: index for index, resource in enumerate(other.resources)}
    for placed in placed_operations(shop, outcome.plan):
        job = shop.jobs[placed.job]
        stage = shop.stages[job.route[placed.step].stage]
        found = names.find(job.id, stage.name, placed.step)
        machine = names.machines[found.stage].get(stage.machines[placed.machine].name) if found else None
        if machine is not None and fit.can_run(placed.job, placed.step, machine):
            step = other.jobs[placed.job].route[placed.step]
            skilled = {
                need.skill: need.resources for need in (*step.needs, *other.stages[step.stage].machines[machine].needs)
            }
            crew = tuple(
                each._replace(resource=index)
                for each in placed.assigned
                if (index := resources.get(shop.resources[each.resource].name, -1)) in skilled.get(each.skill, ())
            )
            moved.append(replace(placed, machine=machine, assigned=crew and bars.still_able(step, machine, crew)))
    return moved
