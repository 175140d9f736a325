"""`dueline plan`: a running service's plans in force, from a shell."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from app.cli.plan_client import PlanClient

plan_commands = typer.Typer(
    no_args_is_help=True,
    help="Read and change the plans in force on a running service. DUELINE_API_KEY holds the key, if it needs one.",
)

_DEFAULT_URL = "http://127.0.0.1:8000"

Name = Annotated[str, typer.Argument(help="The plan's name.", show_default=False)]
Url = Annotated[str, typer.Option(envvar="DUELINE_URL", help="The service's address.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")]
Author = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who made the change, for the history.")]
Limit = Annotated[int, typer.Option(min=1, help="Print at most this many.")]


@contextmanager
def _service(url: str) -> Iterator["PlanClient"]:
    """Turns a refusal into a message without a traceback."""
    from app.cli.plan_client import connected
    from app.cli.solve_display import say
    from app.cli.solve_input import InputError

    try:
        with connected(url) as client:
            yield client
    except InputError as error:
        say(*error.args)
        raise typer.Exit(1) from None


@plan_commands.command("list")
def list_plans(limit: Limit = 1000, url: Url = _DEFAULT_URL, as_json: AsJson = False) -> None:
    """List the plans, the last changed first."""
    from app.cli.plan_display import print_plans

    with _service(url) as client:
        print_plans(client.plans(limit), as_json)


@plan_commands.command()
def show(
    name: Name,
    after_version: Annotated[int | None, typer.Option(min=0, help="Wait for a later version than this.")] = None,
    url: Url = _DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Show the version in force."""
    from app.cli.plan_display import print_plan

    with _service(url) as client:
        print_plan(client.plan(name) if after_version is None else client.plan_after(name, after_version), as_json)


@plan_commands.command()
def versions(name: Name, limit: Limit = 50, url: Url = _DEFAULT_URL, as_json: AsJson = False) -> None:
    """Show who changed what and when, newest first."""
    from app.cli.plan_display import print_versions

    with _service(url) as client:
        print_versions(client.versions(name, limit), as_json)


@plan_commands.command()
def put(
    name: Name,
    source: Annotated[str, typer.Argument(help="A schedule's id, or a JSON request or order list to solve first.")],
    settings: Annotated[Path | None, typer.Option(metavar="FILE", help="JSON: the shop, for an order list.")] = None,
    routes: Annotated[Path | None, typer.Option(metavar="FILE", help="The routings, if the list lacks them.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Even if it was not made from the plan in force.")] = False,
    author: Author = None,
    url: Url = _DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Put a schedule in force. A name that is new makes a plan."""
    from app.cli.plan_display import print_plan

    with _service(url) as client:
        print_plan(client.put(name, source, settings, routes, author, replace=replace), as_json)


@plan_commands.command()
def replan(
    name: Name,
    changes: Annotated[Path | None, typer.Argument(help="JSON: a re-plan's body. - reads standard input.")] = None,
    orders: Annotated[Path | None, typer.Option(metavar="FILE", help="Today's whole order list.")] = None,
    routes: Annotated[Path | None, typer.Option(metavar="FILE", help="The routings, if the list lacks them.")] = None,
    now: Annotated[str | None, typer.Option(metavar="TIME", help="Work that began before this stays put.")] = None,
    author: Author = None,
    url: Url = _DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Re-plan the schedule in force, and wait until the result is in force."""
    from app.cli.plan_display import print_replanned

    with _service(url) as client:
        print_replanned(client.replan(name, changes, orders, routes, now, author), as_json)


@plan_commands.command()
def restore(
    name: Name,
    version: Annotated[int, typer.Argument(min=1, help="The version to go back to.")],
    author: Author = None,
    url: Url = _DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Put an earlier version's schedule in force again, as a new version."""
    from app.cli.plan_display import print_plan

    with _service(url) as client:
        print_plan(client.restore(name, version, author), as_json)


@plan_commands.command()
def operations(
    name: Name,
    stage: Annotated[str | None, typer.Option(help="Only this stage's work.")] = None,
    machine: Annotated[str | None, typer.Option(help="Only this machine's.")] = None,
    resource: Annotated[str | None, typer.Option(help="Only work that holds this resource.")] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Only work that starts before this.")] = None,
    limit: Annotated[int | None, typer.Option(min=1, help="Only the first so many.")] = None,
    url: Url = _DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Show the open work in running order."""
    from app.cli.plan_display import print_operations

    with _service(url) as client:
        feed = client.operations(name, stage=stage, machine=machine, resource=resource, until=until, limit=limit)
        print_operations(feed, as_json)


@plan_commands.command()
def delete(name: Name, url: Url = _DEFAULT_URL) -> None:
    """Remove a plan and its history. Its schedules stay."""
    with _service(url) as client:
        client.delete(name)
