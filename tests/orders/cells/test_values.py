"""Numbers, durations and dates."""

import pytest

from tests.orders.lists import HEADER, jobs, notes, read, refused


def with_times(*times, header="Saw"):
    return f"id;{header};Weld;due\n" + "".join(f"J{number};{time};1;60\n" for number, time in enumerate(times))


def minutes(*times, header="Saw", **settings):
    return [job[1][0] for job in jobs(with_times(*times, header=header), **settings)]


def with_dues(*dues, header="due"):
    return f"id;Saw;Weld;{header}\n" + "".join(f"J{number};1;1;{due}\n" for number, due in enumerate(dues))


def dues(*texts, header="due", **settings):
    """On the plant's clock, to the minute."""
    return [job[2] and job[2][:16] for job in jobs(with_dues(*texts, header=header), **settings)]


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        **{"1,234.5": 1234.5, "1.234,5": 1234.5, "1 234,5": 1234.5, "1\u202f234": 1234, "1'234.5": 1234.5},
        **{"1,50,000": 150_000, "0,125": 0.125, ".5": 0.5, "+7": 7, "1.2E+02": 120, "\uff19\uff10": 90},
        **{"1:30": 90, "36:15": 2175, "0:00:45": 0.75, "1:30 h": 90, "1:30 min": 1.5, "1 d 02:00:00": 1560},
        **{"1 day, 2:00:00": 1560, "0 days 01:30:00": 90, "1.02:00:00": 1560, "PT1H30M": 90, "P1DT30S": 1440.5},
        **{"P1W": 10_080},
        **{"1h 30m": 90, "1h30": 90, "1,5 Std.": 90, "90 min": 90, "45s": 0.75, "2 hours, 5 minutes": 125},
        **{"": 0, "-": 0, "\u2013": 0, "n/a": 0, "NULL": 0, "0:00": 0},
    }.items(),
)
def test_a_duration_in_each_spelling(text, expected):
    assert minutes(text) == [expected]


@pytest.mark.parametrize("text", ["about 5", "5-10", "-5", "5-", "(5)", "#N/A", "?", "x", "inf", "1,2,3", "5 kg", "1½"])
def test_a_bad_duration_is_named_by_row_column_and_order(text):
    assert refused(with_times(1, text)).startswith(f'/file: Row 3, column B (Saw), order "J1": "{text}"')


def test_all_bad_cells_are_listed_at_once():
    assert len(refused(with_times("a", 1, "b")).splitlines()) == 2


@pytest.mark.parametrize(
    ("header", "expected"),
    [("Saw (h)", 120), ("SAW [Std.]", 120), ("saw_hours", 120), ("Saw time in sec", 2 / 60), ("Hours Saw", 120)],
)
def test_a_unit_in_the_header_wins_over_the_time_unit(header, expected):
    assert minutes(2, header=header) == minutes(2, header=header, time_unit="hours") == [expected]


def test_a_plain_number_is_in_the_time_unit_unless_the_title_says_otherwise():
    assert minutes(2, time_unit="hours") == [120]
    assert jobs(f"All times in hours\n{HEADER}\nA,2,1,2028-05-16\n")[0][1] == [120, 60]


def test_a_short_clock_under_a_minutes_header_must_say_which_it_is():
    assert "(mm:ss)" in refused(with_times("1:30", header="Saw (min)"))
    assert minutes("1:30", header="Saw (mm:ss)") == [1.5]
    assert minutes("1:30", header="Saw (h:mm)") == [90]


def test_a_time_per_piece_is_not_taken_for_the_orders_time():
    assert refused(with_times(2, header="Saw (min/pc)")).startswith("/settings/columns")


def test_a_missing_time_is_noted():
    assert "skips that stage: row 3" in notes(with_times(1, "NaN"))


@pytest.mark.parametrize("times", [("1,500", 90), ("1.500", 90), ("1,500", "2,5"), ("1,125", "2,5", "2.5")])
def test_three_digits_after_a_mark_need_evidence(times):
    assert refused(with_times(*times)).startswith("/settings/decimal_mark: Row 2")


def test_the_decimal_mark_comes_from_the_column_the_file_or_the_setting():
    assert minutes("1.500", "2,5") == [1500, 2.5]
    assert minutes("1,125", "2,5") == [1.125, 2.5]
    assert jobs("id;Saw;Weld;due\nA;1,500;2.5;60\n")[0][1] == [1500, 2.5]
    assert jobs("id;Saw;Weld;due;Price\nA;1.500;2;60;19,90\n")[0][1] == [1500, 2]
    assert jobs(f"{HEADER}\nA,1.125,2,60\n")[0][1] == [1.125, 2]
    assert minutes("1,500", decimal_mark=",") == [1.5]
    assert minutes("1,500", decimal_mark=".") == [1500]
    assert refused(with_times("2.5", "2,5"), decimal_mark=",").startswith("/settings/decimal_mark: Row 2")


def test_many_groups_of_three_beside_small_whole_numbers_are_thousands():
    assert minutes(90, "1,250", "2,604", "1,001", "3,915", "12,005") == [90, 1250, 2604, 1001, 3915, 12_005]


