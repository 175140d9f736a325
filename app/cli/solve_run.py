"""Runs `dueline solve`: read, load the solver, search with progress shown, report."""

import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from types import FrameType

from app.cli.solve_display import print_report, progress, say
from app.cli.solve_input import Flags, InputError, load_input
from dueline.request import Request
from dueline.results.document import Result, describe, local_schedule
from dueline.results.export import dispatch_csv, dispatch_xlsx
from dueline.results.load import PeriodLength

_EXPORT_KINDS = (".csv", ".xlsx", ".json")
_SECONDS_TO_LOAD = 2.0


@dataclass(frozen=True, slots=True)
class Output:
    as_json: bool
    show_all: bool
    dry_run: bool
    exports: list[Path]
    decimal_mark: str
    load_by: PeriodLength | None


def solve_file(file: Path, flags: Flags, output: Output, threads: int | None) -> int:
    """Returns the exit status."""
    try:
        check_exports(output.exports, [file, *filter(None, [flags.settings_file])])
        loaded = load_input(file, flags)
    except InputError as error:
        say(*error.args)
        return 1
    request = loaded.request
    notes = list(dict.fromkeys([*loaded.notes, *request.warnings]))
    say(*loaded.account, *(f"Note: {note}" for note in notes))
    if output.dry_run:
        print(as_json(request.data))
        return 0

    load_solver()
    # The handler outlasts the search, so that a Ctrl-C which comes just too late does not lose the plan.
    with stopping_on_interrupt() as stop:
        started_at = datetime.now(UTC)
        try:
            result = search(request, threads, stop)
        except Exception as error:
            say(f"The solver failed before it had a plan: {type(error).__name__}: {error}")
            return 1
        say(*(f"Note: {warning}" for warning in result["warnings"] if warning not in notes))
        result["warnings"] = list(dict.fromkeys([*notes, *result["warnings"]]))
        schedule = local_schedule(request, result, started_at)
        written = [export(path, request, result, schedule, output) for path in output.exports]
    if output.as_json:
        print(as_json(schedule))
    else:
        print_report(request, result, loaded.earlier, show_all=output.show_all, load_by=output.load_by)
    return 0 if all(written) else 1


def check_exports(exports: list[Path], inputs: list[Path]) -> None:
    """Before the search, so that nobody waits for a plan that cannot be saved."""
    for path in exports:
        if path.suffix.lower() not in _EXPORT_KINDS:
            raise InputError(f"Cannot export to {path}: the name must end in .csv, .xlsx or .json.")
        if any(path.resolve() == source.resolve() for source in inputs):
            raise InputError(f"Cannot export to {path}: that would overwrite the input.")
        if not os.access(path if path.exists() else path.parent, os.W_OK) or not path.parent.is_dir():
            raise InputError(f"Cannot export to {path}: its folder is missing, or it may not be written.")


@contextmanager
def _on_interrupt(handler: Callable[[int, FrameType | None], None] | signal.Handlers) -> Iterator[None]:
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def stopping_on_interrupt() -> Iterator[threading.Event]:
    stop = threading.Event()
    with _on_interrupt(lambda *_: _stop_or_quit(stop)):
        yield stop


def _stop_or_quit(stop: threading.Event) -> None:
    if stop.is_set():
        raise KeyboardInterrupt
    stop.set()


def load_solver() -> None:
    slow = threading.Timer(_SECONDS_TO_LOAD, say, ["Loading the solver. Its first run also compiles it, once."])
    slow.daemon = True
    slow.start()
    # There is no plan to keep yet, and the compiler would swallow a KeyboardInterrupt or print it as a traceback.
    with _on_interrupt(signal.SIG_DFL):
        from dueline.solving import warm_up

        warm_up()
    slow.cancel()


def search(request: Request, threads: int | None, stop: threading.Event) -> Result:
    from dueline.solving import default_threads, run

    with progress(request) as show:
        outcome = run(request, threads=threads or default_threads(), on_progress=show, should_stop=stop.is_set)
    return describe(request, outcome)


def as_json(document: object) -> str:
    """ASCII only, which is safe on any terminal and through any pipe."""
    return json.dumps(document, indent=2 if sys.stdout.isatty() else None)


def export(path: Path, request: Request, result: Result, schedule: object, output: Output) -> bool:
    match path.suffix.lower():
        case ".csv":
            content = dispatch_csv(request, result, output.decimal_mark)
        case ".xlsx":
            content = dispatch_xlsx(request, result)
        case _:
            content = json.dumps(schedule).encode()
    try:
        path.write_bytes(content)
    except OSError as error:
        say(f"Cannot write {path}: {error.strerror}.")
        return False
    say(f"Wrote {path}.")
    return True
