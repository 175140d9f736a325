"""Searches that solve a variant of the shop on the side, and bring its plan back."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dueline.aims import AIMS, COUNT, Aim
from dueline.shop import Job
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.dispatch.tightening import tightened
from dueline.solver.effort import FIRST_AIM_SHARE, Aside, Effort, Turn
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.clocks import OpenClocks
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable, timetable_of
from dueline.solver.search.annealing import search_sequences
from dueline.solver.turns import Task, take_turns, until

CALM_SHARE, CALM_JOBS = 0.05, 1.5
"""A re-plan gives way to a plan made afresh only if that is better by this share, and by so many typical jobs."""
TAKEOVER_SHARE = 0.3
"""Of the stint. Until only this is left, the small moves have the time to catch up."""
LAST_SHARE = 0.06
"""Of the cap, what a solve on the side leaves for bringing its plan back."""
COMMITTED_WEIGHT = 30
"""How many times as much a committed job weighs, where one search serves both kinds of lateness."""
MARGINS = 4.0, 9.0
"""In standard deviations of a typical operation's time. Threads take them in turn."""
MARGIN_SHARE = 0.45
"""Of the stint, for choosing the jobs that can be on time with such a margin."""
LEAD_TIMES = 0.6, 0.8
"""The lead times that are tried in turn, as shares of the time that a job now spends in the shop."""
LEAST_LEAD_TIME = 1.5
"""Times what a job needs with the shop to itself."""
LAST_TRY = 0.8
"""Of the cap, after which no further lead time is tried."""
TRIAL_SHARE = 0.3
"""Of the time that is left, for a lead time to prove that it costs nothing on the first aim."""
_PROOFS = frozenset({"set search", "knapsacks and paths", "exact search"})


def start_afresh(turn: Turn) -> Iterator[int]:
    """Beside a re-plan's small moves, a search from scratch, so that calm never costs much on the aim ahead of it."""
    model, incumbent, rank, share_left = turn.model, turn.incumbent, turn.stint.rank, turn.stint.share_left()
    variant, fresh = _variant(model, model.shop.jobs, model.aims[model.first_rank : rank + 1])
    effort, aim = Effort(turn.seed, 1, True, lambda: 1 - share_left(), _PROOFS), AIMS[turn.aim]
    one_job = (model.weights.mean() if aim.is_weighted else 1) * (1 if aim.shape == COUNT else model.typical_time)
    # With a thread to itself, the fresh search goes first.
    calm, has_taken_over = Task(search_sequences(turn), charged=0 if turn.threads == 1 else float("inf")), False
    for work in take_turns([Task(turn.aside(variant, fresh, effort)), calm]):
        *earlier, value = fresh.cost[: rank + 1]
        lead = 0 if has_taken_over else max(CALM_SHARE * value, CALM_JOBS * one_job)
        if share_left() < TAKEOVER_SHARE and (*earlier, value + lead) < incumbent.cost[: rank + 1]:
            plan, has_taken_over = fresh.best(), True
            incumbent.offer(timetable_of(model, plan.places, plan.order), fresh.found_by)
        yield work


def weigh_commitments(turn: Turn) -> Iterator[int]:
    """Broken commitments are a tardy weight in which committed jobs weigh far more, so all its searches serve them."""
    model, share_left, start = turn.model, turn.stint.share_left(), turn.incumbent.best()
    jobs = [replace(job, weight=job.weight * COMMITTED_WEIGHT) if job.committed else job for job in model.shop.jobs]
    objectives: list[Aim] = ["tardy_weight", "changes"] if "changes" in model.aims else ["tardy_weight"]
    variant, found = _variant(model, jobs, objectives)
    found.offer(timetable_of(variant, start.places.copy(), start.order), turn.incumbent.found_by)
    # The whole stint is to go to the variant's first aim.
    effort = Effort(turn.seed, 1, True, lambda: (1 - share_left()) * FIRST_AIM_SHARE, _PROOFS)
    offered = found.cost
    for work in turn.aside(variant, found, effort):
        if found.cost[: variant.first_rank + 1] < offered[: variant.first_rank + 1]:
            plan, offered = found.best(), found.cost
            turn.incumbent.offer(timetable_of(model, plan.places.copy(), plan.order), found.found_by)
        yield work


