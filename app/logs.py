"""Log lines on standard error: one JSON object each, or plain text on a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime

from app.settings import Settings

_NOT_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


def _fields(record: logging.LogRecord) -> dict[str, object]:
    """What the caller passed as `extra`, such as the schedule's id."""
    return {name: value for name, value in vars(record).items() if name not in _NOT_FIELDS}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **_fields(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        fields = "".join(f" {name}={json.dumps(value, default=str)}" for name, value in _fields(record).items())
        # Escaping control characters keeps one event on one line, whatever text it quotes.
        message = "".join(char if char.isprintable() else repr(char)[1:-1] for char in record.message)
        return f"{self.formatTime(record, '%H:%M:%S')} {record.levelname:<7} {message}{fields}"


def configure_logging(settings: Settings, *filters: logging.Filter) -> None:
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(TextFormatter() if as_text else JsonFormatter())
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
