"""Refuses a body over the limit: by its declared length before reading it, and by counting if it comes in chunks.

Starlette's own limiter answers in plain text, where every error here is a problem document.
"""

import asyncio
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.errors import Problem
from dueline.request.limits import MAX_BODY_BYTES

_DRAIN_SECONDS = 5


def _too_large() -> Problem:
    return Problem(413, f"The body is larger than the limit of {MAX_BODY_BYTES:,} bytes.")


def _has_body(scope: Scope) -> bool:
    """HTTP lets any method carry one."""
    if scope["type"] != "http":
        return False
    headers = Headers(scope=scope)
    return "transfer-encoding" in headers or int(headers.get("content-length", 0)) > 0


class BodyLimit:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _has_body(scope):
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        if int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
            return await _too_large().response()(scope, receive, send)
        if headers.get("content-encoding", "identity").lower() in ("gzip", "deflate", "br", "zstd", "compress"):
            return await Problem(415, "Compressed bodies are not read. Send it as is.").response()(scope, receive, send)
        received = 0

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MAX_BODY_BYTES:
                raise _too_large()
            return message

        return await self._app(scope, counting, send)


class DrainBeforeClosing:
    """Discards the unread rest of a refused body before the answer ends.

    Closing a socket with unread data resets it, and a client that sends all before it reads would never see why.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _has_body(scope):
            return await self._app(scope, receive, send)
        # A client that asks first sends nothing until the body is read.
        unread = "expect" not in Headers(scope=scope)

        async def tracking() -> Message:
            nonlocal unread
            message = await receive()
            unread = message.get("more_body", False)
            return message

        async def draining(message: Message) -> None:
            if unread and message["type"] == "http.response.body" and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_DRAIN_SECONDS):
                        while unread:
                            await tracking()
                message = {"type": "http.response.body"}
            await send(message)

        return await self._app(scope, tracking, draining)
