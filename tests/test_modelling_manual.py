"""The manual's examples and the edges of the limits, with the real solver."""

import json
import re
from pathlib import Path

import pytest

import dueline
from dueline.request import RequestBody, parse_request
from dueline.results.document import describe
from dueline.results.gantt import gantt
from dueline.solving import run
from tests.support.by_hand import MONDAY, job, request, shift, stage

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "docs" / "modelling.md").read_text(encoding="utf-8")
WORKED_EXAMPLES = re.findall(r"```json\n(.*?)```\s*(Completions: [^\n]*)?", MANUAL, re.DOTALL)
CHOICES_OF_AIM = re.findall(r"^\| `(\{.*\})` \| (\d+) \| (\d+) \| (\d+) \|", MANUAL, re.MULTILINE)
BERLIN = {"start": MONDAY, "timezone": "Europe/Berlin"}
YEAR = 365.25 * 1440


def example(name):
    return json.loads((ROOT / "examples" / name).read_text(encoding="utf-8"))


def solved(parsed):
    return describe(parsed, run(parsed, most_work=200_000_000))


@pytest.fixture(scope="module")
def plant():
    parsed = parse_request(example("plant.json"))
    return parsed, solved(parsed)


@pytest.mark.parametrize(("text", "claim"), WORKED_EXAMPLES, ids=range(len(WORKED_EXAMPLES)))
def test_the_manual_s_examples_end_when_it_says(text, claim):
    jobs = dueline.solve(json.loads(text))["jobs"]
    assert claim == "Completions: " + ", ".join(f"`{each['id']}` {each['completion']}" for each in jobs) + "."


@pytest.mark.parametrize("row", CHOICES_OF_AIM, ids=[row[0] for row in CHOICES_OF_AIM])
def test_the_manual_s_choices_of_aim_give_the_figures_in_its_table(row):
    (text,) = re.findall(r"```json\n(.*?)```", MANUAL.partition("## Aims")[2].partition("\n## ")[0], re.DOTALL)
    summary = dueline.solve(json.loads(text) | json.loads(row[0]))["summary"]
    assert [str(summary[name]) for name in ("tardy_jobs", "total_tardiness", "max_tardiness")] == list(row[1:])


def test_the_manual_names_every_field():
    schema = RequestBody.model_json_schema()
    names = {name for part in (schema, *schema["$defs"].values()) for name in part["properties"]}
    assert {name for name in names if f"`{name}`" not in MANUAL} == set()


def test_the_first_example_beats_due_date_order_by_far():
    summary = dueline.solve(example("orders.json"))["summary"]
    assert summary["optimal"]
    assert summary["baseline_tardy_jobs"] >= summary["tardy_jobs"] + 4 > 4


def test_the_plant_example_raises_no_warning_and_has_every_kind_of_bar(plant):
    assert plant[1]["warnings"] == []
    assert {bar["kind"] for bar in gantt(*plant)["bars"]} == {"operation", "setup", "closed"}


def test_the_job_shop_example_meets_its_deadline_and_its_pin_and_never_books_a_mould_twice():
    parsed = parse_request(example("job-shop.json"))
    result = solved(parsed)
    assert result["warnings"] == []
    peaks = [max(use["units"] for use in each["use"]) for each in gantt(parsed, result)["resources"]]
    assert peaks == [1, 1, 2]


@pytest.mark.parametrize(
    ("data", "makespan"),
    [
        (request(job("A", 99 * YEAR, release_date=100 * YEAR, due_date=-100 * YEAR, weight=1e6)), 199 * YEAR),
        (request(job("A", 60 * 5000), start=MONDAY, shifts=[shift("00:00", "01:00", ["mon"])]), 4999 * 7 * 1440 + 60),
        (request(downtime=[{"start": -100 * YEAR, "end": 100 * YEAR}], seed=-(2**63)), 100 * YEAR + 10),
        (
            request(job("A", 540), stages=[stage("Cut", pausable=False)], shifts=[shift("22:00", "06:00")], **BERLIN),
            (244 * 24 + 6) * 60,  # 06:00 on 31 October, after the one night of nine hours
        ),
        (
            request(
                job("A", 600),
                stages=[stage("Cut", ["Short", {"name": "Long", "shifts": [shift("10:00", "20:00")]}], pausable=False)],
                shifts=[shift("00:00", "08:00")],
                start=MONDAY,
            ),
            20 * 60,
        ),
        (request(shifts=[shift("08:00", "16:00")], **BERLIN) | {"jobs": []}, 0),
    ],
    ids=["centuries", "an hour a week", "long downtime", "clock change", "fits one machine", "no jobs"],
)
def test_what_is_accepted_at_the_edges_can_be_solved_and_drawn(data, makespan):
    parsed = parse_request(data)
    result = solved(parsed)
    assert (result["summary"]["makespan"], result["summary"]["stop_reason"]) == (makespan, "optimal")
    assert max((bar["end"] for bar in gantt(parsed, result)["bars"]), default=0) == makespan
