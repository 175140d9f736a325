"""Encodings, separators and quoting."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dueline.orders import preview_order_list, read_order_list
from dueline.request import RequestError
from tests.orders.lists import CLEAN, EXPECTED, HEADER, SETTINGS, jobs, notes, read, refused


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250", "mac_roman", "cp850"],
)
def test_usual_encodings_read_alike(encoding):
    assert jobs(CLEAN.encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Wałęsa z Częstochowy", "cp1250"),
        ("Dvořák Škoda Plzeň Černý", "cp1250"),
        ("Győr Kőszeg Szűcs", "cp1250"),
        ("Şişli Doğan Yıldız", "cp1254"),  # noqa: RUF001
        ("Søren-Müller-José", "cp1252"),
        ("Café Équip Société Hélène " * 5 + "Hélène", "cp1252"),
        ("Muñoz Peña García", "cp1252"),
        ("Müller Größe Bär", "cp850"),
        ("Müller Größe Bär", "mac_roman"),
        ("Заказ для завода", "cp1251"),
        ("東京工場の注文", "cp932"),
        ("上海工厂订单", "gbk"),
        ("서울 공장 주문 번호 하나", "cp949"),
    ],
)
def test_a_legacy_code_page_is_found_and_named(name, encoding):
    content = f"{HEADER}\n{name},1,2,30\n".encode(encoding)
    assert jobs(content)[0][0] == name
    assert "`encoding`" in notes(content)


def test_the_setting_outweighs_what_is_detected():
    assert jobs(f"{HEADER}\nŁódź,1,2,30\n".encode("cp1250"), encoding="cp1250")[0][0] == "Łódź"


def test_an_accent_far_down_a_long_file_counts():
    rows = "".join(f"J{number},1,2,30,{'x' * 500}\n" for number in range(600))
    assert jobs(f"{HEADER},Note\n{rows}Jörg,1,2,30,\n".encode("cp1252"))[-1][0] == "Jörg"


def test_a_files_name_does_not_matter():
    assert read_order_list(CLEAN.encode(), "orders.json", SETTINGS).request == read(CLEAN).request


def test_a_stray_legacy_byte_does_not_garble_a_utf8_file():
    content = f"{HEADER}\nZoë-Bär,1,2,30\n".encode().replace("ë".encode(), b"\xeb")
    assert jobs(content, encoding="utf-8")[0][0] == "Zoë-Bär"


SPELLINGS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace("12.5", "12,5"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "a sep= line": "sep=~\r\n" + CLEAN.replace(",", "~"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "a DOS end mark": CLEAN + "\x1a",
    "padding": CLEAN.replace(",", " \u00a0, "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "an empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "all quoted": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "single quotes": "".join("'" + line.replace(",", "','") + "'\n" for line in CLEAN.splitlines()),
    "whole lines quoted": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "Excel's text formula": CLEAN.replace("007", '="007"'),
    "Excel's text formula, quoted": CLEAN.replace("007", '"=""007"""'),
    "a leading apostrophe": CLEAN.replace("007", "'007"),
    "decomposed accents": CLEAN.replace("ö", "o\u0308"),
    "invisible characters": CLEAN.replace("B9", "\u200bB9\x00").replace("007", "\x1b[32m007\x1b[0m"),
    "two files joined": CLEAN.replace("B9", f"\ufeff{HEADER}\nB9"),
    "an SAP list": "Order report\n------\n"
    + "".join(f"|{line.replace(',', '  |')}|\n|-----------|\n" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_same_list_saved_another_way(spelling):
    assert jobs(SPELLINGS[spelling]) == EXPECTED


def test_columns_lined_up_with_spaces():
    assert jobs("id   Saw  Weld  due\nA    1    2     30\n", start=None) == [("A", [1, 2], 30)]


def test_quoted_text_keeps_separators_quotes_and_line_breaks():
    content = f'{HEADER},Note\nA,1,2,30,"12 High St, Leeds\r\n""rush"""\nB,1,2,30,5" pipe\nC,1,2,30,"say \\"no\\""\n'
    first, second = read(content.rpartition("C,")[0]).request["jobs"]
    assert first["metadata"] == {"Note": '12 High St, Leeds\n"rush"'}
    assert second["metadata"] == {"Note": '5" pipe'}
    assert read(f'{HEADER},Note\nC,1,2,30,"say \\"no\\", ok"\n').request["jobs"][0]["metadata"] == {
        "Note": 'say "no", ok'
    }


@pytest.mark.parametrize("rest", ["B,1,2,30,\nC,1,2,30,\n", 'B,1,2,30,"\nC,1,2,30,\n', 'B,1,2,30,x"\n'])
def test_a_stray_quote_cannot_swallow_orders(rest):
    assert "Row 2 has a quotation mark" in refused(f'{HEADER},Note\nA,1,2,30,"\n{rest}')


def test_an_unquoted_decimal_comma_cannot_shift_the_columns():
    assert "Row 3 has more cells" in refused(f"{HEADER}\nA,1,2,30\nB,1,2,5,30\n")


def test_a_file_cut_off_in_a_row_is_refused():
    assert "cut off" in refused(f"{HEADER}\nA,1,2,30\nB,1,2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "password"),
        (b"<html><table><tr><td>id</td></tr></table>", "web page"),
        (b"PK\x03\x04 and no more", "damaged"),
        (bytes(range(256)) * 4, "/"),
        (b"just a sentence\nand another one that is longer\n", "No table"),
        (b"x" * (32 * 2**20 + 1), "32 MB"),
        (b"id,Saw,Weld,due\n" + b"," * 3_000_001, "cells"),
    ],
    ids=range(9),
)
def test_other_files_get_a_message_that_names_the_cause(content, cause):
    assert cause in refused(content)


