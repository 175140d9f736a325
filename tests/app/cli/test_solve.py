"""`dueline solve`, from the file to the table."""

import json
import os
import pty
import select
import shlex
import signal
import subprocess
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from app.cli import commands
from tests.orders.lists import CLEAN, SETTINGS, read
from tests.page.planner import busy_shop
from tests.support.service import DUELINE, START_SECONDS, environment, until

# A is due first but cannot be on time, and going first it would make B late too.
REQUEST = {
    "stages": [{"name": "Saw", "machines": 1}],
    "jobs": [
        {"id": "A", "processing_times": [50], "due_date": 20},
        {"id": "B", "processing_times": [10], "due_date": 30},
    ],
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("request.json").write_text(json.dumps(REQUEST))
    Path("settings.json").write_text(json.dumps(SETTINGS))
    Path("orders.csv").write_text(CLEAN, "utf-8")


def solve(arguments, standard_input=None):
    """An exception is not caught, so whatever would be a traceback fails the test."""
    return CliRunner().invoke(commands, ["solve", *shlex.split(arguments)], standard_input, catch_exceptions=False)


def test_the_table_has_each_operation_the_late_orders_and_the_headline():
    run = solve("request.json")
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert run.exit_code == 0
    assert lines[3:5] == ["Saw-1 B 0 10 30", "Saw-1 A 10 60 20 late"]
    assert any(line.startswith("A 20 40 A finishes 40 min late") for line in lines)
    assert lines[-4] == "1 of 2 orders late; no plan has fewer; the best dispatch rule would have 2."
    assert "\x1b" not in run.output


def test_a_proof_about_weight_is_not_passed_off_as_one_about_the_count():
    # The two light orders are late here and in due-date order, yet running them first would leave only one late.
    jobs = [{"id": name, "processing_times": [5], "due_date": 11} for name in "AB"]
    jobs.append({"id": "heavy", "processing_times": [10], "due_date": 10, "weight": 5})
    run = solve("-", json.dumps({**REQUEST, "jobs": jobs}))
    assert "2 of 3 orders late, with a weight of 2; no plan has less late weight." in run.stdout


def test_a_long_table_is_cut_unless_all_is_asked_for():
    request = json.dumps({**REQUEST, "jobs": [{"id": number, "processing_times": [1]} for number in range(45)]})
    assert "and 5 more rows" in solve("-", request).stdout
    assert solve("- --all", request).stdout.count("Saw-1") == 45


def test_names_are_neither_markup_nor_control_codes():
    run = solve("-", json.dumps({**REQUEST, "jobs": [{"id": "[red]A[/]\x1b[2J", "processing_times": [1]}]}))
    assert "[red]A[/]\\x1b[2J" in run.stdout


def test_json_is_alone_on_standard_output_and_carries_the_notes():
    run = solve("- --settings settings.json --json", f"{CLEAN}Total,1245,72.5,\n")
    schedule = json.loads(run.stdout)
    assert (schedule["status"], schedule["summary"]["optimal"]) == ("completed", True)
    assert [job["id"] for job in schedule["jobs"]] == ["007", "Jörg-1", "B9"]
    assert "Left out as totals: row 5." in schedule["warnings"]
    assert "Note: Left out as totals" in run.stderr


def test_exports():
    run = solve("orders.csv --settings settings.json --export plan.csv --export plan.xlsx --export plan.json")
    assert run.exit_code == 0
    assert len(Path("plan.csv").read_text("utf-8-sig").splitlines()) == 1 + 5
    assert {cell.value for cell in openpyxl.load_workbook("plan.xlsx").active["D"]} == {"Order", "007", "Jörg-1", "B9"}
    assert len(json.loads(Path("plan.json").read_text())["operations"]) == 5


def test_flags_describe_the_same_shop_as_a_settings_file():
    flags = "--stage Saw=2 --stage Weld=1 --start 2028-05-15T06:00 --timezone Europe/Vienna"
    assert json.loads(solve(f"orders.csv {flags} --dry-run").stdout) == read(CLEAN).request


def test_flags_win_over_the_settings_and_keep_the_rest():
    run = solve("orders.csv --settings settings.json --stage Weld=3 --time-limit 1 --column due_date= --dry-run")
    request = json.loads(run.stdout)
    assert [stage["machines"] for stage in request["stages"]] == [2, 3]
    assert request["time_limit_seconds"] == 1
    assert not any("due_date" in job for job in request["jobs"])


def test_without_stages_it_suggests_a_command_that_works():
    run = solve("orders.csv")
    assert run.exit_code == 1
    suggestion = run.stderr.partition("dueline solve ")[2].splitlines()[0]
    assert "of 3 orders late" in solve(suggestion).stdout


@pytest.mark.parametrize(
    ("arguments", "standard_input", "cause"),
    [
        ("missing.csv", None, "Cannot read missing.csv"),
        (".", None, "Cannot read ."),
        ("-", "", "empty"),
        ("-", '{"stages": [', "not valid JSON"),
        ("-", '{"stages": [{"machines": 1}], "jobs": [{"id": "A", "processing_times": [-1]}]}', 'Job "A"'),
        ("- --stage Saw=1", "id,Saw\nA,soon\n", "Row 2, column B (Saw)"),
        ("- --settings settings.json", "id,Saw,Weld,due\nA,1,2,05/06/2028\n", "--date-order dmy"),
        ("orders.csv --stage Saw=1 --stage Weld=1", None, "--start"),
        ("orders.csv --settings settings.json --stage weld=3", None, 'did you mean "Weld"'),
        ("- --stage A=2", '{"stages": [{"name": "A", "machines": [{"speed": 2}]}], "jobs": []}', "would drop"),
        ("orders.csv --stage Saw", None, "NAME=COUNT"),
        ("orders.csv --settings orders.csv", None, "not valid JSON"),
        ("request.json --time-limit -1", None, "from 0 to 3,600"),
        ("request.json --export plan.pdf", None, "must end in"),
        ("request.json --export request.json", None, "overwrite the input"),
        ("request.json --export nowhere/plan.csv", None, "folder is missing"),
    ],
)
def test_bad_input_gets_a_message_and_status_1(arguments, standard_input, cause):
    run = solve(arguments, standard_input)
    assert (run.exit_code, run.stdout) == (1, "")
    assert cause in run.stderr


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan():
    Path("busy.json").write_text(json.dumps(busy_shop(150, time_limit_seconds=600)))
    screen, terminal = pty.openpty()
    shown = bytearray()

    def screen_text():
        while select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 65_536))
        return shown.decode(errors="replace")

    command = [*DUELINE, "solve", "busy.json", "--json", "--export", "plan.csv"]
    variables = environment(threads=1, TERM="xterm", COLUMNS=120)
    with (
        Path("out.json").open("wb") as output,
        subprocess.Popen(command, env=variables, stdin=subprocess.DEVNULL, stdout=output, stderr=terminal) as process,
    ):
        try:
            until(lambda: "at least" in screen_text() or process.poll() is not None, START_SECONDS, "a first plan")
            process.send_signal(signal.SIGINT)
            until(lambda: screen_text() and process.poll() is not None, 60, "the command to end")
            text = screen_text()
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)

    assert process.returncode == 0, text
    assert "Ctrl-C keeps this plan" in text
    schedule = json.loads(Path("out.json").read_text())
    summary = schedule["summary"]
    assert (schedule["status"], summary["stop_reason"]) == ("cancelled", "cancelled")
    assert f"(from {summary['baseline_tardy_jobs']})" in text
    assert len(schedule["operations"]) == len(Path("plan.csv").read_text("utf-8-sig").splitlines()) - 1 == 750


