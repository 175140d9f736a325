"""Dates and times as people write them, and the evidence for whether the day or the month comes first."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from dueline.orders.cells.numbers import plain
from dueline.orders.files.table import Cell, is_nothing
from dueline.orders.refusals import CellError
from dueline.orders.vocabulary.calendar import DATE_FILLERS, MONTH_NAMES, WEEKDAY_NAMES
from dueline.orders.vocabulary.words import words_of

NOT_A_DATE = "is not a date; write it like 2027-03-15 or 2027-03-15 14:30"

# Abbreviations with two meanings, such as CST, IST and BST, are left out.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2}
_ZONE_HOURS |= {"eest": 3, "jst": 9, "edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_ZONE = rf"(?: ?(?P<zone>{'|'.join(_ZONE_HOURS)})\b)?(?: ?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?(?!\d))?"
_HALF = r" ?(?P<half>[ap])\.? ?m\b\.?"
_SECONDS = r"(?P<second>\d\d)(?P<fraction>[.,]\d+)?"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        rf"(?<!\d)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::{_SECONDS})?(?!\d)(?:{_HALF})?{_ZONE}",
        rf"(?<=\d{{8}})[t ]?(?P<hour>\d\d)(?P<minute>\d\d)(?:{_SECONDS})?{_ZONE}$",
        rf"(?<=[\d,] )(?P<hour>\d\d?)\.(?P<minute>\d\d)(?:\.{_SECONDS})?(?:{_HALF}| uhr)?$",
        rf"(?<![^ ])(?P<hour>\d\d?)(?:{_HALF}| ?uhr|h)$",
    )
]
_NO_DATE = re.compile(r"00[./-]00[./-]0000.*|0000-00-00.*|0{8}|0001-01-01.*|0?1[./]0?1[./]0001.*")
_PLACEHOLDERS = {date(1753, 1, 1), date(1899, 12, 30), date(1900, 1, 1)} | {
    date(year, 12, 31) for year in (1899, 2999, 4712, 9999)
}
_PLACEHOLDER_YEAR = re.compile("|".join(str(day.year) for day in _PLACEHOLDERS))
_WEEKDAY_STARTS = frozenset(name[:end] for name in WEEKDAY_NAMES for end in range(2, len(name) + 1))


@dataclass(frozen=True, slots=True)
class WrittenDate:
    """A date taken apart, before anyone has said which number is the day."""

    numbers: tuple[int, ...]
    order: str | None
    """Where the spelling itself settles it: "ymd", or with a month's name "dmy"."""
    dotted: bool
    named_month: bool
    clock: timedelta | None
    zone: timezone | None

    def day(self, order: str, near: date | None = None) -> date | None:
        """The calendar day under this order, if there is one. `near` supplies a missing year."""
        if self.named_month and self.order is None:
            order = "ymd" if order == "ymd" else "dmy"
        order = self.order or order
        if len(self.numbers) == 2:
            parts = dict(zip(order.replace("y", ""), self.numbers, strict=True))
            anchor = near or date(2028, 7, 1)
            days = [day for step in (-1, 0, 1) if (day := _day(anchor.year + step, parts["m"], parts["d"]))]
            return min(days, key=lambda day: abs(day - anchor), default=None)
        parts = dict(zip(order, self.numbers, strict=True))
        return _day(parts["y"] + 2000 if parts["y"] < 100 else parts["y"], parts["m"], parts["d"])

    def on(self, day: date) -> date:
        return day if self.clock is None else datetime.combine(day, time(), self.zone) + self.clock


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # JavaScript and Java follow the offset with the zone's name.
        (r"(?<=[+-]\d{4}) \([^()]*\)$|(?<=:\d\d)\[[^][]*\]$|(?<=\dz)\[utc\]$", ""),
        # Db2 and SAS join the day and the time with a hyphen or a colon.
        (r"^(\d{4}-\d\d-\d\d)-(\d\d)\.(\d\d)\.", r"\1 \2:\3:"),
        (r"^(\d\d[a-z]{3}(?:\d\d){1,2}):", r"\1 "),
        (r"(\d\d?)[時时시] ?(\d\d)[分분]", r" \1:\2"),
        (r"(?:上午|午前|오전) ?([\d:]+)$", r" \1 am"),
        (r"(?:下午|午後|오후) ?([\d:]+)$", r" \1 pm"),
        (r"\b(?:12 )?noon$", "12:00"),
        (r"\([月火水木金土日월화수목금토일]\)|星期[一二三四五六日]", " "),
    )
]


def split_clock(text: str) -> tuple[str, timedelta | None, timezone | None]:
    """The text without its time of day, that time, and its offset."""
    text = " ".join(plain(text).lower().split())
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    text = " ".join(text.split())
    found = next((match for pattern in _CLOCKS if (match := pattern.search(text))), None)
    if found is None:
        return text, None, None
    parts = {name: value for name, value in found.groupdict().items() if value}
    hour, minute, second = (int(parts.get(name, 0)) for name in ("hour", "minute", "second"))
    if "half" in parts and hour <= 12:
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    fraction = float("0." + parts.get("fraction", ".0")[1:])
    clock = timedelta(hours=hour, minutes=minute, seconds=second + fraction)
    offset = timedelta(hours=int(parts.get("hours", 0)), minutes=int(parts.get("minutes", 0)))
    if minute > 59 or second > 59 or clock > timedelta(days=1) or offset > timedelta(hours=14):
        raise CellError("has a time of day that does not exist")
    zone = None
    if "sign" in parts:
        zone = timezone(-offset if parts["sign"] == "-" else offset)
    elif "zone" in parts:
        zone = timezone(timedelta(hours=_ZONE_HOURS[parts["zone"]]))
    return f"{text[: found.start()]} {text[found.end() :]}".strip(), clock, zone