def test_json_records_read_like_a_table():
    records = [dict(zip(HEADER.split(","), line.split(","), strict=True)) for line in CLEAN.splitlines()[1:]]
    records[0]["Saw"], records[1]["Weld"] = 40, None
    assert jobs(json.dumps(records).encode("utf-16")) == EXPECTED


def test_a_json_request_is_taken_as_it_is_under_the_settings():
    request = read(CLEAN).request
    assert jobs(json.dumps(request), **dict.fromkeys(SETTINGS)) == EXPECTED
    assert jobs(json.dumps(request["jobs"])) == EXPECTED
    assert read(json.dumps(request), seed=4).request["seed"] == 4


PIECES = [
    *',;\t\n"',
    "",
    "-",
    "0",
    "1,500",
    "1.5",
    "1:30",
    "1e999",
    "²",
    "٣",
    "Total",
    "h",
    "(h)",
    "Saw",
    "Weld",
    "due",
]
PIECES += ["id", "Work center", "Duration", "Unit", "Step", "31.12.", "3/4", "May", "9999-12-31 24:00", "46000", "P1D"]
PIECES += ["Done", "Running", "pcs/h", "Saw-1"]
JUMBLED_HEADERS = [
    HEADER,
    "Order,Stage,Duration,Due,Due time",
    "Order,Qty,Saw (pcs/h),Weld,Weld setup",
    "Order,Stage,Duration,Status,Actual start",
    "Order,Saw,Weld,Tool,After",
    "",
]


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(JUMBLED_HEADERS),
    st.lists(st.lists(st.lists(st.sampled_from(PIECES), max_size=2).map("".join), max_size=5), max_size=4),
)
def test_a_jumbled_file_is_read_or_refused_and_never_crashes(header, rows):
    content = "\n".join([header, *map(",".join, rows)]).encode()
    for reader in (read, lambda content: preview_order_list(content, "orders.csv")):
        try:
            reader(content)
        except RequestError as error:
            errors = error.errors
        else:
            continue
        assert all(each.pointer.startswith(("/file", "/settings/")) for each in errors)
