"""The reasons for lateness, on plans that the solver made."""

import re

import pytest

import dueline
from dueline.request import RequestError, parse_request
from dueline.results.document import describe
from dueline.solving import run
from tests.solver.random_shops import TIED_MIXES, random_shop, seeds
from tests.support.by_hand import job, request, stage


def open_time(machine, start, end):
    if machine.calendar is None:
        return max(end - start, 0)
    return sum(stop - begin for begin, stop in machine.calendar.stretches(start, end).tolist())


def idle_times(parsed, result, index):
    """For each step, the time since the step before in which the job is not moved, set up or worked on."""
    shop, ms, own = parsed.shop, parsed.clock.ms, parsed.shop.jobs[index]
    fixed = {fact.step for fact in shop.fixed if fact.job == index}
    arrival, times = shop.now, {}
    for step, operation in zip(own.route, (row for row in result["operations"] if row["job"] == own.id), strict=True):
        machine = next(each for each in shop.stages[step.stage].machines if each.name == operation["machine"])
        begin = ms(operation["start"] if operation["setup_start"] is None else operation["setup_start"])
        end = ms(operation["end"])
        if operation["step"] not in fixed:
            times[operation["step"]] = end - arrival - open_time(machine, max(begin, arrival), end)
        arrival = max(shop.now, end + step.transfer_time)
    return times


@pytest.mark.parametrize("fields", [{}, {"start_work": "just_in_time"}, {"algorithm": "dispatch"}], ids=str)
def test_waits_add_up_and_the_named_cause_is_one_of_them(fields):
    late = 0
    for seed in seeds(70):
        try:
            parsed = parse_request(random_shop(seed, TIED_MIXES["everything"], jobs=(4, 6, 8)) | fields)
            result = describe(parsed, run(parsed, most_work=200_000))
        except RequestError:
            continue
        for index, why in ((index, each["why_late"]) for index, each in enumerate(result["jobs"]) if each["tardy"]):
            late, waits = late + 1, why["waits"]
            for step, idle in idle_times(parsed, result, index).items():
                assert sum(parsed.clock.ms(wait["time"]) for wait in waits if wait["step"] == step) == idle, seed
            assert [wait["time"] for wait in waits] == sorted((wait["time"] for wait in waits), reverse=True)
            assert all(wait["time"] > 0 for wait in waits)
            assert (why["stage"] is None) == (why["cause"] == "impossible")
            if waits:
                held_at, causes = why["held_at"], {(wait["cause"], wait["name"]) for wait in waits}
                assert (held_at["cause"], held_at["name"]) in causes, seed
                assert "part" not in why or ("part", why["part"]) in causes, seed
                if "part" not in why and "held back" not in why["message"]:
                    assert "resource" not in why or ("resource", why["resource"]) in causes, seed
                    is_waited_at = why["stage"] in (None, held_at["stage"], held_at["name"])
                    assert is_waited_at or re.search("slower machine|stands idle for", why["message"]), seed
    assert late > 100


def shop(crew=1, cutters=1, start_work="early"):
    stages = [stage("Cut", cutters), stage("Bend", 3, uses=["Crew"]), stage("Weld")]
    jobs = [job(f"J{number}", 20, 50, 25, due_date=130 + 25 * number) for number in range(7)]
    return request(*jobs, stages=stages, resources=[{"name": "Crew", "capacity": crew}], start_work=start_work)


@pytest.mark.parametrize("start_work", ["early", "just_in_time"])
def test_more_of_what_is_named_saves_the_orders_and_more_of_the_rest_does_not(start_work):
    def late(**changes):
        plan = dueline.solve(shop(start_work=start_work, **changes) | {"time_limit_seconds": 0.3}, threads=1)
        return [job["why_late"] for job in plan["jobs"] if job["tardy"]]

    before = late()
    assert {(why["stage"], why["resource"]) for why in before} == {("Bend", "Crew")}
    assert len(late(cutters=2)) == len(before)
    assert late(crew=2) == []


def test_work_that_is_held_back_waits_for_that():
    jobs = job("A", 0, 60, due_date=60, weight=5), job("B", 10, 10, due_date=30)
    data = request(*jobs, stages=[stage("Cut"), stage("Sew")], start_work="just_in_time")
    why = dueline.solve(data, threads=1)["jobs"][1]["why_late"]
    assert why["waits"] == [{"cause": "just_in_time", "name": "Cut", "step": 0, "time": 50}]
    assert why["stage"] == "Sew"
    assert "held back until needed" in why["message"]
