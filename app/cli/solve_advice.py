"""What `dueline solve` says of an order list: what each column was taken for, and how to go on without stages."""

import shlex
from collections.abc import Iterator
from typing import Any

from dueline.orders import READING_SETTINGS, Preview
from dueline.orders.account import PreviewColumn

PAIR_FLAGS = {"columns": "--column", "units": "--unit", "cells": "--cell"}
FLAG_SETTINGS = {*READING_SETTINGS, "start", "timezone", "time_unit"} - {"statuses", "shared_machines"}
_WIDEST = 32


def account_lines(columns: list[PreviewColumn]) -> list[str]:
    rows = [
        [
            f"{'routes ' * each['in_routes']}{each['letter']}",
            each["header"],
            f"stage {each['stage']}" if each["stage"] else each["field"] or "-",
            each["unit"] or "",
            each["basis"],
            ", ".join(each["samples"]),
        ]
        for each in columns
    ]
    rows = [["Column", "Header", "Read as", "Unit", "Basis", "Samples"], *rows] if rows else []
    rows = [[" ".join(text.split()) for text in row] for row in rows]
    rows = [[text if len(text) <= _WIDEST else f"{text[: _WIDEST - 1]}…" for text in row] for row in rows]
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _stage_flag(name: str, machines: int | list[str]) -> list[str]:
    """A comma after a lone name keeps it from being taken for a count."""
    given = machines if isinstance(machines, int) else ",".join(machines) + "," * (len(machines) == 1)
    return ["--stage", f"{name}={given}"]


def as_flags(settings: dict[str, Any]) -> list[str] | None:
    """None where it takes a settings file."""
    flags = []
    for name, value in settings.items():
        if name in PAIR_FLAGS:
            flags += [word for key, text in value.items() for word in (PAIR_FLAGS[name], f"{key}={text or ''}")]
        elif name == "skip_rows":
            flags += [word for row in value for word in ("--skip-row", row)]
        elif name in FLAG_SETTINGS:
            flags += [f"--{name.replace('_', '-')}", value]
        elif name == "stages":
            flags += [word for stage in value for word in _stage_flag(stage["name"], stage["machines"])]
        else:
            return None
    return flags


def advice(preview: Preview, command: list[str], settings: dict[str, Any]) -> Iterator[str]:
    """A command is offered only where nothing is missing, so that it is one that works."""
    yield f"{command[2]} is an order list, so the stages and their machines must be given."
    yield from ("", *account_lines(preview["columns"]), "")
    for question in preview["questions"]:
        yield question["text"]
        for answer in question["answers"]:
            flags = as_flags(answer["settings"])
            how = "in --settings FILE" if flags is None else shlex.join(flags)
            yield f"  {answer['label']}: {'assumed' if answer['assumed'] else how}"
    if preview["missing"]:
        yield from ("", "No command can be suggested yet.", *preview["missing"])
        return
    for stage in preview["suggested_stages"]:
        name, column = stage["name"], stage["column"]
        command += _stage_flag(name, preview["suggested_machines"].get(name, 1))
        if column and not column.startswith(name) and name not in settings.get("columns", ()):
            command += ["--column", f"{name}={column}"]
    if preview["sheets"][1:] and preview["sheet"] and "sheet" not in settings:
        command += ["--sheet", preview["sheet"]]
    if needs_start := preview["has_dates"] and "start" not in settings:
        command += ["--start", f"{preview['earliest_date'] or '2027-03-15'}T06:00"]
        command += ["--timezone", "UTC"] * ("timezone" not in settings)
    yield from ("", "Judging by its columns:", "", f"  {shlex.join(command)}", "")
    rest = ", when the plan begins, and the plant's time zone" * needs_start
    yield f"Put in each stage's number of machines{rest}. For shifts, set-ups and the rest, use --settings FILE."
