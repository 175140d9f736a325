"""From priorities, where 1 is the highest, to weights, where more matters more."""

import re

from dueline.orders.cells.numbers import readings
from dueline.orders.cells.statuses import read_tick
from dueline.orders.files.table import Cell, is_nothing, text_of
from dueline.orders.refusals import CellError
from dueline.orders.vocabulary.labels import PRIORITY_LEVELS
from dueline.orders.vocabulary.words import squash

_NO_PRIORITY = float("inf")


def priority_level(cell: Cell) -> float:
    """The lower, the more urgent. Reads 1, P1, "1 - High", A to E, the usual words, and a tick."""
    text = text_of(cell)[:100]
    if is_nothing(cell) or read_tick(text) is False:
        return _NO_PRIORITY
    if numbers := readings(cell):
        return min(numbers.values()) or _NO_PRIORITY
    if number := re.search(r"\d+", text):
        return int(number[0])
    word = squash(text)
    if word in PRIORITY_LEVELS or read_tick(text):
        return PRIORITY_LEVELS.get(word, 1)
    if len(word) == 1 and word in "abcde":
        return "abcde".index(word) + 1
    raise CellError("is not a priority; write 1 for the highest, or a word such as high, normal or low")


def weights_by_level(levels: list[float], *, in_words: bool) -> dict[float, int]:
    """The lowest priority in the list weighs 1, and each one above it 1 more. Among words, none is normal."""
    normal = PRIORITY_LEVELS["normal"] if in_words else _NO_PRIORITY
    same = {level: normal if level == _NO_PRIORITY else level for level in levels}
    weights = {level: weight for weight, level in enumerate(sorted(set(same.values()), reverse=True), start=1)}
    return {level: weights[same[level]] for level in same}
