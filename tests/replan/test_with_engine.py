"""The promises of re-planning, with the real solver."""

import json
from pathlib import Path

import pytest

from dueline.checker import find_faults
from dueline.replan import replan
from dueline.request import parse_request
from dueline.results.document import describe, read_operations
from dueline.solving import run

ROOT = Path(__file__).parents[2]


def example(name):
    return json.loads((ROOT / "examples" / name).read_text(encoding="utf-8"))


def solved(parsed, old=None):
    return describe(parsed, run(parsed, previous=read_operations(parsed, old["operations"]) if old else ()))


@pytest.fixture(scope="module")
def plant():
    parsed = parse_request(example("plant.json") | {"time_limit_seconds": 0.3})
    return parsed, solved(parsed)


def test_replanning_again_and_again_with_nothing_changed_keeps_what_began_and_is_never_worse(plant):
    parsed, old = plant
    for now in range(0, 4500, 173):
        parsed = replan(parsed, old, {"now": now, "time_limit_seconds": 0})
        new = solved(parsed, old)
        assert new["summary"]["tardy_weight"] <= old["summary"]["tardy_weight"]
        assert [each for each in old["operations"] if each["start"] < now and each not in new["operations"]] == []
        old = new


@pytest.mark.parametrize("now", range(100, 3000, 290))
@pytest.mark.parametrize("place", [{"machine": "Fibre"}, {"stage": "Bend"}, {"stage": "Weld"}])
def test_work_delayed_by_a_breakdown_still_obeys_every_rule(plant, now, place):
    changes = {"now": now, "downtime": [{"start": now - 50, "end": now + 200, **place}], "time_limit_seconds": 0}
    parsed = replan(*plant, changes)
    outcome = run(parsed)
    for (job_index, stage_index), setup_start in parsed.fixed_setup_starts.items():
        outcome.plan.setup_start[job_index, stage_index] = setup_start
    # Fixed operations escape most rules, so the plan is judged as if the re-plan had fixed none.
    unfixed = parse_request(parsed.data | {"now": 0, "fixed": plant[0].data["fixed"]})
    assert find_faults(unfixed.shop, outcome.plan, outcome.tardy_weight) == []
