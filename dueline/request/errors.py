"""What is wrong with a request, and where."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import reduce
from itertools import islice
from operator import getitem
from typing import Any, NamedTuple, TypeVar

from dueline.request.limits import MAX_ERRORS, MAX_NAME_LENGTH

Path = tuple[str | int, ...]
Value = TypeVar("Value")

_SHOWN_CHARACTERS = 60
_NAMES_COMPARED = 500
_NAMES_LISTED = 20
_NAMES_SHOWN = 3
_JOB_KEYS = dict.fromkeys(("jobs", "add_jobs", "update_jobs"), "id") | dict.fromkeys(
    ("fixed", "pinned", "previous", "progress"), "job"
)
_TOLD_WITH_OWNER = ("batch_capacity", "transfer_lots", "max_wait", "size", "stock", "quantity", "at", "lead_time")


class FieldError(NamedTuple):
    pointer: str
    """An RFC 6901 pointer into the request; empty for the whole of it."""
    detail: str


class RequestError(ValueError):
    """The request cannot be read or can never be run. `errors` lists the causes."""

    def __init__(self, errors: Iterable[FieldError]) -> None:
        self.errors = list(islice(errors, MAX_ERRORS))
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(f"{pointer}: {detail}" if pointer else detail for pointer, detail in self.errors)


class Faults:
    """Collects the errors of one document, and gives up once there are enough to act on."""

    def __init__(self, document: object) -> None:
        self._document = document
        self._errors: list[FieldError] = []

    def add(self, path: Path, detail: str) -> None:
        owner = _owner(self._document, path)
        detail = f"{owner}: {detail}." if owner else f"{detail[:1].upper()}{detail[1:]}."
        self._errors.append(FieldError(pointer_to(path), detail))
        if len(self._errors) >= MAX_ERRORS:
            self.raise_any()

    def read(self, reader: Callable[[object], Value], value: object, path: Path, fallback: Value) -> Value:
        """What `reader` makes of the value. If it objects, that is noted and the fallback lets reading go on."""
        try:
            return reader(value)
        except ValueError as error:
            self.add(path, f"{field_name(path)} {error}")
            return fallback

    def raise_any(self) -> None:
        if self._errors:
            raise RequestError(self._errors) from None


def pointer_to(path: Path) -> str:
    return "".join("/" + _printable(str(part), MAX_NAME_LENGTH).replace("~", "~0").replace("/", "~1") for part in path)


def field_name(path: Path) -> str:
    """The end of a path as people would write it, such as `processing_times[1]`."""
    if not path:
        return "the request"
    if isinstance(path[-1], int):
        return f"`{field_name(path[:-1]).strip('`')}[{path[-1]}]`"
    return f"`{_printable(path[-1], _SHOWN_CHARACTERS)}`"


def quoted(text: str) -> str:
    """A user's text, short and safe to put in a message."""
    return f'"{_printable(text, _SHOWN_CHARACTERS)}"'


def shown(value: object) -> str:
    """A wrong value, described without echoing more than a few characters."""
    if isinstance(value, str):
        return quoted(value)
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int | float):
        return f"{value:.12g}"
    return "a list" if isinstance(value, list) else "an object"


def suggestion(name: str, known: Collection[str], taken: Collection[str] = ()) -> str:
    """The nearest known name as a question, unless that one is `taken` already; or else the choices."""
    by_folded = {candidate.casefold(): candidate for candidate in islice(known, _NAMES_COMPARED)}
    folded = name[:MAX_NAME_LENGTH].strip().casefold()
    containing = [candidate for candidate in by_folded if len(folded) > 2 and folded in candidate]
    near = sorted(containing, key=len) or get_close_matches(folded, by_folded, n=1)
    if near and by_folded[near[0]] not in taken:
        return f" (did you mean {quoted(by_folded[near[0]])}?)"
    return f" (there are: {', '.join(map(quoted, known))})" if 0 < len(known) <= _NAMES_LISTED else ""


def some(noun: str, names: Sequence[str]) -> str:
    """Such as `jobs "A", "B", "C" and 4 more`."""
    plural = "families" if noun == "family" else f"{noun}s"
    return f"{noun if len(names) == 1 else plural} {first_few([quoted(name) for name in names])}"


def first_few(phrases: Sequence[str], most: int = _NAMES_SHOWN) -> str:
    rest = f" and {len(phrases) - most:,} more" if len(phrases) > most else ""
    return ", ".join(phrases[:most]) + rest


def _printable(text: str, length: int) -> str:
    short = text if len(text) <= length else text[:length] + "..."
    return short if short.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short)


def _owner(document: object, path: Path) -> str | None:
    """The job that a path lies in, or else the stage or the material, where the field's name says too little."""
    is_named = bool(path) and path[-1] in _TOLD_WITH_OWNER
    if (job := _job_at(document, path)) is not None:
        stage = _name_at(document, (*path[:4], "stage")) if is_named else None
        return f"Job {quoted(job)}" + (f", at {quoted(stage)}" if stage else "")
    name = _name_at(document, (*path[:2], "name")) if is_named and path[0] in ("stages", "materials") else None
    return name and f"{str(path[0]).capitalize().removesuffix('s')} {quoted(name)}"


def _name_at(document: Any, path: Path) -> str | None:
    with suppress(LookupError, TypeError):
        name = reduce(getitem, path, document)
        return str(name) if type(name) is str or (type(name) is int and name.bit_length() < 1024) else None
    return None


def _job_at(document: object, path: Path) -> str | None:
    """The id of the job that a path lies in."""
    key = _JOB_KEYS.get(str(path[0])) if len(path) > 1 and isinstance(path[1], int) else None
    return key and _name_at(document, (*path[:2], key))
