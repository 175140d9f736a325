"""What speaks for a column's role: its header, and its values. A guess needs both."""

import re
from collections.abc import Callable
from functools import cache

from dueline.orders.cells.dates import has_no_date, is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.cells.labels import priority_level, read_status, read_tick
from dueline.orders.cells.lists import amounts, listed
from dueline.orders.cells.numbers import percentage, readings
from dueline.orders.cells.units import NO_UNIT
from dueline.orders.columns.headers import Header, measure_named, stem
from dueline.orders.files.table import Cell, text_of
from dueline.orders.settings import State
from dueline.orders.vocabulary import headers as words
from dueline.orders.vocabulary.labels import PRIORITY_LEVELS
from dueline.orders.vocabulary.roles import ROLES, Rank
from dueline.orders.vocabulary.words import squash, terms, words_of

GUESS = (20, 0)
_BY_PATH = 10
_CODE_DIGITS = 4
_STEP_LABEL = re.compile(r"(\D{0,12})\d.*")
_PROCESSES = frozenset(map(stem, words.PROCESS_WORDS))
_terms = cache(terms)


def rank(header: Header, name: str) -> Rank | None:
    """How sure it is that the header names this role; None if it does not."""
    role, has_unit = ROLES[name], header.unit != NO_UNIT
    # The m of "Quantity (m)" is metres.
    has_unit &= not (name == "quantity" and measure_named(header))
    if name == "setup_time":
        return (0, 0) if _names_a_setup_time(header) or header.name in role.ranks else None
    if (name in ("weight", "duration") and header.remark) or (has_unit and role.holds not in ("durations", "moments")):
        return None
    if header.unit.basis and name != "duration":
        return None
    is_plain_time = name == "duration" and set(header.words) <= words.LOOSE_TIME_WORDS
    if header.unit.needs_quantity:
        # Beside the order's own time, the time of a piece is only a detail.
        return role.ranks["cycletime"] if is_plain_time or header.name in role.ranks else None
    if header.name in role.ranks:
        return role.ranks[header.name]
    if role.holds in ("centres", "machines") and header.says(words.PLACE_QUALIFIERS):
        return role.ranks.get("".join(word for word in header.words if word not in words.PLACE_QUALIFIERS))
    if is_plain_time and (has_unit or header.says(words.DURATION_WORDS)):
        # "Days left" counts down to the due date.
        return None if header.unit_seconds == 86_400 and header.says(words.REMAINING_WORDS) else GUESS
    if name != "id" and header.path and (found := role.ranks.get(header.last_part)):
        return (found[0] + _BY_PATH, found[1])
    if name == "due_date" and header.says(words.DUE_WORDS) and not header.says(words.NOT_DUE_WORDS):
        return GUESS
    is_quantity = name == "quantity" and header.says(words.QUANTITY_WORDS)
    return GUESS if is_quantity and not header.says(words.NOT_QUANTITY_WORDS) else None


def roles_named(header: Header) -> list[str]:
    return [name for name in ROLES if rank(header, name)]


def _names_a_setup_time(header: Header) -> bool:
    """Not "Setup cost" or "Setup group", nor "Setup and run"."""
    own = [word for word in header.words if word not in words.LOOSE_TIME_WORDS | {"di"} or word in ("run", "unit")]
    name = "".join(own).removesuffix("zeit").removesuffix("en").removesuffix("time")
    is_setup = name in _terms(ROLES["setup_time"].hints) or (name == "set" and header.unit_seconds is not None)
    return is_setup and not header.remark


def mentions(header: Header, stems: str) -> bool:
    """A stem of a few Latin letters must begin a word; any other may stand anywhere."""
    return any(
        any(word.startswith(each) for word in header.words) if len(each) < 4 and each.isascii() else each in header.key
        for each in _terms(stems)
        if each
    )


def hints_at(header: Header, name: str) -> bool:
    return mentions(header, ROLES[name].hints) and not mentions(header, ROLES[name].unless)


def mentions_setup(header: Header) -> bool:
    return hints_at(header, "setup_time") or rank(header, "setup_time") is not None


def is_harmless(header: Header) -> bool:
    """Whether the header names something that no plan depends on, as a price or a drawing's number."""
    is_named = header.says(words.OTHER_WORDS | words.NAME_WORDS) or any(sign in header.text for sign in "$€£")
    is_named |= header.name.endswith(("nr", "nummer"))
    return is_named or (bool(header.remark) and not header.says(words.DURATION_WORDS))


def is_process(text_words: tuple[str, ...] | list[str]) -> bool:
    """Sawing, Final test, Op10 Weld."""
    beside = words.LOOSE_TIME_WORDS | words.PROCESS_QUALIFIERS
    own = [stem(word) for word in text_words if word not in beside and len(word) > 1 and not word.isdigit()]
    return bool(own) and set(own) <= _PROCESSES


def says_time(header: Header) -> bool:
    if header.says(words.MONEY_WORDS):
        return False
    if header.unit_seconds and (last := words_of(header.text)[-1]) != "m":
        # A bare "min" may be a minimum.
        return not (is_harmless(header) and last in ("min", "s", "d", "std") and header.text[-1].isalpha())
    is_said = header.says(words.DURATION_WORDS) or header.name.endswith(("time", "zeit", "时间", "時間"))
    return header.minutes_first is not None or bool(rank(header, "duration")) or (is_said and not is_harmless(header))


