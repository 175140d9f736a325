"""Responses. Stored documents are sent as they are, never parsed again."""

from collections.abc import Iterator, Mapping

from fastapi import Response
from fastapi.responses import StreamingResponse

from app.http.offload import LARGE
from app.store.reading import Stored
from app.store.stored_json import Packed, encode

JSON = "application/json"


def json_response(value: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(encode(value), status, headers, JSON)


def status_response(stored: Stored) -> Response:
    return json_response(stored.status, headers=_retry_after(stored))


def schedule_response(stored: Stored, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    headers = {**(headers or {}), **_retry_after(stored)}
    if stored.document is None:
        return json_response({**stored.status, "jobs": None, "operations": None}, status, headers)
    return document_response(stored.document, encode(stored.status)[:-1] + b",", status, headers)


def document_response(
    document: Packed, opening: bytes = b"{", status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """A stored JSON object, with `opening` in place of its first brace."""
    if document.size < LARGE:
        return Response(opening + document.text()[1:], status, headers, JSON)

    def parts() -> Iterator[bytes]:
        chunks = document.chunks()
        yield opening + next(chunks)[1:]
        yield from chunks

    length = {"Content-Length": str(len(opening) + document.size - 1)}
    return StreamingResponse(parts(), status, {**(headers or {}), **length}, JSON)


def _retry_after(stored: Stored) -> dict[str, str]:
    return {} if stored.ended else {"Retry-After": "1"}
