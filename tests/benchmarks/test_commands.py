"""Each benchmark command at a tiny size. These check what is reported, never how fast."""

import json
import re

import pytest

from benchmarks.cli import main
from benchmarks.comparison import results
from benchmarks.comparison.results import Answer, Result
from benchmarks.comparison.solvers import SOLVERS
from benchmarks.generators.flow_shops import setup_shop, two_stage
from benchmarks.measurements.startup import first_answer
from benchmarks.problems import load

SMALL = two_stage(10, (2, 2), "tight")


@pytest.fixture
def requests_file(tmp_path):
    path = tmp_path / "mine.jsonl"
    path.write_text(f"{json.dumps(SMALL)}\n\n{json.dumps({'request': setup_shop(4, (1, 2)), 'note': 1})}\n")
    return path


def report_on(tmp_path, *answers):
    path = tmp_path / "saved.jsonl"
    for problem, solver, answer in answers:
        results.append(path, Result("paper", problem, problem, 10, 10_000, 10.0, solver, "a machine", answer))
    return main(["report", str(path)])


def test_a_run_saves_every_answer_and_its_report_can_be_rebuilt(requests_file, tmp_path, capsys):
    saved = tmp_path / "run.jsonl"
    assert main(["compare", str(requests_file), "--cap", "60", "--results", str(saved)]) == 0
    printed = capsys.readouterr()
    found = results.read([saved])
    assert [result.solver for result in found] == SOLVERS * 2
    assert [result.solver for result in found if not result.answer.proved] == ["choi-lee"]
    assert "| mine | choi-lee | not the published problem | 1 |" in printed.out
    assert "| mine | 60 s | PyJobShop | 2 of 2 |" in printed.out
    assert "[2/2" in printed.err
    assert saved.with_suffix(".png").read_bytes().startswith(b"\x89PNG")

    assert main(["report", str(saved)]) == 0
    assert capsys.readouterr().out == printed.out


def test_the_report_takes_a_peers_better_setting_and_compares_only_shared_problems(tmp_path, capsys):
    status = report_on(
        tmp_path,
        ("10-1x2-loose-0", "dueline", Answer(0.001, 2000, 2000)),
        ("10-1x2-loose-1", "dueline", Answer(0.003, 3000, 3000)),
        ("10-1x2-loose-2", "dueline", Answer(0.008, 5000, 4000)),
        ("10-1x2-loose-0", "cp-sat-2", Answer(0.1, 4000, 1000)),
        ("10-1x2-loose-0", "cp-sat-8", Answer(0.4, 2000, 2000)),
        ("10-1x2-loose-1", "cp-sat-2", Answer(10.0, None, 0)),
    )
    printed = capsys.readouterr().out
    assert status == 0
    assert "| loose | 1 | 2 | 2 of 3 (1 / 4 / 8) |" in printed
    # 2 + all 10 jobs against 2 + 3, and 10.4 s against 0.004 s.
    assert "| CP-SAT | 1 of 2 | 12 (1 without a plan) | 2 | 10.4 | 5 | 1 / 0 of 2 | 2,600 |" in printed


@pytest.mark.parametrize(
    ("ours", "theirs", "message"),
    [
        (Answer(1, 3000, 3000), Answer(1, 2000, 0), "dueline claims a bound of 3, but cp-sat-2 reached 2"),
        (Answer(1, 2000, 0), Answer(1, 4000, 3000), "cp-sat-2 claims a bound of 3, but dueline reached 2"),
        (Answer(1, 2000, 0, fault="the search failed"), Answer(1, 2000, 0), "dueline failed: the search failed"),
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
        (["scale", "--every", "2"], r"\| 10-2x2-tight-0 \| \d+ \| (\d+) \| \1 \| 0.00% \| optimal \|.* \| [1-9]\d+ \|"),
        (["overshoot", "--caps", "60"], r"\| 60 \| 0 of 2 \| -\d"),
        (["threads", "--least-seconds", "0"], r"2 of 2 problems took .* missed the result on 0"),
    ],
    ids=["scale", "overshoot", "threads"],
)
def test_measurements_print_their_tables(requests_file, capsys, arguments, row):
    assert main([arguments[0], str(requests_file), *arguments[1:]]) == 0
    assert re.search(row, capsys.readouterr().out)


def test_start_up_is_timed_through_a_real_server(tmp_path):
    accepted, answered = first_answer(tmp_path / "schedules.sqlite", cache=None)
    assert 0 < accepted <= answered
    assert (tmp_path / "schedules.sqlite").stat().st_size > 0
