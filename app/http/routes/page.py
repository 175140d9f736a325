"""Serves the planner's page. Its files hold no data, so they need no API key."""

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
    # The browser revalidates each file, so an upgrade never mixes old modules with new ones.
    "Cache-Control": "no-cache",
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

router = APIRouter(include_in_schema=False)
_files = StaticFiles(directory=PAGE_FOLDER, follow_symlink=True)


async def _serve(path: str, request: Request) -> Response:
    media_type = MEDIA_TYPES.get(Path(path).suffix)
    if media_type is None:
        raise HTTPException(404)
    response = await _files.get_response(path, request.scope)
    response.headers.update({**HEADERS, "Content-Type": media_type})
    return response


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request) -> Response:
    return await _serve("index.html", request)


@router.api_route("/static/{path:path}", methods=["GET", "HEAD"])
async def static_file(path: str, request: Request) -> Response:
    return await _serve(path, request)
