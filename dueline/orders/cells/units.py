"""The unit of a processing time: minutes, minutes a piece, pieces an hour."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from dueline.orders.vocabulary.units import (
    MEASURES,
    NOT_MEASURES,
    ORDER_WORDS,
    PER_WORDS,
    UNIT_CODES,
    UNIT_SECONDS,
    UNIT_SPELLINGS,
)
from dueline.orders.vocabulary.words import squash, words_of

UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours", 86_400: "days"}


@dataclass(frozen=True, slots=True)
class TimeUnit:
    """As much of a unit as one header or cell says."""

    seconds: int | None = None
    basis: Literal["order", "piece", "rate"] | None = None
    """What the number is: the whole order's time, the time of `amount` pieces, or the pieces made in `seconds`."""
    amount: int = 1
    measure: str = "pieces"

    @property
    def needs_quantity(self) -> bool:
        return self.basis in ("piece", "rate")

    def __str__(self) -> str:
        time, amount = UNIT_NAMES.get(self.seconds or 0, f"{self.seconds} seconds"), f"{self.amount} {self.measure}"
        if self.basis == "rate":
            return f"{self.measure} per {time.removesuffix('s')}"
        each = self.measure.removesuffix("s") if self.amount == 1 else amount
        return f"{time} per {each}" if self.basis == "piece" else time

    def completed_by(self, other: "TimeUnit") -> "TimeUnit":
        based = self if self.basis else other
        return TimeUnit(self.seconds or other.seconds, based.basis, based.amount, based.measure)


NO_UNIT = TimeUnit()


def unit_words(text: str) -> list[str]:
    """The words, with a slash as a word of its own."""
    first, *others = map(words_of, text.replace("1,000", "1000").replace("1.000", "1000").split("/"))
    return [*first, *(word for words in others for word in ("/", *words))]


def unit_of(words: list[str]) -> TimeUnit | None:
    if words[-1:] and (spelled := UNIT_SPELLINGS.get("".join(words) if words[0] == "fixed" else words[-1])):
        words = unit_words(spelled) if words[0] == "fixed" else [*words[:-1], *unit_words(spelled)]
    if len(words) == 1:
        return TimeUnit(UNIT_SECONDS[words[0]]) if words[0] in UNIT_SECONDS else None
    at = next((index for index, word in enumerate(words[:2]) if word == "/" or word in PER_WORDS), None)
    if at is None or not 1 <= len(below := words[at + 1 :]) <= 2 or NOT_MEASURES & set(words):
        return None
    above, last = words[0] if at else "", below[-1]
    if len(below) == 2 and not below[0].isdecimal():
        return None
    amount = int(below[0][:9]) if below[0].isdecimal() else 1
    # An "m" is metres wherever the other side is a time.
    if above and last in UNIT_SECONDS and (above == "m" or above not in UNIT_SECONDS):
        return TimeUnit(UNIT_SECONDS[last] * amount, "rate", 1, MEASURES.get(above, above)) if amount else None
    if (above and above not in UNIT_SECONDS) or (last != "m" and last in UNIT_SECONDS) or not amount:
        return None
    if last in ORDER_WORDS:
        return TimeUnit(UNIT_SECONDS.get(above), "order")
    if above or last in MEASURES or last.isdecimal():
        return TimeUnit(
            UNIT_SECONDS.get(above), "piece", amount, "pieces" if last.isdecimal() else MEASURES.get(last, last)
        )
    return None


@lru_cache(maxsize=1024)
def read_unit(text: str) -> TimeUnit | None:
    """A cell that holds a unit and nothing else."""
    return unit_of(unit_words(UNIT_CODES.get(squash(text), text))) if len(text) <= 40 else None
