"""A fresh list for a shop that has a plan already: whole routes, and apart from them how far each has come."""

from dataclasses import dataclass, field
from typing import Any, Literal

from typing_extensions import TypedDict

from dueline.orders.files.table import rows_named, text_of
from dueline.orders.jobs.building import JOB_FIELDS, Order
from dueline.orders.jobs.progress import exact_moment
from dueline.orders.jobs.routes import ListedStep
from dueline.orders.jobs.writing import JobWriter
from dueline.orders.reading import ReadTable, notes_on_unread, read_table, request_in
from dueline.orders.refusals import refusal
from dueline.orders.settings import split_settings

_FIELDS = {**JOB_FIELDS, "after": "after", "parent": "after", "next_step": "after", "previous_step": "after"}


class Progress(TypedDict):
    """An operation that has begun. What the list does not say is None."""

    job: str
    stage: str
    step: int
    state: Literal["done", "running"]
    machine: str | None
    start: str | float | None
    end: str | float | None
    fraction_done: float | None


@dataclass(frozen=True, slots=True)
class OrderBook:
    jobs: list[dict[str, Any]]
    """As a request has them, with the steps that are done. They have not been checked as a request yet."""
    job_fields: frozenset[str]
    """The fields that the list has columns for."""
    resources: list[dict[str, Any]]
    notes: list[str]
    progress: list[Progress] = field(default_factory=list)
    """For each job its first steps: those done, then at most one running."""
    reports_progress: bool = False
    """Whether a step without a record is known not to have begun. If not, the times are the work that is left."""
    complete: list[str] = field(default_factory=list)
    cancelled: list[str] = field(default_factory=list)


def read_order_book(content: bytes, filename: str, settings: object, routes: bytes | None = None) -> OrderBook:
    """`settings` is the shop as a request without `jobs`, plus the reading settings. Raises RequestError."""
    reading, fields = split_settings(settings)
    resources = fields.get("resources") or []
    if (whole := request_in(content, filename)) is not None:
        jobs = whole.get("jobs") if isinstance(whole, dict) else None
        if not isinstance(jobs, list) or not all(isinstance(job, dict) for job in jobs):
            raise refusal("The file is JSON, but holds no list of jobs.")
        return OrderBook(jobs, frozenset([*_FIELDS.values(), "consumes"]), resources, notes_on_unread(reading, routes))
    table = read_table(content, routes, reading, fields, names_machines=False)
    writer = JobWriter(table.shop.shop.stages, resources, only_the_rest=False)
    jobs, progress, out_of_turn = [], [], []
    for order in table.orders.open:
        begun = steps_begun(order)
        later = order.steps[len(begun) :]
        jobs.append(writer.job(order, [*begun, *(step for step in later if step.state != "done")]))
        progress += [progress_of(table, order, step, index) for index, step in enumerate(begun)]
        out_of_turn += [step.row.number for step in later if step.state != "open"]
    if out_of_turn:
        table.notes.append(
            "Of the operations begun before an earlier one was done, the finished were left out and the others are "
            f"planned whole: {rows_named(out_of_turn)}."
        )
    # An order that was closed may be there again under its old id.
    open_ids = {order.id for order in table.orders.open}
    job_fields = [name for column, name in _FIELDS.items() if column in table.meanings.fields]
    return OrderBook(
        jobs,
        frozenset(job_fields + ["consumes"] * bool(table.builder.consumption.columns)),
        writer.resources,
        table.notes,
        progress,
        table.builder.statuses.tell_of_operations,
        [name for name in (*table.orders.done, *table.orders.without_time) if name not in open_ids],
        [name for name in table.orders.cancelled if name not in open_ids],
    )


def steps_begun(order: Order) -> list[ListedStep]:
    done = next(index for index, step in enumerate(order.steps) if step.state != "done")
    return order.steps[: done + (order.steps[done].state == "running")]


def progress_of(table: ReadTable, order: Order, step: ListedStep, index: int) -> Progress:
    stage = table.shop.shop.stages[step.stage]
    choices = list(step.time) if isinstance(step.time, dict) else [machine.name for machine in stage.machines]
    named = table.builder.names.machine(text_of(table.meanings.cell(step.row, "actual_machine"))).get(step.stage)
    # With a column for each stage, the row's times are the order's and not this step's.
    is_timed = len(table.meanings.work_columns()) == 1
    start, end = (table.values.actual(step.row, name) if is_timed else None for name in ("actual_start", "actual_end"))
    is_done = step.state == "done"
    return Progress(
        job=order.id,
        stage=stage.name,
        step=index,
        state="done" if is_done else "running",
        machine=named or (choices[0] if len(choices) == 1 else None),
        # Counted from its start, a time that is only the rest would end too early.
        start=exact_moment(start) if is_done or not table.builder.times.are_remaining else None,
        end=exact_moment(end) if is_done else None,
        fraction_done=step.fraction_done or None,
    )
