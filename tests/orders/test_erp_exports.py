"""Lists in the words and shapes of ERP systems, databases and well-worn spreadsheets."""

import json
from datetime import datetime

import pytest

from dueline.orders import preview_order_list
from tests.orders.lists import CLEAN, EXPECTED, HEADER, jobs, notes, read, refused, workbook

BODY = CLEAN.removeprefix(HEADER + "\n")
AFTERNOON = "2028-05-16T14:30:00+02:00"
END_OF_DAY = "2028-05-17T00:00:00+02:00"


def dues(*cells, header="due", **settings):
    rows = "".join(f'J{number},1,2,"{cell}"\n' for number, cell in enumerate(cells))
    return [job[2] for job in jobs(f"id,Saw,Weld,{header}\n{rows}", **settings)]


@pytest.mark.parametrize(
    "header",
    [
        "SCHEDULED_COMPLETION_DATE",
        "expected_delivery_date",
        "Req'd Date",
        "Fertigstellungstermin",
        "Data dostawy",
        "Prazo de entrega",
        "Határidő",
        "Дата отгрузки",
        "交货期",
        "납기일",
    ],
)
def test_a_column_of_dates_whose_header_suggests_a_due_date_is_taken_and_noted(header):
    content = f"id,Saw,Weld,{header}\n{BODY}"
    assert jobs(content) == EXPECTED
    assert "Due dates were taken from column D" in notes(content)


@pytest.mark.parametrize("header", ["Order date", "Last shipped", "Delivered on", "Starttermin", "Bestelldatum"])
def test_other_dates_are_not_taken_for_due_dates(header):
    assert "No due date column" in refused(f"id,Saw,Weld,{header}\n{BODY}")


def test_two_likely_due_dates_are_refused():
    assert "Both column D" in refused("id,Saw,Weld,Planned finish,Dispatch\nA,1,2,2028-05-16,2028-05-18\n")


@pytest.mark.parametrize(
    "stages",
    [
        "Op10 Saw,Op20 Weld",
        "Sawing,Welding",
        "Stage 1 (Saw),Stage 2 (Weld)",
        "Saw cycle time,Weld total min",
        "Saw (time in minutes),Weld (std min)",
        "processing_time_1,processing_time_2",
    ],
)
def test_stage_columns_in_looser_words(stages):
    assert jobs(f"id,{stages},due\n{BODY}") == EXPECTED


def test_a_plain_stage_header_wins_over_a_loose_one():
    assert jobs("id,Saw total,Saw,Weld (est. hrs),due\nA,9,1,2,5\n", start=None) == [("A", [1, 120], 5)]


@pytest.mark.parametrize(
    "content",
    [
        "id,Op 1,Op 2,Time 1,Time 2,due\nA,Weld,Saw,1,2,5\n",
        "id,p1,p2,p3,due\nA,1,2,3,5\n",
    ],
)
def test_times_that_may_not_be_a_stages_are_not_guessed(content):
    assert "No column was found for the stage" in refused(content)


def test_hours_under_an_erp_systems_header_with_a_row_per_operation():
    content = "Job,Opr,Resource Group ID,Est Prod Hours,Due Date\nA,10,Saw,4,2028-05-16\nA,20,Weld,1,2028-05-16\n"
    assert jobs(content) == [("A", [240, 60], END_OF_DAY)]


def test_line_numbers_tell_apart_the_rows_of_one_order():
    content = "Order,Line,Saw,Weld,due\nS1,10,1,2,5\nS1,20,1,2,5\nS2,10,1,2,5\n"
    assert [job[0] for job in jobs(content)] == ["S1/10", "S1/20", "S2/10"]
    assert [job[0] for job in jobs(content.replace("S1,20", "S3,20"))] == ["S1", "S3", "S2"]
    assert "is the id in row 2 too" in refused(content.replace("S1,20", "S1,10"))


def test_customers_are_not_taken_for_ids():
    assert jobs("Customer,Saw,Weld,due\nAcme,1,2,5\n")[0][0] == "Row 2"


@pytest.mark.parametrize(
    ("headers", "clock"),
    [
        ("Ship date,Ship time", "14:30"),
        ("Liefertermin,Lieferzeit", "14:30:00"),
        ("Date de livraison,Heure", "14h30"),
        ("Due date,Due time", "1430"),
    ],
)
def test_the_time_of_day_in_a_column_of_its_own(headers, clock):
    assert jobs(f"id,Saw,Weld,{headers}\nA,1,2,2028-05-16,{clock}\n")[0][2] == AFTERNOON


def test_a_lead_time_beside_the_due_date_is_no_time_of_day():
    assert jobs(f"{HEADER},Lead time\nA,1,2,2028-05-16,14:30\n")[0][2] == END_OF_DAY


def test_a_release_date_with_its_time_beside_it():
    job = read(f"{HEADER},Release date,Release time\nA,1,2,2028-05-16,2028-05-15,9:30\n").request["jobs"][0]
    assert job["release_date"] == "2028-05-15T09:30:00"


def test_a_familiar_header_over_other_values_is_metadata():
    job = read("id,Saw,Weld,Delivery,Ship date,Release,Weight\nA,1,2,DHL,2028-05-16,Yes,12 kg\n").request["jobs"][0]
    assert job["due_date"] == "2028-05-16"
    assert job["metadata"] == {"Delivery": "DHL", "Release": "Yes", "Weight": "12 kg"}


