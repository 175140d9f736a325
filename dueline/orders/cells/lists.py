"""Cells that name several machines, tools, orders or materials."""

import re
from collections.abc import Callable

from dueline.orders.cells.numbers import readings
from dueline.orders.files.table import Cell, is_nothing, text_of

_SURE_GAPS = re.compile(r"[,;|\n]")
_OTHER_GAPS = (re.compile(r"[/+&]| (?:or|and|oder|und|ou|et) "), re.compile(r"\s"))


def listed(text: str, is_known: Callable[[str], bool] = lambda _: False) -> list[str]:
    """A slash or a space may be part of a name, so it parts only names that are known."""
    if is_known(text):
        return [text]
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    names = []
    for part in _parts(_SURE_GAPS, text):
        splits = ([part], *(_parts(gap, part) for gap in _OTHER_GAPS))
        names += next((split for split in splits if split and all(map(is_known, split))), [part])
    return list(dict.fromkeys(names))


def amounts(cell: Cell) -> dict[str, float] | None:
    """Steel: 2.5; Bolts: 8. None where the cell is anything else, or a number could be read two ways."""
    found: dict[str, float] = {}
    for part in filter(str.strip, re.split(r"[;|\n]|, ", text_of(cell))):
        name, _, amount = part.replace("=", ":").rpartition(":")
        if not name.strip() or len(values := set(readings(amount.strip()).values())) != 1:
            return None
        found[name.strip()] = found.get(name.strip(), 0) + values.pop()
    return found


def _parts(gap: re.Pattern[str], text: str) -> list[str]:
    return [name for part in gap.split(text) if not is_nothing(name := part.strip().strip("'\""))]
