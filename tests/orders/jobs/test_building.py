"""Priorities, must-ship dates and parts."""

import pytest

from tests.orders.lists import HEADER, book, refused


def field(name, header, cells, **settings):
    rows = "".join(f'{order},1,2,2028-05-16,"{cell}"\n' for order, cell in zip("ABCD", cells, strict=False))
    return [job.get(name) for job in book(f"{HEADER},{header}\n{rows}", **settings).jobs]


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        ((1, 2, 3, 1), [3, 2, 1, 3]),
        ((1, 50, "", 0), [3, 2, 1, 1]),
        (("P2", "P1"), [1, 2]),
        (("1 - High", "3 - Low"), [2, 1]),
        (("Urgent", "low", "", "High"), [4, 1, 2, 3]),
        (("B", "A", "C"), [2, 3, 1]),
        (("x", ""), [2, 1]),
    ],
)
def test_the_highest_priority_weighs_most(cells, weights):
    assert field("weight", "Prio", cells, columns={"priority": "Prio"}) == weights


def test_a_priority_that_is_none_or_beside_a_named_weight_is_refused():
    assert "is not a priority" in refused(f"{HEADER},Prio\nA,1,2,5,purple\n", columns={"priority": "Prio"})
    assert "one of the two" in refused(f"{HEADER},P,W\nA,1,2,5,1,1\n", columns={"priority": "P", "weight": "W"})


def test_a_must_ship_date_is_the_deadline_beside_a_due_date_and_the_due_date_alone():
    assert field("deadline", "Must ship by", ("18.05.2028", "")) == ["2028-05-18", None]
    assert book("id,Saw,Weld,Must ship by\nA,1,2,2028-05-18\n").jobs[0]["due_date"] == "2028-05-18"


@pytest.mark.parametrize(
    ("header", "cells", "columns"),
    [
        ("Depends on", ("B, C", "", "GONE"), None),
        ("Parts", ("B+C", "", ""), None),
        ("Parent order", ("A", "A", "A"), None),
        ("Parent order", ("", "A", "A"), {"after": "Parent order"}),
        ("Needs", ("B C", "-", ""), {"after": "Needs"}),
    ],
)
def test_an_assembly_waits_for_its_parts(header, cells, columns):
    assert field("after", header, cells, columns=columns) == [["B", "C"], None, None]


def test_nothing_waits_for_a_part_that_is_complete():
    assert "after" not in book(f"{HEADER},After,Status\nA,1,2,5,B,Open\nB,1,2,5,,Done\n").jobs[0]


def test_a_predecessor_among_the_steps_is_no_part():
    content = "Job,Step,Work center,Duration,Predecessor\n1,1,Saw,1,\n1,2,Weld,1,1\n2,1,Saw,1,\n2,2,Weld,1,1\n"
    assert not any("after" in job for job in book(content).jobs)
