"""How calm a re-plan is: what one event moves, and what the calm costs in late orders against a fresh solve."""

import sys
from collections import Counter
from collections.abc import Callable, Sequence

from benchmarks.generators import Body
from benchmarks.markdown import table
from benchmarks.problems import InputError, Problem
from dueline.replan import replan
from dueline.request import Request, RequestError, parse_request
from dueline.results.document import Result, describe

SHARE_DONE = 0.25
"""Of the first plan's makespan, when the event happens."""
BREAKDOWN_MILLISECONDS = 4 * 3_600_000


def _breakdown(request: Request, result: Result, now: float) -> Body:
    """The machine with the most work ahead of it is down for four hours."""
    ahead: Counter[tuple[str, str]] = Counter()
    for op in result["operations"]:
        ahead[op["stage"], op["machine"]] += request.clock.ms(max(0, op["end"] - max(now, op["start"])))
    [((stage, machine), _)] = ahead.most_common(1)
    end = now + request.clock.number(BREAKDOWN_MILLISECONDS)
    return {"downtime": [{"stage": stage, "machine": machine, "start": now, "end": end}]}


def _rush_order(request: Request, result: Result, now: float) -> Body:
    """The first job comes in again, with a weight of 5, and is due after twice its own work."""
    job = {
        key: value for key, value in request.data["jobs"][0].items() if key in ("processing_times", "route", "family")
    }
    work = sum(op["end"] - op["start"] for op in result["operations"] if op["job"] == request.shop.jobs[0].id)
    return {"add_jobs": [job | {"id": "Rush order", "weight": 5, "due_date": now + 2 * work}]}


def _overrun(request: Request, result: Result, now: float) -> Body:
    """The longest operation under way has twice its planned length still to run."""
    running = [op for op in result["operations"] if op["start"] < now < op["end"]]
    longest = sorted(running, key=lambda op: op["end"] - op["start"])[-1:]
    return {
        "progress": [
            {"job": op["job"], "stage": op["stage"], "step": op["step"], "remaining": 2 * (op["end"] - op["start"])}
            for op in longest
        ]
    }


def _cancellation(request: Request, result: Result, now: float) -> Body:
    """The next three jobs to begin are cancelled."""
    waiting = sorted((op["start"], op["job"]) for op in result["operations"] if op["step"] == 0 and op["start"] >= now)
    return {"remove_jobs": [job for _, job in waiting[:3]]}


EVENTS: dict[str, Callable[[Request, Result, float], Body]] = {
    "breakdown": _breakdown,
    "rush-order": _rush_order,
    "overrun": _overrun,
    "cancellation": _cancellation,
}


def replans(problems: Sequence[Problem], events: Sequence[str], cap: float, threads: int | None) -> tuple[str, bool]:
    """The table, and whether every solve ended without a fault."""
    from dueline import solving  # Loads numba, which naming the events must not.

    stop_reasons = set()

    def solve(request: Request) -> Result:
        outcome = solving.run(request, threads=threads or solving.default_threads())
        stop_reasons.add(outcome.stop_reason)
        return describe(request, outcome)

    rows, shares, extra_late = [], [], []
    for problem in problems:
        request = problem.request(cap)
        if not request.shop.jobs:
            raise InputError(f"{problem.name} has no jobs to re-plan")
        first, begins = solve(request), request.clock.number(request.shop.now)
        now = begins + max(0, round(SHARE_DONE * (first["summary"]["makespan"] - begins)))
        for event in events:
            try:
                child = replan(request, first, {"now": now} | EVENTS[event](request, first, now))
            except RequestError as error:
                raise InputError(f"{problem.name}, {event}: {error}") from error
            calm, fresh = solve(child)["summary"], solve(_without_previous(child))["summary"]
            changes, open_operations = calm["changes"] or 0, len(child.shop.previous or ())
            shares.append(changes / max(1, open_operations))
            extra_late.append(calm["tardy_jobs"] - fresh["tardy_jobs"])
            late = [summary["tardy_jobs"] for summary in (first["summary"], calm, fresh)]
            changed = f"{changes} of {open_operations}", f"{shares[-1]:.1%}"
            rows.append([problem.name, event, *changed, *late, f"{calm['solve_seconds']:.1f}"])
            print(*rows[-1], file=sys.stderr)
    header = ["problem", "event", "changes", "share", "late before", "late, re-plan", "late, fresh solve", "seconds"]
    is_sound = "solver_failed" not in stop_reasons
    return (
        f"Cap {cap:g} s.\n\n{table(header, rows)}\n\n{sum(shares) / len(shares):.1%} of the open operations change on "
        f"average, and at most {max(shares):.1%}. Against a fresh solve, a re-plan has {min(extra_late):+} to "
        f"{max(extra_late):+} late orders.{'' if is_sound else ' A solve failed.'}"
    ), is_sound


def _without_previous(request: Request) -> Request:
    """The same work under way and the same event, but nothing to stay close to."""
    body = {key: value for key, value in request.data.items() if key not in ("previous", "freeze_until")}
    return parse_request(
        body | {"objectives": [aim for aim in body.get("objectives") or () if aim != "changes"] or None}
    )
