"""Numbers as each country writes them. Only a lone mark before three digits, as in 1,500, can be read two ways."""

import math
import re


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are the Indian way: 1,50,000.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,)"
    return re.compile(rf"([+-]?)({grouped}|\d*)(?:[{decimal}](\d*))?(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def values_by_mark(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that makes it a finite number."""
    found = {}
    for mark, pattern in _PATTERNS.items():
        if (match := pattern.fullmatch(text)) and (match[2] or match[3]):
            whole = re.sub(r"\D", "", match[2])
            if math.isfinite(value := float(f"{match[1]}{whole or 0}.{match[3] or 0}{match[4] or ''}")):
                found[mark] = value
    return found
