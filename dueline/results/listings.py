"""A result as tables for people, shared by the exports and the command line."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from dueline.request import Request
from dueline.results.document import JobResult, Result, slack_of
from dueline.results.headline import headline, is_weighted
from dueline.results.load import Loaded, PeriodLength, load
from dueline.results.occupancy import Occupancy
from dueline.results.operation_facts import OperationFacts, facts_of
from dueline.results.words import UNIT_SYMBOLS, quantity_of

Value = str | float | datetime | None
"""A datetime is on the plant's wall clock, without a zone, as spreadsheets need it."""

# Metadata repeats for each of a job's operations, so only so much of it is listed.
_METADATA_COLUMNS = 12
_METADATA_CELLS = 500_000
_METADATA_LENGTH = 200


class Column(NamedTuple):
    name: str
    unit: str | None = None

    @property
    def header(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


Columns = dict[Column, list[Value]]


@dataclass(frozen=True, slots=True)
class Listing:
    title: str
    columns: list[Column]
    rows: list[list[Value]]

    def only(self, *names: str) -> "Listing":
        """A column that this listing does not need, and so does not have, is passed over."""
        known = [column.name for column in self.columns]
        kept = [known.index(name) for name in names if name in known]
        return Listing(self.title, [self.columns[at] for at in kept], [[row[at] for at in kept] for row in self.rows])

    def without_empty_columns(self) -> "Listing":
        """With no rows, all are kept."""
        used = (each.name for at, each in enumerate(self.columns) if any(row[at] is not None for row in self.rows))
        return self.only(*used) if self.rows else self


def dispatch_list(request: Request, result: Result) -> Listing:
    """Stage by stage and machine by machine, in running order. Finished work comes last, with no position.

    A batch is one load, so its operations share a position.
    """
    shop = request.shop
    machines = ((stage.name, machine.name) for stage in shop.stages for machine in stage.machines)
    places = {place: index for index, place in enumerate(machines)}

    def queue(facts: OperationFacts) -> tuple[bool, int]:
        return _status(request, facts) == "done", places[facts.operation["stage"], facts.operation["machine"]]

    listed = sorted(facts_of(request, result), key=lambda facts: (queue(facts), facts.operation["start"]))
    operations = [facts.operation for facts in listed]
    jobs = [result["jobs"][facts.job] for facts in listed]
    positions: list[Value] = [
        None if is_done else position
        for (is_done, _), members in groupby(listed, key=queue)
        for position, (_, run) in enumerate(groupby(members, key=_run), start=1)
        for _ in run
    ]
    columns: Columns = {
        Column("Stage"): [operation["stage"] for operation in operations],
        Column("Machine"): [operation["machine"] for operation in operations],
        Column("Position"): positions,
        Column("Order"): [job["id"] for job in jobs],
        **_if_used(Column("Family"), [facts.family for facts in listed]),
        **_batches(listed),
        **_if_used(
            moment_column(request, "Set-up start"), [moment_cell(request, each["setup_start"]) for each in operations]
        ),
        moment_column(request, "Start"): [moment_cell(request, operation["start"]) for operation in operations],
        moment_column(request, "End"): [moment_cell(request, operation["end"]) for operation in operations],
        moment_column(request, "Due"): [_deadline(request, job["due_date"]) for job in jobs],
        Column("Late"): ["late" if job["tardy"] else None for job in jobs],
        **_deadlines(request, jobs),
        **(_risks(request, jobs) if looks_at_risk(request) else {}),
        **_releases(request, result, jobs),
        **_if_used(Column("Status"), [_status(request, facts) for facts in listed]),
        **_if_used(Column("Step"), [_step(request, facts) for facts in listed]),
        **_if_used(Column("Resources"), [_resources(request, facts) for facts in listed]),
        **_if_used(Column("Materials"), [_materials(request, facts) for facts in listed]),
        **_if_used(Column("Pin"), [_pin(request, facts) for facts in listed]),
        **_if_used(Column("Overtime", UNIT_SYMBOLS[request.clock.unit]), _overtime(request, listed)),
    }
    return _listing("Dispatch list", columns, result, jobs)


def late_orders(request: Request, result: Result) -> Listing:
    """The earliest due date first."""
    late = sorted((job for job in result["jobs"] if job["tardy"]), key=lambda job: job["due_date"] or 0)
    columns: Columns = {
        Column("Order"): [job["id"] for job in late],
        moment_column(request, "Due"): [_deadline(request, job["due_date"]) for job in late],
        moment_column(request, "Done"): [moment_cell(request, job["completion"]) for job in late],
        Column("Late by", UNIT_SYMBOLS[request.clock.unit]): [job["tardiness"] for job in late],
        Column("Why"): [job["why_late"]["message"] if "why_late" in job else None for job in late],
        **_deadlines(request, late),
        **_commitments(late),
    }
    return _listing("Late orders", columns, result, late)


def order_list(request: Request, result: Result) -> Listing:
    """Every order: the least likely to be on time first, and then the one with the least slack."""

    def safety(job: JobResult) -> tuple[float, float]:
        return job.get("on_time_chance", 1), math.inf if (slack := slack_of(request.clock, job)) is None else slack

    jobs = sorted(result["jobs"], key=safety)
    columns: Columns = {
        Column("Order"): [job["id"] for job in jobs],
        **_releases(request, result, jobs),
        moment_column(request, "Done"): [moment_cell(request, job["completion"]) for job in jobs],
        moment_column(request, "Due"): [_deadline(request, job["due_date"]) for job in jobs],
        Column("Late"): ["late" if job["tardy"] else None for job in jobs],
        **_risks(request, jobs),
    }
    return _listing("Orders", columns, result, jobs)


def looks_at_risk(request: Request) -> bool:
    """Whether the request asks for more than a plan on paper."""
    return request.shop.varies or request.just_in_time or any(job.committed for job in request.shop.jobs)


def load_list(request: Request, result: Result, by: PeriodLength) -> Listing:
    """Each stage and then its machines, and last the resources. A period that is closed and empty has no row."""
    figures, unit = load(request, result, by), UNIT_SYMBOLS[request.clock.unit]
    starts = [moment_cell(request, period["start"]) for period in figures["periods"]]

    def rows_of(kind: str, stage: str | None, loaded: Loaded) -> Iterator[list[Value]]:
        for start, hours, work, setup, waiting in zip(
            starts, loaded["open"], loaded["work"], loaded["setup"], loaded["waiting"], strict=True
        ):
            if hours or waiting:
                share = round(100 * (work + setup) / hours) if hours else None
                yield [kind, stage, loaded["name"], start, hours, work, setup, share, waiting]

    rows: list[list[Value]] = []
    for stage in figures["stages"]:
        rows += rows_of("stage", stage["name"], stage)
        rows += [row for machine in stage["machines"] for row in rows_of("machine", stage["name"], machine)]
    rows += [row for resource in figures["resources"] for row in rows_of("resource", None, resource)]
    if "listed_until" in figures:
        rows.append(["not listed", None, None, moment_cell(request, figures["listed_until"]), *[None] * 5])
    columns = [Column("Kind"), Column("Stage"), Column("Name"), moment_column(request, f"{by.capitalize()} from")]
    columns += [Column(name, unit) for name in ("Open", "Work", "Set-ups")]
    return Listing("Load", [*columns, Column("In use", "%"), Column("Most waiting", unit)], rows)


def summary_list(request: Request, result: Result) -> Listing:
    clock, summary, unit = request.clock, result["summary"], UNIT_SYMBOLS[request.clock.unit]
    rows: list[list[Value]] = [
        ["Schedule", request.name],
        ["Result", headline(request, result)],
        ["Late orders to expect", summary.get("expected_tardy_jobs")],
        ["Late weight to expect", summary.get("expected_tardy_weight") if is_weighted(request) else None],
        ["Weight of broken commitments", summary.get("broken_commitments")],
        [f"Total lateness ({unit})", summary["total_tardiness"]],
        [f"Worst lateness ({unit})", summary.get("max_tardiness")],
        [f"Set-up time ({unit})", summary.get("setup_time")],
        ["Operations moved", summary.get("changes")],
        ["Time zone", str(clock.zone) if clock.origin else None],
    ]
    rows.extend(["Note", warning] for warning in result["warnings"])
    return Listing("Summary", [Column("Item"), Column("Value")], [row for row in rows if row[1]])


def _listing(title: str, columns: Columns, result: Result, jobs: Sequence[JobResult]) -> Listing:
    """`jobs` has the job of each row, whose metadata ends the row."""
    keys, metadata = _metadata(result, len(jobs))
    rows = [[*cells, *metadata[job["id"]]] for job, *cells in zip(jobs, *columns.values(), strict=True)]
    return Listing(title, _with_metadata(list(columns), keys), rows)


def _if_used(column: Column, values: list[Value]) -> Columns:
    return {column: values} if any(value is not None for value in values) else {}


def _deadlines(request: Request, jobs: Sequence[JobResult]) -> Columns:
    return {
        **_if_used(moment_column(request, "Deadline"), [_deadline(request, job.get("deadline")) for job in jobs]),
        **_if_used(Column("Deadline missed"), ["missed" if job.get("missed_deadline") else None for job in jobs]),
    }


def _risks(request: Request, jobs: Sequence[JobResult]) -> Columns:
    chances: list[Value] = [round(100 * job["on_time_chance"], 1) if "on_time_chance" in job else None for job in jobs]
    safe = [moment_cell(request, job.get("safe_completion")) for job in jobs]
    return {
        **_if_used(Column("Slack", UNIT_SYMBOLS[request.clock.unit]), [slack_of(request.clock, job) for job in jobs]),
        **_if_used(Column("On-time chance", "%"), chances),
        **_if_used(moment_column(request, "Safely done"), safe),
        **_commitments(jobs),
    }


def _commitments(jobs: Sequence[JobResult]) -> Columns:
    return _if_used(Column("Committed"), ["committed" if job.get("committed") else None for job in jobs])


def _releases(request: Request, result: Result, jobs: Sequence[JobResult]) -> Columns:
    """Where work is held back, the floor must not begin an order before its first start."""
    if not request.just_in_time:
        return {}
    starts = {operation["job"]: operation["start"] for operation in reversed(result["operations"])}
    return {moment_column(request, "Release"): [moment_cell(request, starts[job["id"]]) for job in jobs]}


def _status(request: Request, facts: OperationFacts) -> str | None:
    if not facts.is_fixed:
        return "frozen" if facts.is_frozen else None
    ms, now = request.clock.ms, request.shop.now
    return "done" if ms(facts.operation["end"]) <= now else "running" if ms(facts.begin) < now else "fixed"


def _step(request: Request, facts: OperationFacts) -> str | None:
    """Counted from 1, for people, and only where the job has a route of its own."""
    if not request.data["jobs"][facts.job].get("route"):
        return None
    place = f"{facts.number + 1} of {len(request.shop.jobs[facts.job].route)}"
    return place if facts.step.name is None else f"{place}: {facts.step.name}"


def _run(facts: OperationFacts) -> object:
    return facts.operation.get("batch") or (facts.job, facts.number)


def _batches(listed: Sequence[OperationFacts]) -> Columns:
    loads = Counter[int]()
    for facts in listed:
        loads[facts.operation.get("batch", 0)] += facts.step.size
    numbers: list[Value] = [facts.operation.get("batch") for facts in listed]
    shares: list[Value] = [
        round(100 * loads[facts.operation["batch"]] / capacity) if (capacity := facts.machine.batch_capacity) else None
        for facts in listed
    ]
    return {**_if_used(Column("Batch"), numbers), **_if_used(Column("Batch full", "%"), shares)}


def _resources(request: Request, facts: OperationFacts) -> str | None:
    held = (
        request.shop.resources[resource].name + f" ({units})" * (units > 1) + " for the set-up" * setup_only
        for resource, units, setup_only in facts.holdings
    )
    return ", ".join(held) or None


def _materials(request: Request, facts: OperationFacts) -> str | None:
    materials = request.shop.materials
    return "; ".join(f"{materials[at].name}: {quantity_of(taken):.15g}" for at, taken in facts.step.consumes) or None


def _pin(request: Request, facts: OperationFacts) -> str | None:
    if facts.pin is None:
        return None
    if facts.pin.start is None:
        return "people" if facts.pin.machine is None else "machine"
    is_missed = request.clock.ms(facts.operation["start"]) > facts.pin.start
    return ("start" if facts.pin.machine is None else "machine and start") + ", missed" * is_missed


def _overtime(request: Request, listed: Sequence[OperationFacts]) -> list[Value]:
    """How much of each operation, with its set-up, lies in hours that only overtime opens."""
    clock, rows_by_calendar = request.clock, defaultdict(list)
    calendars = {
        (stage.name, machine.name): machine.calendar
        for stage in request.shop.stages
        for machine in stage.machines
        if machine.calendar and machine.calendar.overtime
    }
    for row, facts in enumerate(listed):
        if calendar := calendars.get((facts.operation["stage"], facts.operation["machine"])):
            rows_by_calendar[calendar].append(row)
    times: list[Value] = [None] * len(listed)
    for calendar, rows in rows_by_calendar.items():
        spans = [(clock.ms(listed[row].begin), clock.ms(listed[row].operation["end"])) for row in rows]
        extra = Occupancy.of(calendar.extra_stretches(min(spans)[0], max(end for _, end in spans)).tolist())
        for row, span in zip(rows, spans, strict=True):
            times[row] = clock.number(extra.within(*span)) or None
    return times


def moment_cell(request: Request, time: float | None) -> Value:
    clock = request.clock
    if time is None or clock.origin is None:
        return time
    return clock.local_time(clock.ms(time)).replace(tzinfo=None)


def _deadline(request: Request, time: float | None) -> Value:
    """Midnight shows as the end of its day: "the 17th, 00:00" would read as a day more than "by the 16th"."""
    moment = moment_cell(request, time)
    if isinstance(moment, datetime) and moment.time() == datetime.min.time():
        return moment - timedelta(seconds=1)
    return moment


def moment_column(request: Request, name: str) -> Column:
    return Column(name, None if request.clock.origin else UNIT_SYMBOLS[request.clock.unit])


def _metadata(result: Result, row_count: int) -> tuple[list[str], dict[str, list[Value]]]:
    """The commonest keys that hold plain values, and each job's values for them."""
    plain = {
        job["id"]: {
            key: value for key, value in job.get("metadata", {}).items() if isinstance(value, str | int | float)
        }
        for job in result["jobs"]
    }
    counts = Counter(key for values in plain.values() for key in values)
    chosen = dict(counts.most_common(min(_METADATA_COLUMNS, _METADATA_CELLS // max(row_count, 1))))
    keys = [key for key in counts if key in chosen]
    return keys, {job: [_plain(values.get(key)) for key in keys] for job, values in plain.items()}


def _plain(value: str | float | None) -> Value:
    # A spreadsheet's numbers hold 15 digits, and a longer one is an identifier.
    if value is None or (not isinstance(value, str | bool) and abs(value) < 1e15):
        return value
    text = str(value)
    return text if len(text) <= _METADATA_LENGTH else text[:_METADATA_LENGTH] + "…"


def _with_metadata(columns: list[Column], keys: list[str]) -> list[Column]:
    taken = {column.name for column in columns}
    return [*columns, *(Column(key[:_METADATA_LENGTH], "metadata" if key in taken else None) for key in keys)]
