"""Finding the columns of work: one for each stage, or a work centre and a time in each row."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dueline.orders.cells.numbers import readings
from dueline.orders.columns.evidence import GUESS, holds, holds_codes, is_process, names_work, rank, says_time
from dueline.orders.columns.headers import Header, as_stage, could_name, position_named, read_header, resembles_stage
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import quoted, text_of
from dueline.orders.vocabulary.headers import CYCLE_WORDS, SECOND_CHOICE_WORDS, TIME_WORDS
from dueline.orders.vocabulary.words import squash, words_of

_MACHINES, _OPERATIONS = 1, 2
"""Groups among the headers of `stage`, after the work centres'."""


def find_stage_columns(meanings: Meanings, stages: list[str], *, loosely: bool = False) -> None:
    free = [header for header in meanings.unused("step") if not loosely or holds(header, "durations")]
    for stage in stages:
        names = resembles_stage if loosely else as_stage
        found = [named for header in could_name(free, stage) if (named := names(header, stage))]
        if not found or stage in meanings.stages:
            continue
        if not loosely:
            found = [header for header in found if holds(header, "durations")] or found
            found = [header for header in found if header.text == stage and len(words_of(stage)) > 1] or found
        # Beside the order's own time, the time of a piece is only a detail.
        whole = [each for each in found if each.sample and not each.unit.needs_quantity and not each.says(CYCLE_WORDS)]
        meanings.stages[stage] = header = meanings.only(whole or found, stage)
        free = [other for other in free if other.column != header.column]
        if loosely:
            meanings.guessed.add(header.column)
            meanings.notes.append(f"The times of {quoted(stage)} were taken from {header}.")


def find_numbered_stages(meanings: Meanings, unmapped: list[str], stages: Sequence[str]) -> None:
    numbered = {header: position for header in meanings.unused("step") if (position := position_named(header))}
    # Beside "Op 1" with the names of stages, "Time 1" may be any stage's.
    is_plain = all(holds(header, "durations") for header in numbered)
    if stages and is_plain and not meanings.stages and sorted(numbered.values()) == list(range(1, len(stages) + 1)):
        meanings.stages = {stages[at - 1]: header for header, at in numbered.items() if stages[at - 1] in unmapped}
        meanings.guessed |= {header.column for header in numbered}
        meanings.notes.append("Numbered columns of times were taken for the stages, in the order of `stages`.")


def find_step_pairs(meanings: Meanings) -> None:
    """A route across the row: "Op 1" names a work centre, and the column beside it holds the time."""
    pairs = []
    for centre, time in pairwise(meanings.unused("step")):
        name, numbers = (tuple(word for word in centre.words if word.isdecimal() == is_number) for is_number in (0, 1))
        number = numbers[0] if len(numbers) == 1 else ""
        is_centre = number and any(
            part == ("op",) or rank(replace(centre, words=part), "stage") for part in (name, name[1:])
        )
        is_time = time.column == centre.column + 1 and (time.says(TIME_WORDS) or time.unit_seconds is not None)
        if is_centre and is_time and (position_named(time) == int(number) or not holds(centre, "durations")):
            pairs.append((int(number), centre, time))
    if len(pairs) > 1:
        meanings.step_pairs = [(centre, time) for _, centre, time in sorted(pairs, key=lambda pair: pair[0])]


def likely_stages(meanings: Meanings) -> list[Header]:
    """The unused columns whose headers and values both say that they hold a stage's times."""
    found = [
        header
        for header in meanings.unused("step")
        if names_work(header) and holds(header, "durations") and (says_time(header) or not holds_codes(header))
    ]
    plain = [header for _, header in meanings.ranked("duration") if header in found]
    named = [header for header in found if is_process(header.words) or (position_named(header) and not plain)]
    if not plain:
        return found
    # A plain "Duration" beside several stages is their sum. Beside it, only a process by name is another stage.
    kept = named if len(named) > 1 else [*named, min(plain, key=lambda header: header.says(SECOND_CHOICE_WORDS))]
    return [header for header in found if header in kept]


