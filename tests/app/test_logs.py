"""Log lines keep the field names that operators search by, and one event stays on one line."""

import json
import logging
import re

from app.logs import JsonLines, TextLines


def record(**fields):
    return logging.makeLogRecord(
        {"name": "app.x", "levelname": "WARNING", "msg": "Took %s", "args": ("a\nb",), "schedule_id": "7", **fields}
    )


def test_a_json_line():
    line = json.loads(JsonLines().format(record(created=0.25, process=12, color_message="unwanted")))
    assert line == {
        "time": "1970-01-01T00:00:00.250+00:00",
        "level": "warning",
        "logger": "app.x",
        "pid": 12,
        "message": "Took a\nb",
        "schedule_id": "7",
    }


def test_a_traceback_is_a_field_of_the_line():
    text = JsonLines().format(record(exc_info=(ValueError, ValueError("wrong"), None)))
    assert "\n" not in text
    assert json.loads(text)["exception"] == "ValueError: wrong"


def test_a_text_line():
    assert re.fullmatch(r'[\d:]{8} WARNING Took a\\nb schedule_id="7"', TextLines().format(record()))
