"""A plan as rows and bars, for any chart to draw."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from dueline.calendars import WEEK, Calendar
from dueline.request import Request
from dueline.request.clock import TimeUnit
from dueline.results.document import JobResult, Result, slack_of
from dueline.results.occupancy import Occupancy
from dueline.results.operation_facts import OperationFacts, facts_of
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
    fixed: NotRequired[bool]
    frozen: NotRequired[bool]
    pin: NotRequired[BarPin]
    slack: NotRequired[float]
    on_time_chance: NotRequired[float]
    safe_completion: NotRequired[float]
    committed: NotRequired[bool]
    release: NotRequired[float]


class Use(TypedDict):
    """A stretch in which the same number of units is held."""

    start: float
    end: float
    units: int
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class ResourceUse(TypedDict):
    name: str
    capacity: int
    use: list[Use]


class Gantt(TypedDict):
    """If there are too many closed and overtime bars to list, they stop at `closed_until`."""

    time_unit: TimeUnit
    start: str | None
    now: float
    rows: list[Row]
    bars: list[Bar]
    resources: list[ResourceUse]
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
    chart: Gantt = {
        "time_unit": clock.unit,
        "start": clock.timestamp(0) if clock.origin else None,
        "now": clock.number(shop.now),
        "rows": rows,
        "bars": bars,
        "resources": _resource_use(request, facts),
    }
    if shop.freeze_until is not None:
        chart["freeze_until"] = clock.number(shop.freeze_until)
    if bars:
        since = min(0, clock.ms(min(bar["start"] for bar in bars)))
        makespan = clock.ms(result["summary"]["makespan"])
        until = _hours_bars_end(shop, since, makespan)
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
    spans: list[Bar | Use] = [*chart["bars"], *(use for resource in chart["resources"] for use in resource["use"])]
    for span in spans:
        span["start_at"], span["end_at"] = timestamp(span["start"]), timestamp(span["end"])


def _work_bars(request: Request, rows: list[Row], result: Result, facts: Sequence[OperationFacts]) -> Iterator[Bar]:
    row_ids = {(row["stage"], row["machine"]): row["id"] for row in rows}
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
        if operation["setup_start"] is not None:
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
    if facts.step.uses:
        bar["uses"] = {request.shop.resources[resource].name: units for resource, units in facts.step.uses}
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


def _resource_use(request: Request, facts: Sequence[OperationFacts]) -> list[ResourceUse]:
    ms, number, holdings = request.clock.ms, request.clock.number, defaultdict(list)
    for each in facts:
        for resource, units in each.step.uses:
            holdings[resource].append((ms(each.begin), ms(each.operation["end"]), units))
    return [
        {
            "name": resource.name,
            "capacity": resource.capacity,
            "use": [
                {"start": number(start), "end": number(end), "units": units}
                for start, end, units in Occupancy(holdings[index]).stretches()
            ],
        }
        for index, resource in enumerate(request.shop.resources)
    ]


def _hours(calendar: Calendar, since: int, until: int) -> dict[BarKind, list[list[int]]]:
    return {
        "closed": calendar.closures(since, until).tolist(),
        "overtime": calendar.extra_stretches(since, until).tolist(),
    }


def _hours_bars_end(shop: Shop, since: int, until: int) -> int:
    """How far hours can be listed: 200 machines on daily shifts for ten years would need 700,000 bars."""
    calendars = Counter(machine.calendar for stage in shop.stages for machine in stage.machines if machine.calendar)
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
