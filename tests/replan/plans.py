"""A small plan that is spelled out, and ways to look at the request that a re-plan makes of it."""

from dueline.replan import replan
from dueline.results.document import describe
from dueline.solving import run
from tests.support.by_hand import described, job, request, stage

ROWS = [[(0, 0, 10), (0, 10, 20)], [(0, 10, 20), (0, 20, 30)], [(0, 20, 30), (0, 30, 40)]]


def line(cut=None, sew=None, rows=ROWS, **fields):
    """A, B and C go through Cut and Sew, ten minutes at each."""
    stages = [stage("Cut", **cut or {}), stage("Sew", **sew or {})]
    return described(request(*(job(name, 10, 10, due_date=40) for name in "ABC"), stages=stages, **fields), rows)


def solved(parsed):
    outcome = run(parsed)
    assert outcome.stop_reason != "solver_failed"
    return parsed, describe(parsed, outcome)


def then(plan, now, **changes):
    """The plan that follows, with its open work in the old order."""
    return solved(replan(*plan, {"now": now, "algorithm": "keep", **changes}))


def fixed(new):
    return {f"{each['job']} {each['stage']}": (each["start"], each["end"]) for each in new.data["fixed"]}


def previous(new):
    return [f"{each['job']} {each['stage']}" for each in new.data.get("previous", ())]


def down(start, end, machine="Cut-1"):
    return [{"machine": machine, "start": start, "end": end}]


def ids(new):
    return [each.id for each in new.shop.jobs]


def warns(new, *words):
    return any(all(word in warning for word in words) for warning in new.warnings)
