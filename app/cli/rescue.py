"""`dueline rescue`: its flags. The work is in a module that loads only when it runs."""

from pathlib import Path
from typing import Annotated

import typer


def rescue(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A JSON request, or an order list with --settings.")],
    settings: Annotated[Path | None, typer.Option(metavar="FILE", help="JSON: a request without jobs.")] = None,
    schedule: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its result, as JSON. Without one, FILE is solved first.")
    ] = None,
    offers: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help='JSON: {"offers": [...]}, or any rescue body. Overtime unless given.'),
    ] = None,
    budget: Annotated[float | None, typer.Option(metavar="COST", help="The most that the offers may cost.")] = None,
    job: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A late order to save; repeat for more. All unless given.")
    ] = None,
    now: Annotated[str | None, typer.Option(metavar="TIME", help="What began before this stays put.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="The cap on the rescue.")] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="COUNT", envvar="DUELINE_THREADS", min=1, help="Threads for the search.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the schedule document, not the actions.")] = False,
    export: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Write a .csv or .xlsx dispatch list, or the .json.")
    ] = None,
    export_request: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the request, with the taken offers in it, as .json.")
    ] = None,
) -> None:
    """Find the overtime, machines and people that would save late orders. Ctrl-C keeps the best choice so far."""
    from app.cli.rescue_run import Files, rescue_file
    from app.cli.solve_run import Output

    fields = {"budget": budget, "jobs": job or None, "now": now, "time_limit_seconds": time_limit}
    given = {name: value for name, value in fields.items() if value is not None}
    files = Files(file, settings, schedule, offers, export_request)
    output = Output(as_json, show_all=False, dry_run=False, exports=export or [], decimal_mark=".", load_by=None)
    raise typer.Exit(rescue_file(files, given, output, threads))
