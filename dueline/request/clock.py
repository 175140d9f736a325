"""Converts between a request's numbers, durations and timestamps, and milliseconds from time 0."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache, cached_property
from importlib import resources
from typing import Literal
from zoneinfo import ZoneInfo

from dueline.calendars import DAY, SECOND, WEEK
from dueline.request.errors import quoted, shown, suggestion
from dueline.request.limits import FIRST_START_YEAR, LAST_START_YEAR, MAX_MILLISECONDS, MAX_YEARS
from dueline.request.schema.scalars import number_in

TimeUnit = Literal["seconds", "minutes", "hours"]
UNIT_MILLISECONDS: dict[TimeUnit, int] = {"seconds": SECOND, "minutes": 60 * SECOND, "hours": 3600 * SECOND}

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_AMOUNT = r"(\d{1,15}(?:[.,]\d{1,15})?)"
_DURATION = re.compile(
    rf"P(?=.)(?:{_AMOUNT}Y)?(?:{_AMOUNT}M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?=.)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
    re.ASCII | re.IGNORECASE,
)
_DURATION_PARTS = (WEEK, DAY, 3600 * SECOND, 60 * SECOND, SECOND)
# Stricter than `fromisoformat`, which would take the offset in "2027-03-01+01:00" for a time of day.
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d([T ]\d.{1,40})?|\d{8}T.{2,40}", re.ASCII)
_END_OF_DAY = re.compile(r"(?<=\d[T ])24(?=:00(:00(\.0+)?)?($|[Z+-]))")
_COMPACT_DATE = re.compile(r"(19|20|21)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_BARE_DATE_LENGTH = len("2027-03-01")
_EXAMPLE = '"2027-03-01T08:00:00"'


@dataclass(frozen=True)
class Clock:
    """The readers raise a ValueError whose text follows the field's name."""

    unit: TimeUnit = "minutes"
    origin: datetime | None = None
    """Time 0, in `zone`; None when the request has no `start`."""
    zone: tzinfo = UTC

    @property
    def unit_ms(self) -> int:
        return UNIT_MILLISECONDS[self.unit]

    @cached_property
    def origin_ms(self) -> int:
        """Time 0 in Unix time. Without a `start` it is the epoch."""
        return 0 if self.origin is None else _unix_ms(self.origin)

    def ms(self, number: float) -> int:
        return round(number * UNIT_MILLISECONDS[self.unit])

    def number(self, ms: int) -> float:
        """In `unit`; an int where it is whole."""
        unit = UNIT_MILLISECONDS[self.unit]
        return ms / unit if ms % unit else ms // unit

    def local_time(self, ms: int) -> datetime:
        return (_EPOCH + _MILLISECOND * (self.origin_ms + ms)).astimezone(self.zone)

    def timestamp(self, ms: int) -> str:
        moment = self.local_time(ms)
        return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")

    def exact_duration(self, value: object) -> float:
        """Unrounded milliseconds."""
        number = number_in(value)
        ms = _iso_duration(value) if number is None else float(number) * UNIT_MILLISECONDS[self.unit]
        if ms is None:
            raise ValueError(
                f'must be a number of {self.unit} or an ISO 8601 duration like "PT1H30M", not {shown(value)}'
            )
        if not 0 <= ms <= MAX_MILLISECONDS:
            raise ValueError(f"must be from 0 to {MAX_YEARS} years long, not {shown(value)}")
        return ms

    def duration(self, value: object) -> int:
        return round(self.exact_duration(value))

    def moment(self, value: object) -> int:
        """A bare date means the beginning of that day."""
        return self._moment(value, whole_day=False)

    def deadline(self, value: object) -> int:
        """A bare date means the end of that day."""
        return self._moment(value, whole_day=True)

    def _moment(self, value: object, whole_day: bool) -> int:
        number = number_in(value)
        if number is None:
            ms: float = self._timestamp_ms(value, whole_day)
        elif isinstance(value, str) and looks_like_date(value):
            raise ValueError(f"is ambiguous: {shown(value)} could be a date or a number; write a date as YYYY-MM-DD")
        else:
            ms = number * UNIT_MILLISECONDS[self.unit]
        if not -MAX_MILLISECONDS <= ms <= MAX_MILLISECONDS:
            raise ValueError(f"must be within {MAX_YEARS} years of time 0, not {shown(value)}")
        return round(ms)

    def _timestamp_ms(self, value: object, whole_day: bool) -> int:
        stamp = _iso_timestamp(value, whole_day)
        if stamp is None:
            raise ValueError(
                f"must be a number of {self.unit} or an ISO 8601 timestamp like {_EXAMPLE}, not {shown(value)}"
            )
        if self.origin is None:
            raise ValueError("is a date or timestamp, so the request needs `start`, the timestamp of time 0")
        return _unix_ms(stamp if stamp.tzinfo else stamp.replace(tzinfo=self.zone)) - self.origin_ms


