"""Cells that name several machines, tools or orders."""

import re
from collections.abc import Callable

from dueline.orders.files.table import is_nothing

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


def _parts(gap: re.Pattern[str], text: str) -> list[str]:
    return [name for part in gap.split(text) if not is_nothing(name := part.strip().strip("'\""))]
