"""The bounds that are kept on a longer horizon, and those reported beside a plan that is no longer the best."""

from dueline.solver.first_plans import Opening
from dueline.solver.incumbent import Incumbent
from tests.solver.parts import HOUR, dispatched, horizon_to, model_of, solved


def test_a_longer_horizon_adds_the_jobs_that_it_shows_to_be_lost():
    stage = {"machines": 1, "shifts": [{"days": ["mon"], "from": "00:00", "to": "05:00"}]}
    jobs = [{"id": "a", "processing_times": [1], "release_date": 20, "due_date": 50}]
    request = {"time_unit": "hours", "start": "2027-03-01T00:00", "stages": [stage], "jobs": jobs}
    short, plan = model_of(request, horizon_to(10 * HOUR)), dispatched(model_of(request)).best()
    opening = Opening(short, plan, None, Incumbent(short, plan, "edd"))
    assert opening.incumbent.bounds["tardy_weight"] == 0
    assert opening.widened(frozenset(hour * HOUR for hour in (60, 120, 170))).incumbent.bounds["tardy_weight"] == 1


def test_a_plan_that_another_thread_has_beaten_proves_no_makespan_before_time_0(monkeypatch):
    peek, seen = Incumbent.peek, []

    def first_plan(incumbent):
        seen.append(peek(incumbent))
        return seen[0]

    monkeypatch.setattr(Incumbent, "peek", first_plan)
    # Only 3 + 3 beside 2 + 2 + 2 has all on time, at -94.
    jobs = [
        {"id": str(number), "processing_times": [time], "release_date": -100, "due_date": -94}
        for number, time in enumerate([2, 2, 2, 3, 3])
    ]
    stages = [{"machines": [{"name": name, "available_from": -100} for name in "MN"]}]
    aims = ["total_tardiness", "makespan"]
    outcome = solved({"time_unit": "hours", "now": -100, "stages": stages, "jobs": jobs, "objectives": aims})
    assert outcome.totals.makespan > -94 * HOUR >= outcome.lower_bounds["makespan"]