@lru_cache(maxsize=512)
def _month(word: str) -> int | None:
    months = {number for number, names in enumerate(MONTH_NAMES, 1) if any(name.startswith(word) for name in names)}
    return months.pop() if len(word) >= 3 and len(months) == 1 else None


def written_date(cell: Cell) -> WrittenDate | None:
    """None where the cell is not a date in text."""
    if not isinstance(cell, str) or not 3 <= len(cell) <= 90:
        return None
    try:
        return _take_apart(cell)
    except CellError:
        return None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or written_date(cell) is not None


def has_no_date(cell: Cell) -> bool:
    """Empty, or the date that a database writes where there is none."""
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day) in _PLACEHOLDERS
    if not isinstance(cell, str):
        # A formula that points at an empty cell gives day 0, which comes as a bare midnight.
        return cell == time()
    if is_nothing(cell) or cell.lower() == "false" or _NO_DATE.fullmatch(cell):
        return True
    written = written_date(cell) if _PLACEHOLDER_YEAR.search(cell) else None
    return written is not None and any(written.day(order) in _PLACEHOLDERS for order in ("dmy", "mdy"))


@lru_cache(maxsize=4096)
def _take_apart(text: str) -> WrittenDate | None:
    # SAP's and Microsoft's OData services write milliseconds since 1970, and a plain date as midnight in UTC.
    if odata := re.fullmatch(r"/Date\((\d{12,13})(?:[+-]\d{4})?\)/", text):
        text = datetime.fromtimestamp(int(odata[1]) / 1000, UTC).isoformat().removesuffix("T00:00:00+00:00")
    text, clock, zone = split_clock(text)
    if compact := re.fullmatch(r"((?:19|20|99)\d\d)([01]\d)([0-3]\d)", text):
        text = "-".join(compact.groups())
    words = words_of(text)
    digits = [word for word in words if word.isascii() and word.isdigit()]
    # "mar" is also Tuesday in three languages, and then comes before the month.
    month_word = next((word for word in reversed(words) if _month(word)), None)
    for word in words:
        if not (word in digits or word == month_word or word in DATE_FILLERS or word in _WEEKDAY_STARTS):
            return None
    numbers = [int(word) for word in digits]
    years = [index for index, word in enumerate(digits) if len(word) > 2]
    if len(years) > 1 or any(len(digits[index]) != 4 for index in years):
        return None
    if month_word and len(digits) == 3 and any(month_word == "mar" == word for word in words[:1]):
        month_word = None
    order = "ymd" if years == [0] else None
    if month_word:
        if len(digits) - len(years) not in (1, 2) or len(digits) > 2:
            return None
        numbers.insert(1, _month(month_word) or 0)
        month_first = words.index(month_word) < words.index(digits[0])
        order = order or ("dmy" if years or month_first or len(digits) == 1 else None)
    elif len(digits) == 2:
        if years or not re.fullmatch(r"\d+/\d+|\d+\.\d+\.", text):
            return None
    elif len(digits) != 3 or years == [1] or re.search(r"\d,\d", text):
        return None
    return WrittenDate(tuple(numbers), order, bool(re.search(r"\d\. ?\d", text)), bool(month_word), clock, zone)


def possible_orders(dates: Iterable[WrittenDate], near: date | None) -> set[str]:
    """The orders under which the most of these dates exist, so that one mistyped date does not hide the evidence."""
    open_dates = {written for written in dates if written.order is None}
    days = {order: [written.day(order, near) for written in open_dates] for order in ("dmy", "mdy", "ymd")}
    counts = {order: sum(day is not None for day in found) for order, found in days.items()}

    def all_near(order: str) -> bool:
        return near is not None and all(day is None or abs((day - near).days) < 730 for day in days[order])

    # 27-03-15 is a date in 2015 too. A two-digit year is taken to come first only if nothing else lands near `start`.
    year_first = all(len(written.numbers) == 3 and written.numbers[2] < 100 for written in open_dates)
    year_last = [order for order in ("dmy", "mdy") if counts[order] == max(counts["dmy"], counts["mdy"])]
    year_first = year_first and counts["ymd"] == len(open_dates) > 0 and all_near("ymd")
    if year_first and not any(counts[order] and all_near(order) for order in year_last):
        return {"ymd"}
    # Dates that exist only day first beside dates that exist only month first prove nothing.
    pairs = list(zip(days["dmy"], days["mdy"], strict=True))
    if any(first and not second for first, second in pairs) and any(second and not first for first, second in pairs):
        return set()
    return set(year_last)
