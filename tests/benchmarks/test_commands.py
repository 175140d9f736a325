"""Each benchmark command at a tiny size. These check what is reported, never how fast."""

import json
import re

import pytest

from benchmarks.cli import main
from benchmarks.comparison import results
from benchmarks.comparison.results import Answer, Result
from benchmarks.comparison.solvers import SOLVERS
from benchmarks.generators.everyday import everyday_shop
from benchmarks.generators.flow_shops import setup_shop, two_stage
from benchmarks.measurements.as_routes import written_as_routes
from benchmarks.measurements.startup import first_answer
from benchmarks.problems import Problem, load

SMALL = two_stage(10, (2, 2), "tight")


@pytest.fixture
def requests_file(tmp_path):
    path = tmp_path / "mine.jsonl"
    path.write_text(f"{json.dumps(SMALL)}\n\n{json.dumps({'request': setup_shop(4, (1, 2)), 'best': 1})}\n")
    return path


def report_on(tmp_path, *answers):
    path = tmp_path / "saved.jsonl"
    for problem, solver, answer in answers:
        results.append(
            path, Result("paper", problem, problem, 10, "tardy_weight", 9, 2, 10.0, solver, "a machine", answer)
        )
    return main(["report", str(path)])


def test_a_run_saves_every_answer_and_its_report_can_be_rebuilt(requests_file, tmp_path, capsys):
    saved = tmp_path / "run.jsonl"
    assert main(["compare", str(requests_file), "--cap", "60", "--results", str(saved)]) == 0
    printed = capsys.readouterr()
    found = results.read([saved])
    assert [result.solver for result in found] == SOLVERS * 2
    assert [result.solver for result in found if not result.answer.proved] == ["choi-lee"]
    assert "| mine | choi-lee | not the published problem | 1 |" in printed.out
    assert "| mine | `tardy_weight` | 60 s | PyJobShop | 2 of 2 |" in printed.out
    assert "[2/2" in printed.err
    assert saved.with_suffix(".png").read_bytes().startswith(b"\x89PNG")

    assert main(["report", str(saved)]) == 0
    assert capsys.readouterr().out == printed.out


def test_the_report_takes_a_peers_better_setting_and_compares_only_shared_problems(tmp_path, capsys):
    status = report_on(
        tmp_path,
        ("10-1x2-loose-0", "dueline", Answer(0.001, 2, 2)),
        ("10-1x2-loose-1", "dueline", Answer(0.003, 3, 3)),
        ("10-1x2-loose-2", "dueline", Answer(0.008, 5, 4)),
        ("10-1x2-loose-0", "cp-sat-2", Answer(0.1, 4, 1)),
        ("10-1x2-loose-0", "cp-sat-8", Answer(0.4, 2, 2)),
        ("10-1x2-loose-1", "cp-sat-2", Answer(10.0, None, 0)),
    )
    printed = capsys.readouterr().out
    assert status == 0
    assert "| loose | 1 | 2 | 2 of 3 (1 / 4 / 8) |" in printed
    # 2 + the dispatch plan's 9 against 2 + 3, and 10.4 s against 0.004 s.
    assert "| CP-SAT | 1 of 2 | 11 (1 without a plan) | 2 | 10.4 | 5 | 1 / 0 of 2 | 2,600 |" in printed
    assert "| paper: 3 | `tardy_weight` | 10 s | 6 | 27 | 2; 10; 0.012 s | 1 of 2; 11; 10.4 s; 1 / 0 |" in printed


def test_records_are_compared_on_their_first_aim(tmp_path, capsys):
    jobs = [{"id": name, "route": [{"stage": "S", "time": 3}, {"stage": "S", "time": {"B": 2}}]} for name in "xy"]
    request = {
        "stages": [{"name": "S", "machines": ["A", "B"]}],
        "jobs": jobs,
        "objectives": ["makespan", "setup_time"],
    }
    path = tmp_path / "records.jsonl"
    path.write_text(json.dumps({"request": request, "best": 8}))
    options = ["--solvers", "dueline,cp-sat-2", "--brief", "--results", str(tmp_path / "run.jsonl")]
    assert main(["compare", str(path), *options]) == 0
    printed = capsys.readouterr().out
    assert re.search(
        r"\| records: 1 \| `makespan` \| 10 s \| 8 \| \d+ \| 1; 7; \S+ s \| 1; 7; \S+ s; 0 / 0 \|", printed
    )
    assert "Comparison" not in printed


