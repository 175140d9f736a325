"""The settings that say how to read a file, as opposed to those that describe the shop."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from dueline.orders.refusals import refusal
from dueline.request import FieldError, RequestError

READING_SETTINGS = ("sheet", "date_order", "decimal_mark", "encoding", "columns", "times_per", "times_in", "statuses")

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


def split_settings(settings: object) -> tuple[Reading, dict[str, Any]]:
    """The reading settings, checked, and the rest: a request without jobs."""
    if settings is None:
        settings = {}
    if not isinstance(settings, dict):
        detail = 'The settings must be a JSON object, such as {"stages": [{"name": "Print", "machines": 2}]}.'
        raise RequestError([FieldError("/settings", detail)])
    if "jobs" in settings:
        raise refusal("The jobs come from the file: leave `jobs` out of the settings.", "jobs")
    sheet = settings.get("sheet")
    if sheet is not None and not isinstance(sheet, str):
        raise refusal("`sheet` must be the name of a sheet, as text.", "sheet")
    reading = Reading(
        sheet=sheet or None,
        date_order=_one_of(settings, "date_order", ("dmy", "mdy", "ymd")),
        decimal_mark=_one_of(settings, "decimal_mark", (".", ",")),
        encoding=_encoding(settings.get("encoding")),
        columns=_columns(settings.get("columns")),
        times_per=_one_of(settings, "times_per", ("order", "piece")),
        times_in=_one_of(settings, "times_in", ("seconds", "minutes", "hours", "days")),
        statuses=_statuses(settings.get("statuses")),
    )
    return reading, {name: value for name, value in settings.items() if name not in READING_SETTINGS}


def _one_of(settings: Mapping[str, object], name: str, allowed: tuple[str, ...]) -> str | None:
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


def _columns(columns: object) -> dict[str, str | None]:
    if columns is None:
        return {}
    if not isinstance(columns, dict) or not all(
        isinstance(name, str) and (header is None or isinstance(header, str)) for name, header in columns.items()
    ):
        raise refusal('`columns` must map job fields and stage names to headers: {"due_date": "Ship by"}.', "columns")
    return dict(columns)


def _statuses(statuses: object) -> dict[str, State]:
    if statuses is None:
        return {}
    if not isinstance(statuses, dict) or not all(state in get_args(State) for state in statuses.values()):
        detail = '`statuses` must map the file\'s statuses to "open", "running", "done" or "cancelled": {"90": "done"}.'
        raise refusal(detail, "statuses")
    return {str(status).strip().casefold(): state for status, state in statuses.items()}
