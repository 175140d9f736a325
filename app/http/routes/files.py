"""Files in and out: order lists, stock sheets, and dispatch lists."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from app.http.answers import json_response
from app.http.errors import Fault, Problem, problems
from app.http.loading import StillPacked
from app.http.offload import offload, offload_file
from app.http.submitting import SUBMIT_RESPONSES, Submission, submit
from app.http.uploads import DRY_RUN_RESPONSE, DryRun, Uploaded, dry_run_response, upload_form
from app.store.origin import ListOrigin, Origin
from dueline.orders import Preview, StockSheet, preview_order_list, read_order_list, read_stock_sheet
from dueline.results.export import dispatch_csv, dispatch_xlsx

router = APIRouter(tags=["files"])

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_EXAMPLE_SETTINGS = '{"stages": [{"name": "Print", "machines": 2}, {"name": "Cut", "machines": 1}]}'


@router.post(
    "/schedules/import",
    status_code=202,
    summary="Schedule an order list",
    responses={
        200: DRY_RUN_RESPONSE,
        **SUBMIT_RESPONSES,
    },
    openapi_extra=upload_form(
        "JSON: the request without `jobs`, plus `sheet`, `date_order`, `decimal_mark`, `encoding`, `columns`, "
        "`times_per`, `times_in`, `dates_in`, `units`, `statuses`, `shared_machines`, `routes_sheet`, `cells` and "
        "`skip_rows`.",
        _EXAMPLE_SETTINGS,
    ),
)
async def import_orders(
    submission: Submission,
    upload: Uploaded,
    dry_run: DryRun = False,
) -> Response:
    """Reads a spreadsheet of orders, and answers as `POST /schedules` does. What was assumed is in `warnings`."""
    orders = await offload_file(
        upload.size, lambda: read_order_list(upload.content, upload.filename, upload.settings(), upload.routes)
    )
    if dry_run:
        return await offload(upload.size, dry_run_response, orders.parsed, orders.notes)
    return await submit(submission, orders.parsed, Origin(ListOrigin(orders.notes, orders.reading)))


@router.post(
    "/schedules/import/preview",
    summary="Look at an order list",
    responses={200: {"model": Preview, "description": "What the file holds."}, **problems(413, 415)},
    openapi_extra=upload_form("JSON, as for an import. Nothing in it is required.", _EXAMPLE_SETTINGS),
)
async def preview_orders(upload: Uploaded) -> Response:
    """Shows a file's sheets, headers and first rows, and suggests stages. Nothing is stored."""
    preview = await offload_file(
        upload.size, lambda: preview_order_list(upload.content, upload.filename, upload.settings(), upload.routes)
    )
    return json_response(preview)


@router.post(
    "/materials/import",
    summary="Read a sheet of stock and deliveries",
    responses={200: {"model": StockSheet, "description": "The materials that the file holds."}, **problems(413, 415)},
    openapi_extra=upload_form(
        "JSON, all optional: the request's `start`, `timezone` and `time_unit`, and `sheet`, `date_order`, "
        "`decimal_mark`, `encoding`, `columns`, `lead_time_in`, `dates_in`, `cells` and `skip_rows`.",
        '{"start": "2027-03-15T06:00", "lead_time_in": "days"}',
        of_orders=False,
    ),
)
async def import_materials(upload: Uploaded) -> Response:
    """Answers with `materials` for a request, a re-plan or an order list's settings. Nothing is stored."""
    if upload.routes is not None:
        raise Problem.invalid([Fault(pointer="/routes", detail="A stock sheet has no `routes`.")])
    return json_response(await offload_file(upload.size, lambda: read_stock_sheet(upload.content, upload.settings())))


@router.get(
    "/schedules/{id}/export",
    summary="Download the dispatch list",
    response_class=Response,
    responses={
        200: {
            "description": "Each machine's operations in running order. The workbook has more sheets.",
            "content": {kind: {"schema": {"type": "string", "format": "binary"}} for kind in ("text/csv", XLSX)},
        },
        **problems(404, 409),
    },
)
async def export_schedule(
    packed: StillPacked,
    file_format: Annotated[Literal["csv", "xlsx"], Query(alias="format")] = "csv",
    decimal_mark: Annotated[
        Literal[".", ","], Query(description="For CSV. With a decimal comma, semicolons part the columns.")
    ] = ".",
) -> Response:
    """The best plan so far, as a file for the shop floor."""

    def write() -> Response:
        planned = packed.unpack()
        headers = {"Content-Disposition": f'attachment; filename="dispatch-{planned.id[:8]}.{file_format}"'}
        if file_format == "xlsx":
            return Response(dispatch_xlsx(planned.request, planned.result), headers=headers, media_type=XLSX)
        text = dispatch_csv(planned.request, planned.result, decimal_mark)
        return Response(text, headers=headers, media_type="text/csv; charset=utf-8")

    return await offload_file(packed.size, write)
