"""Keeps clients inside the service when a proxy serves it under a path prefix, or over TLS."""

from collections.abc import Sequence
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.routing import BaseRoute, Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class PathPrefix:
    """Everything inside this sees paths without the prefix, and writes `Location` without it."""

    def __init__(self, app: ASGIApp, prefix: str, routes: Sequence[BaseRoute]) -> None:
        self._app = app
        self._prefix = prefix
        self._routes = routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    # Only the client knows the scheme and the host by which it came, so they are left out.
                    headers["location"] = self._prefix + urlsplit(location)._replace(scheme="", netloc="").geturl()
            await send(message)

        if self._still_has_prefix(scope):
            scope = {**scope, "path": scope["path"].removeprefix(self._prefix)}
        # The page's addresses are relative, so they need the closing slash.
        return await (self._app if scope["path"] else RedirectResponse("/"))(scope, receive, with_prefix)

    def _still_has_prefix(self, scope: Scope) -> bool:
        """Some proxies take it off and some do not. A path that is a route as it stands has lost it already."""
        if not self._prefix or not f"{scope['path']}/".startswith(f"{self._prefix}/"):
            return False
        return all(route.matches(scope)[0] == Match.NONE for route in self._routes)
