"""Errors as RFC 9457 problem documents. None repeats the body that caused it."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import NotRequired

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match
from typing_extensions import TypedDict

from app.store.database import DatabaseFullError, DatabaseUnavailableError
from app.store.stored_json import encode
from dueline.request import RequestError

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER = {"Retry-After": "2"}

# Spelled out where Python's own phrase differs between versions.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}
_MEANINGS = {
    400: "The HTTP message is malformed.",
    401: "An API key is needed, or the one sent is not known.",
    403: "The Host or Origin header is not allowed, or the key may only read.",
    404: "There is no such schedule or plan.",
    409: "The schedule has no plan, or the state of a named plan forbids this; `detail` says which.",
    412: "The plan has changed since the `ETag` in `If-Match` was read.",
    413: "The body is over the size limit.",
    415: "The body is in a form that is not read.",
    422: "The input is not valid; `errors` points at each fault.",
    429: "The queue is full. Try again after `Retry-After` seconds.",
    503: "The database is unavailable, or refuses writes; `detail` says why. Try again after `Retry-After` seconds.",
}


class Fault(TypedDict):
    """One fault in the input. `pointer` is a JSON pointer into the body, or /query/NAME or /header/NAME."""

    pointer: str
    detail: str


class ProblemDocument(TypedDict):
    """An error, in the form of RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    errors: NotRequired[list[Fault]]


class Problem(HTTPException):
    """Raise one to answer with a problem document."""

    def __init__(
        self, status: int, detail: str, headers: Mapping[str, str] | None = None, errors: Sequence[Fault] = ()
    ) -> None:
        super().__init__(status, detail, headers)
        self.errors = list(errors)

    @classmethod
    def invalid(cls, errors: Sequence[Fault]) -> "Problem":
        more = f" ({len(errors) - 1} more in errors)" if len(errors) > 1 else ""
        return cls(422, errors[0]["detail"] + more, errors=errors)

    def response(self) -> Response:
        title = _TITLES.get(self.status_code) or HTTPStatus(self.status_code).phrase
        document = ProblemDocument(type="about:blank", title=title, status=self.status_code, detail=self.detail)
        if self.errors:
            document["errors"] = self.errors
        return Response(encode(document), self.status_code, self.headers, MEDIA_TYPE)


def problems(*statuses: int) -> dict[int | str, dict[str, object]]:
    """A route's `responses` entries for these errors."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def _as_problem(request: Request, error: Exception) -> Problem:
    match error:
        case Problem():
            return error
        case RequestError():
            return Problem.invalid([Fault(pointer=each.pointer, detail=each.detail) for each in error.errors])
        case RequestValidationError():
            return Problem.invalid([_parameter_fault(each["loc"], each["msg"]) for each in error.errors()])
        case HTTPException(status_code=404):
            return Problem(404, "There is nothing at this path. The routes are listed at /docs.")
        case HTTPException(status_code=405):
            allowed = ", ".join(_allowed_methods(request))
            return Problem(405, f"This path takes {allowed}.", {"Allow": allowed})
        case HTTPException():
            return Problem(error.status_code, str(error.detail)[:300], error.headers)
        case ClientDisconnect():
            return Problem(400, "The connection closed before the body was complete.")
        case DatabaseUnavailableError():
            # The sweeper logs an outage, but a disk may have room for all but this one post.
            is_news = isinstance(error, DatabaseFullError) and request.method == "POST"
            logger.log(logging.WARNING if is_news else logging.DEBUG, "Answered 503", extra={"reason": str(error)})
            return Problem(503, error.public, RETRY_AFTER)
    return Problem(500, "The server failed on this request. Its log has the cause.")


def _parameter_fault(location: Sequence[object], message: str) -> Fault:
    path = location[1:] if location[0] == "body" else location
    return Fault(pointer="".join(f"/{part}" for part in path), detail=f"{location[-1]}: {message}")


def _allowed_methods(request: Request) -> list[str]:
    """The router names only the first route at a path, and some paths have several."""
    return [
        method
        for method in ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")
        if any(route.matches({**request.scope, "method": method})[0] == Match.FULL for route in request.app.routes)
    ]


def answer_errors_with_problems(app: FastAPI) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        return _as_problem(request, error).response()

    expected = (HTTPException, RequestError, RequestValidationError, ClientDisconnect, DatabaseUnavailableError)
    for kind in (*expected, Exception):
        app.add_exception_handler(kind, answer)
