"""Cells that hold a word: a status, a tick or a priority."""

import re
from functools import lru_cache
from typing import cast

from dueline.orders.cells.numbers import readings
from dueline.orders.files.table import Cell, is_nothing, text_of
from dueline.orders.settings import State
from dueline.orders.vocabulary.labels import NO, PRIORITY_LEVELS, SAP_STATUSES, STATUSES, YES
from dueline.orders.vocabulary.words import squash

NO_PRIORITY = float("inf")


@lru_cache(maxsize=1024)
def read_status(text: str) -> State | None:
    """Only a whole phrase counts, since "Not shipped" holds "shipped". A code may go before it: "90 - Closed"."""
    codes = text.split()
    by_code = next((state for code, state in SAP_STATUSES.items() if code in codes), None)
    return cast(State | None, STATUSES.get(squash(text).lstrip("0123456789")) or by_code)


def read_tick(text: str) -> bool | None:
    word = squash(text) or text
    return True if word in YES else False if word in NO else None


def priority_level(cell: Cell) -> float | None:
    """The lower, the more urgent. Reads 1, P1, "1 - High", A to E, the usual words, and a tick."""
    text = text_of(cell)[:100]
    if is_nothing(cell) or read_tick(text) is False:
        return NO_PRIORITY
    if numbers := readings(cell):
        return min(numbers.values()) or NO_PRIORITY
    if number := re.search(r"\d+", text):
        return int(number[0])
    if (word := squash(text)) in PRIORITY_LEVELS or read_tick(text):
        return PRIORITY_LEVELS.get(word, 1)
    return "abcde".index(word) + 1 if len(word) == 1 and word in "abcde" else None
