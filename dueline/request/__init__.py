"""Reads and validates a scheduling request."""

from dueline.request.body import RequestBody
from dueline.request.clock import Clock
from dueline.request.errors import FieldError, RequestError
from dueline.request.json_text import read_json
from dueline.request.parsing import Request, parse_request

__all__ = ["Clock", "FieldError", "Request", "RequestBody", "RequestError", "parse_request", "read_json"]
