"""Log lines on standard error: one JSON object each, or plain text on a terminal."""

import json
import logging
import sys

from pythonjsonlogger.core import RESERVED_ATTRS, LogData, merge_record_extra
from pythonjsonlogger.json import JsonFormatter

from app.settings import Settings

_NOT_FIELDS = [*RESERVED_ATTRS, "color_message"]
"""The rest of a record is what the caller passed as `extra`, such as the schedule's id."""


class JsonLines(JsonFormatter):
    def __init__(self) -> None:
        names = {"levelname": "level", "name": "logger", "process": "pid", "exc_info": "exception"}
        fields = ["levelname", "name", "process", "message"]
        super().__init__(fields, rename_fields=names, reserved_attrs=_NOT_FIELDS, timestamp="time")

    def process_log_record(self, log_data: LogData) -> LogData:
        time = log_data.pop("time").isoformat(timespec="milliseconds")
        return {"time": time, **log_data, "level": log_data["level"].lower()}


class TextLines(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        extra = merge_record_extra(record, {}, _NOT_FIELDS)
        fields = "".join(f" {name}={json.dumps(value, default=str)}" for name, value in extra.items())
        # Escaping control characters keeps one event on one line, whatever text it quotes.
        message = "".join(char if char.isprintable() else repr(char)[1:-1] for char in record.message)
        return f"{self.formatTime(record, '%H:%M:%S')} {record.levelname:<7} {message}{fields}"


def configure_logging(settings: Settings, *filters: logging.Filter) -> None:
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(TextLines() if as_text else JsonLines())
    for log_filter in filters:
        handler.addFilter(log_filter)
    logging.basicConfig(handlers=[handler], level=max(logging.WARNING, _level(settings)), force=True)
    logging.captureWarnings(True)
    for package in ("app", "worker", "dueline"):
        logging.getLogger(package).setLevel(_level(settings))


def _level(settings: Settings) -> int:
    return logging.getLevelNamesMapping()[settings.log_level.upper()]


class Outage:
    """Logs when a dependency goes away and when it returns, rather than every failed try between."""

    def __init__(self, logger: logging.Logger, what: str) -> None:
        self._logger = logger
        self._what = what
        self._cause = ""
        self.active = False

    def failed(self, error: BaseException, cause: str = "") -> None:
        """Another `cause` is news, even in the same outage."""
        if not self.active or cause != self._cause:
            self._logger.warning("%s is unavailable; trying again", self._what, extra={"reason": str(error)})
        self.active, self._cause = True, cause

    def passed(self) -> None:
        if self.active:
            self._logger.info("%s is back", self._what)
        self.active = False
