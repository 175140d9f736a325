"""Reads and validates a scheduling request."""

from dueline.request.clock import Clock
from dueline.request.errors import FieldError, RequestError
from dueline.request.parsing import Request, parse_request
from dueline.request.schema.body import RequestBody
from dueline.request.text.json_text import read_json

__all__ = ["Clock", "FieldError", "Request", "RequestBody", "RequestError", "parse_request", "read_json"]
