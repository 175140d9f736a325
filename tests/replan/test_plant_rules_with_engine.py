"""Re-plans of waits, people and deliveries, solved."""

from dueline.replan import replan
from dueline.request import parse_request
from tests.replan.plans import down, solved
from tests.support.by_hand import job, request, stage


def after(plan, **changes):
    return solved(replan(*plan, changes))


def test_a_wait_that_runs_out_is_missed_until_the_next_step_has_begun():
    stages = [stage("Coat", max_wait=10), stage("Oven", batch_capacity=2)]
    plan = solved(parse_request(request(job("A", 10, 30), stages=stages)))
    assert after(plan, now=5, downtime=down(5, 20, "Oven-1"))[1]["summary"]["missed_waits"] == 0
    broken = after(plan, now=5, downtime=down(5, 25, "Oven-1"))
    assert broken[1]["summary"]["missed_waits"] == 1
    assert any(
        'Longest wait missed, so that the next step starts too late: "A"' in each for each in broken[1]["warnings"]
    )
    assert after(broken, now=30)[1]["summary"]["missed_waits"] == 0


def test_the_open_work_of_someone_who_is_off_sick_goes_to_another():
    people = [{"name": name, "skills": ["weld"]} for name in ("Ann", "Bob")]
    jobs = job("A", 60, due_date=60), job("B", 60, due_date=120)
    plan = solved(parse_request(request(*jobs, stages=[stage("Weld", uses=["weld"])], resources=people)))
    who = plan[1]["operations"][1]["assigned"][0]["resource"]
    _, result = after(plan, now=60, downtime=[{"resource": who, "start": 60, "end": 999}])
    assert result["operations"][1]["assigned"][0]["resource"] != who
    assert result["summary"]["tardy_jobs"] == 0


def test_a_lead_time_does_not_start_again_but_a_delivery_can_slip():
    steel = {"name": "Steel", "lead_time": "P3D"}
    data = request(job("A", 1, consumes={"Steel": 4}), materials=[steel], time_unit="hours")
    plan = after(after(solved(parse_request(data)), now=24), now=48)
    assert plan[1]["jobs"][0]["completion"] == 73
    _, slipped = after(plan, materials=[{"name": "Steel", "receipts": [{"at": 120, "quantity": 4}]}])
    assert slipped["jobs"][0]["completion"] == 121
