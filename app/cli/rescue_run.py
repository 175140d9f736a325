"""Runs `dueline rescue`: read, solve if there is no schedule yet, choose among the offers, report."""

import json
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from rich.text import Text

from app.cli.solve_display import harmless, progress, report_console, say
from app.cli.solve_input import Flags, InputError, load_input, read_object
from app.cli.solve_previous import as_result
from app.cli.solve_run import Output, as_json, check_exports, export, load_solver, search, stopping_on_interrupt
from dueline.cores import default_threads
from dueline.request import Request, RequestError
from dueline.request.errors import some
from dueline.rescuing import Question, ask_for_rescue
from dueline.results.document import Result, answers, local_schedule
from dueline.results.headline import headline


@dataclass(frozen=True, slots=True)
class Files:
    request: Path
    settings: Path | None
    schedule: Path | None
    offers: Path | None
    new_request: Path | None


def rescue_file(files: Files, fields: Mapping[str, object], output: Output, threads: int | None) -> int:
    """Returns the exit status."""
    try:
        inputs = [files.request, *filter(None, [files.settings, files.schedule, files.offers])]
        check_exports([*output.exports, *filter(None, [files.new_request])], inputs)
        loaded = load_input(files.request, Flags(files.settings, [], {}, {}, None, None, None))
        body = {**read_object(files.offers), **fields}
        earlier = _schedule_for(loaded.request, files.schedule) if files.schedule else None
        say(*(f"Note: {note}" for note in loaded.notes))
        load_solver()
        with stopping_on_interrupt() as stop:
            child, question = ask_for_rescue(loaded.request, earlier or search(loaded.request, threads, stop), body)
            say(*(f"Note: {note}" for note in child.notes))
            started_at = datetime.now(UTC)
            request, result = _choose(question, threads, stop)
            result["warnings"] = list(dict.fromkeys([*loaded.notes, *child.notes, *result["warnings"]]))
            schedule = local_schedule(request, result, started_at)
            written = [export(path, request, result, schedule, output) for path in output.exports]
            if files.new_request:
                files.new_request.write_text(json.dumps(request.data))
                say(f"Wrote {files.new_request}.")
    except InputError as error:
        say(*error.args)
        return 1
    except RequestError as refusal:
        say("Cannot run the rescue:", *(f"  {line}" for line in str(refusal).splitlines()))
        return 1
    if output.as_json:
        print(as_json(schedule))
    else:
        for line in _lines(request, result):
            report_console().print(Text(harmless(line)), soft_wrap=True)
    return 0 if all(written) else 1


def _schedule_for(request: Request, file: Path) -> Result:
    result = as_result(read_object(file))
    if result is None or not answers(result, request):
        raise InputError(f"Cannot use {file}: --schedule takes this request's result, as --export FILE.json writes.")
    return result


def _choose(question: Question, threads: int | None, stop: threading.Event) -> tuple[Request, Result]:
    from dueline.rescuing.running import run_rescue

    with progress(question.request) as show:
        rescued = run_rescue(
            question,
            threads=threads or default_threads(),
            on_progress=lambda rescued: show(rescued.outcome),
            should_stop=stop.is_set,
        )
    return rescued.request, rescued.described()


def _lines(request: Request, result: Result) -> Iterator[str]:
    report = result["summary"]["rescue"]
    for offer, action in zip(report["taken"], report["actions"], strict=True):
        yield f"{action['words']} (cost {offer['cost']:,.12g})"
    yield f"Taken: {len(report['taken']):,} of {report['offered']:,} offers, at a cost of {report['cost']:,.12g}."
    yield f"{headline(request, result)} With no offer: {report['tardy_jobs_without']:,} late."
    for unsaved in report["unsaved"]:
        yield f"Still late: {some('order', unsaved['jobs'])}. {unsaved['message']}"
