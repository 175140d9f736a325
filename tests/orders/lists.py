"""Order lists for the tests, and what a reading comes to."""

import io
import zipfile

import pytest
import xlsxwriter

from dueline.orders import preview_order_list, read_order_book, read_order_list
from dueline.request import RequestError

STAGES = [{"name": "Saw", "machines": 2}, {"name": "Weld", "machines": 1}]
SETTINGS = {"stages": STAGES, "start": "2028-05-15T06:00", "timezone": "Europe/Vienna"}
HEADER = "id,Saw,Weld,due"
CLEAN = f"{HEADER}\n007,40,12.5,2028-05-16 14:30\nJörg-1,1200,,2028-05-17\nB9,5,60,2028-06-02 08:00\n"
EXPECTED = [
    ("007", [40, 12.5], "2028-05-16T14:30:00+02:00"),
    ("Jörg-1", [1200, 0], "2028-05-18T00:00:00+02:00"),
    ("B9", [5, 60], "2028-06-02T08:00:00+02:00"),
]


def _through(reader, content, settings):
    """Keywords replace the usual settings; None removes one."""
    settings = {name: value for name, value in {**SETTINGS, **settings}.items() if value is not None}
    return reader(content.encode() if isinstance(content, str) else content, "orders", settings)


def read(content, **settings):
    return _through(read_order_list, content, settings)


def book(content, **settings):
    return _through(read_order_book, content, settings)


def preview(content, **settings):
    return _through(preview_order_list, content, settings)


def times(content, **settings):
    return {job["id"]: job["processing_times"] for job in read(content, **settings).request["jobs"]}


def jobs(content, **settings):
    """Each job's id, minutes and due date, as the solver will see them."""
    request = read(content, **settings).parsed

    def due(job):
        if job.due is None:
            return None
        return request.clock.timestamp(job.due) if request.clock.origin else job.due / 60_000

    def minutes(job):
        at = {step.stage: step.time for step in job.route}
        return [round(at.get(stage, 0)) / 60_000 for stage in range(len(request.shop.stages))]

    return [(job.id, minutes(job), due(job)) for job in request.shop.jobs]


def notes(content, **settings):
    return " ".join(read(content, **settings).notes)


def refused(content, **settings):
    """The errors, a line each, as "pointer: detail"."""
    with pytest.raises(RequestError) as caught:
        read(content, **settings)
    return str(caught.value)


def workbook(rows, change=None, **options):
    """A cell is a value, or (value, number format). `change(book, sheet)` may add more."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        sheet = book.add_worksheet("Orders")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(number, column, value, book.add_format({"num_format": code}) if code else None)
        if change:
            change(book, sheet)
    return content.getvalue()


def repacked(content, part, change):
    """The workbook with `change` applied to the bytes of one part."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, True, 1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return packed.getvalue()
