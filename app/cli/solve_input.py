"""From `dueline solve`'s file and flags to a request, or to a message in terms of those flags."""

import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli.solve_advice import FLAG_SETTINGS, PAIR_FLAGS, account_lines, advice, as_flags
from app.cli.solve_previous import as_previous, as_result
from dueline.orders import StockSheet, preview_order_list, read_order_list, read_stock_sheet
from dueline.orders.files import is_json
from dueline.orders.stock_sheet import CLOCK_SETTINGS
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
    "units": "--unit HEADER=UNIT",
    "materials": "--stock FILE",
    "routes_sheet": "--routes-sheet NAME",
    "variation": "--variation 0.2, for times that vary by 20%",
    "safety_margin": "--safety-margin 480, in the time unit, or --safety-margin P1D",
    "tardiness_limit": "--lateness-limit 480, in the time unit, or --lateness-limit P2D",
}
_OF_ANY_FILE = (*CLOCK_SETTINGS, "date_order", "decimal_mark", "encoding")
_PAIR_EXAMPLES = {
    "--stage": "NAME=COUNT, as in --stage Print=2, or machines' names with commas between",
    "--column": "NAME=HEADER, as in --column id=Order",
    "--unit": "HEADER=UNIT, as in --unit Rate=pcs/h",
    "--cell": "CELL=VALUE, as in --cell C7=45",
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
    pairs: dict[str, list[str]]
    """By the setting that they add to, the texts of flags such as --column."""
    fields: dict[str, Any]
    aim: str | None
    previous_file: Path | None
    routes_file: Path | None
    stock_file: Path | None = None


@dataclass(frozen=True, slots=True)
class Input:
    request: Request
    notes: list[str]
    earlier: Result | None
    """The result that --previous names."""
    account: list[str]
    """What each column of an order list was taken for."""


def load_input(file: Path, flags: Flags) -> Input:
    content = read_file(file)
    settings = {**read_object(flags.settings_file), **flags.fields}
    earlier_result = None
    if flags.previous_file:
        earlier_result = _previous_file(flags.previous_file)
        settings["previous"] = as_previous(earlier_result)
    for setting, texts in flags.pairs.items():
        if given := {name: value or None for name, value in (_pair(PAIR_FLAGS[setting], text) for text in texts)}:
            earlier = settings.get(setting)
            settings[setting] = {**(earlier if isinstance(earlier, dict) else {}), **given}
    routes = read_file(flags.routes_file) if flags.routes_file else None
    notes: list[str] = []
    try:
        if flags.stock_file:
            own = read_json(content) if is_json(content, file.name) else None
            stock = _stock(flags.stock_file, {**(own if isinstance(own, dict) else {}), **settings})
            settings["materials"], notes = (
                stock["materials"],
                [f"In the stock sheet: {each}" for each in stock["notes"]],
            )
        if flags.stages:
            own = read_json(content) if "stages" not in settings and is_json(content, file.name) else settings
            settings["stages"] = _stages(flags.stages, own.get("stages") if isinstance(own, dict) else None)
        if "stages" not in settings and not is_json(content, file.name):
            raise InputError(
                *advice(preview_order_list(content, file.name, settings, routes), _command(file, flags), settings)
            )
        orders = read_order_list(content, file.name, settings, routes)
        notes += orders.notes
        return Input(_aiming_at(flags.aim, orders.parsed), notes, earlier_result, account_lines(orders.columns))
    except RequestError as error:
        raise InputError(f"Cannot use {file}:", *(line for each in error.errors for line in _lines(each))) from None


def _stock(file: Path, settings: dict[str, Any]) -> StockSheet:
    """It is written like the order list, but has its own sheets, columns and cells."""
    try:
        return read_stock_sheet(read_file(file), {name: settings.get(name) for name in _OF_ANY_FILE})
    except RequestError as error:
        hinted = [each for each in error.errors if each.pointer.removeprefix("/settings/") in _OF_ANY_FILE]
        lines = (line for each in error.errors for line in _lines(each)[: 1 + (each in hinted)])
        raise InputError(f"Cannot use {file}:", *lines) from None


def _aiming_at(aim: str | None, request: Request) -> Request:
    if aim is None:
        return request
    objectives = [name for name in _AIMS[aim] if name != "changes" or request.shop.previous is not None]
    data = {name: value for name, value in request.data.items() if name != "objectives"}
    return parse_request(data | {"objectives": objectives} if objectives else data)


def read_file(file: Path) -> bytes:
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
        return read_json(read_file(file))
    except RequestError as error:
        raise InputError(f"Cannot use {file}:", *(f"  {each.detail}" for each in error.errors)) from None


def _previous_file(file: Path) -> Result:
    if (result := as_result(_json_file(file))) is None:
        raise InputError(f"Cannot use {file}: --previous takes a schedule with a plan, as --export FILE.json writes.")
    return result


def read_object(file: Path | None) -> dict[str, Any]:
    settings = _json_file(file) if file else {}
    if not isinstance(settings, dict):
        raise InputError(f"Cannot use {file}: it must hold a JSON object.")
    return settings


def _pair(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=") if flag == "--stage" else text.partition("=")
    if not equals or not name.strip() or (flag == "--stage" and not re.fullmatch(r"\s*[0-9]{1,9}\s*|.*,.*", value)):
        raise InputError(f"Cannot use {flag} {shlex.quote(text)}: write {_PAIR_EXAMPLES[flag]}.")
    return name.strip(), value.strip()


def _stages(flags: list[str], known: object) -> list[object]:
    """The flags are the route, unless one is given already: then they change its machines."""
    pairs = [
        (name, [each.strip() for each in value.split(",") if each.strip()] if "," in value else int(value))
        for name, value in (_pair("--stage", text) for text in flags)
    ]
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


def _command(file: Path, flags: Flags) -> list[str]:
    """The command as far as it bears on reading the list."""
    command = ["dueline", "solve", str(file)]
    for flag, path in (
        ("--settings", flags.settings_file),
        ("--routes", flags.routes_file),
        ("--stock", flags.stock_file),
    ):
        command += [flag, str(path)] if path else []
    command += [
        word for setting, texts in flags.pairs.items() for text in texts for word in (PAIR_FLAGS[setting], text)
    ]
    return command + (as_flags({name: value for name, value in flags.fields.items() if name in FLAG_SETTINGS}) or [])


def _lines(error: FieldError) -> list[str]:
    is_setting = error.pointer.startswith("/settings/")
    if hint := _FLAG_HINTS.get(error.pointer.removeprefix("/settings").removeprefix("/")):
        return [f"  {error.detail}", f"  On the command line: {hint}"]
    if "needs `previous`" in error.detail:
        return [f"  {error.detail}", "  On the command line: --previous FILE"]
    if found := re.match(r"Row (\d+), column ([A-Z]+)(?: \(.*?\))?( of the routings)?[,:]", error.detail):
        where = "routes!" * bool(found[3])
        cell, row = shlex.quote(f"{where}{found[2]}{found[1]}=VALUE"), shlex.quote(where + found[1])
        return [f"  {error.detail}", f"  On the command line: --cell {cell} or --skip-row {row}"]
    if error.pointer in ("", "/file", "/routes"):
        return [f"  {error.detail}"]
    return [f"  {error.detail} (at {error.pointer.removeprefix('/settings') if is_setting else error.pointer})"]
