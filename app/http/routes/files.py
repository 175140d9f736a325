"""Files in and out: order lists, and dispatch lists."""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response
from fastapi import Request as HttpRequest
from starlette.datastructures import UploadFile

from app.http.answers import json_response
from app.http.errors import Fault, Problem, problems
from app.http.loading import Planned
from app.http.offload import LARGE, offload
from app.http.submitting import SUBMIT_RESPONSES, Submission, only_query, submit
from dueline.orders import Preview, preview_order_list, read_order_list
from dueline.request import FieldError, RequestError, read_json
from dueline.request.limits import MAX_BODY_BYTES
from dueline.results.export import dispatch_csv, dispatch_xlsx

router = APIRouter(tags=["files"])

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NOTES_HEADER = "Dueline-Notes"
_NOTES_HEADER_BYTES = 3500  # Proxies commonly allow 4 kB for all of a reply's headers.
_EXAMPLE_SETTINGS = '{"stages": [{"name": "Print", "machines": 2}, {"name": "Cut", "machines": 1}]}'


def _form(settings: str) -> dict[str, Any]:
    """The form is read by hand, so that `settings` may be a text field or a file."""
    properties = {
        "file": {"type": "string", "format": "binary", "description": "An order list: CSV, TSV, xlsx, xls, xlsb, ods or JSON."},
        "settings": {"type": "string", "description": settings, "examples": [_EXAMPLE_SETTINGS]},
    }
    schema = {"type": "object", "required": ["file"], "properties": properties}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


class Upload:
    def __init__(self, content: bytes, filename: str, settings: bytes) -> None:
        self.content, self.filename, self._settings = content, filename, settings
        # A small workbook can unpack to a large one.
        self.size = LARGE if content.startswith((b"PK", b"\xd0\xcf")) else len(content) + len(settings)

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
        if not set(names) <= {"file", "settings"} or len(set(names)) < len(names):
            detail = "The form takes one `file` and one `settings`. Every setting goes inside `settings`, as JSON."
            raise Problem.invalid([Fault(pointer="/settings", detail=detail)])
        file, settings = form.get("file"), form.get("settings", "")
        if not isinstance(file, UploadFile):
            detail = "The part `file` must be an uploaded file, as in `curl -F file=@orders.csv`."
            raise Problem.invalid([Fault(pointer="/file", detail=detail)])
        text = settings.encode(errors="replace") if isinstance(settings, str) else await settings.read()
        return Upload(await file.read(), file.filename or "", text)


Uploaded = Annotated[Upload, Depends(_upload)]


def _notes_header(notes: list[str]) -> str:
    shown = list(notes)
    while len(text := json.dumps(shown + ["More notes were left out."] * (shown != notes))) > _NOTES_HEADER_BYTES:
        shown.pop()
    return text.replace("\x7f", " ")


@router.post(
    "/schedules/import",
    status_code=202,
    summary="Schedule an order list",
    dependencies=[only_query("wait", "dry_run")],
    responses={
        200: {
            "description": "With `dry_run`: the request that was read. Nothing is stored.",
            "content": {"application/json": {"schema": {"$ref": "#/components/schemas/RequestBody"}}},
            "headers": {
                _NOTES_HEADER: {
                    "description": "What was assumed or left out, as a JSON list of strings.",
                    "schema": {"type": "string"},
                }
            },
        },
        **SUBMIT_RESPONSES,
    },
    openapi_extra=_form(
        "JSON: the request without `jobs`, plus `sheet`, `date_order`, `decimal_mark`, `encoding`, `columns`, "
        "`times_per`, `times_in` and `statuses`."
    ),
)
async def import_orders(
    submission: Submission,
    upload: Uploaded,
    dry_run: Annotated[bool, Query(description="Answer with the request that was read, and store nothing.")] = False,
) -> Response:
    """Reads a spreadsheet of orders, and answers as `POST /schedules` does. What was assumed is in `warnings`."""
    orders = await offload(upload.size, lambda: read_order_list(upload.content, upload.filename, upload.settings()))
    if dry_run:
        headers = {_NOTES_HEADER: _notes_header([*orders.notes, *orders.parsed.warnings])}
        return await offload(upload.size, json_response, orders.request, 200, headers)
    return await submit(submission, orders.parsed, orders.notes)


@router.post(
    "/schedules/import/preview",
    summary="Look at an order list",
    responses={200: {"model": Preview, "description": "What the file holds."}, **problems(413, 415)},
    openapi_extra=_form("JSON, as for an import. Nothing in it is required."),
)
async def preview_orders(upload: Uploaded) -> Response:
    """Shows a file's sheets, headers and first rows, and suggests stages. Nothing is stored."""
    preview = await offload(upload.size, lambda: preview_order_list(upload.content, upload.filename, upload.settings()))
    return json_response(preview)


@router.get(
    "/schedules/{id}/export",
    summary="Download the dispatch list",
    response_class=Response,
    responses={
        200: {
            "description": "Each machine's operations in running order. The workbook also lists the late orders.",
            "content": {kind: {"schema": {"type": "string", "format": "binary"}} for kind in ("text/csv", XLSX)},
        },
        **problems(404, 409),
    },
)
async def export_schedule(
    planned: Planned,
    file_format: Annotated[Literal["csv", "xlsx"], Query(alias="format")] = "csv",
    decimal_mark: Annotated[
        Literal[".", ","], Query(description="For CSV. With a decimal comma, semicolons part the columns.")
    ] = ".",
) -> Response:
    """The best plan so far, as a file for the shop floor."""
    headers = {"Content-Disposition": f'attachment; filename="dispatch-{planned.id[:8]}.{file_format}"'}
    if file_format == "xlsx":
        workbook = await offload(planned.size, dispatch_xlsx, planned.request, planned.result)
        return Response(workbook, headers=headers, media_type=XLSX)
    text = await offload(planned.size, dispatch_csv, planned.request, planned.result, decimal_mark)
    return Response(text, headers=headers, media_type="text/csv; charset=utf-8")
