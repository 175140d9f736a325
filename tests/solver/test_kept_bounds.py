"""The bounds that are kept on a longer horizon, and those reported beside a plan that is no longer the best."""

from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from tests.solver.parts import HOUR, dispatched, model_of, solved


def test_a_longer_horizon_adds_the_jobs_that_it_shows_to_be_lost():
    stage = {"machines": 1, "downtime": [{"start": 5, "end": 100}]}
    jobs = [{"id": "a", "processing_times": [1], "release_date": 20, "due_date": 50}]
    model = model_of({"time_unit": "hours", "stages": [stage], "jobs": jobs})
    on_short = dispatched(model).on_longer_horizon(Model(model.shop, model.aims[1:], 10 * HOUR))
    on_short.forget_bounds()
    assert on_short.on_longer_horizon(model).bounds["tardy_weight"] == 1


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
