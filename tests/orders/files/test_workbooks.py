"""What is special to xlsx: cell formats, formulas, sheets, and size."""

import io
import struct
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from tests.orders.lists import CLEAN, EXPECTED, HEADER, jobs, notes, refused, repacked, workbook

HEAD = HEADER.split(",")
SHEET = "xl/worksheets/sheet1.xml"
ROWS = [
    HEAD,
    [(7, "000"), 40, 12.5, (datetime(2028, 5, 16, 14, 30), "dd.mm.yyyy hh:mm")],
    ["Jörg-1", 1200, None, (date(2028, 5, 17), "d-mmm")],
    ["B9", "5", 60, (datetime(2028, 6, 2, 8), "m/d/yy h:mm AM/PM")],
]


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}], ids=str)
def test_numbers_dates_and_leading_zeros_as_excel_stores_them(options):
    assert jobs(workbook(ROWS, **options)) == EXPECTED


@pytest.mark.parametrize("iso_dates", [False, True])
def test_a_workbook_from_another_writer_with_the_table_off_the_corner(iso_dates):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.active["A1"] = "Open orders"
    book.active.append([])
    for row in [HEAD, ["007", *ROWS[1][1:]], *ROWS[2:]]:
        book.active.append([None, *(cell[0] if isinstance(cell, tuple) else cell for cell in row)])
    book.save(content := io.BytesIO())
    assert jobs(content.getvalue()) == EXPECTED


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ((26 / 24, "[h]:mm"), 1560),
        ((26 / 24, "h:mm"), 1560),
        ((26 / 24, "d h:mm"), 1560),
        ((1.5 / 1440, "mm:ss"), 1.5),
        ((1.5, '0.0 "h"'), 90),
        ((1500, "#,##0.00;[Red]-#,##0.00"), 1500),
        ((90, "0000"), 90),
    ],
)
def test_a_durations_format_says_what_its_number_means(cell, minutes):
    assert jobs(workbook([HEAD, ["A", cell, 1, 60]]))[0][1] == [minutes, 1]


def test_ids_are_read_as_shown():
    rows = [HEAD, *([name, 1, 1, 60] for name in (17, 123456789012, (5, '"WO-"000')))]
    assert [job[0] for job in jobs(workbook(rows))] == ["17", "123456789012", "WO-005"]


def test_a_midnight_that_is_shown_is_a_time_and_one_that_is_not_is_a_date():
    rows = [HEAD, ["A", 1, 1, (46889, "yyyy-mm-dd hh:mm")], ["B", 1, 1, (46889, "yyyy-mm-dd")]]
    rows.append(["C", 1, 1, (46889.5, "yyyy-mm-dd hh:mm")])
    assert [job[2][:13] for job in jobs(workbook(rows))] == ["2028-05-16T00", "2028-05-17T00", "2028-05-16T12"]


def test_a_plain_date_among_midnights_does_not_move_them_to_the_start_of_their_day():
    content = workbook([HEAD, ["A", 1, 1, (46889, "yyyy-mm-dd hh:mm")], ["B", 1, 1, "2028-05-16"]])
    assert [job[2][:10] for job in jobs(content)] == ["2028-05-17", "2028-05-17"]
    assert "the end of that day" in notes(content)


def test_a_number_that_excel_made_a_date_is_refused():
    assert "is a date, not a duration" in refused(workbook([HEAD, ["A", (date(2028, 5, 1), "d-mmm"), 1, 60]]))


def test_a_formula_gives_its_saved_value_and_an_error_is_not_an_empty_cell():
    def with_formula(value):
        return workbook([HEAD, ["A", None, 1, 60]], lambda _, sheet: sheet.write_formula("B2", "=X1", None, value))

    assert jobs(with_formula(12))[0][1] == [12, 1]
    assert refused(with_formula("#REF!")).startswith('/file: Row 2, column B (Saw), order "A": "#REF!"')


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    book = openpyxl.Workbook()
    for row in (HEAD, ["A", 1, 2, "=B2*60"]):
        book.active.append(row)
    book.save(content := io.BytesIO())
    assert "column D (due)" in refused(content.getvalue())
    assert "no saved value" in refused(content.getvalue())


