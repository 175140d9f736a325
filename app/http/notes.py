"""The header in which any answer says what was assumed or ignored."""

import json
from collections.abc import Sequence

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

NOTES_HEADER = "Dueline-Notes"
_HEADER_BYTES = 3500  # Proxies commonly allow 4 kB for all of a reply's headers.


def add_notes(http: HTTPConnection, *notes: str) -> None:
    http.state.notes.extend(notes)


class Notes:
    """Writes the header from what the route and its dependencies have added."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        notes: list[str] = []
        HTTPConnection(scope).state.notes = notes

        async def with_notes(message: Message) -> None:
            if notes and message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers[NOTES_HEADER] = notes_header([*notes, *json.loads(headers.get(NOTES_HEADER, "[]"))])
            await send(message)

        return await self._app(scope, receive, with_notes)


def notes_header(notes: Sequence[str]) -> str:
    """A JSON list of as many notes as fit."""
    shown = list(notes[:_HEADER_BYTES])
    while len(text := json.dumps(shown + ["More notes were left out."] * (len(shown) < len(notes)))) > _HEADER_BYTES:
        shown.pop()
    return text.replace("\x7f", " ")