def test_a_list_with_decimal_points_can_be_exported_with_commas():
    run = solve("- --stage Saw=1 --export plan.csv --export-decimal-mark ,", "id,Saw\nA,37.5\n")
    assert run.exit_code == 0
    assert ";37,5;" in Path("plan.csv").read_text()


def solved(arguments):
    run = solve(f"{arguments} --json")
    assert run.exit_code == 0, run.output
    return json.loads(run.stdout)


def test_the_report_has_the_figures_and_says_what_was_proved():
    request = {**REQUEST, "stages": [{"name": "Saw", "machines": 1, "setup": {"default": 15}}]}
    lines = solve("- --aim least-lateness", json.dumps(request)).stdout.splitlines()
    assert lines[-3:-1] == [
        "All done by minute 90; worst lateness 1 h 10 min; set-up time 30 min.",
        "Proved best: least lateness, then least set-up time, then shortest plan.",
    ]


def test_a_limit_on_lateness_comes_before_the_aim():
    summary = solved("request.json --lateness-limit PT35M")["summary"]
    assert (summary["tardy_jobs"], summary["max_tardiness"]) == (2, 30)
    assert "--lateness-limit 480" in solve("request.json --lateness-limit soon").stderr


def test_an_earlier_result_is_started_from_kept_and_compared_with():
    solve("request.json --lateness-limit 35 --export earlier.json")
    aims = solved("request.json --previous earlier.json --aim shortest-plan")["summary"]["objectives"]
    assert [aim["name"] for aim in aims] == ["makespan", "changes", "weighted_tardiness", "setup_time"]
    assert "1 order is back on time, 1 operation moved." in solve("request.json --previous earlier.json").stdout
    for flag in ("--keep", "--freeze-until 1"):
        assert solved(f"request.json --previous earlier.json {flag}")["summary"]["tardy_jobs"] == 2
        assert "--previous FILE" in solve(f"request.json {flag}").stderr
    refused = solve("request.json --previous request.json")
    assert (refused.exit_code, "a schedule with a plan" in refused.stderr) == (1, True)


