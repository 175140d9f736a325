"""Small requests, and plans spelled out, for the library's tests."""

import numpy as np
import pytest

from dueline.plan import SKIPPED, Outcome, Plan
from dueline.request import RequestError, parse_request
from dueline.results.document import describe

MINUTE = 60_000
HOUR = 60 * MINUTE
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
EVERY_DAY = [*WEEKDAYS, "sat", "sun"]
MONDAY = "2027-03-01T00:00:00"


def shift(opens, closes, days=EVERY_DAY):
    return {"days": days, "from": opens, "to": closes}


def job(name, *times, **fields):
    return {"id": name, "processing_times": list(times), **fields}


def stage(name, machines=1, **fields):
    return {"name": name, "machines": machines, **fields}


def fact(job, stage, start, end, machine=None, **fields):
    return {"job": job, "stage": stage, "machine": machine or f"{stage}-1", "start": start, "end": end, **fields}


def request(*jobs, stages=None, **fields):
    """Unless told otherwise: one machine, Cut-1, and one job, A."""
    return {"stages": stages or [stage("Cut")], "jobs": list(jobs) or [job("A", 10)], **fields}


def only_error(call, *arguments):
    with pytest.raises(RequestError) as refusal:
        call(*arguments)
    (error,) = refusal.value.errors
    return error


def plan_of(rows):
    """A row for each job, holding for each stage None or (machine, [set-up start,] start, end) in minutes."""
    cells = [[(SKIPPED, 0, 0, 0) if c is None else (c[0], c[1], c[-2], c[-1]) for c in row] for row in rows]
    table = np.rint(np.array(cells) * [1, MINUTE, MINUTE, MINUTE]).astype(np.int64)
    return Plan(*table.transpose(2, 0, 1))


def described(data, rows, earliest=None):
    """The parsed request and the result of a plan that is spelled out."""
    parsed, plan = parse_request(data), plan_of(rows)
    ends = plan.end.max(axis=1)
    weight = sum(j.weight for j, end in zip(parsed.shop.jobs, ends, strict=True) if j.due is not None and end > j.due)
    earliest = ends if earliest is None else np.array(earliest) * MINUTE
    return parsed, describe(parsed, Outcome(plan, weight, 0, len(rows), weight, "edd", earliest, "time_limit", 0.5))
