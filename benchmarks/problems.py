"""The problems of a run: generated groups and files of requests."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from benchmarks.generators import GROUPS, Body
from dueline.request import Request, RequestError, parse_request, read_json


class InputError(Exception):
    """Something that the user gave cannot be used; the message says what."""


@dataclass(frozen=True)
class Problem:
    group: str
    name: str
    body: Body
    record: float | None = None
    """The best known value of its first aim."""

    def request(self, cap: float, algorithm: str = "auto") -> Request:
        return parse_request(self.body | {"time_limit_seconds": cap, "algorithm": algorithm})

    def with_first_aim_alone(self) -> "Problem":
        return replace(self, body=self.body | {"objectives": (self.body.get("objectives") or ["tardy_weight"])[:1]})

    @property
    def fingerprint(self) -> str:
        """Keeps results apart when two seeds or files use one name for different problems."""
        return hashlib.sha256(json.dumps(self.body, sort_keys=True).encode()).hexdigest()[:12]


def load(sources: Sequence[str], seed: int, every: int = 1) -> list[Problem]:
    """Each source is a group's name or a file's path, optionally with ":N" to take every Nth problem."""
    problems: list[Problem] = []
    for source in sources:
        name, _, suffix = source.rpartition(":")
        name, step = (name, int(suffix)) if name and suffix.isdecimal() else (source, every)
        if step < 1:
            raise InputError(f"{source}: the step must be 1 or more")
        if name in GROUPS:
            found = (Problem(name, body["name"], body) for body in GROUPS[name](seed))
            problems += islice(found, 0, None, step)
        elif Path(name).is_file():
            problems += islice(_read(Path(name)), 0, None, step)
        else:
            raise InputError(f"{name} is neither a file nor one of the groups {', '.join(GROUPS)}")
    if not problems:
        raise InputError(f"no requests in {', '.join(sources)}")
    return problems


def _read(path: Path) -> Iterator[Problem]:
    content = path.read_bytes()
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 or UTF-16 text") from error
    # Not str.splitlines, which also splits at characters that a JSON string may hold.
    for number, line in enumerate(text.encode().splitlines(), start=1):
        if not line.strip():
            continue
        try:
            entry = read_json(line)
            request = parse_request(entry.get("request", entry) if isinstance(entry, dict) else entry)
        except RequestError as error:
            raise InputError(f"{path}, line {number} (one request a line): {error}") from error
        record = entry.get("best") if isinstance(entry, dict) else None
        if record is not None and type(record) not in (int, float):
            raise InputError(f"{path}, line {number}: `best` must be a number")
        yield Problem(path.stem, request.name or f"line {number}", dict(request.data), record)