def find_operation_columns(meanings: Meanings, stage_names: list[str]) -> None:
    """`stage_names` are all that the shop calls its stages; none before it is known."""
    before, guessed = dict(meanings.fields), set(meanings.guessed)
    if "stage" not in meanings.columns and (centre := work_centres(meanings, stage_names)):
        meanings.fields["stage"] = centre
        if not rank(centre, "stage"):
            meanings.guessed.add(centre.column)
    if "duration" not in meanings.columns:
        _find_duration(meanings)
    if meanings.per_operation and (stage_names or "stage" in before or not _has_a_row_per_job(meanings)):
        meanings.stages.clear()
    elif "duration" in meanings.fields and len(stage_names) == 1 and not meanings.stages:
        meanings.stages[stage_names[0]] = meanings.fields.pop("duration")
    else:
        meanings.fields, meanings.guessed = before, guessed
        meanings.ties.pop("duration", None)


def names_machines(centre: Header) -> bool:
    return (rank(centre, "stage") or (0,))[0] % 10 == _MACHINES


def names_operations(centre: Header) -> bool:
    """Rather than places. So does a header that says nothing."""
    return (rank(centre, "stage") or (_OPERATIONS,))[0] % 10 == _OPERATIONS


def work_centres(meanings: Meanings, stage_names: Sequence[str]) -> Header | None:
    """The column that holds the most of the stages' names, or else the one with the surest header."""
    keys = {key for name in stage_names if (key := squash(name))}

    def fit(header: Header) -> tuple[int, int]:
        values = set(map(squash, header.texts()))
        return len(values & keys), sum(value.startswith(tuple(keys)) for value in values)

    ids = [header for _, header in meanings.ranked("id")][:1] if "id" not in meanings.columns else []
    by_header = [
        header
        for _, header in meanings.ranked("stage")
        # Steps' numbers are no places: as stages, they would book one machine twice.
        if header.sample and header not in ids and not (names_operations(header) and holds(header, "steps"))
    ]
    by_header += [header for header in meanings.unused("step") if _is_number_of_a_centre(meanings, header)]
    by_values = [header for header in meanings.unused("step") if keys and fit(header)[0]]
    best = max([*by_header, *by_values], key=fit, default=None)
    # With one stage, a "Machine" column beside the times makes the rows operations only where orders have several.
    has_several = best and ids and names_machines(best) and not ids[0].is_distinct and not meanings.ranked("line")
    return best if best and (len(stage_names) != 1 or any(fit(best)) or has_several) else None


def _find_duration(meanings: Meanings) -> None:
    centre, rows = meanings.fields.get("stage"), meanings.header_row.below[:500]
    rows = [row for row in rows if centre and row[centre.column] != ""]

    def doubt(header: Header) -> tuple[bool, bool]:
        """An order's total stands in its first row alone, and the time spent so far is mostly 0."""
        filled = sum(bool(text_of(row[header.column]).strip("0.,:")) for row in rows)
        return centre is not None and header.path != centre.path, filled <= len(rows) / 2 and bool(rows)

    ranked = [((not header.sample, *doubt(header), sure[0]), header) for sure, header in meanings.ranked("duration")]
    if not ranked and centre and len(likely := likely_stages(meanings)) == 1 and not is_process(likely[0].words):
        ranked = [((False, False, False, GUESS[0]), likely[0])]
        meanings.guessed.add(likely[0].column)
    if ranked:
        best = min(order for order, _ in ranked)
        tied = [header for order, header in ranked if order == best]
        tied = [header for header in tied if not header.says(SECOND_CHOICE_WORDS)] or tied
        meanings.fields["duration"] = meanings.only(tied, "duration")


def _has_a_row_per_job(meanings: Meanings) -> bool:
    """A list with a column for each stage may still have a "Department" and a "Total time", or a machine's number."""
    centre, ids = meanings.fields["stage"], meanings.fields.get("id") or next(iter(meanings.ranked("id")), (0, None))[1]
    if ids is None or meanings.header_row.keys or not len(centre.sample) <= len(ids.sample) == len(ids.texts()):
        return False
    are_machines = centre.words == ("machine",) and centre.wholly(readings)
    others = [header for header in likely_stages(meanings) if not rank(header, "duration")]
    return are_machines or len(others) > 1 or any(is_process(header.words) for header in others)


def _is_number_of_a_centre(meanings: Meanings, header: Header) -> bool:
    """Business Central has a "No.", after a "Type" that says Work Center or Machine Center."""
    kinds = meanings.header_row.headers[header.column - 1].texts() if header.words == ("no",) and header.column else ()
    return bool(kinds) and all(rank(read_header(0, kind), "stage") for kind in kinds)
