"""`dueline solve`: its flags. The work is in modules that load only when it runs."""

from pathlib import Path
from typing import Annotated, Literal

import typer

_AIM, _SHOP, _READING, _OUTPUT = "What to aim at", "The shop", "Reading an order list", "Output"


def solve(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A JSON request, or an order list (CSV, TSV, xlsx). - is standard input."),
    ],
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The cap on solving; 10 unless the request has its own.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="COUNT", envvar="DUELINE_THREADS", min=1, help="Threads for the search.")
    ] = None,
    aim: Annotated[
        Literal["fewest-late", "least-lateness", "shortest-plan"] | None,
        typer.Option(
            metavar="AIM", help="fewest-late (the default), least-lateness or shortest-plan.", rich_help_panel=_AIM
        ),
    ] = None,
    lateness_limit: Annotated[
        str | None,
        typer.Option(metavar="DURATION", help="No order later than this, such as 480 or P2D.", rich_help_panel=_AIM),
    ] = None,
    variation: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="How much real times vary, such as 0.2 for 20%.", rich_help_panel=_AIM),
    ] = None,
    start_work: Annotated[
        Literal["early", "just-in-time", "just_in_time"] | None,
        typer.Option(metavar="WHEN", help="early (the default) or just-in-time.", rich_help_panel=_AIM),
    ] = None,
    safety_margin: Annotated[
        str | None,
        typer.Option(metavar="DURATION", help="Just in time ends this long before the date.", rich_help_panel=_AIM),
    ] = None,
    previous: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An earlier result, as JSON, to stay close to.", rich_help_panel=_AIM),
    ] = None,
    freeze_until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="What the earlier result starts before this stays.", rich_help_panel=_AIM),
    ] = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Move nothing: time the earlier result as it is.", rich_help_panel=_AIM)
    ] = False,
    stage: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=COUNT", help="A stage and its machines. Repeat in route order.", rich_help_panel=_SHOP
        ),
    ] = None,
    settings: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="JSON: a request without jobs. Flags win over it.", rich_help_panel=_SHOP),
    ] = None,
    stock: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A sheet of stock, deliveries and lead times.", rich_help_panel=_SHOP),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When the plan begins, such as 2027-03-15T06:00.", rich_help_panel=_SHOP),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The plant's zone, such as Europe/Berlin.", rich_help_panel=_SHOP)
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="seconds, minutes (the default) or hours.", rich_help_panel=_SHOP)
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="The header for a job field or stage.", rich_help_panel=_READING),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The workbook's sheet.", rich_help_panel=_READING)
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="dmy, mdy or ymd.", rich_help_panel=_READING)
    ] = None,
    decimal_mark: Annotated[
        str | None,
        typer.Option(metavar="MARK", help="The list's: a point or a comma.", rich_help_panel=_READING),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="A character set, such as cp1250.", rich_help_panel=_READING)
    ] = None,
    times_per: Annotated[
        str | None,
        typer.Option(metavar="WHAT", help="order or piece, where the headers do not say.", rich_help_panel=_READING),
    ] = None,
    times_in: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="The unit of the list's plain numbers.", rich_help_panel=_READING),
    ] = None,
    dates_in: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="The unit of due dates that are numbers.", rich_help_panel=_READING),
    ] = None,
    routes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A second file, with the routings.", rich_help_panel=_READING)
    ] = None,
    routes_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet with the routings.", rich_help_panel=_READING)
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=UNIT", help="A column's unit, such as pcs/h.", rich_help_panel=_READING),
    ] = None,
    cell: Annotated[
        list[str] | None,
        typer.Option(metavar="CELL=VALUE", help="Read a cell otherwise, as in C7=45.", rich_help_panel=_READING),
    ] = None,
    skip_row: Annotated[
        list[str] | None, typer.Option(metavar="ROW", help="Leave a row out.", rich_help_panel=_READING)
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the schedule document, not tables.", rich_help_panel=_OUTPUT)
    ] = False,
    show_all: Annotated[
        bool, typer.Option("--all", help="Print every row of long tables.", rich_help_panel=_OUTPUT)
    ] = False,
    load: Annotated[
        Literal["day", "week"] | None,
        typer.Option(metavar="PERIOD", help="Print the shop's load by day or by week.", rich_help_panel=_OUTPUT),
    ] = None,
    export: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Write a .csv or .xlsx dispatch list, or the .json.", rich_help_panel=_OUTPUT
        ),
    ] = None,
    export_decimal_mark: Annotated[
        Literal[".", ","],
        typer.Option(metavar="MARK", help="For a CSV export; a comma gives semicolons.", rich_help_panel=_OUTPUT),
    ] = ".",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the request that was read, and stop.", rich_help_panel=_OUTPUT)
    ] = False,
) -> None:
    """Solve a request or an order list, with no server. Ctrl-C stops the search and keeps the best plan."""
    from app.cli.solve_input import Flags
    from app.cli.solve_run import Output, solve_file

    if load and (as_json or dry_run):
        raise typer.BadParameter("it prints a table, so it cannot go with --json or --dry-run.", param_hint="--load")
    fields = {
        "time_limit_seconds": time_limit,
        "start": start,
        "timezone": timezone,
        "time_unit": time_unit,
        "sheet": sheet,
        "date_order": date_order,
        "decimal_mark": decimal_mark,
        "encoding": encoding,
        "times_per": times_per,
        "times_in": times_in,
        "dates_in": dates_in,
        "routes_sheet": routes_sheet,
        "skip_rows": skip_row or None,
        "tardiness_limit": lateness_limit,
        "variation": variation,
        "start_work": start_work and start_work.replace("-", "_"),
        "safety_margin": safety_margin,
        "freeze_until": freeze_until,
        "algorithm": "keep" if keep else None,
    }
    given = {name: value for name, value in fields.items() if value is not None}
    pairs = {"columns": column or [], "units": unit or [], "cells": cell or []}
    flags = Flags(settings, stage or [], pairs, given, aim, previous, routes, stock)
    output = Output(as_json, show_all, dry_run, export or [], export_decimal_mark, load)
    raise typer.Exit(solve_file(file, flags, output, threads))