@pytest.mark.parametrize(
    "text",
    [
        "Tue May 16 2028 14:30:00 GMT+0200 (Central European Summer Time)",
        "2028-05-16T14:30:00+02:00[Europe/Vienna]",
        "/Date(1842093000000)/",
        "2028-05-16-14.30.00.000000",
        "16MAY28:14:30:00",
        "2028年5月16日(火) 14時30分",
        "2028/5/16 下午 2:30",
        "2028. 5. 16. 오후 2:30",
        "16. května 2028 14:30",
        "2028. május 16. 14:30",
    ],
)
def test_timestamps_as_programs_print_them(text):
    assert dues(text) == [AFTERNOON]


@pytest.mark.parametrize("text", ["280516", "160528", "1280516", "/Date(1842048000000)/", "16/05/2028 EOD"])
def test_plain_dates_as_programs_print_them(text):
    assert dues(text) == [END_OF_DAY]


def test_six_digits_are_a_date_only_if_all_of_them_can_be():
    assert dues(280516, 172800, time_unit="seconds")[1] == "2028-05-17T06:00:00+02:00"
    assert "time from `start`" in notes(f"{HEADER}\nA,1,2,172800\n")
    assert refused(f"{HEADER}\nA,1,2,050628\n").startswith("/settings/date_order")


@pytest.mark.parametrize("header", ["Liefertermin KW", "Due (week)"])
def test_week_numbers_are_not_read_as_minutes(header):
    assert '"20" is a week' in refused(f"id,Saw,Weld,{header}\nA,1,2,20\n")


@pytest.mark.parametrize("text", ["1 hour and 30 minutes", "1時間30分", "1시간 30분", "1,5 hod"])
def test_durations_in_other_words(text):
    assert jobs(f'{HEADER}\nA,"{text}",2,5\n')[0][1] == [90, 2]


@pytest.mark.parametrize("row", [",0,0,", "0,0,0,0", ",0:00,0.0,1899-12-30", ",,,,,Saw,2"])
def test_a_templates_spare_rows_and_notes_beside_the_table(row):
    content = f"{HEADER},,,\n{BODY}{row}\n"
    assert jobs(content) == EXPECTED
    assert "row 5" in notes(content)


def test_a_date_formula_that_points_at_an_empty_cell_is_no_due_date():
    rows = [HEADER.split(","), ["A", 1, 2, (datetime(2028, 5, 16), "dd.mm.yyyy")], ["B", 1, 2, (0, "dd.mm.yyyy")]]
    assert [job[2] for job in jobs(workbook(rows))] == [END_OF_DAY, None]


def test_a_database_consoles_output():
    content = """\
id      Customer     Saw  Weld due
------- ---------- ----- ----- ----------------
007     North Inc     40  12.5 2028-05-16 14:30
Jörg-1              1200       2028-05-17
B9      South          5    60 2028-06-02 08:00

(3 rows affected)
"""
    assert jobs(content) == EXPECTED
    assert jobs(content.replace("\n", "\r\n")) == EXPECTED


def test_a_web_services_list_inside_an_object():
    content = json.dumps({"count": 1, "value": [{"Order": "A", "Saw": 1, "Weld": 2, "Due": "2028-05-16"}]})
    assert jobs(content) == [("A", [1, 2], END_OF_DAY)]
    assert preview_order_list(content.encode(), "orders.json")["row_count"] == 1


@pytest.mark.parametrize(
    ("header", "cell", "note"),
    [
        ("Setup", "15", "The set-up times in column E (Setup) are not planned"),
        ("Paint (min)", "15", "times in column E (Paint (min)), but no stage"),
        ("Status", "On hold", 'Rows with "On hold" in column E (Status) are planned'),
        ("start_date", "2028-05-16", "column E (start_date), which could be their release dates"),
        ("Runs on", "Saw-2", "not tied to the machines in column E"),
    ],
)
def test_a_column_that_looks_as_if_it_counted_is_pointed_out(header, cell, note):
    assert note in notes(f"{HEADER},{header}\nA,1,2,2028-05-16,{cell}\n")


def test_dates_that_all_fall_on_midnight_in_utc_are_pointed_out():
    assert "00:00 UTC" in notes(f"{HEADER}\nA,1,2,2028-05-16T00:00:00Z\n")


@pytest.mark.parametrize(
    "headers",
    [
        "Ordem;Material;Centro;Operação;Centro de trabalho;Tempo de processamento;Unidade;Data-base do fim",
        "Orden;Material;Centro;Operación;Puesto de trabajo;Tiempo de tratamiento;Unidad;Fecha fin extrema",
        "Ordre;Article;Division;Opération;Poste de travail;Temps de traitement;Unité;Date de fin planifiée",
        "Ordine;Materiale;Divisione;Operazione;Centro di lavoro;Tempo di lavorazione;UM;Data fine cardine",
    ],
)
def test_saps_headers_in_other_languages(headers):
    content = f"{headers}\n7001;5501;1000;0020;Weld;0,5;H;16.05.2028\n7001;5501;1000;0010;Saw;20;MIN;16.05.2028\n"
    assert jobs(content) == [("7001", [20, 30], END_OF_DAY)]
    suggested = preview_order_list(content.encode(), "orders.csv")["suggested_stages"]
    assert [stage["name"] for stage in suggested] == ["Saw", "Weld"]