def names_work(header: Header) -> bool:
    """Whether the header could stand over a stage's times. That its values are numbers says nothing."""
    kind = header.name.removesuffix("time")
    is_other = header.says(words.NOT_WORK_WORDS) or mentions_setup(header) or kind in words.NOT_WORK_WORDS
    is_other |= kind != header.name and kind in ("finish", "q")
    is_numbered = len(header.words) == 2 and header.words[0] in words.PLACE_WORDS
    if is_numbered and (header.words[1].isdigit() or len(header.words[1]) == 1):
        return not header.remark
    named = set(roles_named(header)) - {"duration", "machine", "tool"}
    if is_other or (named and not (named == {"stage"} and is_process(header.words))):
        return False
    if is_process((*header.words, *words_of(header.remark))):
        return not rank(header, "tool")
    is_days = header.unit_seconds == 86_400 and not header.says(words.DURATION_WORDS)
    has_units = header.wholly(lambda cell: looks_like_duration(cell) and any(map(str.isalpha, text_of(cell))))
    return not is_days and (says_time(header) or (has_units and not is_harmless(header)))


def holds_codes(header: Header) -> bool:
    """Whole numbers that are padded with zeros, or long and all alike, are names and not amounts."""
    texts = header.texts()
    if not texts or not all(map(str.isdecimal, texts)):
        return False
    lengths = set(map(len, texts))
    are_alike = len(lengths) == 1 and (min(lengths) > _CODE_DIGITS + 1 or len({text[0] for text in texts}) == 1)
    is_round = len(texts) > 1 and all(text.endswith("0") for text in texts)
    is_padded = any(text[0] == "0" != text for text in texts)
    return is_padded or (are_alike and min(lengths) >= _CODE_DIGITS and not is_round)


def ticked_state(header: Header) -> State | None:
    """What a tick means in a column such as "Job closed"."""
    state = read_status(header.words[-1]) if header.words else None
    return state if state in ("done", "cancelled") else None


def _holds_statuses(header: Header) -> bool:
    """Under "Completed" there may be ticks or dates, but also a count of pieces. Nor is an address's "State" one."""
    if ticked_state(header):
        return all(read_tick(text_of(cell)) is not None or is_date(cell) for cell in header.sample)
    return "state" not in header.words or any(map(read_status, header.texts()))


def _holds_names(header: Header) -> bool:
    """Not yes or no, and not the hours or the price of tooling."""
    are_amounts = any(not number.is_integer() for cell in header.sample for number in readings(cell).values())
    are_amounts |= header.words == ("tooling",) and header.mostly(looks_like_duration)
    has_name = any(text == "1" or read_tick(text) is None for text in header.texts())
    return has_name and not are_amounts and not header.remark


def _holds_steps(header: Header) -> bool:
    """10, 0010, OP10 and "10 - Cut" are; "Mill 1" beside "Saw 2" is not."""
    found = [_STEP_LABEL.fullmatch(text) for text in header.texts()]
    return all(found) and len({squash(label[1]) for label in found if label}) == 1


def _holds_few_codes(header: Header) -> bool:
    """M1, M2, M1."""
    names = {name for text in header.texts() for name in listed(text)}
    are_codes = all(re.fullmatch(r"[^\W\d]{1,12}[ _-]?\d{1,3}", name) for name in names)
    return are_codes and _holds_steps(header) and len(names) < len(header.sample)


def _is_moment(cell: Cell) -> bool:
    return is_date(cell) or has_no_date(cell) or looks_like_duration(cell)


_CELL_KINDS: dict[str, Callable[[Cell], object]] = {
    "moments": _is_moment,
    "durations": looks_like_duration,
    "numbers": lambda cell: readings(cell) or re.fullmatch(r"[\d.,' ]+ ?(?!k?g|t|lb|oz)[^\W\d]+\.?", text_of(cell)),
    "shares": lambda cell: any(0 <= number <= 100 for number in readings(percentage(cell)).values()),
    "levels": lambda cell: priority_level(cell) is not None,
    "amounts": amounts,
    "measures": lambda cell: readings(cell) or re.fullmatch(r"[\d.,' ]+ ?[^\W\d]+\.?", text_of(cell)),
    "ticks": lambda cell: read_tick(text_of(cell)) is not None,
}
_COLUMN_KINDS: dict[str, Callable[[Header], bool]] = {
    "statuses": _holds_statuses,
    "names": _holds_names,
    "machines": _holds_names,
    "steps": _holds_steps,
    "centres": lambda header: not header.mostly(is_date) and not says_time(header),
}
_TELLING: dict[str, Callable[[Header], bool]] = {
    "ids": lambda header: len(header.texts()) == len(header.sample) and not header.mostly(_is_moment),
    "statuses": lambda header: all(map(read_status, header.texts())),
    "levels": lambda header: all(squash(text) in PRIORITY_LEVELS for text in header.texts()),
    "names": _holds_few_codes,
    "machines": _holds_few_codes,
    "centres": lambda header: _holds_few_codes(header) or all(is_process(words_of(text)) for text in header.texts()),
}


def holds(header: Header, kind: str, *, wholly: bool = False) -> bool:
    """Whether the values look like this kind. A few may be bad cells, unless they must do so `wholly`."""
    if test := _CELL_KINDS.get(kind):
        return header.wholly(test) if wholly else header.mostly(test)
    return kind not in _COLUMN_KINDS or _COLUMN_KINDS[kind](header)


def holds_some(header: Header, kind: str) -> bool:
    """Under a header that is known, one such value is enough, so that bad cells are refused and not passed over."""
    return kind not in _CELL_KINDS or any(map(_CELL_KINDS[kind], header.sample))


def values_tell(header: Header, kind: str) -> bool:
    """Whether values that are of this kind are a reason to ask, with nothing in the header to go by."""
    if kind in _TELLING:
        return _TELLING[kind](header)
    return kind not in _CELL_KINDS or header.mostly(is_date) or not holds_codes(header)
