"""What the routes that take an order list share: the form, and the answer to a dry run."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import Depends, Query, Response
from fastapi import Request as HttpRequest
from starlette.datastructures import UploadFile

from app.http.answers import json_response
from app.http.errors import Fault, Problem
from app.http.notes import NOTES_HEADER, notes_header
from app.http.offload import LARGE
from dueline.request import FieldError, Request, RequestError, read_json
from dueline.request.limits import MAX_BODY_BYTES

DRY_RUN_RESPONSE: dict[str, object] = {
    "description": "With `dry_run`: the request that was read. Nothing is stored.",
    "content": {"application/json": {"schema": {"$ref": "#/components/schemas/RequestBody"}}},
    "headers": {
        NOTES_HEADER: {
            "description": "What was assumed or left out, as a JSON list of strings.",
            "schema": {"type": "string"},
        }
    },
}
DryRun = Annotated[bool, Query(description="Answer with the request that was read, and store nothing.")]


def upload_form(settings: str, example: str, *, of_orders: bool = True) -> dict[str, object]:
    """The form is read by hand, so that `settings` may be a text field or a file."""
    properties = {
        "file": {
            "type": "string",
            "format": "binary",
            "description": f"{'An order list' if of_orders else 'A table'}: CSV, TSV, xlsx, xls, xlsb, ods or JSON.",
        },
        "routes": {"type": "string", "format": "binary", "description": "The items' routings, if the list lacks them."},
        "settings": {"type": "string", "description": settings, "examples": [example]},
    }
    if not of_orders:
        del properties["routes"]
    schema = {"type": "object", "required": ["file"], "properties": properties}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


class Upload:
    def __init__(self, content: bytes, filename: str, settings: bytes, routes: bytes | None = None) -> None:
        self.content, self.filename, self._settings = content, filename, settings
        self.routes = routes
        # A small workbook can unpack to a large one, and each order takes its item's whole routing.
        self.size = LARGE if routes or content.startswith((b"PK", b"\xd0\xcf")) else len(content) + len(settings)

    def settings(self) -> object:
        try:
            return read_json(self._settings) if self._settings.strip() else {}
        except RequestError as error:
            errors = [
                FieldError(f"/settings{each.pointer}", f"In the settings: {each.detail}") for each in error.errors
            ]
            raise RequestError(errors) from None


async def _upload(request: HttpRequest) -> Upload:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise Problem(415, "Send multipart/form-data with the parts `file` and `settings`, as `curl -F` does.")
    async with request.form(max_files=4, max_fields=4, max_part_size=MAX_BODY_BYTES) as form:
        names = [name for name, _ in form.multi_items()]
        if not set(names) <= {"file", "routes", "settings"} or len(set(names)) < len(names):
            detail = (
                "The form takes a `file`, its `routes` and `settings`. Every setting goes inside `settings`, as JSON."
            )
            raise Problem.invalid([Fault(pointer="/settings", detail=detail)])
        file, settings = form.get("file"), form.get("settings", "")
        if not isinstance(file, UploadFile):
            detail = "The part `file` must be an uploaded file, as in `curl -F file=@orders.csv`."
            raise Problem.invalid([Fault(pointer="/file", detail=detail)])
        if isinstance(routes := form.get("routes"), str) and routes:
            detail = "The part `routes` must be an uploaded file, as in `curl -F routes=@routings.csv`."
            raise Problem.invalid([Fault(pointer="/routes", detail=detail)])
        # A form with no file chosen sends an empty part.
        routings = await routes.read() if isinstance(routes, UploadFile) and (routes.filename or routes.size) else None
        text = settings.encode(errors="replace") if isinstance(settings, str) else await settings.read()
        return Upload(await file.read(), file.filename or "", text, routings)


Uploaded = Annotated[Upload, Depends(_upload)]


def dry_run_response(request: Request, notes: Sequence[str]) -> Response:
    return json_response(request.data, headers={NOTES_HEADER: notes_header([*notes, *request.warnings])})