def test_every_column_is_accounted_for_and_a_bad_cell_is_mended_by_a_flag():
    content = "id,Saw (h),Customer\nA,tbc,North\n"
    assert "--cell B2=VALUE or --skip-row 2" in solve("- --stage Saw=1", content).stderr
    lines = [line.split() for line in solve("- --stage Saw=1 --cell B2=2 --dry-run", content).stderr.splitlines()]
    assert ["B", "Saw", "(h)", "stage", "Saw", "hours", "known", "2"] in lines
    assert ["C", "Customer", "-", "unused", "North"] in lines


def test_no_command_is_offered_for_a_list_that_supports_no_reading():
    run = solve("-", "Order,Item no,Moulds\nA,5501,4\n")
    assert "No column has both a header and values" in run.stderr
    assert "dueline solve" not in run.stderr


@pytest.mark.parametrize("source", ["request.json", "orders.csv --settings settings.json"])
def test_variation_and_just_in_time_list_each_orders_chance_and_release(source):
    flags = "--variation 0.2 --start-work just-in-time --safety-margin PT5M --time-limit 0.2"
    read = json.loads(solve(f"{source} {flags} --dry-run").stdout)
    assert (read["variation"], read["start_work"], read["safety_margin"]) == (0.2, "just_in_time", "PT5M")
    shown = solve(f"{source} {flags}").stdout
    assert all(words in shown for words in ("Release", "Slack", "On-time chance", "Safely done", "to expect"))


def test_a_wrong_variation_is_refused_in_terms_of_the_flag():
    run = solve("request.json --variation 20")
    assert (run.exit_code, "--variation 0.2" in run.stderr) == (1, True)


@pytest.mark.parametrize("aim", ["expected_tardy_weight", "broken_commitments"])
def test_an_aim_about_risk_can_come_first(aim):
    jobs = [job | {"committed": True} for job in REQUEST["jobs"]]
    request = REQUEST | {"jobs": jobs, "objectives": [aim], "variation": 0.1, "time_limit_seconds": 0.2}
    assert "1 commitment broken" in solve("-", json.dumps(request)).stdout


def test_the_load_is_printed_when_asked_for():
    rows = [line.split() for line in solve("request.json --load week").stdout.splitlines()]
    assert ["stage", "Saw", "Saw", "0", "10080", "60", "0", "1", "50"] in rows
    assert solve("request.json --load week --json").exit_code == 2


def test_a_stock_sheet_gives_the_materials():
    Path("stock.csv").write_text("Material,Stock,Lead time\nSteel,5,2\n")
    run = solve("request.json --stock stock.csv --time-unit hours --dry-run")
    assert json.loads(run.stdout)["materials"] == [{"name": "Steel", "stock": 5, "lead_time": 48}]
    assert "In the stock sheet: Plain numbers" in run.stderr
    Path("stock.csv").write_text("Material,Stock\nSteel,many\n")
    refusal = solve("request.json --stock stock.csv").stderr
    assert "Cannot use stock.csv" in refusal
    assert "--cell" not in refusal
