"""Which unused columns to propose, to a preview or in a refusal. Only columns whose values fit are."""

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.cells.units import NO_UNIT
from dueline.orders.columns.details import quantity_columns
from dueline.orders.columns.headers import Header, field_rank, hints_at_due, mentions_setup
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import text_of
from dueline.orders.vocabulary.headers import NOT_DUE_STEMS, NOT_STAGE_WORDS, NOT_TIME_WORDS, TIME_WORDS
from dueline.orders.vocabulary.words import squash

_CODE_DIGITS = 4
_FIELDS = ("id", "due_date", "due_time", "release_date", "release_time", "weight", "family", "line", "step", "stage")
_DETAILS = ("quantity", "base_quantity", "tool", "status", "after", "parent", "actual_start", "actual_end")


def likely_stages(meanings: Meanings) -> list[Header]:
    found = [
        header
        for header in meanings.unused()
        if header.text
        and not header.says(NOT_STAGE_WORDS - {"part", "length"} if header.unit.basis else NOT_STAGE_WORDS)
        and not mentions_setup(header)
        and not any(field_rank(header, name) for name in (*_FIELDS, *_DETAILS))
        and meanings.holds_durations(header)
        and (_says_time(header) or not _holds_codes(meanings, header))
    ]
    # Where one column is plainly the processing time, a bare "Width" beside it is no second stage.
    if any((rank := field_rank(header, "duration")) and rank[0] <= 2 for header in found):
        return [header for header in found if _says_time(header)]
    return found


def _says_time(header: Header) -> bool:
    return header.unit != NO_UNIT or header.says(TIME_WORDS) or field_rank(header, "duration") is not None


def _holds_codes(meanings: Meanings, header: Header) -> bool:
    """Whole numbers that are padded with zeros, or long and all alike, are names and not amounts."""
    texts = [text_of(cell) for cell in meanings.sample(header)]
    if not all(map(str.isdecimal, texts)):
        return False
    lengths = set(map(len, texts))
    are_alike = len(lengths) == 1 and (min(lengths) > _CODE_DIGITS + 1 or len({text[0] for text in texts}) == 1)
    is_round = len(set(texts)) > 1 and all(text.endswith("0") for text in texts)
    return any(text[0] == "0" != text for text in texts) or (
        are_alike and min(lengths) >= _CODE_DIGITS and not is_round
    )


def possible_due_dates(meanings: Meanings) -> list[Header]:
    """The columns that cannot be ruled out."""
    measures = {work.unit.measure for work in meanings.work_columns()}
    quantities = [header for measure in measures for header in quantity_columns(meanings, measure)]
    return [
        header
        for header in meanings.unused()
        if any(map(is_date, cells := meanings.sample(header)[:20]))
        or (any(map(looks_like_duration, cells)) and header not in quantities and not _is_something_else(header))
    ]


def _is_something_else(header: Header) -> bool:
    is_count = any(field_rank(header, name) for name in ("line", "step", "quantity", "after", "parent"))
    is_work = field_rank(header, "duration") is not None and header.unit_seconds != 86_400 and len(header.words) > 1
    return is_count or is_work or header.says(NOT_TIME_WORDS) or mentions_setup(header)


def likely_due_date(meanings: Meanings) -> Header | None:
    possible = possible_due_dates(meanings)
    found = [header for header in possible if meanings.holds_dates(header)]
    if not found:
        numbers = [header for header in possible if meanings.holds_durations(header)]
        found = [header for header in numbers if hints_at_due(header) or not _holds_codes(meanings, header)]
        found = [header for header in found if not any(field_rank(header, name) for name in (*_FIELDS, *_DETAILS))]
    found = [header for header in found if not any(stem in squash(header.text) for stem in NOT_DUE_STEMS)]
    return max(found, key=hints_at_due, default=None)
