"""A result as tables for people, shared by the exports and the command line."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dueline.request import Request
from dueline.results.document import JobResult, Result
from dueline.results.headline import headline, is_weighted
from dueline.results.occupancy import Occupancy
from dueline.results.operation_facts import OperationFacts, facts_of
from dueline.results.words import UNIT_SYMBOLS

__all__ = ["Column", "Listing", "Value", "dispatch_list", "headline", "is_weighted", "late_orders", "summary_list"]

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


def dispatch_list(request: Request, result: Result) -> Listing:
    """Stage by stage and machine by machine, in running order. Finished work comes last, with no position."""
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
        for position, _ in enumerate(members, start=1)
    ]
    columns: Columns = {
        Column("Stage"): [operation["stage"] for operation in operations],
        Column("Machine"): [operation["machine"] for operation in operations],
        Column("Position"): positions,
        Column("Order"): [job["id"] for job in jobs],
        **_if_used(Column("Family"), [shop.jobs[facts.job].family for facts in listed]),
        **_if_used(
            _moment_column(request, "Set-up start"), [_moment(request, each["setup_start"]) for each in operations]
        ),
        _moment_column(request, "Start"): [_moment(request, operation["start"]) for operation in operations],
        _moment_column(request, "End"): [_moment(request, operation["end"]) for operation in operations],
        _moment_column(request, "Due"): [_deadline(request, job["due_date"]) for job in jobs],
        Column("Late"): ["late" if job["tardy"] else None for job in jobs],
        **_deadlines(request, jobs),
        **_if_used(Column("Status"), [_status(request, facts) for facts in listed]),
        **_if_used(Column("Step"), [_step(request, facts) for facts in listed]),
        **_if_used(Column("Resources"), [_resources(request, facts) for facts in listed]),
        **_if_used(Column("Pin"), [_pin(request, facts) for facts in listed]),
        **_if_used(Column("Overtime", UNIT_SYMBOLS[request.clock.unit]), _overtime(request, listed)),
    }
    return _listing("Dispatch list", columns, result, jobs)


def late_orders(request: Request, result: Result) -> Listing:
    """The earliest due date first."""
    late = sorted((job for job in result["jobs"] if job["tardy"]), key=lambda job: job["due_date"] or 0)
    columns: Columns = {
        Column("Order"): [job["id"] for job in late],
        _moment_column(request, "Due"): [_deadline(request, job["due_date"]) for job in late],
        _moment_column(request, "Done"): [_moment(request, job["completion"]) for job in late],
        Column("Late by", UNIT_SYMBOLS[request.clock.unit]): [job["tardiness"] for job in late],
        Column("Why"): [job["why_late"]["message"] if "why_late" in job else None for job in late],
        **_deadlines(request, late),
    }
    return _listing("Late orders", columns, result, late)


def summary_list(request: Request, result: Result) -> Listing:
    clock, summary, unit = request.clock, result["summary"], UNIT_SYMBOLS[request.clock.unit]
    rows: list[list[Value]] = [
        ["Schedule", request.name],
        ["Result", headline(request, result)],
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
        **_if_used(_moment_column(request, "Deadline"), [_deadline(request, job.get("deadline")) for job in jobs]),
        **_if_used(Column("Deadline missed"), ["missed" if job.get("missed_deadline") else None for job in jobs]),
    }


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


def _resources(request: Request, facts: OperationFacts) -> str | None:
    held = ((request.shop.resources[resource].name, units) for resource, units in facts.step.uses)
    return ", ".join(name if units == 1 else f"{name} ({units})" for name, units in held) or None


def _pin(request: Request, facts: OperationFacts) -> str | None:
    if facts.pin is None:
        return None
    if facts.pin.start is None:
        return "machine"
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
        spans = np.array([(clock.ms(listed[row].begin), clock.ms(listed[row].operation["end"])) for row in rows])
        extra = calendar.extra_stretches(int(spans.min()), int(spans.max())).tolist()
        if extra:
            worked = Occupancy((start, end, 1) for start, end in extra).time_above(0, spans)
            for row, time in zip(rows, worked.tolist(), strict=True):
                times[row] = clock.number(round(time)) or None
    return times


def _moment(request: Request, time: float | None) -> Value:
    clock = request.clock
    if time is None or clock.origin is None:
        return time
    return clock.local_time(clock.ms(time)).replace(tzinfo=None)


def _deadline(request: Request, time: float | None) -> Value:
    """Midnight shows as the end of its day: "the 17th, 00:00" would read as a day more than "by the 16th"."""
    moment = _moment(request, time)
    if isinstance(moment, datetime) and moment.time() == datetime.min.time():
        return moment - timedelta(seconds=1)
    return moment


def _moment_column(request: Request, name: str) -> Column:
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