@pytest.mark.parametrize(
    ("ours", "theirs", "message"),
    [
        (Answer(1, 3, 3), Answer(1, 2, 0), "dueline claims a bound of 3, but cp-sat-2 reached 2"),
        (Answer(1, 2, 0), Answer(1, 4, 3), "cp-sat-2 claims a bound of 3, but dueline reached 2"),
        (Answer(1, 2, 0, fault="the search failed"), Answer(1, 2, 0), "dueline failed: the search failed"),
    ],
)
def test_a_contradiction_or_a_fault_fails_the_run(tmp_path, capsys, ours, theirs, message):
    assert report_on(tmp_path, ("p", "dueline", ours), ("p", "cp-sat-2", theirs)) == 1
    assert message in capsys.readouterr().out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_request_files_read_alike_however_they_were_saved(tmp_path, encoding):
    path = tmp_path / "saved.jsonl"
    line = json.dumps(SMALL | {"name": "Süd\u2028Werk"}, ensure_ascii=False)
    path.write_bytes(f"{line}\r\n{line}\r\n".encode(encoding))
    assert [problem.name for problem in load([str(path)], seed=0)] == ["Süd\u2028Werk"] * 2


def test_a_step_samples_a_source():
    assert [len(load([source], seed=0, every=100)) for source in ("paper", "paper:10")] == [10, 96]


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        ("compare", b"", "no requests"),
        ("compare", b'\n{"stages": [', "line 2"),
        ("compare", b'{"stages": [{"machines": 0}], "jobs": []}', "machines"),
        ("compare", b'{"name": "S\xfcd"}', "not UTF-8"),
        ("compare", json.dumps({"request": SMALL, "best": "7"}).encode(), "`best` must be a number"),
        ("report", b"[1]", "line 1 is not a benchmark result"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, capsys, command, content, message):
    path = tmp_path / "bad.jsonl"
    path.write_bytes(content)
    assert main([command, str(path)]) == 2
    error = capsys.readouterr().err
    assert message in error
    assert "bad.jsonl" in error


@pytest.mark.parametrize(
    ("arguments", "row"),
    [
        (
            ["scale", "--every", "2"],
            r"(?s)tight-0 \| `tardy_weight` \| \d+ \| (\d+) \| \1 \| 0.00% \| optimal \|"
            r".*tight-0 \| 20( \| [\d.,]+){4} \|",
        ),
        (["as-routes"], r"\| mine: 2 \| 2; (\d+); \S+ s \| 2; \1; \S+ s \| 2 \|"),
        (["overshoot", "--caps", "60"], r"\| 60 \| 0 of 2 \| -\d"),
        (["threads", "--least-seconds", "0"], r"2 of 2 problems took .* missed the result on 0"),
    ],
    ids=["scale", "as-routes", "overshoot", "threads"],
)
def test_measurements_print_their_tables(requests_file, capsys, arguments, row):
    assert main([arguments[0], str(requests_file), *arguments[1:]]) == 0
    assert re.search(row, capsys.readouterr().out)


def test_growth_is_given_for_each_operation_against_the_first_size(capsys):
    assert main(["growth", "--orders", "50", "200"]) == 0
    rows = re.findall(r"\| planted-line-\d+ \| \d+ \| (.*) \|", capsys.readouterr().out)
    small, large = ([float(cell.replace(",", "")) for cell in row.split(" | ")] for row in rows)
    assert (small[0], large[0], small[3:]) == (250, 1000, [1, 1])
    assert large[3:] == pytest.approx([large[1] / small[1] / 4, large[2] / small[2] / 4], rel=0.1)


def test_a_flow_shop_is_rewritten_with_a_step_for_each_stage_that_it_visits():
    body = {"stages": [{"machines": 1}] * 3, "jobs": [{"id": "a", "processing_times": [4, None, 5], "due_date": 9}]}
    route = [{"stage": "Stage 1", "time": 4}, {"stage": "Stage 3", "time": 5}]
    assert written_as_routes(Problem("", "", body)).body["jobs"] == [{"id": "a", "due_date": 9, "route": route}]


def test_each_event_is_re_planned_and_solved_afresh(tmp_path, capsys):
    path = tmp_path / "shop.jsonl"
    path.write_text(json.dumps(everyday_shop(7, (1, 2), load=1.0)))
    assert main(["replans", str(path)]) == 0
    rows = re.findall(r"\| ([a-z-]+) \| \d+ of [1-9]\d* \| [\d.]+% \| \d+ \| \d+ \| \d+ \|", capsys.readouterr().out)
    assert rows == ["breakdown", "rush-order", "overrun", "cancellation"]


def test_start_up_is_timed_through_a_real_server(tmp_path):
    accepted, answered = first_answer(tmp_path / "schedules.sqlite", cache=None)
    assert 0 < accepted <= answered
    assert (tmp_path / "schedules.sqlite").stat().st_size > 0
