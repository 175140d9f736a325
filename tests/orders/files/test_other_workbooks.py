"""xls, xlsb and ods read as xlsx does."""

import struct

import pytest

from tests.orders.files.other_formats import ERROR, ods, xls, xlsb
from tests.orders.lists import EXPECTED, HEADER, jobs, refused

HEAD = HEADER.split(",")
MAY_16 = 46_889
each_format = pytest.mark.parametrize("write", [xls, xlsb, ods])


@each_format
def test_ids_durations_and_dates_keep_their_formats(write):
    rows = [
        ["Open orders"],
        [],
        HEAD,
        [(7, "000"), (40 / 1440, "h:mm"), 12.5, (MAY_16 + 14.5 / 24, "yyyy-mm-dd hh:mm")],
        ["Jörg-1", (20 / 24, "[h]:mm"), None, (MAY_16 + 1, "yyyy-mm-dd")],
        ["B9", 5, 60, (MAY_16 + 17 + 8 / 24, "h:mm")],
    ]
    assert jobs(write(rows)) == EXPECTED


@each_format
def test_a_midnight_that_shows_its_time_is_the_days_beginning(write):
    rows = [HEAD, ["A", 1, 1, (MAY_16, "yyyy-mm-dd hh:mm")], ["B", 1, 1, (MAY_16, "yyyy-mm-dd")]]
    rows.append(["C", 1, 1, (MAY_16 + 0.5, "yyyy-mm-dd hh:mm")])
    assert [job[2][:13] for job in jobs(write(rows))] == ["2028-05-16T00", "2028-05-17T00", "2028-05-16T12"]


@each_format
def test_an_error_is_not_an_empty_cell(write):
    assert 'Row 2, column B (Saw), order "A": "#REF!"' in refused(write([HEAD, ["A", ERROR, 1, 60]]))


@each_format
def test_a_cell_merged_downwards_speaks_for_both_rows(write):
    content = write([HEAD, ["A", 1, 1, 60], ["B", 1, 1]], merged_down=(1, 3))
    assert [job[2] for job in jobs(content, start=None)] == [60, 60]


@each_format
def test_a_cut_off_file(write):
    content = write([HEAD, ["A", 1, 1, 60]])
    assert "damaged" in refused(content[: len(content) // 3])


@pytest.mark.parametrize("write", [xls, xlsb])
def test_a_far_cell_is_refused(write):
    assert "spans more than" in refused(write([HEAD, *[[]] * 20_000, [*[None] * 200, 1]]))


def test_a_repeated_cell_counts_each_time():
    cell = '<table:table-cell table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    assert "spans more than" in refused(ods([HEAD], more=f"<table:table-row>{cell}</table:table-row>"))


def test_an_xls_with_a_wrong_count_of_its_strings():
    content = xls([HEAD, ["A", 1, 2, 60]])
    assert content.count(counts := struct.pack("<II", 5, 5)) == 1
    assert jobs(content.replace(counts, struct.pack("<II", 9, 9)), start=None) == [("A", [1, 2], 60)]
