"""A result as tables for people, shared by the exports and the command line."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from dueline.request import Request
from dueline.results.document import Operation, Result
from dueline.shop import WEIGHT_SCALE

Value = str | float | datetime | None
"""A datetime is on the plant's wall clock, without a zone, as spreadsheets need it."""

_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}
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


@dataclass(frozen=True, slots=True)
class Listing:
    title: str
    columns: list[Column]
    rows: list[list[Value]]

    def only(self, *names: str) -> "Listing":
        known = [column.name for column in self.columns]
        kept = [known.index(name) for name in names]
        return Listing(self.title, [self.columns[at] for at in kept], [[row[at] for at in kept] for row in self.rows])


def dispatch_list(request: Request, result: Result) -> Listing:
    """Stage by stage and machine by machine, in running order."""
    shop = request.shop
    machines = ((stage.name, machine.name) for stage in shop.stages for machine in stage.machines)
    places = {place: index for index, place in enumerate(machines)}
    jobs = {job["id"]: job for job in result["jobs"]}
    families = {job.id: job.family for job in shop.jobs if job.family is not None}
    has_setups = any(operation["setup_start"] is not None for operation in result["operations"])
    keys, metadata = _metadata(result, len(result["operations"]))

    def place(operation: Operation) -> int:
        return places[operation["stage"], operation["machine"]]

    rows: list[list[Value]] = []
    for _, queue in groupby(sorted(result["operations"], key=lambda each: (place(each), each["start"])), key=place):
        for position, operation in enumerate(queue, start=1):
            job = jobs[operation["job"]]
            rows.append(
                [
                    *(operation["stage"], operation["machine"], position, job["id"]),
                    *([families.get(job["id"])] if families else []),
                    *([_moment(request, operation["setup_start"])] if has_setups else []),
                    *(_moment(request, time) for time in (operation["start"], operation["end"])),
                    _deadline(request, job["due_date"]),
                    "late" if job["tardy"] else None,
                    *metadata[job["id"]],
                ]
            )
    columns = [
        *map(Column, ("Stage", "Machine", "Position", "Order", *["Family"] * bool(families))),
        *(_moment_column(request, name) for name in (*["Set-up start"] * has_setups, "Start", "End", "Due")),
        Column("Late"),
    ]
    return Listing("Dispatch list", _with_metadata(columns, keys), rows)


def late_orders(request: Request, result: Result) -> Listing:
    """The earliest due date first."""
    late = sorted((job for job in result["jobs"] if job["tardy"]), key=lambda job: job["due_date"] or 0)
    keys, metadata = _metadata(result, len(late))
    columns = [
        Column("Order"),
        _moment_column(request, "Due"),
        _moment_column(request, "Done"),
        Column("Late by", _UNITS[request.clock.unit]),
        Column("Why"),
    ]
    rows: list[list[Value]] = [
        [
            job["id"],
            _deadline(request, job["due_date"]),
            _moment(request, job["completion"]),
            job["tardiness"],
            job["why_late"]["message"] if "why_late" in job else None,
            *metadata[job["id"]],
        ]
        for job in late
    ]
    return Listing("Late orders", _with_metadata(columns, keys), rows)


def summary_list(request: Request, result: Result) -> Listing:
    clock = request.clock
    rows: list[list[Value]] = [
        ["Schedule", request.name],
        ["Result", headline(request, result)],
        ["Time zone", str(clock.zone) if clock.origin else None],
    ]
    rows.extend(["Note", warning] for warning in result["warnings"])
    return Listing("Summary", [Column("Item"), Column("Value")], [row for row in rows if row[1]])


def is_weighted(request: Request) -> bool:
    """The summary cannot tell: late orders that all weigh 1 look the same as a list with no weights."""
    return any(job.weight != WEIGHT_SCALE for job in request.shop.jobs)


def headline(request: Request, result: Result) -> str:
    summary, orders = result["summary"], len(result["jobs"])
    late, weight, bound = summary["tardy_jobs"], summary["tardy_weight"], summary["lower_bound"]
    baseline = summary["baseline_tardy_weight"]
    if not orders:
        return "There are no orders."
    parts = [f"{late:,} of {orders:,} {'order' if orders == 1 else 'orders'} late"]
    weighted = is_weighted(request)
    if weighted and late:
        parts[0] += f", with a weight of {weight:,.12g}"
    if late and (summary["optimal"] or bound):
        fewer = "less late weight" if weighted else "fewer"
        parts.append(f"no plan has {fewer}" if summary["optimal"] else f"no plan has {fewer} than {bound:,.12g}")
    if baseline > weight:
        # The baseline is the better of due-date and least-slack order.
        parts.append(f"due-date order would have {'a late weight of ' * weighted}at least {baseline:,.12g}")
    return "; ".join(parts) + "."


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
    return Column(name, None if request.clock.origin else _UNITS[request.clock.unit])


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
