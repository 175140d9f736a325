"""What the service does, as plain functions on the same documents.

Each imports what it needs when it is called, so that `import dueline` stays quick and loads no compiler.
"""

import os
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from dueline.cores import default_threads
from dueline.request import FieldError, Request, RequestError, parse_request

if TYPE_CHECKING:
    from dueline.results.compare import Differences
    from dueline.results.document import Result, Schedule, Summary
    from dueline.results.load import ShopLoad
    from dueline.results.materials import Materials
    from dueline.results.people import People

File = str | os.PathLike[str]


class Draft(NamedTuple):
    """A request that was made for you. Every function here takes one in place of a request."""

    request: dict[str, Any]
    notes: list[str]
    """What was assumed or left out. `solve` puts them among the schedule's warnings."""


AnyRequest = Mapping[str, Any] | Draft


def solve(
    request: AnyRequest,
    *,
    threads: int | None = None,
    on_progress: "Callable[[Summary], object] | None" = None,
    should_stop: Callable[[], bool] | None = None,
) -> "Schedule":
    """Solve a request, given as for `POST /schedules`, and return the finished schedule document.

    `threads` defaults to `DUELINE_THREADS`, or else the usable cores, up to four. `on_progress` gets the first plan's
    summary, and then a better one a few times a second. Once `should_stop` returns true, the best plan so far is
    returned. Raises `RequestError` on bad input.
    """
    parsed = _parsed(request)
    from dueline.plan import Outcome
    from dueline.results.document import describe, local_schedule
    from dueline.results.summary import summarise
    from dueline.solving import run

    def report(outcome: Outcome) -> None:
        if on_progress:
            on_progress(summarise(parsed, outcome))

    started_at = datetime.now(UTC)
    result = describe(parsed, run(parsed, threads=_threads(threads), on_progress=report, should_stop=should_stop))
    if isinstance(request, Draft):
        result["warnings"] = list(dict.fromkeys([*request.notes, *result["warnings"]]))
    return local_schedule(parsed, result, started_at)


def read_orders(file: File, settings: Mapping[str, Any], *, routes: File | None = None) -> Draft:
    """Read an order list, as `POST /schedules/import` does. `settings` is the shop, and any reading settings."""
    from dueline.orders import read_order_list

    routings = None if routes is None else Path(routes).read_bytes()
    orders = read_order_list(Path(file).read_bytes(), Path(file).name, _settings(settings), routings)
    return Draft(orders.request, list(orders.notes))


def replan_request(
    request: AnyRequest,
    schedule: "Schedule",
    changes: Mapping[str, Any],
    *,
    orders: File | None = None,
    routes: File | None = None,
) -> Draft:
    """The request that follows from a schedule and what has changed, as for `POST /schedules/{id}/replan`.

    With `orders`, a fresh list is the whole order book, and `changes` may hold reading settings too.
    """
    from dueline.replan import child_of
    from dueline.replan.fresh_list import child_from_list

    parsed, result = _answered(request, schedule)
    if orders is None:
        child, notes = child_of(parsed, result, changes), list[str]()
    else:
        file, routings = Path(orders), None if routes is None else Path(routes).read_bytes()
        listed = child_from_list(parsed, result, file.read_bytes(), file.name, _settings(changes), {}, routings)
        child, notes = listed.child, list(listed.notes)
    return Draft(child.request.data, [*notes, *child.notes])


def promise_request(request: AnyRequest, schedule: "Schedule", question: Mapping[str, Any]) -> Draft:
    """The request that finds how early an order can be promised, as for `POST /schedules/{id}/promise`."""
    from dueline.replan import child_for_promise

    child = child_for_promise(*_answered(request, schedule), question)
    return Draft(child.request.data, list(child.notes))


