"""Small requests, and plans spelled out, for the library's tests."""

from dataclasses import replace

import numpy as np
import pytest

from dueline.aims import Totals
from dueline.plan import Outcome, Plan
from dueline.request import RequestError, parse_request
from dueline.results.document import describe
from dueline.shop import Assignment

MINUTE = 60_000
HOUR = 60 * MINUTE
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
EVERY_DAY = [*WEEKDAYS, "sat", "sun"]
MONDAY = "2027-03-01T00:00:00"
NO_TOTALS = Totals(*[0] * len(Totals._fields))


def shift(opens, closes, days=EVERY_DAY):
    return {"days": days, "from": opens, "to": closes}


def job(name, *times, **fields):
    return {"id": name, "processing_times": list(times), **fields}


def stage(name, machines=1, **fields):
    return {"name": name, "machines": machines, **fields}


def fact(job, stage, start, end, machine=None, **fields):
    return {"job": job, "stage": stage, "machine": machine or f"{stage}-1", "start": start, "end": end, **fields}


def routed(name, *steps, **fields):
    """Each step is (stage, time), or (stage, time, its other fields)."""
    route = [{"stage": stage, "time": time, **dict(*rest)} for stage, time, *rest in steps]
    return {"id": name, "route": route, **fields}


def was(job, stage, start, machine=None, **fields):
    """An entry of `previous`."""
    return {"job": job, "stage": stage, "machine": machine or f"{stage}-1", "start": start, **fields}


def pin(job, stage, **fields):
    return {"job": job, "stage": stage, **fields}


def request(*jobs, stages=None, **fields):
    """Unless told otherwise: one machine, Cut-1, and one job, A."""
    return {"stages": stages or [stage("Cut")], "jobs": list(jobs) or [job("A", 10)], **fields}


def only_error(call, *arguments):
    with pytest.raises(RequestError) as refusal:
        call(*arguments)
    (error,) = refusal.value.errors
    return error


def plan_of(rows):
    """A row for each job, holding for each step (machine, [set-up start,] start, end) in minutes."""
    cells = [(cell[0], cell[1], cell[-2], cell[-1]) for row in rows for cell in row]
    table = np.rint(np.array(cells).reshape(-1, 4) * [1, MINUTE, MINUTE, MINUTE]).astype(np.int64)
    return Plan(*table.T)


def totals_of(shop, rows, **others):
    """What follows from the jobs' completions. Any other total is 0 unless it is given."""
    ends = [round(row[-1][-1] * MINUTE) for row in rows]
    jobs = list(zip(shop.jobs, ends, strict=False))
    late = [(job.weight, end - job.due) for job, end in jobs if job.due is not None and end > job.due]
    return NO_TOTALS._replace(
        tardy_jobs=len(late),
        tardy_weight=sum(weight for weight, _ in late),
        weighted_tardiness=sum(weight * lateness for weight, lateness in late),
        total_tardiness=sum(lateness for _, lateness in late),
        max_tardiness=max((lateness for _, lateness in late), default=0),
        makespan=max(ends, default=0),
        promised_completion=0 if shop.promise is None else ends[shop.promise.job],
        missed_deadlines=sum(job.deadline is not None and end > job.deadline for job, end in jobs),
        overrun=sum(max(0, end - job.deadline) for job, end in jobs if job.deadline is not None),
        broken_commitments=sum(
            job.weight for job, end in jobs if job.committed and job.due is not None and end > job.due
        ),
    )._replace(**others)


def described(data, rows, earliest=None, bounds=None, previous=None, crews=None, **others):
    """The parsed request and the result of a plan that is spelled out. A bound is 0 unless it is given.

    `crews` has, by the operation's place in the plan, the fields of each `Assignment`.
    """
    parsed = parse_request(data)
    totals = totals_of(parsed.shop, rows, **others)
    bounds = dict.fromkeys(("missed", "overrun", "promised_completion", *parsed.aims), 0) | (bounds or {})
    earliest = np.rint(np.array(earliest or [row[-1][-1] for row in rows]) * MINUTE).astype(np.int64)
    baseline = totals._replace(tardy_jobs=len(rows))
    assigned = {at: tuple(Assignment(*each) for each in crew) for at, crew in (crews or {}).items()}
    outcome = Outcome(
        replace(plan_of(rows), assigned=assigned),
        totals,
        bounds,
        baseline,
        previous,
        "edd",
        earliest,
        "time_limit",
        0.5,
    )
    return parsed, describe(parsed, outcome)
