"""The order in which columns are given their roles."""

import difflib
import re
from collections.abc import Mapping, Sequence
from datetime import time, timedelta

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.cells.units import read_unit
from dueline.orders.columns import layout
from dueline.orders.columns.evidence import hints_at, holds, holds_some, mentions, mentions_setup, names_work, rank
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import Header, beside_stage, could_name, stage_name
from dueline.orders.columns.meanings import CLOCK_FIELDS, Meanings
from dueline.orders.files.table import is_nothing, quoted, text_of
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary import headers as words
from dueline.orders.vocabulary.roles import ROLES
from dueline.orders.vocabulary.words import squash

_CLOCK = re.compile(r"\d\d?(?:[:h]\d\d.*| ?[ap]\.?m\.?)", re.IGNORECASE)
_SURE_ID_GROUPS = 5
_SAYS_UNIT = words.UNIT_WORDS | {"method", "format"}
_ANY_UNIT = _SAYS_UNIT | words.LOOSE_TIME_WORDS | {"measure", "meas", "code", "medida", "misura"}


def find_meanings(header_row: HeaderRow, stages: Sequence[str], columns: Mapping[str, str | None]) -> Meanings:
    """What `columns` says comes first, then stage names, then the usual headers. What is not found is left out."""
    meanings = Meanings(header_row, {name: text for name, text in columns.items() if name not in stages})
    _take_named(meanings, stages, columns)
    unnamed = [stage for stage in stages if stage not in columns]
    layout.find_stage_columns(meanings, unnamed)
    for name, role in ROLES.items():
        if role.taken == "first" and _is_wanted(meanings, name):
            _take_first(meanings, name)
    if not meanings.stages and not meanings.fields.keys() & {"stage", "duration"}:
        layout.find_step_pairs(meanings)
    if not meanings.step_pairs:
        layout.find_stage_columns(meanings, unnamed, loosely=True)
        layout.find_numbered_stages(meanings, unnamed, stages)
    _find_clocks(meanings)
    if not meanings.work_columns() or "stage" in meanings.fields:
        layout.find_operation_columns(meanings, [*stages, *filter(None, map(columns.get, stages))])
    if "weight" in meanings.fields and "priority" not in meanings.fields and _holds_words(meanings.fields["weight"]):
        meanings.fields["priority"] = meanings.fields.pop("weight")
    _find_id(meanings)
    if meanings.per_operation:
        _find_step(meanings)
    elif not meanings.step_pairs:
        for stage in stages:
            if (text := columns.get(stage)) is not None and stage not in meanings.stages:
                _refuse_header(meanings, stage, text)
    _find_line(meanings)
    _find_families_of_steps(meanings)
    for name, role in ROLES.items():
        # Waits add up, so a named one leaves those that are known in use.
        if role.taken == "after" and (
            _is_wanted(meanings, name) or (role.several and role.gives and columns.get(name))
        ):
            _take_after(meanings, name)
    _find_clocks(meanings)
    _find_unit_columns(meanings)
    _find_divisors(meanings)
    if header_row.keys[:1] and header_row.keys[0] in meanings.unused():
        meanings.fields["item"] = header_row.keys[0]
    return meanings


def with_likely_stages(meanings: Meanings, columns: Mapping[str, str | None]) -> Meanings:
    """The columns are matched again, since a stage's set-up or tool is found by the stage's name."""
    stages = dict(meanings.stages)
    # Of a stage's time for the order and for a piece, the first is its column.
    for header in sorted(layout.likely_stages(meanings), key=lambda header: header.unit.needs_quantity):
        other = stages.get(name := stage_name(header))
        if other is None or other.unit.needs_quantity == header.unit.needs_quantity:
            stages.setdefault(header.text if other else name, header)
    lacks_centres = len(stages) == 1 and meanings.possible_centres()
    if meanings.names_work_centres or stages == meanings.stages or lacks_centres:
        return meanings
    named = {name: header.by_letter for name, header in stages.items()}
    found = find_meanings(meanings.header_row, list(named), {**columns, **named})
    new = (header for name, header in stages.items() if name not in meanings.stages)
    found.guessed |= meanings.guessed | {header.column for header in new if not header.unit_seconds}
    return found


