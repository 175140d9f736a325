"""From `dueline solve`'s file and flags to a request, or to a message in terms of those flags."""

import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli.solve_previous import as_previous, as_result
from dueline.orders import preview_order_list, read_order_list
from dueline.orders.files import is_json
from dueline.request import FieldError, Request, RequestError, parse_request, read_json
from dueline.request.errors import suggestion
from dueline.request.limits import MAX_BODY_BYTES
from dueline.results.document import Result

_FLAG_HINTS = {
    "start": "--start 2027-03-15T06:00 --timezone Europe/Berlin",
    "timezone": "--timezone ZONE",
    "date_order": "--date-order dmy or --date-order mdy",
    "decimal_mark": "--decimal-mark . or --decimal-mark ,",
    "columns": "--column NAME=HEADER",
    "sheet": "--sheet NAME",
    "encoding": "--encoding NAME",
    "times_per": "--times-per order or --times-per piece",
    "times_in": "--times-in seconds, minutes or hours",
    "tardiness_limit": "--lateness-limit 480, in the time unit, or --lateness-limit P2D",
}
_AIMS = {
    "fewest-late": [],
    "least-lateness": ["weighted_tardiness", "changes", "setup_time", "makespan"],
    "shortest-plan": ["makespan", "changes", "weighted_tardiness", "setup_time"],
}


class InputError(Exception):
    """Its arguments are the lines to show."""


@dataclass(frozen=True, slots=True)
class Flags:
    settings_file: Path | None
    stages: list[str]
    columns: list[str]
    fields: dict[str, Any]
    aim: str | None
    previous_file: Path | None


@dataclass(frozen=True, slots=True)
class Input:
    request: Request
    notes: list[str]
    earlier: Result | None
    """The result that --previous names."""


def load_input(file: Path, flags: Flags) -> Input:
    content = _read(file)
    settings = {**_settings_file(flags.settings_file), **flags.fields}
    earlier_result = None
    if flags.previous_file:
        earlier_result = _previous_file(flags.previous_file)
        settings["previous"] = as_previous(earlier_result)
    if flags.columns:
        given = {name: header or None for name, header in (_pair("--column", text) for text in flags.columns)}
        earlier = settings.get("columns")
        settings["columns"] = {**(earlier if isinstance(earlier, dict) else {}), **given}
    try:
        if flags.stages:
            own = read_json(content) if "stages" not in settings and is_json(content, file.name) else settings
            settings["stages"] = _stages(flags.stages, own.get("stages") if isinstance(own, dict) else None)
        if "stages" not in settings and not is_json(content, file.name):
            raise InputError(*_ask_for_stages(file, content, settings))
        orders = read_order_list(content, file.name, settings)
        return Input(_aiming_at(flags.aim, orders.parsed), orders.notes, earlier_result)
    except RequestError as error:
        raise InputError(f"Cannot use {file}:", *(line for each in error.errors for line in _lines(each))) from None


def _aiming_at(aim: str | None, request: Request) -> Request:
    if aim is None:
        return request
    objectives = [name for name in _AIMS[aim] if name != "changes" or request.shop.previous is not None]
    data = {name: value for name, value in request.data.items() if name != "objectives"}
    return parse_request(data | {"objectives": objectives} if objectives else data)


def _read(file: Path) -> bytes:
    try:
        if str(file) == "-":
            content = sys.stdin.buffer.read(MAX_BODY_BYTES + 1)
        else:
            with file.open("rb") as source:
                content = source.read(MAX_BODY_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    if len(content) > MAX_BODY_BYTES:
        raise InputError(f"Cannot use {file}: it is larger than {MAX_BODY_BYTES >> 20} MB.")
    return content


def _json_file(file: Path) -> object:
    try:
        return read_json(_read(file))
    except RequestError as error:
        raise InputError(f"Cannot use {file}:", *(f"  {each.detail}" for each in error.errors)) from None


def _previous_file(file: Path) -> Result:
    if (result := as_result(_json_file(file))) is None:
        raise InputError(f"Cannot use {file}: --previous takes a schedule with a plan, as --export FILE.json writes.")
    return result


def _settings_file(file: Path | None) -> dict[str, Any]:
    settings = _json_file(file) if file else {}
    if not isinstance(settings, dict):
        raise InputError(f"Cannot use {file}: settings are a JSON object, a request without its jobs.")
    return settings


def _pair(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=") if flag == "--stage" else text.partition("=")
    if not equals or not name.strip() or (flag == "--stage" and not re.fullmatch(r"\s*[0-9]{1,9}\s*", value)):
        example = "NAME=COUNT, as in --stage Print=2" if flag == "--stage" else "NAME=HEADER, as in --column id=Order"
        raise InputError(f"Cannot use {flag} {shlex.quote(text)}: write {example}.")
    return name.strip(), value.strip()


def _stages(flags: list[str], known: object) -> list[object]:
    """The flags are the route, unless one is given already: then they change its machine counts."""
    pairs = [(name, int(count)) for name, count in (_pair("--stage", text) for text in flags)]
    if not (isinstance(known, list) and known and all(isinstance(stage, dict) for stage in known)):
        return [{"name": name, "machines": count} for name, count in pairs]
    stages = [dict(stage) for stage in known]
    by_name = {str(stage["name"]): stage for stage in stages if "name" in stage}
    for name, count in pairs:
        refusal = f"Cannot use --stage {shlex.quote(f'{name}={count}')}"
        if name not in by_name:
            raise InputError(f"{refusal}: the shop has no such stage{suggestion(name, by_name)}.")
        machines = by_name[name].get("machines")
        if isinstance(machines, list) and any(isinstance(machine, dict) for machine in machines):
            raise InputError(f"{refusal}: a count would drop what the file says of each machine. Change the file.")
        by_name[name]["machines"] = count
    return list(stages)


def _ask_for_stages(file: Path, content: bytes, settings: dict[str, Any]) -> list[str]:
    preview = preview_order_list(content, file.name, settings)
    names = [stage["name"] for stage in preview["suggested_stages"]]
    command = ["dueline", "solve", str(file)]
    for name in names or ["NAME"]:
        command += ["--stage", f"{name}=1"]
    if preview["sheets"][1:] and preview["sheet"]:
        command += ["--sheet", preview["sheet"]]
    needs_start = preview["has_dates"] and "start" not in settings
    if needs_start:
        command += ["--start", f"{preview['earliest_date'] or '2027-03-15'}T06:00", "--timezone", "UTC"]
    headers = ", ".join(column["header"] for column in preview["columns"])
    return [
        f"{file} is an order list, so the stages and their machines must be given.",
        "Judging by its columns:" if names else f"Its headers are: {headers}. Name each stage's column:",
        "",
        f"  {shlex.join(command)}",
        "",
        "Put in each stage's number of machines"
        + (", when the plan begins, and the plant's time zone." if needs_start else "."),
        "For shifts, set-ups and the rest, use --settings FILE.",
    ]


def _lines(error: FieldError) -> list[str]:
    is_setting = error.pointer.startswith("/settings/")
    if hint := _FLAG_HINTS.get(error.pointer.removeprefix("/settings").removeprefix("/")):
        return [f"  {error.detail}", f"  On the command line: {hint}"]
    if "needs `previous`" in error.detail:
        return [f"  {error.detail}", "  On the command line: --previous FILE"]
    if error.pointer in ("", "/file"):
        return [f"  {error.detail}"]
    return [f"  {error.detail} (at {error.pointer.removeprefix('/settings') if is_setting else error.pointer})"]
