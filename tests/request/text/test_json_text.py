import codecs
import json

import pytest

from dueline.request import limits, read_json
from tests.support.by_hand import only_error

DOCUMENT = {"name": 'Öl "[{\\', "jobs": [1, 2.5, None, "\U0001f3ed"]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_every_unicode_encoding_is_read(encoding, mark):
    assert read_json((mark + json.dumps(DOCUMENT, ensure_ascii=False) + "\r\n").encode(encoding)) == DOCUMENT


def test_a_second_mark_and_padding_are_dropped():
    assert read_json(codecs.BOM_UTF8 * 2 + b'{"a": 1}\r\n\x1a\0\0') == {"a": 1}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b'{"a": 1,\n "b": [1, 2', "line 2, column 11: it is cut off"),
        (b'{"a": "unfinished', "cut off"),
        (b'{"a": 1, "a": 2}', 'the key "a" appears twice'),
        (b'{"a": NaN}', "NaN"),
        (b'{"a": Infinity}', "Infinity"),
        (b'{"a": 1E999}', "finite"),
        (b'{"a": ' + b"9" * 5000 + b"}", "too large"),
        (b'{"a": "x\\u0000"}', "NUL"),
        (b'{"a\\u0000": 1}', "NUL"),
        (b'{"a": "x\0y"}', "NUL"),
        (b'{"a": "\\ud800"}', "surrogate"),
        (b'{"a": "\\udc00"}', "surrogate"),
        (b'{"a": "C:\\orders"}', "backslash"),
        (b'{"a": 1,}', "trailing comma"),
        (b"{} {}", "one object"),
        ('{\n"a": "Öl"}'.encode("cp1252"), "UTF-8 at line 2, column 7"),
        ('{"a": 1}'.encode("utf-16")[:-1], "UTF-16"),
        (b"[" * 33 + b"]" * 33, "nested too deep"),
        (b"[" * 100_000, "nested too deep"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_bad_json_is_refused_with_its_cause(body, words):
    assert words in only_error(read_json, body).detail


def test_brackets_in_text_do_not_count_as_nesting():
    nested = ["\\", '"' + "[" * 50, "\\u0000"]
    for _ in range(limits.MAX_DEPTH - 1):
        nested = [nested]
    assert read_json(json.dumps(nested).encode()) == nested


def test_size_is_refused_before_values_are_built():
    assert "32 MB" in only_error(read_json, b" " * (limits.MAX_BODY_BYTES + 1)).detail
    assert "objects and lists" in only_error(read_json, b"[" + b"{}," * limits.MAX_CONTAINERS + b"1]").detail
    assert "values" in only_error(read_json, b"[" + b"0," * (limits.MAX_VALUES + 1) + b"1]").detail


def test_the_body_is_not_echoed():
    key = b'"' + b"secret" * 1000 + b'"'
    assert "secret" not in only_error(read_json, b"{" + key + b":1," + key + b":2}").detail
