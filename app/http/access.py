"""Who may call: holders of an API key or, with no key set, programs on this machine and the service's own page."""

import hashlib
import hmac
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.addresses import as_address, is_loopback
from app.http.errors import Problem
from app.settings import Settings

HEALTH_PATHS = ("/healthz", "/readyz")
_PUBLIC_PATHS = ("/", "/docs", "/openapi.json", "/favicon.ico")
_PUBLIC_FOLDERS = ("/static/", "/docs/")
_READING_METHODS = ("GET", "HEAD")


def may_change(http: HTTPConnection) -> bool:
    return not getattr(http.state, "only_reads", False)


def allowed_origins(settings: Settings) -> list[str]:
    return [origin.lower().rstrip("/") for origin in settings.allowed_origins]


def _digest(key: bytes) -> bytes:
    # Digests have one length, so the comparison does not leak a key's.
    return hashlib.sha256(key).digest()


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


class Access:
    """Runs before any of the body is read."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._keys = [_digest(key.get_secret_value().encode()) for key in settings.api_keys]
        self._read_keys = [_digest(key.get_secret_value().encode()) for key in settings.read_keys]
        self._hosts = {_host_name(host) or host for host in settings.allowed_hosts}
        self._origins = allowed_origins(settings)
        self._listens_widely = settings.allow_unauthenticated

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (self._app if refusal is None else refusal.response())(scope, receive, send)

    def _refusal(self, scope: Scope) -> Problem | None:
        path, headers = scope["path"], Headers(scope=scope)
        if path in HEALTH_PATHS:
            return None
        host = headers.get("host", "").lower()
        if (self._hosts or not self._keys) and not self._knows_host(_host_name(host)):
            return Problem(403, "This Host is not allowed. Add it to DUELINE_ALLOWED_HOSTS.")
        if not self._keys:
            if self._knows_origin(headers.get("origin"), host):
                return None
            return Problem(403, "Pages from this Origin may not call the service. Add it to DUELINE_ALLOWED_ORIGINS.")
        if path in _PUBLIC_PATHS or path.startswith(_PUBLIC_FOLDERS) or _has_key(headers, self._keys):
            return None
        if _has_key(headers, self._read_keys):
            HTTPConnection(scope).state.only_reads = True
            return None if scope["method"] in _READING_METHODS else Problem(403, "This key may only read.")
        detail = "Send a valid API key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
        return Problem(401, detail, {"WWW-Authenticate": "Bearer"})

    def _knows_host(self, name: str) -> bool:
        """A foreign name is how a web page reaches a local service by DNS rebinding; a bare address cannot be one."""
        if is_loopback(name) or name in self._hosts or "*" in self._hosts:
            return True
        return self._listens_widely and as_address(name) is not None

    def _knows_origin(self, origin: str | None, host: str) -> bool:
        if origin is None or "*" in self._origins:
            return True
        return origin.lower() in (f"http://{host}", f"https://{host}", *self._origins)


def _has_key(headers: Headers, keys: list[bytes]) -> bool:
    scheme, _, token = headers.get("authorization", "").partition(" ")
    offered = [headers.get("x-api-key", ""), token if scheme.lower() == "bearer" else ""]
    digests = [_digest(key.strip().encode("latin-1")) for key in offered]
    # A sum, because `any` would stop early and tell which key matched.
    return sum(hmac.compare_digest(digest, key) for digest in digests for key in keys) > 0