def _take_named(meanings: Meanings, stages: Sequence[str], columns: Mapping[str, str | None]) -> None:
    for name, text in columns.items():
        is_known = name in ROLES or name in stages
        if text is None:
            meanings.dismissed |= {
                header.column for header in (() if name in ROLES else meanings.header_row.named(name))
            }
        elif name in stages and (found := meanings.header_row.named(text)):
            meanings.stages[name] = meanings.only(found, name)
        elif name in ROLES and name not in stages:
            found = meanings.header_row.named(text) or [_refuse_header(meanings, name, text)]
            # The routings' key has the same header as the orders', and is no rival.
            meanings.fields[name] = meanings.only(found[:1] if found[0] in meanings.header_row.keys else found, name)
        if not is_known and (text is not None or not meanings.header_row.named(name)):
            nearest = difflib.get_close_matches(name[:100], [*ROLES, *stages], n=1, cutoff=0.4 if text else 0.9)
            # A header that was confirmed as unused may be gone from the next list.
            if text is not None or nearest:
                hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
                detail = f"`columns` names {quoted(name)}, which is neither a job field nor a stage.{hint}"
                raise refusal(detail, "columns")


def _refuse_header(meanings: Meanings, name: str, text: str) -> Header:
    detail = f"`columns` looks for {quoted(name)} under {quoted(text)}, but there is no such header."
    raise refusal(f"{detail} {meanings.header_list()}", "columns")


def _holds_words(header: Header) -> bool:
    """High and Low rank themselves, whichever way round the setting takes numbers."""
    return holds(header, "levels", wholly=True) and all(squash(text).isalpha() for text in header.texts())


def _is_wanted(meanings: Meanings, name: str) -> bool:
    if name in meanings.columns or (name == "weight" and "priority" in meanings.fields):
        return False
    # Whoever turns the statuses off wants everything planned.
    return not (meanings.is_off("status") and name.startswith(("actual", "fraction")))


def _take_first(meanings: Meanings, name: str) -> None:
    """A bad cell here is refused later. But a "Release" may be yes or no, and a "Weight" 12 kg."""
    ranked = [
        (sure, header)
        for sure, header in meanings.ranked(name)
        if name == "due_date" or not header.sample or holds_some(header, ROLES[name].holds)
    ]
    found = [header for sure, header in ranked if sure[0] == ranked[0][0][0]]
    if not found and name == "due_date":
        found = [header for header in meanings.unused("order") if hints_at(header, name) and header.mostly(is_date)]
        # Beside another date, a must-ship date is the limit and not the aim.
        found = [header for header in found if not rank(header, "must_ship_by")] or found
        for header in found[:1]:
            meanings.guessed.add(header.column)
            meanings.notes.append(f"Due dates were taken from {header}. To use another, set `due_date` in `columns`.")
    if found:
        meanings.fields[name] = meanings.only([header for header in found if header.mostly(is_date)] or found, name)
        if name == "release_date" and "due_date" not in meanings.fields and mentions(found[0], "arriv"):
            # As the list's only date, an arrival may be that at the customer's.
            meanings.guessed.add(found[0].column)


def _take_after(meanings: Meanings, name: str) -> None:
    role = ROLES[name]
    # "Final test set-up" belongs to Final test, not to Test.
    free = meanings.unused("step")
    for stage in sorted(meanings.stages, key=len, reverse=True) if role.by_stage else ():
        for header in could_name(free, stage):
            rest = beside_stage(header, stage)
            # A "Mould" beside the stage Moulding is that stage's, though nothing is left of its header.
            if rest and rank(rest if rest.words or name != "tool" else header, name) and meanings.fits(rest, name):
                meanings.of_stage[name, stage] = rest
                free.remove(header)
                break
    is_dated = role.holds == "moments"
    found = [each for _, each in meanings.ranked(name) if meanings.fits(each, name) or (is_dated and not each.sample)]
    if name in meanings.fields:
        meanings.more[name] = found
    elif found and belongs(meanings, name):
        meanings.fields[name] = meanings.only(found, name) if name == "setup_time" else found[0]
        meanings.more[name] = found[1:] if role.several else []


