"""Serves the planner's page. Its files hold no data, so they need no API key."""

import hashlib
from functools import cache
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from starlette.staticfiles import StaticFiles

PAGE_FOLDER = Path(__file__).parents[2] / "page"

# Stated here because Windows' registry often maps .js to text/plain, and browsers then refuse the modules.
MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}

CONTENT_SECURITY_POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        "img-src 'self'",
        "connect-src 'self'",
        "base-uri 'none'",
        "form-action 'none'",
        "frame-ancestors 'none'",
        # Makes the browser refuse innerHTML and its kin, so users' text cannot become markup even by a slip.
        "require-trusted-types-for 'script'",
    ]
)

HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

KEEP = {"Cache-Control": "max-age=31536000, immutable"}

router = APIRouter(include_in_schema=False)
_files = StaticFiles(directory=PAGE_FOLDER, follow_symlink=True)


@cache
def _edition() -> str:
    """A digest of all the files. It is in their addresses, so an upgrade never mixes old modules with new ones."""
    digest = hashlib.sha256()
    for path in sorted(PAGE_FOLDER.rglob("*")):
        if path.suffix in MEDIA_TYPES:
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request) -> Response:
    headers = {**HEADERS, "ETag": f'"{_edition()}"'}
    if headers["ETag"] in request.headers.get("If-None-Match", ""):
        return Response(status_code=304, headers=headers)
    text = (PAGE_FOLDER / "index.html").read_text("utf-8").replace('"static/', f'"static/@{_edition()}/')
    return Response(text, headers=headers, media_type=MEDIA_TYPES[".html"])


@router.api_route("/static/@{edition}/{path:path}", methods=["GET", "HEAD"])
async def file_of_edition(edition: str, path: str, request: Request) -> Response:
    """The browser keeps it, unless it asked for another edition, as it can while servers are upgraded in turn."""
    response = await static_file(path, request)
    response.headers.update(KEEP if edition == _edition() else {"Cache-Control": "no-store"})
    return response


@router.api_route("/static/{path:path}", methods=["GET", "HEAD"])
async def static_file(path: str, request: Request) -> Response:
    media_type = MEDIA_TYPES.get(Path(path).suffix)
    if media_type is None:
        raise HTTPException(404)
    response = await _files.get_response(path, request.scope)
    response.headers.update({**HEADERS, "Content-Type": media_type})
    return response
