"""From rows to the request's jobs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import MAX_CHARACTERS, Row, column_letter, is_nothing, quoted, rows_named, some, text_of
from dueline.orders.jobs.cautions import cautions
from dueline.orders.jobs.routes import Routes, StageTime, rows_by_order
from dueline.orders.jobs.values import Values, settle_midnights
from dueline.orders.refusals import refusal
from dueline.request.limits import MAX_JOBS
from dueline.shop import Stage

_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")


@dataclass(frozen=True, slots=True)
class Source:
    """Where in the file a job came from."""

    row: Row
    stage_rows: Mapping[int, Row]


class JobBuilder:
    def __init__(
        self, meanings: Meanings, values: Values, stages: Sequence[Stage], columns: Mapping[str, str | None]
    ) -> None:
        self._meanings, self._values, self._stages = meanings, values, stages
        self._routes = Routes(meanings, values, stages, columns) if meanings.per_operation else None
        self._extras = _metadata_names(meanings)
        self._extras_used: set[int] = set()
        self._characters = 0
        self._first_rows: dict[str, int] = {}
        self.sources: list[Source] = []

    def build(self, rows: list[Row], notes: list[str]) -> list[dict[str, Any]]:
        orders = rows_by_order(self._meanings, rows) if self._routes else [[row] for row in rows]
        if len(orders) > MAX_JOBS:
            raise refusal(f"The file has {len(orders):,} orders; the limit is {MAX_JOBS:,}.")
        jobs = [self._job(order) for order in orders]
        self._values.faults.raise_if_any()

        by_row = {source.row.number: job for source, job in zip(self.sources, jobs, strict=True)}
        dues = {number: job["due_date"] for number, job in by_row.items() if isinstance(job.get("due_date"), date)}
        for number, due in settle_midnights(dues, notes).items():
            by_row[number]["due_date"] = due.isoformat()
        for job in jobs:
            if isinstance(job.get("release_date"), date):
                job["release_date"] = job["release_date"].isoformat()
        undated = [number for number, job in by_row.items() if "due_date" not in job]
        if undated and "due_date" in self._meanings.fields:
            notes.append(f"Orders without a due date are never late: {rows_named(undated)}.")
        self._note_columns(notes)
        return jobs

    def _job(self, rows: list[Row]) -> dict[str, Any]:
        job: dict[str, Any] = {"id": self._id(rows[0])}
        times, stage_rows = (self._routes.times(rows) if self._routes else self._times(rows[0])) or (None, {})
        if times is not None and not any(times):
            place = self._values.place(rows[0], None)
            self._values.faults.add(f"{place}: there is no time at any stage. Fill one in, or delete the row.")
        job["processing_times"] = times
        for name in ("due_date", "release_date", "weight", "family"):
            if name in self._meanings.fields and (value := self._agreed(rows, name)) is not None:
                job[name] = value
        if metadata := self._metadata(rows):
            job["metadata"] = metadata
        self.sources.append(Source(rows[0], stage_rows))
        return job

    def _id(self, row: Row) -> str:
        header = self._meanings.fields.get("id")
        if header is None:
            return f"Row {row.number}"
        name = self._values.text(row, header)
        if name and not is_nothing(self._meanings.cell(row, "line")):
            name += f"/{self._values.text(row, self._meanings.fields['line'])}"
        if not name:
            self._values.complain(row, header, "is empty, so the order has no id")
        elif _ROUNDED_ID.fullmatch(text_of(row[header.column])):
            self._values.complain(row, header, "is an id that a spreadsheet has rounded; save that column as text")
        elif (first := self._first_rows.setdefault(name, row.number)) != row.number:
            self._values.complain(row, header, f"is the id in row {first} too; each order needs its own")
        return name

    def _times(self, row: Row) -> tuple[list[StageTime], dict[int, Row]] | None:
        headers = [self._meanings.stages.get(stage.name) for stage in self._stages]
        times = [self._values.duration(row, header) if header else 0 for header in headers]
        return None if None in times else ([time or 0 for time in times], {})

    def _agreed(self, rows: list[Row], name: str) -> object:
        """A job's field may stand in any of its rows, or in all, but not with two values."""
        header = self._meanings.fields[name]
        agreed: tuple[object, Row] | None = None
        for row in rows:
            if agreed and row[header.column] == agreed[1][header.column]:
                continue
            value = self._value(row, name, header)
            if value is not None and agreed is None:
                agreed = (value, row)
            elif value is not None and agreed and value != agreed[0]:
                earlier = f"{quoted(agreed[1][header.column])} in row {agreed[1].number}"
                self._values.complain(row, header, f"differs from {earlier}; an order has one {name}")
        return agreed[0] if agreed else None

    def _value(self, row: Row, name: str, header: Header) -> object:
        if name == "weight":
            return self._values.weight(row, header)
        if name == "family":
            return None if is_nothing(row[header.column]) else self._values.text(row, header)
        return self._values.moment(row, name)

    def _metadata(self, rows: list[Row]) -> dict[str, object]:
        metadata: dict[str, object] = {}
        for column, name in self._extras.items():
            found = [(row, text_of(cell)) for row in rows if (cell := row[column]) != ""]
            if not found:
                continue
            self._extras_used.add(column)
            self._characters += len(name) + sum(len(text) + 4 for _, text in found)
            if len({text for _, text in found}) == 1:
                metadata[name] = found[0][1]
            else:
                metadata[name] = [text for _, text in found]
        if self._characters > MAX_CHARACTERS:
            raise refusal(f"The columns that are not used hold more than {MAX_CHARACTERS >> 20} MB. Delete some.")
        return metadata

    def _note_columns(self, notes: list[str]) -> None:
        meanings, routes = self._meanings, self._routes
        if routes and routes.out_of_order:
            notes.append(
                f"Operations run in the order of `stages`, not of the file: {rows_named(routes.out_of_order)}."
            )
        if routes and routes.tied_to_machines:
            notes.append("Operations that name a machine may run only on the machines named.")
        if weight := meanings.fields.get("weight"):
            notes.append(
                f'A higher number in {weight} makes an order matter more; `columns` {{"weight": null}} undoes that.'
            )
        if kept := [header for header in meanings.unused() if header.column in self._extras_used]:
            names = some((quoted(self._extras[header.column]) for header in kept), 12)
            notes.append(f"Kept as metadata, with no effect on the plan: {names}.")
            notes.extend(cautions(meanings, kept))


def _metadata_names(meanings: Meanings) -> dict[int, str]:
    unused = meanings.unused()
    counts = Counter(header.text for header in unused)
    return {
        header.column: header.text
        if header.text and counts[header.text] == 1
        else f"{header.text or 'Column'} {column_letter(header.column)}"
        for header in unused
    }
