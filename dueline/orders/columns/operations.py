"""Finding the columns of work: one for each stage, or a work centre, a time and a step in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dueline.orders.columns.headers import Header, as_stage, field_rank, position_named, read_header, resembles_stage
from dueline.orders.columns.job_fields import find_field
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import quoted, text_of
from dueline.orders.vocabulary.headers import CYCLE_WORDS, TIME_WORDS
from dueline.orders.vocabulary.words import squash, words_of

_STEP_LABEL = re.compile(r"(\D{0,12})\d.*")


def find_stage_columns(meanings: Meanings, stages: list[str]) -> None:
    for stage in stages:
        found = [named for header in meanings.unused() if (named := as_stage(header, stage))]
        if len(found) > 1:
            found = [header for header in found if meanings.holds_durations(header)] or found
            found = [header for header in found if header.text == stage and len(words_of(stage)) > 1] or found
        if found:
            meanings.stages[stage] = _choose(meanings, found, stage)


def _choose(meanings: Meanings, found: list[Header], stage: str) -> Header:
    """Beside the order's own time, the time of a piece is only a detail."""
    whole = [header for header in found if not header.unit.needs_quantity and not header.says(CYCLE_WORDS)]
    return meanings.only([header for header in whole if meanings.sample(header)] or found, stage)


def guess_stage_columns(meanings: Meanings, unmapped: list[str], stages: Sequence[str]) -> None:
    free = [header for header in meanings.unused() if meanings.holds_durations(header)]
    for stage in unmapped:
        found = [named for header in free if (named := resembles_stage(header, stage))]
        if found and stage not in meanings.stages:
            meanings.stages[stage] = header = _choose(meanings, found, stage)
            free = [other for other in free if other.column != header.column]
            meanings.notes.append(f"The times of {quoted(stage)} were taken from {header}.")
    numbered = sorted((position, header.column) for header in free if (position := position_named(header)))
    # Beside "Op 1" with the names of stages, "Time 1" may be any stage's.
    is_plain = len(numbered) == sum(position_named(header) is not None for header in meanings.unused())
    positions = [position for position, _ in numbered]
    if stages and is_plain and not meanings.stages and positions == list(range(1, len(stages) + 1)):
        headers = meanings.header_row.headers
        meanings.stages = {
            stage: headers[at] for stage, (_, at) in zip(stages, numbered, strict=True) if stage in unmapped
        }
        meanings.notes.append("Numbered columns of times were taken for the stages, in the order of `stages`.")


def find_operation_columns(meanings: Meanings, wanted: list[str], stage_names: list[str]) -> None:
    keys = [key for name in stage_names if (key := squash(name))]

    def fit(header: Header) -> tuple[int, int, int]:
        values = [squash(text) for text in {text_of(cell)[:100] for cell in meanings.sample(header)}]
        exact = sum(value in keys for value in values)
        return (exact, sum(value.startswith(tuple(keys)) for value in values), any(map(str.isalpha, "".join(values))))

    before = dict(meanings.fields)
    if "duration" in wanted:
        find_field(meanings, "duration")
    if "duration" in meanings.fields and "stage" in wanted:
        by_header = [header for _, header in meanings.ranked("stage")]
        by_header += [header for header in meanings.unused() if _is_number_of_a_centre(meanings, header)]
        by_values = [header for header in meanings.unused() if keys and fit(header)[0]]
        best = max([*by_header, *by_values], key=fit, default=None)
        # With one stage, a "Machine" column beside the times does not make the rows operations.
        if best and (len(stage_names) != 1 or any(fit(best)[:2])):
            meanings.fields["stage"] = best
    if meanings.per_operation:
        meanings.stages.clear()
    elif "duration" in meanings.fields and len(stage_names) == 1 and not meanings.stages:
        meanings.stages[stage_names[0]] = meanings.fields.pop("duration")
    else:
        meanings.fields = before


def _is_number_of_a_centre(meanings: Meanings, header: Header) -> bool:
    """Business Central has a "No.", after a "Type" that says Work Center or Machine Center."""
    if header.words != ("no",) or not header.column:
        return False
    kinds = {text_of(cell) for cell in meanings.sample(meanings.header_row.headers[header.column - 1])[:50]}
    return bool(kinds) and all(field_rank(read_header(0, kind), "stage") for kind in kinds)


def find_step_pairs(meanings: Meanings) -> None:
    """A route across the row: "Op 1" names a work centre, and the column beside it holds the time."""
    pairs = []
    for centre, time in pairwise(meanings.unused()):
        *name, number = centre.words or ("",)
        is_centre = number.isdecimal() and (name == ["op"] or field_rank(replace(centre, words=tuple(name)), "stage"))
        is_time = time.column == centre.column + 1 and (time.says(TIME_WORDS) or time.unit_seconds is not None)
        if is_centre and is_time and (position_named(time) == int(number) or not meanings.holds_durations(centre)):
            pairs.append((int(number), centre, time))
    if len(pairs) > 1:
        meanings.step_pairs = [(centre, time) for _, centre, time in sorted(pairs, key=lambda pair: pair[0])]


def find_step(meanings: Meanings, wanted: list[str]) -> None:
    numbered = [header for _, header in meanings.ranked("step") if _holds_step_numbers(meanings, header)]
    if "step" in wanted and numbered:
        # SAP's "Sequence" is 0 in every row, beside the "Activity" that counts the steps.
        counting = [header for header in numbered if len(set(meanings.sample(header))) > 1]
        meanings.fields["step"] = (counting or numbered)[0]
    if "step_name" in wanted:
        named = [header for _, header in meanings.ranked("step_name") if not meanings.holds_durations(header)]
        if named:
            meanings.fields["step_name"] = named[0]


def _holds_step_numbers(meanings: Meanings, header: Header) -> bool:
    """10, 0010, OP10 and "10 - Cut" are; "Mill 1" beside "Saw 2" is not."""
    found = [_STEP_LABEL.fullmatch(text_of(cell)[:100]) for cell in meanings.sample(header)]
    return all(found) and len({squash(label[1]) for label in found if label}) == 1
