"""What a rescue may be asked, and what it says."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import dueline
from app.cli import commands
from dueline.request import parse_request
from dueline.rescuing import ask_for_rescue
from tests.rescuing.shops import friday_shop, overtime

SATURDAY, SUNDAY = overtime(32, 40, machine="Bend-1"), overtime(56, 64, stage="Bend", cost=20)


def rescued(body, request=None):
    request = request or friday_shop()
    draft, schedule = dueline.rescue(request, dueline.solve(request, threads=1), body, threads=1)
    return draft, schedule, schedule["summary"]["rescue"]


def usual(request, **body):
    stored = ask_for_rescue(parse_request(request), dueline.solve(request, threads=1), body)[1].stored
    return [(offer["overtime"]["start"][8:16], offer["overtime"]["end"][8:16]) for offer in stored["offers"]]


def test_the_budget_buys_the_heavier_order_and_the_other_is_named():
    draft, schedule, rescue = rescued({"offers": [SUNDAY, SATURDAY], "budget": 27.9})
    words = "Bend-1 and 1 Setter, Sat 6 Mar 2027, 08:00 to 16:00: saves 1 order"
    assert rescue["actions"] == [{"offer": 1, "words": words, "saved_jobs": 1, "saved_weight": 3}]
    assert (rescue["taken"], rescue["cost"], rescue["saved"]) == ([SATURDAY | {"cost": 8}], 8, ["B"])
    assert (rescue["tardy_weight_without"], rescue["saved_without_offers"], rescue["optimal"]) == (4, [], True)
    assert [(each["reason"], each["jobs"]) for each in rescue["unsaved"]] == [("budget", ["C"])]
    assert draft.request["stages"][0]["machines"] == [{"name": "Bend-1", "overtime": [{"start": 32, "end": 40}]}]
    later = dueline.solve(dueline.replan_request(draft, schedule, {"now": 33}))["summary"]
    assert (later["tardy_weight"], "rescue" in later) == (1, False)


def test_costs_add_up_to_a_budget_as_on_paper():
    assert rescued({"offers": [SATURDAY | {"cost": 0.1}, SUNDAY | {"cost": 0.2}], "budget": 0.3})[2]["cost"] == 0.3


def test_a_machine_is_taken_only_with_the_person_to_run_it():
    machine, person = {"add_machine": "Bend", "cost": 5}, {"add_resource": "Setter", "cost": 2}
    assert rescued({"offers": [machine]})[2]["taken"] == []
    draft, _, rescue = rescued({"offers": [machine, person]})
    assert [action["words"] for action in rescue["actions"]] == [
        "One more machine at Bend: saves 1 order",
        "One more Setter: saves 1 order",
    ]
    assert draft.request["stages"][0]["machines"] == ["Bend-1", "Bend-2"]
    assert draft.request["resources"] == [{"name": "Setter", "capacity": 2}]


def test_only_the_named_order_is_saved_and_none_pays_for_it():
    _, schedule, rescue = rescued({"offers": [SATURDAY, SUNDAY], "jobs": ["C", "A"]})
    assert [job["id"] for job in schedule["jobs"] if job["tardy"]] == ["B"]
    assert (rescue["cost"], rescue["saved"], rescue["unsaved"]) == (8, ["C"], [])
    assert (schedule["summary"]["lower_bound"], schedule["summary"]["optimal"]) == (1, False)
    assert 'On time already: job "A".' in schedule["warnings"]


def test_an_order_is_out_of_reach_only_if_it_is_late_alone_with_every_offer():
    request = friday_shop()
    request["jobs"].append({"id": "D", "processing_times": [17], "due_date": 80})
    unsaved = rescued({"offers": [SATURDAY]}, request)[2]["unsaved"]
    assert [(each["reason"], each["proved"], each["jobs"]) for each in unsaved] == [
        ("out_of_reach", True, ["D"]),
        ("capacity", True, ["C"]),
    ]


def test_the_usual_offers_are_evenings_and_closed_days_from_now_to_the_last_due_date():
    weekend = [("06T08:00", "06T16:00"), ("07T08:00", "07T16:00")]
    assert usual(friday_shop()) == [("05T16:00", "05T18:00"), *weekend]
    assert usual(friday_shop(), now=17) == [("05T17:00", "05T18:00"), *weekend]
    assert usual(friday_shop(downtime=[{"start": "2027-03-05", "end": "2027-03-06"}])) == weekend[1:]
    nights = [{"days": ["thu", "fri"], "from": "22:00", "to": "06:00"}]
    assert usual(friday_shop(shifts=nights))[:3] == [
        ("05T06:00", "05T08:00"),
        ("06T06:00", "06T08:00"),
        ("06T22:00", "07T06:00"),
    ]


def test_a_taken_offer_can_be_struck_out():
    first = rescued({"budget": 8})[2]["taken"]
    second = rescued({"budget": 8, "exclude": first})[2]
    assert (len(first), len(second["taken"]), second["offered"], second["saved"]) == (1, 1, 2, ["B"])
    assert second["taken"] != first


def test_another_first_aim_gives_way_to_the_late_weight():
    draft, schedule, _ = rescued({"offers": [SATURDAY]}, friday_shop(objectives=["makespan"]))
    assert (draft.request["objectives"], schedule["summary"]["tardy_weight"]) == (["tardy_weight", "makespan"], 1)


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({"offers": [overtime(32, 40, machine="Bend-7")]}, "/offers/0/overtime/machine", '"Bend-7"'),
        ({"offers": [SATURDAY, overtime(32, 40, cost=-1)]}, "/offers/1/cost", "-1"),
        ({"offers": [overtime(40, 32)]}, "/offers/0/overtime/end", "end after its start"),
        ({"offers": [overtime("soon", 32)]}, "/offers/0/overtime/start", '"soon"'),
        ({"offers": [{"add_machine": "Bend"}]}, "/offers/0/cost", '"Bend" needs a `cost`'),
        ({"offers": [{"add_machine": "Bend-1", "cost": 1}]}, "/offers/0/add_machine", 'no stage "Bend-1"'),
        ({"offers": [{"add_resource": "Seter", "cost": 1}]}, "/offers/0/add_resource", '"Setter"'),
        ({"offers": [{"cost": 1}]}, "/offers/0", "exactly one"),
        ({"offers": [{"add_machine": "Bend", "cost": 1}] * 200}, "/offers/199", "at most 200"),
        ({"exclude": [overtime(32, 40, stage="Paint")]}, "/exclude/0/overtime/stage", '"Paint"'),
        ({"jobs": ["Z"]}, "/jobs/0", '"Z"'),
        ({"jobs": []}, "/jobs", "at least one"),
        ({"budget": -1}, "/budget", "-1"),
        ({"now": -1}, "/now", "cannot go back"),
    ],
)
def test_a_bad_question_is_refused_by_name(body, pointer, words):
    with pytest.raises(dueline.RequestError) as refusal:
        rescued(body)
    [error] = refusal.value.errors
    assert error.pointer == pointer
    assert words in error.detail


def test_an_offer_that_opens_nothing_is_warned_of_by_name():
    _, schedule, rescue = rescued({"offers": [overtime(9, 12, stage="Bend"), SATURDAY]})
    assert any("offer 0 (All of Bend, Fri 5 Mar 2027, 09:00 to 12:00)" in each for each in schedule["warnings"])
    assert (rescue["offered"], rescue["actions"][0]["offer"]) == (1, 1)


def test_the_command_prints_the_actions_and_writes_a_request_to_go_on_from(tmp_path, monkeypatch):
    def command(line):
        return CliRunner().invoke(commands, line.split(), catch_exceptions=False)

    monkeypatch.chdir(tmp_path)
    Path("shop.json").write_text(json.dumps(friday_shop()))
    Path("offers.json").write_text(json.dumps({"offers": [SATURDAY, SUNDAY]}))
    first = command("rescue shop.json --offers offers.json --budget 8 --export plan.json --export-request new.json")
    assert first.exit_code == 0
    assert "Sat 6 Mar 2027, 08:00 to 16:00: saves 1 order (cost 8)" in first.stdout
    assert 'Still late: order "C".' in first.stdout
    second = json.loads(command("rescue new.json --schedule plan.json --json").stdout)["summary"]
    assert (second["tardy_weight"], second["rescue"]["saved"]) == (0, ["C"])
    refused = command("rescue shop.json --job Z")
    assert (refused.exit_code, 'no job "Z"' in refused.stderr) == (1, True)