def rescue(
    request: AnyRequest,
    schedule: "Schedule",
    question: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    on_progress: "Callable[[Summary], object] | None" = None,
    should_stop: Callable[[], bool] | None = None,
) -> "tuple[Draft, Schedule]":
    """Find the offers that save the most late weight at the least cost, as `POST /schedules/{id}/rescue` does.

    Returns the request with the taken offers written in, and its schedule, whose summary has `rescue`. The other
    arguments are those of `solve`.
    """
    from dueline.rescuing import ask_for_rescue

    child, asked = ask_for_rescue(*_answered(request, schedule), {} if question is None else question)
    from dueline.rescuing.running import Rescued, run_rescue
    from dueline.results.document import local_schedule

    def report(rescued: Rescued) -> None:
        if on_progress:
            on_progress(rescued.summary())

    started_at = datetime.now(UTC)
    rescued = run_rescue(asked, threads=_threads(threads), on_progress=on_progress and report, should_stop=should_stop)
    result = rescued.described()
    result["warnings"] = list(dict.fromkeys([*child.notes, *result["warnings"]]))
    return Draft(rescued.request.data, list(child.notes)), local_schedule(rescued.request, result, started_at)


def compare(earlier: "Schedule", request: AnyRequest, schedule: "Schedule") -> "Differences":
    """What changed from an earlier schedule to this one, which is the answer to `request`."""
    from dueline.results import compare as comparing

    return comparing.compare(_result(earlier), *_answered(request, schedule))


def load(request: AnyRequest, schedule: "Schedule", *, by: Literal["day", "week"] = "day") -> "ShopLoad":
    """How full each stage, machine and resource is, as for `GET /schedules/{id}/load`."""
    from dueline.results import load as measuring

    if by not in ("day", "week"):
        raise ValueError(f'`by` must be "day" or "week", not {by!r}.')
    return measuring.load(*_answered(request, schedule), by)


def people(request: AnyRequest, schedule: "Schedule") -> "People":
    """What each resource does, where and when, as for `GET /schedules/{id}/people`."""
    from dueline.results import people as listing

    return listing.people(*_answered(request, schedule))


def materials(request: AnyRequest, schedule: "Schedule") -> "Materials":
    """Each material's stock over time and the orders that wait for it, as for `GET /schedules/{id}/materials`."""
    from dueline.results import materials as listing

    return listing.materials(*_answered(request, schedule))


def export(request: AnyRequest, schedule: "Schedule", file: File, *, decimal_mark: Literal[".", ","] = ".") -> None:
    """Write the dispatch list to a .csv or .xlsx file. With a decimal comma, semicolons part a CSV's columns."""
    from dueline.results.export import dispatch_csv, dispatch_xlsx

    if decimal_mark not in (".", ","):
        raise ValueError(f'`decimal_mark` must be "." or ",", not {decimal_mark!r}.')
    path, (parsed, result) = Path(file), _answered(request, schedule)
    match path.suffix.lower():
        case ".csv":
            path.write_bytes(dispatch_csv(parsed, result, decimal_mark))
        case ".xlsx":
            path.write_bytes(dispatch_xlsx(parsed, result))
        case _:
            raise ValueError(f"The name of an export must end in .csv or .xlsx, which {path.name!r} does not.")


def _threads(given: int | None) -> int:
    return given or int(os.environ.get("DUELINE_THREADS") or default_threads())


def _parsed(request: AnyRequest) -> Request:
    return parse_request(request.request if isinstance(request, Draft) else request)


def _settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(settings, Mapping):
        raise RequestError(
            [FieldError("/settings", "The settings must be a dictionary; read a file with `json.load`.")]
        )
    return dict(settings)


def _answered(request: AnyRequest, schedule: "Schedule") -> "tuple[Request, Result]":
    """With another request's schedule, a re-plan would silently take the wrong work as begun."""
    from dueline.results.document import answers

    result, parsed = _result(schedule), _parsed(request)
    if not answers(result, parsed):
        raise ValueError("The schedule is not the answer to this request: their jobs or routes differ.")
    return parsed, result


def _result(schedule: "Schedule") -> "Result":
    if "summary" not in schedule:
        raise ValueError("A schedule was expected, as `solve` returns it. Check the order of the arguments.")
    summary, jobs, operations = schedule["summary"], schedule.get("jobs"), schedule.get("operations")
    if summary is None or jobs is None or operations is None:
        raise ValueError("The schedule has no plan.")
    return {"summary": summary, "jobs": jobs, "operations": operations, "warnings": schedule["warnings"]}
