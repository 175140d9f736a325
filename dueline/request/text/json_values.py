"""Copies a document as plain JSON values that every database and JSON library can carry."""

import math
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from dueline.request.errors import Faults, field_name
from dueline.request.limits import MAX_DEPTH

TOO_DEEP = f"is nested too deep; at most {MAX_DEPTH} levels of objects and lists are allowed"
_LARGEST_INTEGER = 10**308


class _UnfitError(Exception):
    """Gathers its path on the way out, so that good values pay nothing for it."""

    def __init__(self, reason: str) -> None:
        self.reason = reason
        self.path: list[str | int] = []


def plain_json(document: object) -> Any:
    """A deep copy. Python's dates, durations, tuples and NumPy values become what JSON would hold."""
    try:
        return _copy(document, 1)
    except _UnfitError as unfit:
        faults, path = Faults(document), tuple(reversed(unfit.path))
        faults.add(path, f"{field_name(path)} {unfit.reason}")
        faults.raise_any()
        raise


def _copy(value: Any, depth: int) -> Any:
    kind = type(value)
    if kind is str:
        return value if value.isprintable() else _text(value)
    if kind is int or kind is float:
        if -_LARGEST_INTEGER < value < _LARGEST_INTEGER:
            return value
        raise _UnfitError("must be a finite number of ordinary size")
    if value is None or kind is bool:
        return value
    if kind is not dict and kind is not list:
        return _copy(_json_twin(value), depth)
    if depth > MAX_DEPTH:
        raise _UnfitError(TOO_DEEP)
    return _copy_object(value, depth + 1) if kind is dict else _copy_list(value, depth + 1)


def _copy_object(members: dict[Any, Any], depth: int) -> dict[str, Any]:
    copy = {}
    try:
        for key, member in members.items():
            copy[key if type(key) is str and key.isprintable() else _key(key)] = _copy(member, depth)
    except _UnfitError as unfit:
        unfit.path.append(str(key))
        raise
    return copy


def _copy_list(items: list[Any], depth: int) -> list[Any]:
    copy = []
    try:
        for item in items:
            copy.append(_copy(item, depth))
    except _UnfitError as unfit:
        unfit.path.append(len(copy))
        raise
    return copy


def _key(key: object) -> str:
    if isinstance(key, str | int | np.integer):
        return _text(str(key))
    raise _UnfitError("is a key that is not text")


def _text(text: str) -> str:
    if "\0" in text:
        raise _UnfitError("holds a NUL character (\\u0000); remove it")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise _UnfitError("holds half of a UTF-16 surrogate pair; send whole characters") from None
    return text


def _json_twin(value: object) -> object:
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.char}8[ms]").item()
    if isinstance(value, np.floating | Decimal | float):
        return float(value) if not isinstance(value, Decimal) or value.is_finite() else math.nan
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"PT{value.total_seconds():.3f}S"
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int):
        return int(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, list | tuple):
        return list(value)
    raise _UnfitError(f"is a Python {type(value).__name__}, which JSON cannot hold")
