"""Doubts about what the cells mean: units, spellings, statuses, and the limits that they imply."""

import re
from collections.abc import Iterator

from dueline.orders.cells.durations import split_unit
from dueline.orders.cells.numbers import readings
from dueline.orders.cells.units import UNIT_NAMES, read_unit
from dueline.orders.columns.headers import Header
from dueline.orders.columns.layout import names_machines
from dueline.orders.doubts.doubt import Answers, Doubt, Subject, titles
from dueline.orders.files.table import quoted, some
from dueline.orders.jobs.machines import listed_machines, serving_several
from dueline.orders.jobs.progress import CLOSED, Statuses
from dueline.orders.jobs.shop import suggested_stages
from dueline.orders.jobs.values import Values
from dueline.orders.jobs.work_times import header_unit, is_cycle_time, minutes_first

_MOST_ALIKE = 5


def value_doubts(subject: Subject, values: Values, unit: str) -> Iterator[Doubt]:
    """An import's notes on these come as it reads the cells. `unit` is what plain numbers are read in."""
    meanings, reading = subject.meanings, subject.reading
    silent = [each for each in meanings.work_columns() if not header_unit(meanings, each).basis]
    silent = [header for header in silent if not _rows_give_basis(subject, header)]
    if silent and (quantities := meanings.quantities()) and not reading.times_per:
        answers: Answers = {"The whole order": {"times_per": "order"}, "One piece": {"times_per": "piece"}}
        text = f"The list has quantities in {titles(quantities[:1])}. What is a time in {titles(silent)} for?"
        yield Doubt("quantity", text, answers, assumed=all(is_cycle_time(meanings, each) for each in silent))
    bare = [each for each in meanings.time_columns() if not (each.unit_seconds or each.column in meanings.units)]
    bare = [each for each in bare if any(readings(split_unit(cell)[0]) for cell in each.sample)]
    units = list(UNIT_NAMES.values())
    if bare and not reading.times_in and not meanings.header_row.stated_unit.seconds:
        answers = {name.capitalize(): {"times_in": name} for name in units}
        yield Doubt("unit", f"In what unit are the times in {titles(bare)}?", answers, assumed=units.index(unit))
    if bare := [meanings.fields[name] for name, day in values.dates.items() if day.has_offsets and not day.stated_unit]:
        answers = {name.capitalize(): {"dates_in": name} for name in units}
        text = f"The numbers in {titles(bare)} count from the plan's beginning. In what unit?"
        yield Doubt("unit", text, answers, "dates", units.index(unit))
    clocks = [each for each in meanings.time_columns() if each.minutes_first is None]
    if clocks := [each for each in clocks if any(re.fullmatch(r"\d+:\d\d", text) for text in each.texts())]:
        forms = {"Hours and minutes": "h:mm", "Minutes and seconds": "mm:ss"}
        answers = {label: {"units": {each.text: form for each in clocks}} for label, form in forms.items()}
        is_open = any(minutes_first(header) is None for header in clocks)
        yield Doubt("unit", f"What is 1:30 in {titles(clocks)}?", answers, "clock", None if is_open else 0)
    for setting, (header, cell) in values.ambiguous().items():
        ways = {"Day first": "dmy", "Month first": "mdy"} if setting == "date_order" else {}
        ways = ways or {"With a decimal point": ".", "With a decimal comma": ","}
        answers = {label: {setting: way} for label, way in ways.items()}
        yield Doubt("spelling", f"How is {quoted(cell)} in {titles([header])} written?", answers, setting, None)
    yield from _about_statuses(subject)
    yield from _about_limits(subject)


def _rows_give_basis(subject: Subject, header: Header) -> bool:
    if units := subject.meanings.units.get(header.column):
        return all((unit := read_unit(text)) and unit.basis for text in units.texts())
    return all(split_unit(cell)[1].basis for cell in header.sample)


def _about_statuses(subject: Subject) -> Iterator[Doubt]:
    meanings, orders = subject.meanings, subject.orders
    statuses = Statuses(meanings, orders, subject.reading)
    stages = (None, *(stage for name, stage in meanings.of_stage if name == "status"))
    closed = sum(
        statuses.of_order(order) in CLOSED or any(statuses.of_step(row, at) in CLOSED for row in order for at in stages)
        for order in orders
    )
    if closed and "status" not in meanings.columns:
        text = f"{closed:,} {'order has' if closed == 1 else 'orders have'} work that is marked as done or cancelled."
        answers: Answers = {"Leave it out": {}, "Plan it anyway": {"columns": {"status": None}}}
        yield Doubt("status", f"{text} What should happen to it?", answers)
    unknown = {status.casefold(): (header, status) for header, status in statuses.unknown() if len(status) <= 100}
    for header, status in list(unknown.values())[:_MOST_ALIKE]:
        states = {"Plan them": "open", "They are done": "done", "Leave them out": "cancelled"}
        answers = {label: {"statuses": {status: state}} for label, state in states.items()}
        text = f"Some rows have {quoted(status)} in {titles([header])}. What should happen to them?"
        yield Doubt("status", text, answers, status.casefold())


def _about_limits(subject: Subject) -> Iterator[Doubt]:
    meanings = subject.meanings
    if (tools := meanings.columns_of("tool")) and "tool" not in meanings.columns:
        text = f"Can orders with the same {titles(tools)} run at the same time?"
        yield Doubt("tool", text, {"No, there is one of each": {}, "Yes": {"columns": {"tool": None}}})
    is_unnumbered = meanings.per_operation and not meanings.fields.keys() & {"step", "step_name"}
    if is_unnumbered and names_machines(centre := meanings.fields["stage"]):
        shops = [suggested_stages(meanings, subject.tables.rows, as_choices=each) for each in (False, True)]
        ours = [shop.keys() == {stage.name for stage in subject.stages} for shop in shops]
        if ours.count(True) == 1:
            stages = ([{"name": name, "machines": each or 1} for name, each in shop.items()] for shop in shops)
            ways = zip(("It needs each in turn", "Any one of them will do"), stages, ours, strict=True)
            answers: Answers = {label: {} if is_ours else {"stages": shop} for label, shop, is_ours in ways}
            text = f"An order has several rows, each with a machine in {titles([centre])}. What does that mean?"
            yield Doubt("machine", text, answers, "rows", ours.index(True))
    if (header := meanings.fields.get("machine")) and subject.reading.shared_machines is None:
        by_stage = listed_machines(subject.names, meanings, subject.tables.rows, header).values()
        if shared := serving_several(by_stage, always=True):
            answers = {"One machine": {"shared_machines": True}, "One at each stage": {"shared_machines": False}}
            text = f"Several stages name {some(map(quoted, shared), 3)} in {titles([header])}. Is each one machine?"
            yield Doubt("machine", text, answers, "shared", not serving_several(by_stage, always=None))
