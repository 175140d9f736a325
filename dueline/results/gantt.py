"""A plan as rows and bars, in a neutral form and in that of the vis-timeline widget."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from html import escape
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from dueline.calendars import WEEK, Calendar
from dueline.request import Request
from dueline.request.clock import TimeUnit
from dueline.results.document import Result
from dueline.shop import Shop

MAX_CLOSED_BARS = 20_000

BarKind = Literal["operation", "setup", "closed"]


class Row(TypedDict):
    """A machine, busy or idle."""

    id: str
    stage: str
    machine: str


class Bar(TypedDict):
    """An operation that pauses is one bar, which spans the closed bars in between."""

    id: str
    row: str
    kind: BarKind
    job: str | None
    stage: str
    machine: str
    start: float
    end: float
    due_date: float | None
    tardy: bool
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class Gantt(TypedDict):
    """If there are too many closed bars to list, they stop at `closed_until`."""

    time_unit: TimeUnit
    start: str | None
    rows: list[Row]
    bars: list[Bar]
    closed_until: NotRequired[float]


class VisGroup(TypedDict):
    id: str
    content: str
    order: int


class VisItem(TypedDict):
    """`content` and `title` are escaped HTML. Without a `start`, times are milliseconds, so time 0 is the epoch."""

    id: str
    group: str
    type: Literal["range", "background"]
    start: str | int
    end: str | int
    content: str
    title: str
    className: str


class VisTimeline(TypedDict):
    groups: list[VisGroup]
    items: list[VisItem]


def gantt(request: Request, result: Result) -> Gantt:
    clock = request.clock
    rows: list[Row] = [
        {"id": f"{stage_index}.{index}", "stage": stage.name, "machine": machine.name}
        for stage_index, stage in enumerate(request.shop.stages)
        for index, machine in enumerate(stage.machines)
    ]
    bars = list(_work_bars(rows, result))
    start = clock.timestamp(0) if clock.origin else None
    chart: Gantt = {"time_unit": clock.unit, "start": start, "rows": rows, "bars": bars}
    if bars:
        since = min(0, clock.ms(min(bar["start"] for bar in bars)))
        makespan = clock.ms(result["summary"]["makespan"])
        until = _closed_bars_end(request.shop, since, makespan)
        bars += _closed_bars(request, rows, since, until)
        if until < makespan:
            chart["closed_until"] = clock.number(until)
    if clock.origin:
        timestamp: Callable[[float], str] = cache(lambda number: clock.timestamp(clock.ms(number)))
        for bar in bars:
            bar["start_at"], bar["end_at"] = timestamp(bar["start"]), timestamp(bar["end"])
    return chart


def vis_timeline(request: Request, result: Result) -> VisTimeline:
    chart = gantt(request, result)
    groups: list[VisGroup] = [
        {"id": row["id"], "content": escape(_row_label(row)), "order": order} for order, row in enumerate(chart["rows"])
    ]
    return {"groups": groups, "items": [_vis_item(bar, request.clock.ms) for bar in chart["bars"]]}


def _work_bars(rows: list[Row], result: Result) -> Iterator[Bar]:
    row_ids = {(row["stage"], row["machine"]): row["id"] for row in rows}
    jobs = {job["id"]: job for job in result["jobs"]}
    for index, operation in enumerate(result["operations"]):
        job = jobs[operation["job"]]
        bar: Bar = {
            "id": f"operation-{index}",
            "row": row_ids[operation["stage"], operation["machine"]],
            "kind": "operation",
            "job": job["id"],
            "stage": operation["stage"],
            "machine": operation["machine"],
            "start": operation["start"],
            "end": operation["end"],
            "due_date": job["due_date"],
            "tardy": job["tardy"],
        }
        if operation["setup_start"] is not None:
            yield {
                **bar,
                "id": f"setup-{index}",
                "kind": "setup",
                "start": operation["setup_start"],
                "end": bar["start"],
            }
        yield bar


def _closures(calendar: Calendar, since: int, until: int) -> list[tuple[int, int]]:
    edges = [since, *calendar.stretches(since, until).ravel().tolist(), until]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def _closed_bars_end(shop: Shop, since: int, until: int) -> int:
    """How far closed time can be listed: 200 machines on daily shifts for ten years would need 700,000 bars."""
    calendars = Counter(machine.calendar for stage in shop.stages for machine in stage.machines if machine.calendar)
    in_a_week = sum(len(calendar.week.spans) * count for calendar, count in calendars.items() if calendar.week)
    if in_a_week:
        until = min(until, since + WEEK * MAX_CLOSED_BARS // in_a_week)
    while True:
        bars = sum(len(_closures(calendar, since, until)) * count for calendar, count in calendars.items())
        if bars <= MAX_CLOSED_BARS:
            return until
        until = since + int((until - since) * min(0.8, MAX_CLOSED_BARS / bars))


def _closed_bars(request: Request, rows: list[Row], since: int, until: int) -> Iterator[Bar]:
    closures, number = cache(_closures), request.clock.number
    machines = (machine for stage in request.shop.stages for machine in stage.machines)
    for row, machine in zip(rows, machines, strict=True):
        for index, (start, end) in enumerate(closures(machine.calendar, since, until) if machine.calendar else ()):
            yield {
                "id": f"closed-{row['id']}-{index}",
                "row": row["id"],
                "kind": "closed",
                "job": None,
                "stage": row["stage"],
                "machine": row["machine"],
                "start": number(start),
                "end": number(end),
                "due_date": None,
                "tardy": False,
            }


def _row_label(row: Row) -> str:
    return row["machine"] if row["machine"].startswith(row["stage"]) else f"{row['stage']}: {row['machine']}"


def _vis_item(bar: Bar, ms: Callable[[float], int]) -> VisItem:
    job, is_late = escape(bar["job"] or ""), bar["tardy"] and bar["kind"] == "operation"
    title = {"operation": f"{job} (late)" if is_late else job, "setup": f"Set-up for {job}", "closed": "Closed"}
    return {
        "id": bar["id"],
        "group": bar["row"],
        "type": "background" if bar["kind"] == "closed" else "range",
        "start": bar.get("start_at") or ms(bar["start"]),
        "end": bar.get("end_at") or ms(bar["end"]),
        "content": job if bar["kind"] == "operation" else "",
        "title": title[bar["kind"]],
        "className": f"{bar['kind']} tardy" if is_late else bar["kind"],
    }
