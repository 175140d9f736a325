"""The chart's rows and bars in the form of the vis-timeline widget."""

from collections.abc import Callable, Iterator
from html import escape
from typing import Literal

from typing_extensions import TypedDict

from dueline.request import Request
from dueline.results.document import Result
from dueline.results.gantt import Bar, Gantt, Row, gantt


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


def vis_timeline(request: Request, result: Result) -> VisTimeline:
    chart = gantt(request, result)
    groups: list[VisGroup] = [
        {"id": row["id"], "content": escape(_row_label(row)), "order": order} for order, row in enumerate(chart["rows"])
    ]
    return {"groups": groups, "items": [_vis_item(bar, request.clock.ms) for bar in _one_for_each_batch(chart)]}


def _one_for_each_batch(chart: Gantt) -> Iterator[Bar]:
    """A batch's first bar stands for it, under the names of all its jobs."""
    batches = {batch["jobs"][0]["bar"]: batch for batch in chart.get("batches", ())}
    for bar in chart["bars"]:
        if batch := batches.get(bar["id"]):
            yield {**bar, "job": ", ".join(each["job"] for each in batch["jobs"]), "tardy": batch["tardy"]}
        elif "batch" not in bar or bar["kind"] != "operation":
            yield bar


def _row_label(row: Row) -> str:
    return row["machine"] if row["machine"].startswith(row["stage"]) else f"{row['stage']}: {row['machine']}"


def _vis_item(bar: Bar, ms: Callable[[float], int]) -> VisItem:
    job, is_late = escape(bar["job"] or ""), bar["tardy"] and bar["kind"] == "operation"
    work = f"{job}: {escape(bar['step_name'])}" if "step_name" in bar else job
    marks = ["tardy"] * is_late + ["pinned"] * ("pin" in bar and bar["kind"] == "operation")
    chance = f" ({bar['on_time_chance']:.0%} on time)" if "on_time_chance" in bar else ""
    title = {
        "operation": work
        + " (late)" * is_late
        + " (pinned)" * ("pin" in bar)
        + " (committed)" * ("committed" in bar)
        + chance,
        "setup": f"Set-up for {work}",
        "closed": "Closed",
        "overtime": "Overtime",
    }
    return {
        "id": bar["id"],
        "group": bar["row"],
        "type": "background" if bar["job"] is None else "range",
        "start": bar.get("start_at") or ms(bar["start"]),
        "end": bar.get("end_at") or ms(bar["end"]),
        "content": job if bar["kind"] == "operation" else "",
        "title": title[bar["kind"]],
        "className": " ".join([bar["kind"], *marks]),
    }
