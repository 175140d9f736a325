"""How text is compared with the vocabulary: case, accents and spacing do not matter."""

import re
import unicodedata

_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "\u0131": "i", "#": " no ", "°": "o", "%": " percent "})


def words_of(text: str) -> list[str]:
    """Lower-case words without accents; `dueDate`, `DUE_DATE` and `Due date` give the same."""
    # The M of UoM is no word of its own, and would pass for minutes.
    text = re.sub(r"(?<=[a-z])(?<!Uo)(?<!Uof)(?<!Ud)(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    text = "".join(character for character in text if not unicodedata.combining(character))
    return re.findall(r"[^\W\d_]+|\d+", text.casefold().translate(_PLAIN_LETTERS))


def squash(text: str) -> str:
    return "".join(words_of(text))


def terms(text: str) -> list[str]:
    return [squash(term) for term in text.split(",")]


def word_set(text: str) -> frozenset[str]:
    return frozenset(terms(text))