def belongs(meanings: Meanings, name: str) -> bool:
    """Whether a column with this role, and no stage in its header, has a meaning in this list."""
    role = ROLES[name]
    if role.of == "step" and role.by_stage:
        return len(meanings.work_columns()) == 1 and not meanings.columns_of(name)
    if name == "actual_machine":
        return bool(meanings.fields.keys() & {"status", "actual_start", "actual_end"})
    needed = "due_date" if name == "must_ship_by" else role.needs
    return needed is None or needed in meanings.fields


def _find_clocks(meanings: Meanings) -> None:
    for of_day, name in CLOCK_FIELDS.items():
        if (day := meanings.fields.get(of_day)) is None or name in meanings.fields or name in meanings.columns:
            continue
        found = [header for sure, header in meanings.ranked(name) if sure[0] == 0]
        # Under any other word for time, a column belongs to the date only if it is next to it and holds clock times.
        found += [
            header
            for header in meanings.unused()
            if header.column == day.column + 1
            and _names_a_clock(header, day)
            and all(isinstance(cell, time | timedelta) or _CLOCK.fullmatch(text_of(cell)) for cell in header.sample)
            and (meanings.stages or any(other is not header for _, other in meanings.ranked("duration")))
        ]
        if found:
            meanings.fields[name] = found[0]


def _names_a_clock(header: Header, day: Header) -> bool:
    """ "Time", or "Ship time" beside "Ship date"; not "Lead time"."""
    text = squash(re.sub(r"\(.*\)", "", header.text)).removeprefix("uhr")
    rests = (rest for word in words.CLOCK_WORDS for rest in (text.removesuffix(word), text.removeprefix(word)))
    return any(rest != text and rest in day.key for rest in rests)


def _find_id(meanings: Meanings) -> None:
    if "id" in meanings.columns:
        return
    # Of a sales order and its work orders, the column that tells the rows apart is the job.
    is_whole_row = not meanings.per_operation or meanings.header_row.keys
    if ranked := meanings.ranked("id"):
        sure = (header for sure, header in ranked if sure[0] <= _SURE_ID_GROUPS and is_whole_row)
        meanings.fields["id"] = next((header for header in sure if header.is_distinct), ranked[0][1])
    elif is_whole_row:
        first = meanings.header_row.headers[0]
        is_other = first.says(words.CUSTOMER_WORDS) or names_work(first) or first.mostly(is_date)
        if first in meanings.unused() and first.is_distinct and not is_other:
            meanings.fields["id"] = first
            meanings.guessed.add(0)
            meanings.notes.append(f"Orders are named by {first}. To use another column, set `id` in `columns`.")


def _find_step(meanings: Meanings) -> None:
    numbered = [header for _, header in meanings.ranked("step") if holds(header, "steps")]
    if "step" not in meanings.columns and numbered:
        # SAP's "Sequence" is 0 in every row, beside the "Activity" that counts the steps.
        meanings.fields["step"] = next((header for header in numbered if len(header.texts()) > 1), numbered[0])
    named = [header for _, header in meanings.ranked("step_name") if not holds(header, "durations")]
    if "step_name" not in meanings.columns and named:
        meanings.fields["step_name"] = named[0]