def test_merged_cells_in_titles_headers_and_data():
    def merge(_, sheet):
        for cells, value in {"A1:D1": "Week 20", "A2:A3": "Order", "B2:C2": "Time (h)", "D2:D3": "Due"}.items():
            sheet.merge_range(cells, value)
        sheet.merge_range("D4:D5", "2028-05-16 08:00")

    content = workbook([[], [], [None, "Saw", "Weld"], ["A", 1, 2], ["B", 3, 4]], merge)
    assert jobs(content) == [
        (name, times, "2028-05-16T08:00:00+02:00") for name, times in (("A", [60, 120]), ("B", [180, 240]))
    ]


def test_hidden_rows_are_read_and_noted():
    content = workbook(ROWS, lambda _, sheet: sheet.set_row(2, options={"hidden": True}))
    assert jobs(content) == EXPECTED
    assert "Hidden or filtered-out rows were read like the others: row 3" in notes(content)


def test_a_csv_file_pasted_into_one_column():
    assert jobs(workbook([[line] for line in CLEAN.splitlines()])) == EXPECTED


def test_sheets_are_chosen_by_name_and_a_cover_is_passed_over():
    def more(book, _):
        for name in ("May", "June"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, HEAD)
            sheet.write_row(1, 0, [name, 1, 1, 60])

    content = workbook([["Read me first"]], more)
    assert jobs(content)[0][0] == "May"
    assert 'Only the sheet "May"' in notes(content)
    assert jobs(content, sheet="june")[0][0] == "June"
    assert refused(content, sheet="July").startswith('/settings/sheet: The workbook has no sheet "July", only "Orders"')


def test_a_far_cell_is_refused_but_far_formatting_is_harmless():
    def with_far_cell(content):
        row = b'<row r="1048576"><c r="XFD1048576" s="1">%s</c></row></sheetData>' % content
        return repacked(workbook(ROWS), SHEET, lambda xml: xml.replace(b"</sheetData>", row))

    assert "XFD1048576" in refused(with_far_cell(b"<v>1</v>"))
    assert jobs(with_far_cell(b"")) == EXPECTED


def test_a_merge_over_the_whole_sheet_is_harmless():
    merge = b'</sheetData><mergeCells><mergeCell ref="F1:XFD1048576"/></mergeCells>'
    assert jobs(repacked(workbook(ROWS), SHEET, lambda xml: xml.replace(b"</sheetData>", merge))) == EXPECTED


def test_the_unpacked_size_is_limited_whatever_the_archive_states():
    content = repacked(workbook(ROWS), SHEET, lambda xml: xml + b" " * (101 << 20))
    assert "unpacks to more than 100 MB" in refused(content)
    size_field = content.rindex(SHEET.encode()) - 22
    assert "damaged" in refused(content[:size_field] + struct.pack("<I", 2000) + content[size_field + 4 :])


def test_one_long_text_in_many_cells_is_limited():
    assert "characters of text" in refused(workbook([["x" * 30_000] * 40] * 40))


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml[: len(xml) // 2],
        lambda xml: xml.replace(b't="s"><v>0<', b't="s"><v>999<'),
        lambda xml: xml.replace(b'r="B2"', b'r="2B"'),
    ],
)
def test_a_damaged_sheet(change):
    assert "damaged" in refused(repacked(workbook(ROWS), SHEET, change))


def test_formulas_stored_as_zero_for_the_spreadsheet_program_to_calculate_are_not_zeros():
    def with_formulas(*values):
        def write(_, sheet):
            for column, value in enumerate(values, start=1):
                sheet.write_formula(1, column, "=X1", None, value)

        return workbook([HEAD, ["A", None, 1, 60]], write)

    assert "no saved value" in refused(with_formulas(0))
    assert jobs(with_formulas(0, 5))[0][1] == [0, 5]


def test_a_cell_with_an_empty_style():
    assert jobs(repacked(workbook(ROWS), SHEET, lambda xml: xml.replace(b'r="B2"', b'r="B2" s=""'))) == EXPECTED


def test_a_workbook_whose_parts_lie_in_another_folder():
    with zipfile.ZipFile(io.BytesIO(workbook(ROWS))) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name.replace("xl/", "book/"), old.read(name).replace(b"xl/", b"book/"))
    assert jobs(content.getvalue())[1:] == EXPECTED[1:]
    assert "only its values were read" in notes(content.getvalue())


def test_a_workbook_whose_styles_are_off_the_standard_is_read_by_its_values_and_says_so():
    rows = [HEAD, ["A", 1, 2, "2028-05-16"]]
    content = repacked(workbook(rows), "xl/styles.xml", lambda xml: xml.replace(b'"gray125"', b'"stripes"'))
    assert jobs(content)[0][1] == [1, 2]
    assert "only its values were read" in notes(content)
