"""A plan as rows and bars, for any chart to draw."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from dueline.calendars import WEEK, Calendar
from dueline.request import Request
from dueline.request.clock import TimeUnit
from dueline.results.document import Assigned, JobResult, Result, slack_of
from dueline.results.gantt_resources import ResourceUse, Stretch, resource_use
from dueline.results.operation_facts import OperationFacts, facts_of, runs_of
from dueline.results.words import quantity_of
from dueline.shop import Shop

MAX_CLOSED_BARS = 20_000

BarKind = Literal["operation", "setup", "closed", "overtime"]


class Row(TypedDict):
    """A machine, busy or idle."""

    id: str
    stage: str
    machine: str


class BarPin(TypedDict):
    machine: str | None
    start: float | None
    missed: bool


class Bar(TypedDict):
    """An operation that pauses is one bar, which spans the closed bars in between.

    The optional fields are there only where they apply. `slack`, `on_time_chance`, `safe_completion` and `committed`
    are the job's. Where work is held back, a first step has `release`: when the floor may begin the job.
    `uses` is all that is held throughout, and `setup_uses` what is held for the set-up alone. A batch has a bar for
    each of its operations, and one for its set-up.
    """

    id: str
    row: str
    kind: BarKind
    job: str | None
    step: int | None
    stage: str
    machine: str
    start: float
    end: float
    due_date: float | None
    tardy: bool
    start_at: NotRequired[str]
    end_at: NotRequired[str]
    step_name: NotRequired[str]
    uses: NotRequired[dict[str, int]]
    setup_uses: NotRequired[dict[str, int]]
    assigned: NotRequired[list[Assigned]]
    consumes: NotRequired[dict[str, float]]
    family: NotRequired[str]
    batch: NotRequired[int]
    fixed: NotRequired[bool]
    frozen: NotRequired[bool]
    pin: NotRequired[BarPin]
    slack: NotRequired[float]
    on_time_chance: NotRequired[float]
    safe_completion: NotRequired[float]
    committed: NotRequired[bool]
    release: NotRequired[float]


class BatchMember(TypedDict):
    """`bar` is the id of the operation's own bar."""

    job: str
    step: int
    size: float
    bar: str


class Batch(Stretch):
    """One load of a batch machine, to be drawn in place of its operations' bars. It is `tardy` if any of them is."""

    batch: int
    row: str
    stage: str
    machine: str
    setup_start: float | None
    family: str | None
    size: float
    capacity: float
    tardy: bool
    jobs: list[BatchMember]


class Gantt(TypedDict):
    """If there are too many closed and overtime bars to list, they stop at `closed_until`."""

    time_unit: TimeUnit
    start: str | None
    now: float
    rows: list[Row]
    bars: list[Bar]
    resources: list[ResourceUse]
    batches: NotRequired[list[Batch]]
    now_at: NotRequired[str]
    freeze_until: NotRequired[float]
    freeze_until_at: NotRequired[str]
    closed_until: NotRequired[float]


def gantt(request: Request, result: Result) -> Gantt:
    shop, clock, facts = request.shop, request.clock, facts_of(request, result)
    rows: list[Row] = [
        {"id": f"{stage_index}.{index}", "stage": stage.name, "machine": machine.name}
        for stage_index, stage in enumerate(shop.stages)
        for index, machine in enumerate(stage.machines)
    ]
    bars = list(_work_bars(request, rows, result, facts))
    since = min(0, clock.ms(min((bar["start"] for bar in bars), default=0)))
    makespan = clock.ms(result["summary"]["makespan"])
    until = _hours_bars_end(shop, since, makespan)
    chart: Gantt = {
        "time_unit": clock.unit,
        "start": clock.timestamp(0) if clock.origin else None,
        "now": clock.number(shop.now),
        "rows": rows,
        "bars": bars,
        "resources": resource_use(request, facts, since, until),
    }
    if shop.freeze_until is not None:
        chart["freeze_until"] = clock.number(shop.freeze_until)
    if bars:
        if any("batch" in bar for bar in bars):
            chart["batches"] = sorted(_batches(facts, bars), key=lambda batch: batch["batch"])
        bars += _hours_bars(request, rows, since, until)
        if until < makespan:
            chart["closed_until"] = clock.number(until)
    if clock.origin:
        _add_timestamps(chart, cache(lambda number: clock.timestamp(clock.ms(number))))
    return chart


def _add_timestamps(chart: Gantt, timestamp: Callable[[float], str]) -> None:
    chart["now_at"] = timestamp(chart["now"])
    if "freeze_until" in chart:
        chart["freeze_until_at"] = timestamp(chart["freeze_until"])
    spans: list[Bar | Stretch] = [*chart["bars"], *chart.get("batches", ())]
    for resource in chart["resources"]:
        spans += [*resource["use"], *resource["closed"], *resource["tasks"]]
    for span in spans:
        span["start_at"], span["end_at"] = timestamp(span["start"]), timestamp(span["end"])