def _find_line(meanings: Meanings) -> None:
    """Where an order, or a step of one, has several rows, its line numbers may tell them apart."""
    for_components = meanings.per_operation and bool(meanings.component_columns())
    if "line" in meanings.columns or "id" not in meanings.fields or for_components or not meanings.ranked("line"):
        return
    keys = [meanings.fields[name].column for name in ("id", "step", "stage") if name in meanings.fields]
    rows, works = [row for row in meanings.header_row.below if not is_nothing(row[keys[0]])], meanings.work_columns()
    rows = [row for row in rows if any(looks_like_duration(row[work.column]) for work in works)]
    if meanings.header_row.keys:
        keys, rows = keys[:1], list({row.number: row for row in rows}.values())

    def are_distinct(columns: list[int]) -> bool:
        return len({tuple(row[column] for column in columns) for row in rows}) == len(rows)

    for _, header in meanings.ranked("line"):
        if not are_distinct(keys) and are_distinct([*keys, header.column]):
            # Without steps, a line that is new in every row numbers the operations of a route that comes back.
            if not (len(keys) == 2 and "step" not in meanings.fields and are_distinct([keys[0], header.column])):
                meanings.fields["line"] = header
                meanings.notes.append(f"Order numbers repeat, so each is followed by a slash and the line in {header}.")
            return


def _find_families_of_steps(meanings: Meanings) -> None:
    """A family that changes within an order is the step's."""
    if meanings.per_operation and "family" in meanings.fields and "step_family" not in meanings.columns:
        pairs = {(meanings.cell(row, "id"), meanings.cell(row, "family")) for row in meanings.header_row.below}
        orders = [order for order, family in pairs if "" not in (order, family)]
        if len(set(orders)) < len(orders):
            meanings.fields["step_family"] = meanings.fields.pop("family")


def _find_unit_columns(meanings: Meanings) -> None:
    """The columns that give each row's unit of time, as SAP, Business Central and JobBOSS write them."""
    found = [header for header in meanings.unused("step") if _holds_units(header)]
    # A unit that follows a wait or a lead time is that time's.
    waits = {each.column for each in meanings.header_row.headers if each.says(words.WAITING_WORDS)}
    of_waits = waits | {column + 1 for column in waits - {each.column for each in found}}
    of_work = [each for each in found if each.column not in of_waits]
    general = [header for header in of_work if set(header.words) <= _ANY_UNIT]
    if len(of_work) == 1 == len(meanings.work_columns()) and not mentions_setup(of_work[0]):
        general = of_work
    for work in meanings.time_columns() if found else ():
        named = [header for header in found if work.key in header.key]
        named += [header for header in found if mentions_setup(work) and mentions_setup(header)]
        beside = [header for header in (found if work.column in waits else of_work) if header.column == work.column + 1]
        if work.unit_seconds is None and (chosen := named or beside or (general if len(general) == 1 else [])):
            meanings.units[work.column] = chosen[0]


def _holds_units(header: Header) -> bool:
    # "M" alone is more likely metres of product.
    units = {squash(text) for text in header.texts() if read_unit(text)} - {"m"}
    if header.says(_SAYS_UNIT):
        return bool(units)
    # Under any other header, S and H may be sizes or priorities, and PM a shift.
    return all(map(read_unit, header.texts())) and any(len(unit) > 2 or unit == "hr" for unit in units)


def _find_divisors(meanings: Meanings) -> None:
    works = meanings.work_columns()
    crews = [header for _, header in meanings.ranked("crew") if holds(header, "numbers")]
    if crews and "crew" not in meanings.columns and any(work.per_person for work in works):
        meanings.fields["crew"] = crews[0]
    # In a routing, a run time is for one "Lot size" of the order's quantity, unless its header says for what it is.
    is_silent = meanings.per_operation and not works[0].unit.basis and (quantities := meanings.quantities())
    if is_silent and "base_quantity" not in {*meanings.columns, *meanings.fields}:
        for header in meanings.unused("step"):
            if header.name == "lotsize" and header not in quantities and holds(header, "numbers"):
                meanings.fields["base_quantity"] = header
                meanings.guessed.add(header.column)
