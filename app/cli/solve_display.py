"""What `dueline solve` shows. Users' text goes through `Text`, never through markup, and loses its control codes."""

import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import takewhile

from rich import box
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn
from rich.table import Table
from rich.text import Text

from dueline.aims import AIMS, Totals
from dueline.plan import Outcome
from dueline.request import Request
from dueline.results.compare import compare
from dueline.results.document import Result
from dueline.results.headline import headline, is_weighted
from dueline.results.listings import Listing, Value, dispatch_list, late_orders, load_list, looks_at_risk, order_list
from dueline.results.load import PeriodLength
from dueline.results.summary import Summary, in_units
from dueline.results.supply_listings import people_list, shortage_list
from dueline.results.words import moment_in_words, span_in_words

_ROWS_SHOWN = 40
_WIDTH_OFF_A_TERMINAL = 250
_PROVED = {
    "tardy_weight": "fewest late orders",
    "weighted_tardiness": "least lateness",
    "total_tardiness": "least total lateness",
    "max_tardiness": "least worst lateness",
    "setup_time": "least set-up time",
    "makespan": "shortest plan",
    "changes": "fewest moves",
    "expected_tardy_weight": "no late order to expect",
    "broken_commitments": "fewest broken commitments",
}
_ENDINGS = {
    "optimal": "Solved in {:.3g} s.",
    "time_limit": "Stopped at the time limit, after {:.3g} s; a longer --time-limit may find or prove more.",
    "dispatch_only": "Planned by dispatch rules alone, in {:.3g} s.",
    "cancelled": "Stopped after {:.3g} s; this is the best plan found by then.",
    "solver_failed": "The search failed after {:.3g} s; this is the last plan that passed the check.",
}


def harmless(text: str) -> str:
    """Escape sequences, line breaks and direction overrides are shown, not obeyed."""
    if not text.isprintable():
        unsafe = ("Cc", "Cf", "Cs", "Zl", "Zp")
        text = "".join(ascii(each)[1:-1] if unicodedata.category(each) in unsafe else each for each in text)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def say(*lines: str) -> None:
    for line in lines:
        print(harmless(line), file=sys.stderr, flush=True)


@contextmanager
def progress(request: Request) -> Iterator[Callable[[Outcome], None]]:
    """A line on the terminal that follows the search; nothing where standard error is not one."""
    console = Console(stderr=True)
    limit = request.time_limit_seconds
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}"),
        TextColumn(f"{{task.elapsed:.0f}} of {limit:g} s"),
        TextColumn("Ctrl-C keeps this plan", style="dim"),
    )
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as line:
        task = line.add_task("Planning", total=None)

        def show(outcome: Outcome) -> None:
            line.update(task, description=_standing(request, outcome))

        yield show


def _standing(request: Request, outcome: Outcome) -> str:
    """Of the first aim; for an estimate, which has no total or bound, of the late orders on paper."""
    aim, clock = request.aims[0] if request.aims[0] in Totals._fields else "tardy_weight", request.clock
    totals = getattr(outcome.totals, aim), outcome.lower_bounds.get(aim, 0), getattr(outcome.baseline, aim)
    value, bound, baseline = (_shown(in_units(aim, total, clock)) for total in totals)
    figure = f"{AIMS[aim].words.capitalize()} {value}" + f" {clock.unit}" * AIMS[aim].is_time
    if aim == "tardy_weight" and not is_weighted(request):
        figure = f"{value} late"
    return f"[bold]{figure}[/] (from {baseline}), at least {bound}"


def report_console() -> Console:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_OFF_A_TERMINAL
    return console


def print_report(
    request: Request, result: Result, earlier: Result | None, *, show_all: bool, load_by: PeriodLength | None
) -> None:
    console = report_console()
    dispatch = dispatch_list(request, result).only("Machine", "Batch", "Order", "Start", "End", "Due", "Late", "Status")
    late = late_orders(request, result).only("Order", "Due", "Late by", "Why")
    listings = [dispatch, late]
    if looks_at_risk(request):
        shown = "Order", "Release", "Done", "Due", "Slack", "On-time chance", "Safely done", "Committed"
        listings.insert(1, order_list(request, result).only(*shown))
    if any(resource.calendar for resource in request.shop.resources) or any(
        "assigned" in each for each in result["operations"]
    ):
        shown_of_people = "Who", "From", "Until", "Needed for", "Machine", "Batch", "Order"
        listings.insert(-1, people_list(request, result).only(*shown_of_people))
    if request.shop.materials:
        listings.insert(-1, shortage_list(request, result))
    for listing in listings:
        if listing.rows:
            print_table(console, listing, len(listing.rows) if show_all else _ROWS_SHOWN)
    if load_by:
        listing = load_list(request, result, load_by)
        # The machines' rows would bury those of the later stages and the resources.
        rows = [row for row in listing.rows if show_all or row[0] != "machine"]
        print_table(console, Listing(listing.title, listing.columns, rows), len(rows))
    summary = result["summary"]
    console.print(Text(headline(request, result), style="bold"), soft_wrap=True)
    lines = [
        f"Since the earlier result: {compare(earlier, request, result)['headline']}" if earlier else "",
        _figures(request, summary) if result["jobs"] else "",
        _proofs(request, summary) if result["jobs"] else "",
        _ENDINGS[summary["stop_reason"] or "cancelled"].format(summary["solve_seconds"]),
    ]
    for line in filter(None, lines):
        console.print(Text(line), soft_wrap=True)


def _figures(request: Request, summary: Summary) -> str:
    clock = request.clock
    spans = {"worst lateness": summary.get("max_tardiness"), "set-up time": summary.get("setup_time")}
    shown = [f"{name} {span_in_words(clock.ms(span))}" for name, span in spans.items() if span]
    return "; ".join([f"All done by {moment_in_words(clock, clock.ms(summary['makespan']))}", *shown]) + "."


def _proofs(request: Request, summary: Summary) -> str:
    """A later aim is proved only among the plans that are as good on the earlier ones, so the list ends at a gap."""
    names = _PROVED | ({"tardy_weight": "least late weight"} if is_weighted(request) else {})
    proved = [names[aim["name"]] for aim in takewhile(lambda aim: aim["optimal"], summary.get("objectives", ()))]
    return f"Proved best: {', then '.join(proved)}." if proved else ""


def print_table(console: Console, listing: Listing, most: int) -> None:
    rows = listing.rows[:most]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(listing.columns):
        is_number = any(isinstance(row[index], int | float) for row in rows)
        is_time = any(isinstance(row[index], datetime) for row in rows)
        table.add_column(
            Text(column.header), justify="right" if is_number else "left", overflow="fold", no_wrap=is_time
        )
    for row in rows:
        table.add_row(*(Text(harmless(_shown(value))) for value in row))
    console.print(Text(listing.title, style="bold"))
    console.print(table)
    if len(listing.rows) > most:
        console.print(Text(f"and {len(listing.rows) - most:,} more rows: use --all, or --export FILE", style="dim"))
    console.print()


def _shown(value: Value) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)