def _work_bars(request: Request, rows: list[Row], result: Result, facts: Sequence[OperationFacts]) -> Iterator[Bar]:
    row_ids = {(row["stage"], row["machine"]): row["id"] for row in rows}
    set_up: set[int] = set()
    for index, each in enumerate(facts):
        operation, job = each.operation, result["jobs"][each.job]
        bar: Bar = {
            "id": f"operation-{index}",
            "row": row_ids[operation["stage"], operation["machine"]],
            "kind": "operation",
            "job": job["id"],
            "step": each.number,
            "stage": operation["stage"],
            "machine": operation["machine"],
            "start": operation["start"],
            "end": operation["end"],
            "due_date": job["due_date"],
            "tardy": job["tardy"],
        }
        _mark(bar, request, each)
        _mark_risk(bar, request, job)
        if operation["setup_start"] is not None and (run := operation.get("batch", -1 - index)) not in set_up:
            set_up.add(run)
            yield {
                **bar,
                "id": f"setup-{index}",
                "kind": "setup",
                "start": operation["setup_start"],
                "end": bar["start"],
            }
        yield bar


def _mark(bar: Bar, request: Request, facts: OperationFacts) -> None:
    if facts.step.name is not None:
        bar["step_name"] = facts.step.name
    if facts.family is not None:
        bar["family"] = facts.family
    if "batch" in facts.operation:
        bar["batch"] = facts.operation["batch"]
    if "assigned" in facts.operation:
        bar["assigned"] = facts.operation["assigned"]
    for resource, units, setup_only in facts.holdings:
        held = bar.setdefault("setup_uses", {}) if setup_only else bar.setdefault("uses", {})
        held[request.shop.resources[resource].name] = units
    for material, quantity in facts.step.consumes:
        bar.setdefault("consumes", {})[request.shop.materials[material].name] = quantity_of(quantity)
    if facts.is_fixed:
        bar["fixed"] = True
    if facts.is_frozen:
        bar["frozen"] = True
    if pin := facts.pin:
        start = None if pin.start is None else request.clock.number(pin.start)
        machine = None if pin.machine is None else bar["machine"]
        bar["pin"] = {"machine": machine, "start": start, "missed": start is not None and bar["start"] > start}


def _mark_risk(bar: Bar, request: Request, job: JobResult) -> None:
    if (slack := job["slack"] if "slack" in job else slack_of(request.clock, job)) is not None:
        bar["slack"] = slack
    if "on_time_chance" in job:
        bar["on_time_chance"], bar["safe_completion"] = job["on_time_chance"], job["safe_completion"]
    if job.get("committed"):
        bar["committed"] = True
    if request.just_in_time and bar["step"] == 0:
        bar["release"] = bar["start"]


def _batches(facts: Sequence[OperationFacts], bars: Sequence[Bar]) -> Iterator[Batch]:
    by_id = {bar["id"]: bar for bar in bars}
    for run in (run for run in runs_of(facts) if "batch" in facts[run[0]].operation):
        first, own = facts[run[0]], [by_id[f"operation-{at}"] for at in run]
        yield Batch(
            batch=first.operation["batch"],
            row=own[0]["row"],
            stage=own[0]["stage"],
            machine=own[0]["machine"],
            setup_start=first.operation["setup_start"],
            start=own[0]["start"],
            end=max(bar["end"] for bar in own),
            family=first.family,
            size=quantity_of(sum(facts[at].step.size for at in run)),
            capacity=quantity_of(first.machine.batch_capacity or 0),
            tardy=any(bar["tardy"] for bar in own),
            jobs=[
                {
                    "job": each.operation["job"],
                    "step": each.number,
                    "size": quantity_of(each.step.size),
                    "bar": bar["id"],
                }
                for each, bar in zip((facts[at] for at in run), own, strict=True)
            ],
        )


def _hours(calendar: Calendar, since: int, until: int) -> dict[BarKind, list[list[int]]]:
    return {
        "closed": calendar.closures(since, until).tolist(),
        "overtime": calendar.extra_stretches(since, until).tolist(),
    }


def _hours_bars_end(shop: Shop, since: int, until: int) -> int:
    """How far hours can be listed: 200 machines on daily shifts for ten years would need 700,000 bars."""
    calendars = Counter(machine.calendar for stage in shop.stages for machine in stage.machines if machine.calendar)
    calendars.update(resource.calendar for resource in shop.resources if resource.calendar)
    in_a_week = sum(len(calendar.week.spans) * count for calendar, count in calendars.items() if calendar.week)
    if in_a_week:
        until = min(until, since + WEEK * MAX_CLOSED_BARS // in_a_week)
    while True:
        bars = sum(
            len(spans) * count
            for calendar, count in calendars.items()
            for spans in _hours(calendar, since, until).values()
        )
        if bars <= MAX_CLOSED_BARS:
            return until
        until = since + int((until - since) * min(0.8, MAX_CLOSED_BARS / bars))


def _hours_bars(request: Request, rows: list[Row], since: int, until: int) -> Iterator[Bar]:
    hours, number = cache(_hours), request.clock.number
    machines = (machine for stage in request.shop.stages for machine in stage.machines)
    for row, machine in zip(rows, machines, strict=True):
        for kind, spans in hours(machine.calendar, since, until).items() if machine.calendar else ():
            for index, (start, end) in enumerate(spans):
                yield {
                    "id": f"{kind}-{row['id']}-{index}",
                    "row": row["id"],
                    "kind": kind,
                    "job": None,
                    "step": None,
                    "stage": row["stage"],
                    "machine": row["machine"],
                    "start": number(start),
                    "end": number(end),
                    "due_date": None,
                    "tardy": False,
                }
