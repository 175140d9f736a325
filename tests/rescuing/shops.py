"""Shops with offers, and a second way to write offers into a request."""

from copy import deepcopy
from random import Random

WEEKDAYS = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]
FRIDAY = {"start": "2027-03-05T00:00", "timezone": "Europe/Berlin", "time_unit": "hours", "shifts": WEEKDAYS}


def friday_shop(**fields):
    """Each order is a day's work, and all are due on Monday morning. Saturday is hours 24 to 48."""
    return {
        **FRIDAY,
        "resources": [{"name": "Setter"}],
        "stages": [{"name": "Bend", "machines": 1, "uses": ["Setter"]}],
        "jobs": [
            {"id": name, "processing_times": [8], "due_date": 80, "weight": weight}
            for name, weight in (("A", 5), ("B", 3), ("C", 1))
        ],
        "time_limit_seconds": 20,
        **fields,
    }


def overtime(start, end, **fields):
    place = {name: fields.pop(name) for name in ("stage", "machine", "resource") if name in fields}
    return {"overtime": {"start": start, "end": end, **place}, **fields}


def tiny_question(seed, offer_count):
    """A request, and a rescue's body with offers of every kind."""
    random = Random(seed)
    stages = [
        {"name": name, "machines": [{"name": f"{name}{at}"} for at in range(random.randint(1, 2))]} for name in "PQ"
    ]
    stages[0] |= {"uses": ["Crew"]}
    stages[1] |= random.choice([{}, {"pausable": False}, {"setup": {"default": 1}}])
    jobs = [
        {
            "id": f"J{number}",
            "processing_times": [random.randint(2, 7), random.choice([random.randint(1, 6), {"Q0": 4}])],
            "due_date": random.choice([16, 20, 40, 64, 84, 88]),
            "weight": random.randint(1, 4),
            "family": random.choice("xy"),
        }
        for number in range(random.randint(4, 5))
    ]
    offers = []
    for _ in range(offer_count):
        stage, cost, start = random.choice(stages), random.randint(0, 9), random.choice([4, 16, 18, 32, 38, 56])
        place = random.choice([{}, {"stage": stage["name"]}, {"machine": random.choice(stage["machines"])["name"]}])
        extra = overtime(start, start + random.choice([2, 4, 6]), **place)
        kinds = [extra, extra, extra, {"add_machine": stage["name"]}, {"add_resource": "Crew"}]
        offers.append(random.choice(kinds) | {"cost": cost})
    request = {**FRIDAY, "resources": [{"name": "Crew", "capacity": 1}], "stages": stages, "jobs": jobs}
    return request | {"time_limit_seconds": 60}, {"offers": offers, "budget": random.choice([None, 6, 12])}


def with_offers(request, offers):
    """For the shops of `tiny_question`."""
    request = deepcopy(request)
    stages = {stage["name"]: stage for stage in request["stages"]}
    machines = {machine["name"]: machine for stage in stages.values() for machine in stage["machines"]}
    for number, offer in enumerate(offers):
        if period := offer.get("overtime"):
            level = machines.get(period.get("machine")) or stages.get(period.get("stage")) or request
            level.setdefault("overtime", []).append({"start": period["start"], "end": period["end"]})
        elif stage := offer.get("add_machine"):
            stages[stage]["machines"].append({"name": f"New{number}"})
            for job in request["jobs"]:
                if stage == "Q" and isinstance(times := job["processing_times"][1], dict):
                    times[f"New{number}"] = times["Q0"]
        else:
            request["resources"][0]["capacity"] += 1
    return request
