"""A change to the shop is credited only with what the same search does not find without it."""

import pytest

import dueline
from tests.rescuing.shops import friday_shop
from tests.support.shops import endless_shop


def what_if(request, schedule, changes):
    draft = dueline.replan_request(request, schedule, changes)
    child = dueline.solve(draft, threads=1)
    return draft, child, dueline.compare(schedule, draft, child)["headline"]


def dispatched(request):
    return dueline.solve(request | {"algorithm": "dispatch"})


@pytest.mark.parametrize("changes", [{"overtime": [{"start": 0, "end": 60}]}, {"stages": endless_shop()["stages"]}])
def test_a_change_that_changes_nothing_gains_nothing(changes):
    request = endless_shop(seconds=1)
    parent = dispatched(request)
    _, child, headline = what_if(request, parent, changes)
    assert child["summary"]["tardy_weight"] < parent["summary"]["tardy_weight"]
    assert (child["summary"]["what_if"]["saved_weight"], child["summary"]["what_if"]["saved_jobs"]) == (0, 0)
    assert headline.startswith("The change saves no order: ")


def test_real_overtime_keeps_its_credit_for_one_schedule():
    request = friday_shop()
    draft, child, headline = what_if(request, dueline.solve(request), {"overtime": [{"start": 32, "end": 40}]})
    gain = {"tardy_weight_without": 4, "tardy_jobs_without": 2, "saved_weight": 3, "saved_jobs": 1}
    assert (child["summary"]["what_if"], draft.request["before_change"]) == (gain, {"overtime": []})
    assert headline.startswith("1 order is back on time")
    assert "what_if" not in what_if(draft, child, {"now": 1})[1]["summary"]


def test_a_gain_is_shared_between_the_search_and_the_change():
    times = {"A": (10, 10), "B": (4, 11), "C": (4, 12), "D": (4, 13)}
    jobs = [{"id": job, "processing_times": [time], "due_date": due} for job, (time, due) in times.items()]
    request = {"stages": [{"name": "Saw", "machines": 1}], "jobs": jobs}
    _, child, headline = what_if(request, dispatched(request), {"stages": [{"name": "Saw", "machines": 2}]})
    assert child["summary"]["what_if"]["saved_jobs"] == 1
    assert headline.startswith("The change saves 1 order: a new search without it has 1 late, against 0 with it and 3")


def test_the_earlier_shop_is_checked_like_any_other():
    with pytest.raises(dueline.RequestError, match="/before_change/overtime/0/end"):
        dueline.solve(friday_shop(before_change={"overtime": [{"start": 5, "end": 1}]}))