def keep_margins(turn: Turn) -> Iterator[int]:
    """The fewest late jobs with all due dates brought forward: a start from which to lower their expected number."""
    model, share_left = turn.model, turn.stint.share_left()
    operations, stages = model.arrays.operations, model.arrays.stages
    variations = np.array([stage.variation or 0.0 for stage in model.shop.stages])
    margin = MARGINS[turn.thread % len(MARGINS)] * (variations[operations["stage"]] * operations["shortest"]).mean()
    clocks = OpenClocks(model, stages["first_machine"][[job.route[-1].stage for job in model.shop.jobs]])
    dues = np.maximum(
        clocks.time_at(clocks.worked_by(model.dues) - margin), np.minimum(model.earliest, model.dues)
    ).tolist()
    jobs = [job if job.due is None else replace(job, due=due) for job, due in zip(model.shop.jobs, dues, strict=True)]
    variant, found = _variant(model, jobs, [*model.aims[model.first_rank : turn.stint.rank], "tardy_weight"])
    effort = Effort(turn.seed, 1, True, lambda: (1 - share_left()) / MARGIN_SHARE, _PROOFS)
    yield from until(lambda: effort.spent() >= 1, turn.aside(variant, found, effort))
    plan = found.best()
    turn.incumbent.offer(timetable_of(model, plan.places, plan.order), "local_search")


def release_later(model: Model, incumbent: Incumbent, effort: Effort, aside: Aside) -> Iterator[int]:
    """Work can be held back only in an order that suits that. Later release dates lead the search to such an order.

    It assumes that the first aim is proved. The plan is taken only if the very same jobs are late.
    """
    plan, ranks = incumbent.best(), model.first_rank + 1
    is_late = plan.completions > model.dues
    jobs = np.intersect1d(model.candidates, np.flatnonzero(~is_late))
    in_shop = model.dues[jobs] - plan.places["start"][model.arrays.jobs["first_operation"][jobs]]
    least_lead_times = LEAST_LEAD_TIME * (model.earliest - model.arrays.jobs["release"])[jobs]
    for share in LEAD_TIMES:
        if len(jobs) and not incumbent.is_held_back and effort.spent() < LAST_TRY:
            releases = model.arrays.jobs["release"].copy()
            releases[jobs] = model.dues[jobs] - np.maximum(share * in_shop.mean(), least_lead_times)
            held = yield from _with_releases(model, incumbent, effort, aside, releases.tolist())
            if held.cost[:ranks] <= plan.cost[:ranks] and ((held.completions > model.dues) == is_late).all():
                incumbent.hold_back(held)


def _with_releases(
    model: Model, incumbent: Incumbent, effort: Effort, aside: Aside, releases: list[int]
) -> Generator[int, None, Timetable]:
    jobs = [
        replace(job, release=max(job.release, release)) for job, release in zip(model.shop.jobs, releases, strict=True)
    ]
    variant, found = _variant(model, jobs, model.objectives)
    found.raise_bound("tardy_weight", incumbent.bounds["tardy_weight"])
    began = effort.spent()
    own = replace(
        effort, holds_back=False, without=_PROOFS, spent=lambda: (effort.spent() - began) / (1 - LAST_SHARE - began)
    )
    yield from until(
        lambda: own.spent() > (TRIAL_SHARE if found.proved <= model.first_rank else 1), aside(variant, found, own)
    )
    return timetable_of(model, tightened(variant, found.best()).places)


def _variant(model: Model, jobs: Sequence[Job], objectives: Sequence[Aim]) -> tuple[Model, Incumbent]:
    variant = Model(replace(model.shop, jobs=jobs), objectives, model.horizon, model.seed)
    variant.features &= model.features | {"job.release"}
    return variant, Incumbent(variant, *best_dispatch_plan(variant))