@pytest.mark.parametrize(
    "text",
    [
        *("2028-05-16T14:30", "2028-05-16 14:30:00.000", "2028-05-16T12:30:00Z", "2028-05-16 12:30 UTC"),
        *("2028-05-16 08:30:00-0400", "2028/5/16 14:30", "2028.05.16. 14:30", "20280516T143000", "20280516143000"),
        *("16.05.2028 14:30", "16.5.28 14.30", "16/05/2028 14h30", "16-05-2028 14:30", "5/16/2028 2:30 PM"),
        *("5/16/28 2:30\u202fp.m.", "16-May-28 14:30", "16MAY2028:14:30:00", "May 16th, 2028 at 2:30pm"),
        *("Tue, 16 May 2028 14:30:00 +0200", "Tue May 16 14:30:00 CEST 2028", "Di., 16. Mai 2028, 14:30 Uhr"),
        *("mar. 16 mai 2028 à 14:30", "16 de mayo de 2028 14:30", "16 maggio 2028 14:30", "16 maja 2028 14:30"),
        *("2028年5月16日 14:30", "28-05-16 14:30", "16-May 14:30", "46889.60417", "46889,6041666667", "1842093000"),
    ],
)
def test_a_moment_in_each_spelling(text):
    assert dues(text) == ["2028-05-16T14:30"]


@pytest.mark.parametrize("text", ["2028-05-16", "20280516", "16052028", "46889", "16 May 2028", "16.05.2028 24:00"])
def test_a_bare_due_date_means_the_end_of_that_day(text):
    assert dues(text) == ["2028-05-17T00:00"]


def test_noon_and_midnight_on_a_twelve_hour_clock():
    assert dues("5/16/2028 12:05 AM", "5/16/2028 12 PM") == ["2028-05-16T00:05", "2028-05-16T12:00"]


def test_midnight_is_a_plain_date_only_where_every_due_date_has_it():
    assert dues("2028-05-16 00:00:00", "2028-05-17 00:00:00") == ["2028-05-17T00:00", "2028-05-18T00:00"]
    assert dues("2028-05-16 00:00:00", "2028-05-17 08:00:00") == ["2028-05-16T00:00", "2028-05-17T08:00"]


def test_day_and_month_are_never_guessed():
    assert refused(with_dues("06/07/2028", "07/08/2028")).startswith("/settings/date_order: Row 2")
    assert refused(with_dues("16/05/2028", "05/17/2028")).startswith("/settings/date_order")
    assert refused(with_dues("16/05/2028"), date_order="mdy").startswith("/settings/date_order")
    assert dues("06/07/2028 8:00", date_order="dmy") == ["2028-07-06T08:00"]
    assert dues("06/07/2028 8:00", date_order="mdy") == ["2028-06-07T08:00"]


def test_the_date_order_comes_from_the_column_the_header_or_the_other_dates():
    assert dues("06/07/2028 8:00", "13/07/2028 8:00")[0] == "2028-07-06T08:00"
    assert dues("06/07/2028 8:00", "07/13/2028 8:00")[0] == "2028-06-07T08:00"
    assert dues("06/06/2028 8:00") == ["2028-06-06T08:00"]
    assert dues("06.07.2028 8:00") == ["2028-07-06T08:00"]
    assert dues("06/07/2028 8:00", header="Due (MM/DD/YYYY)") == ["2028-06-07T08:00"]
    assert dues("06/07/2028 8:00;25/04/2028", header="due;Ordered") == ["2028-07-06T08:00"]


@pytest.mark.parametrize("text", ["", "00.00.0000", "1900-01-01 00:00:00", "12/31/9999", "0001-01-01", "NULL"])
def test_a_databases_placeholder_is_no_due_date(text):
    assert dues(text, "2028-05-16 08:00") == [None, "2028-05-16T08:00"]
    assert "never late: row 2" in notes(with_dues(text, "2028-05-16"))


@pytest.mark.parametrize("text", ["ASAP", "31.02.2028", "May 2028", "KW 21", "21", "14:30", "2028-05-16 25:00", "####"])
def test_a_bad_date_is_named_by_row_and_column(text):
    assert refused(with_dues("16.05.2028", text)).startswith("/file: Row 3, column D (due)")


def test_a_date_and_its_time_in_two_columns():
    assert dues("16.05.2028;14:30", "16.05.2028;", "16.05.2028;24:00:00", header="Due date;Due time") == [
        "2028-05-16T14:30",
        "2028-05-17T00:00",
        "2028-05-17T00:00",
    ]


def test_a_header_can_say_utc_or_a_unit():
    assert dues("2028-05-16 12:30", header="Due (UTC)") == ["2028-05-16T14:30"]
    assert dues(2, header="Due (h)") == ["2028-05-15T08:00"]
    assert dues(46889, header="Due (min)") == ["2028-06-16T19:29"]


def test_numbers_count_from_time_zero():
    assert [job[2] for job in jobs(with_dues(90, -30, 46_889, "2:00"), start=None)] == [90, -30, 46_889, 120]


@pytest.mark.parametrize("text", ["2028-05-16", "46889"])
def test_dates_need_a_start(text):
    assert refused(with_dues(text), start=None).startswith("/settings/start: The list has dates in column D")


def test_release_dates_weights_and_families():
    job = read("Job;Saw;Weld;Due;Earliest start;Weight;Setup group\nA;1;1;;16.05.2028;2,5;07\n").request["jobs"][0]
    assert (job["release_date"], job["weight"], job["family"]) == ("2028-05-16", 2.5, "07")


def test_a_fault_in_the_request_is_traced_to_its_cell():
    assert refused(f"{HEADER},Weight\nA,1,1,5,1\n\nB,1,1,5,-2\n").startswith("/file: Row 4, column E (Weight): Job")
    assert refused(with_times(1, 99_000_000)).startswith("/file: Row 3, column B (Saw)")