def looks_like_date(value: object) -> bool:
    """Such as 20270315, which ERP systems send for a day."""
    return isinstance(value, str | int) and bool(_COMPACT_DATE.fullmatch(str(value).strip()))


def read_start(value: object) -> datetime:
    stamp = _iso_timestamp(value, whole_day=False)
    if stamp is None:
        raise ValueError(f"must be an ISO 8601 timestamp like {_EXAMPLE}, not {shown(value)}")
    if not FIRST_START_YEAR <= stamp.year <= LAST_START_YEAR:
        raise ValueError(f"must lie in the years {FIRST_START_YEAR} to {LAST_START_YEAR}, not {shown(value)}")
    return stamp


def read_zone(value: object) -> tzinfo:
    # Only listed names reach ZoneInfo, which would take any other text as a path to open.
    folded = value.strip().casefold() if isinstance(value, str) else ""
    if folded in _zone_names():
        return _zone(_zone_names()[folded])
    city = [name for key, name in _zone_names().items() if key.endswith("/" + folded.rpartition("/")[2])]
    region = [name for key, name in _zone_names().items() if "/" in folded and key.startswith(folded[:3])]
    hint = f" (did you mean {quoted(city[0])}?)" if city else suggestion(folded, region)
    raise ValueError(f'must be an IANA name like "Europe/Berlin", not {shown(value)}{hint}')


def make_clock(unit: TimeUnit, start: datetime | None, zone: tzinfo | None) -> Clock:
    if start is None:
        return Clock(unit, None, zone or UTC)
    zone = zone or start.tzinfo or UTC
    origin = _unix_ms(start if start.tzinfo else start.replace(tzinfo=zone))
    return Clock(unit, (_EPOCH + timedelta(milliseconds=origin)).astimezone(zone), zone)


@cache
def _zone_names() -> dict[str, str]:
    names = resources.files("tzdata").joinpath("zones").read_text().split()
    return {name.casefold(): name for name in sorted(names) if name != "Factory"}


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[object, ...]:
        """A zone that was read from a file would otherwise refuse to be copied or pickled."""
        return _zone, (self.key,)


@cache
def _zone(name: str) -> ZoneInfo:
    """The `tzdata` package's rules. `ZoneInfo(name)` would prefer the system's files, which may be years older."""
    with resources.files("tzdata.zoneinfo").joinpath(name).open("rb") as rules:
        return _PackagedZone.from_file(rules, key=name)


def _unix_ms(stamp: datetime) -> int:
    return round((stamp - _EPOCH).total_seconds() * SECOND)


def _iso_duration(value: object) -> float | None:
    parts = _DURATION.fullmatch(value.strip()) if isinstance(value, str) else None
    if parts is None:
        return None
    years, months, *amounts = (float(part.replace(",", ".")) for part in parts.groups("0"))
    if years or months:
        raise ValueError(f'counts in months or years, which vary in length: {shown(value)}; one minute is "PT1M"')
    return sum(amount * length for amount, length in zip(amounts, _DURATION_PARTS, strict=True))


def _iso_timestamp(value: object, whole_day: bool) -> datetime | None:
    text = value.strip()[:80].upper() if isinstance(value, str) else ""
    if not _TIMESTAMP.fullmatch(text):
        return None
    text, days = _END_OF_DAY.subn("00", text, count=1)
    try:
        stamp = datetime.fromisoformat(text)
    except ValueError:
        return None
    if (days or (whole_day and len(text) == _BARE_DATE_LENGTH)) and stamp.date() < datetime.max.date():
        return stamp + timedelta(days=1)
    return stamp
