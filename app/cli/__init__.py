"""The `dueline` command. Each subcommand imports what it needs when it runs, so that all start quickly."""

from typing import Annotated

import typer

from app.cli.plan import plan_commands
from app.cli.rescue import rescue
from app.cli.service import migrate, serve, worker
from app.cli.solve import solve

__all__ = ["main"]

commands = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"dueline {version('dueline')}")
        raise typer.Exit


@commands.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Schedules a factory's orders so that the fewest are late, and proves how good the plan is."""


for command in (serve, worker, migrate, solve, rescue):
    commands.command()(command)
commands.add_typer(plan_commands, name="plan")


def main() -> None:
    commands()
