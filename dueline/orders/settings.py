"""The settings that say how to read a file, as opposed to those that describe the shop."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

from dueline.orders.refusals import refusal
from dueline.request import FieldError, RequestError
from dueline.request.errors import quoted

_TIME_UNITS = ("seconds", "minutes", "hours", "days")
_CELL = re.compile(r"(routes!)?([a-z]{1,2})([0-9]{1,7})", re.IGNORECASE)
_ROW = re.compile(r"(routes!)?([0-9]{1,7})", re.IGNORECASE)

State = Literal["open", "running", "done", "cancelled"]
"""From the least far along to the furthest."""


@dataclass(frozen=True, slots=True)
class Reading:
    sheet: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    """From a job field or a stage name to a header; None says that the file has no such column."""
    times_per: str | None = None
    times_in: str | None = None
    statuses: Mapping[str, State] = field(default_factory=dict)
    """By the status as the file writes it, in lower case."""
    routes_sheet: str | None = None
    """Empty where no sheet is to be taken for the routings."""
    dates_in: str | None = None
    shared_machines: bool | None = None
    """Whether a machine's name at several stages is one machine."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By header."""
    cells: Mapping[tuple[bool, int, int], str | float] = field(default_factory=dict)
    """By whether the cell is in the routings, its row's number and its column's index."""
    skip_rows: frozenset[tuple[bool, int]] = frozenset()

    def skipped(self, *, in_routes: bool) -> frozenset[int]:
        return frozenset(number for where, number in self.skip_rows if where == in_routes)


READING_SETTINGS = tuple(each.name for each in fields(Reading))


def lasting(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The reading settings that hold for the next list too, as mended cells and skipped rows do not."""
    return {name: settings[name] for name in READING_SETTINGS if name in settings.keys() - {"cells", "skip_rows"}}


def split_settings(settings: object) -> tuple[Reading, dict[str, Any]]:
    """The reading settings, checked, and the rest: a request without jobs."""
    if settings is None:
        settings = {}
    if not isinstance(settings, dict):
        detail = 'The settings must be a JSON object, such as {"stages": [{"name": "Print", "machines": 2}]}.'
        raise RequestError([FieldError("/settings", detail)])
    if "jobs" in settings:
        raise refusal("The jobs come from the file: leave `jobs` out of the settings.", "jobs")
    for name in ("sheet", "routes_sheet"):
        if not isinstance(settings.get(name), str | None):
            raise refusal(f"`{name}` must be the name of a sheet, as text.", name)
    if not isinstance(settings.get("shared_machines"), bool | None):
        raise refusal("`shared_machines` must be true or false.", "shared_machines")
    reading = Reading(
        sheet=settings.get("sheet") or None,
        date_order=one_of(settings, "date_order", ("dmy", "mdy", "ymd")),
        decimal_mark=one_of(settings, "decimal_mark", (".", ",")),
        encoding=_encoding(settings.get("encoding")),
        columns=_mapping(settings, "columns", str | None, 'job fields and stages to headers: {"due_date": "Ship by"}'),
        times_per=one_of(settings, "times_per", ("order", "piece")),
        times_in=one_of(settings, "times_in", _TIME_UNITS),
        statuses=_statuses(settings.get("statuses")),
        routes_sheet=settings.get("routes_sheet"),
        dates_in=one_of(settings, "dates_in", _TIME_UNITS),
        shared_machines=settings.get("shared_machines"),
        units=_mapping(settings, "units", str, 'headers to units: {"Run rate": "pcs/h"}'),
        cells=_cells(_mapping(settings, "cells", str | int | float | None, 'cells to their values: {"C7": "45"}')),
        skip_rows=_rows(settings.get("skip_rows")),
    )
    return reading, {name: value for name, value in settings.items() if name not in READING_SETTINGS}


def one_of(settings: Mapping[str, object], name: str, allowed: tuple[str, ...]) -> str | None:
    value = settings.get(name)
    if value is None:
        return None
    if isinstance(value, str) and value.lower() in allowed:
        return value.lower()
    raise refusal(f"`{name}` must be " + " or ".join(f'"{choice}"' for choice in allowed) + ".", name)


def _encoding(name: object) -> str | None:
    if name is None:
        return None
    try:
        known = codecs.lookup(name).name if isinstance(name, str) else ""
    except (LookupError, ValueError):
        known = ""
    # Python also lists codecs that are no character set, such as zlib and punycode.
    families = ("utf-8", "utf-16", "utf-32", "cp", "iso", "mac-", "koi8", "gb", "big5", "euc", "shift", "tis", "ascii")
    if not known.startswith(families):
        raise refusal('`encoding` must name a character set, such as "utf-8", "cp1252" or "shift_jis".', "encoding")
    return known


def _mapping(settings: Mapping[str, object], name: str, kind: Any, what: str) -> dict[str, Any]:
    given = {} if settings.get(name) is None else settings[name]
    if not isinstance(given, dict) or not all(isinstance(k, str) and isinstance(v, kind) for k, v in given.items()):
        raise refusal(f"`{name}` must map {what}.", name)
    return dict(given)


def _cells(given: dict[str, Any]) -> dict[tuple[bool, int, int], str | float]:
    cells: dict[tuple[bool, int, int], str | float] = {}
    for name, value in given.items():
        if (found := _CELL.fullmatch(name)) is None:
            raise refusal(f'`cells` names {quoted(name)}; write a cell like "C7", or "routes!C7".', "cells")
        column = sum((int(letter, 36) - 9) * 26**at for at, letter in enumerate(reversed(found[2]))) - 1
        text = "" if value is None else str(value).strip()
        cells[bool(found[1]), int(found[3]), column] = value if isinstance(value, float) else text
    return cells


def _rows(given: object) -> frozenset[tuple[bool, int]]:
    found = [_ROW.fullmatch(str(each)) for each in given] if isinstance(given, list) else []
    if not isinstance(given, list | None) or not all(found):
        raise refusal('`skip_rows` must be a list of row numbers: [7], or ["routes!7"] in the routings.', "skip_rows")
    return frozenset((bool(each[1]), int(each[2])) for each in found if each)


def _statuses(statuses: object) -> dict[str, State]:
    if statuses is None:
        return {}
    if not isinstance(statuses, dict) or not all(state in get_args(State) for state in statuses.values()):
        detail = '`statuses` must map the file\'s statuses to "open", "running", "done" or "cancelled": {"90": "done"}.'
        raise refusal(detail, "statuses")
    return {str(status).strip().casefold(): state for status, state in statuses.items()}
