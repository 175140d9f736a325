"""Large shops with any mix of the rules, made to reach the solver's corners and not to be like a plant."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from random import Random

from benchmarks.generators.everyday import draw_families, family_names, setup_matrix
from benchmarks.generators.flow_shops import TWO_SHIFTS, Body
from benchmarks.generators.job_shops import give_parts, give_resources, random_route, with_dates

NOW = 120
DAY = 1440


def mixed_shop(jobs: int, load: float, rules: Collection[str], seed: int = 0) -> Body:
    """A flow shop of one to five stages but for `rules`, which are some of RULES."""
    name = f"mixed-{jobs}-{load:g}-{'+'.join(rules) or 'plain'}"
    rng = Random(f"{seed}/{name}")
    needs_two_stages = not {"routes", "resources"}.isdisjoint(rules)
    machines = {f"S{k + 1}": rng.randint(1, 4) for k in range(rng.randint(1 + needs_two_stages, 5))}
    body: Body = {"name": name, "stages": [{"name": stage, "machines": count} for stage, count in machines.items()]}
    families = family_names(jobs if "many-families" in rules else rng.randint(2, 30))
    drawn = rng.choices(families, k=jobs) if "many-families" in rules else draw_families(rng, families, jobs)
    body["jobs"] = [{"id": f"J{number + 1}", "family": family} for number, family in enumerate(drawn)]
    for job in body["jobs"]:
        flow = [{"stage": stage, "time": count * rng.randint(5, 30)} for stage, count in machines.items()]
        job["route"] = random_route(rng, machines) if "routes" in rules else flow
    if "after" in rules:
        give_parts(rng, body["jobs"])
    if "resources" in rules:
        give_resources(rng, body, crews=1, tools=rng.choice([2, 20, jobs]))
    with_dates(rng, body, load * (80 / 168 if "shifts" in rules else 1))
    for stage in body["stages"]:
        stage["machines"] = [{"name": f"{stage['name']}-{index + 1}"} for index in range(stage["machines"])]
    unwanted = [field for rule, field in (("weights", "weight"), ("releases", "release_date")) if rule not in rules]
    body["jobs"] = [{field: job[field] for field in job if field not in unwanted} for job in body["jobs"]]
    for rule, add in _LATER_RULES.items():
        if rule in rules:
            add(rng, body)
    return body


def _steps(body: Body) -> Iterator[tuple[Body, int, Body]]:
    return ((job, index, step) for job in body["jobs"] for index, step in enumerate(job["route"]))


def _machines(body: Body) -> list[Body]:
    return [machine for stage in body["stages"] for machine in stage["machines"]]


def _place(rng: Random, body: Body, job: Body, index: int) -> Body:
    """An operation on one of the machines that may run it."""
    step = job["route"][index]
    stage = next(stage for stage in body["stages"] if stage["name"] == step["stage"])
    allowed = list(step["time"]) if isinstance(step["time"], dict) else [each["name"] for each in stage["machines"]]
    return {"job": job["id"], "stage": step["stage"], "step": index, "machine": rng.choice(allowed)}


def _last_due_date(body: Body) -> int:
    return int(max(job.get("due_date", 0) for job in body["jobs"]))


def _setup_rule(rng: Random, body: Body) -> Body:
    """The matrix has at most 40 of the families; the rest take the default."""
    families = sorted({job["family"] for job in body["jobs"]})
    return setup_matrix(rng, rng.sample(families, min(40, len(families))))


def _setups(rng: Random, body: Body) -> None:
    for stage in body["stages"][::2]:
        stage["setup"] = _setup_rule(rng, body)


def _machine_setups(rng: Random, body: Body) -> None:
    for machine in _machines(body)[::2]:
        machine["setup"] = _setup_rule(rng, body) | {"needs_job": rng.random() < 0.5, "same_family": rng.choice([0, 5])}
        machine["family"] = rng.choice(body["jobs"])["family"]


def _unequal_machines(rng: Random, body: Body) -> None:
    for machine in _machines(body):
        machine |= {"speed": rng.choice([0.7, 1, 1.3]), "available_from": rng.choice([0, 0, rng.randint(1, DAY)])}
    for job, index, step in _steps(body):
        if rng.random() < 0.2:
            step["time"] = {_place(rng, body, job, index)["machine"]: rng.randint(10, 60)}


def _skips(rng: Random, body: Body) -> None:
    for job in body["jobs"]:
        job["route"] = [step for step in job["route"] if rng.random() < 0.8] or job["route"][:1]


def _transfers(rng: Random, body: Body) -> None:
    for stage in body["stages"]:
        stage["transfer_time"] = rng.choice([0, 15, 90])


def _undated(rng: Random, body: Body) -> None:
    for job in rng.sample(body["jobs"], len(body["jobs"]) // 5):
        del job["due_date"]


def _shifts(rng: Random, body: Body) -> None:
    body |= TWO_SHIFTS
    rng.choice(body["stages"])["pausable"] = False


def _periods(field: str) -> Callable[[Random, Body], None]:
    def add(rng: Random, body: Body) -> None:
        for level in (body, rng.choice(body["stages"]), rng.choice(_machines(body))):
            starts = [rng.randint(0, _last_due_date(body)) for _ in range(rng.randint(1, 8))]
            level[field] = [{"start": start, "end": start + rng.randint(20, 600)} for start in starts]

    return add


def _step_families(rng: Random, body: Body) -> None:
    for _, _, step in _steps(body):
        if rng.random() < 0.3:
            step["family"] = rng.choice(body["jobs"])["family"]


def _batches(rng: Random, body: Body) -> None:
    rng.choice(body["stages"])["batch_capacity"] = rng.choice([3, 8, 100])
    rng.choice(_machines(body))["batch_capacity"] = 4
    for job in body["jobs"]:
        job["size"] = rng.choice([0.5, 1, 1, 3])


def _waits(rng: Random, body: Body) -> None:
    stages = {stage["name"]: (stage.get("transfer_time", 0), rng.choice([0, 30, 480])) for stage in body["stages"][::2]}
    for _, _, step in _steps(body):
        if step["stage"] in stages:
            transfer_time, slack = stages[step["stage"]]
            step["max_wait"] = step.get("transfer_time", transfer_time) + slack


def _lots(rng: Random, body: Body) -> None:
    for stage in body["stages"]:
        stage["transfer_lots"] = rng.choice([1, 2, 7])


def _people(rng: Random, body: Body) -> None:
    """Operators at the stages, a helper at one machine, and setters. Two thirds have hours of their own."""
    skills = ["cut", "weld", "lift", "set"]
    for number in range(12):
        person = {"name": f"P{number + 1}", "skills": [skills[number % 4], skills[(number + 1) % 4]]}
        body.setdefault("resources", []).append(person | {"shifts": TWO_SHIFTS["shifts"]} if number % 3 else person)
    body |= {field: value for field, value in TWO_SHIFTS.items() if field != "shifts"}
    for stage in body["stages"]:
        stage["uses"] = Counter(stage.get("uses")) + Counter([rng.choice(skills[:2])])
        stage["setup_uses"] = ["set"]
    rng.choice(_machines(body))["uses"] = ["lift"]


def _materials(rng: Random, body: Body) -> None:
    names, last = [f"M{number + 1}" for number in range(rng.choice([2, 30]))], _last_due_date(body)
    for job in body["jobs"]:
        rng.choice([job, *job["route"]])["consumes"] = {name: rng.randint(1, 5) for name in rng.sample(names, 2)}
    lot = len(body["jobs"]) // len(names)
    receipts = [[{"at": rng.randint(0, last), "quantity": 1 + lot} for _ in range(4)] for _ in names]
    body["materials"] = [
        {"name": name, "stock": lot, "receipts": own, "lead_time": last}
        for name, own in zip(names, receipts, strict=True)
    ]


def _deadlines(rng: Random, body: Body) -> None:
    for job in rng.sample(body["jobs"], len(body["jobs"]) // 20):
        job["deadline"] = job.get("due_date", DAY) + rng.choice([0, 0, DAY])
    if rng.random() < 0.5:
        body["tardiness_limit"] = _last_due_date(body) // rng.choice([2, 10])


def _commitments(rng: Random, body: Body) -> None:
    for job in body["jobs"]:
        job["committed"] = "due_date" in job and rng.random() < 0.3


def _variation(rng: Random, body: Body) -> None:
    body["variation"], rng.choice(body["stages"])["variation"] = 0.2, rng.choice([0, 1])


def _just_in_time(rng: Random, body: Body) -> None:
    body |= {"start_work": "just_in_time", "safety_margin": rng.choice([None, None, 0, 240])}


def _promise(rng: Random, body: Body) -> Body:
    kinds: list[Body] = [
        {},
        {"promise_late_may_slip": True},
        {"promise_by": rng.randint(NOW, NOW + _last_due_date(body))},
    ]
    return {"promise": rng.choice(body["jobs"])["id"], **kinds[rng.randrange(3)]}


def _fixed(rng: Random, body: Body) -> None:
    """First steps that run at `now` or begin after it. Together they may hold more of a resource than there is."""
    body["now"], by_machine = NOW, {}
    for job in rng.sample(body["jobs"], 10):
        place, start = _place(rng, body, job, 0), rng.choice([NOW - 20, NOW + 30])
        by_machine[place["machine"]] = place | {"setup_start": start - 10, "start": start, "end": start + 80}
    body["fixed"] = list(by_machine.values())


def _pins(rng: Random, body: Body) -> None:
    fixed, body["pinned"] = {place["job"] for place in body.get("fixed", ())}, []
    for job in rng.sample([job for job in body["jobs"] if job["id"] not in fixed], len(body["jobs"]) // 20):
        pin = _place(rng, body, job, rng.randrange(len(job["route"])))
        pin["start"] = NOW + rng.randint(0, job.get("due_date", DAY))
        pin.pop(rng.choice(["machine", "start", "neither"]), None)
        body["pinned"].append(pin)


def _previous(rng: Random, body: Body) -> None:
    """Job after job, so that it can always be run. A few jobs are new."""
    parts = {part for job in body["jobs"] for part in job.get("after", ())}
    ranks: dict[str, float] = {}
    for job in body["jobs"]:
        ranks[job["id"]] = max([job.get("due_date", 0), *(ranks[part] + 1 for part in job.get("after", ()))])
    known = [job for job in body["jobs"] if job["id"] in parts or rng.random() < 0.95]
    in_order = sorted(known, key=lambda job: ranks[job["id"]])
    places = [_place(rng, body, job, index) for job in in_order for index in range(len(job["route"]))]
    body["previous"] = [place | {"start": NOW + number} for number, place in enumerate(places)]


def _with_previous(settings: Callable[[Random, Body], Body]) -> Callable[[Random, Body], None]:
    def add(rng: Random, body: Body) -> None:
        if "previous" not in body:
            _previous(rng, body)
        body |= settings(rng, body)

    return add


PLANT_RULES = {
    "step-families": _step_families,
    "batches": _batches,
    "waits": _waits,
    "lots": _lots,
    "people": _people,
    "materials": _materials,
}
"""With nearly any of these, other kernels place the work, and most specialists are off."""

_LATER_RULES: dict[str, Callable[[Random, Body], None]] = {
    "setups": _setups,
    "many-families": _setups,
    "machine-setups": _machine_setups,
    "skips": _skips,
    "unequal-machines": _unequal_machines,
    "transfers": _transfers,
    "undated": _undated,
    "shifts": _shifts,
    "downtime": _periods("downtime"),
    "overtime": _periods("overtime"),
    **PLANT_RULES,
    "deadlines": _deadlines,
    "commitments": _commitments,
    "variation": _variation,
    "just-in-time": _just_in_time,
    "fixed": _fixed,
    "pins": _pins,
    "previous": _previous,
    "freeze": _with_previous(lambda _, body: {"freeze_until": NOW + len(body["previous"]) // 10}),
    "promise": _with_previous(_promise),
    "keep": _with_previous(lambda *_: {"algorithm": "keep"}),
}
"""Those that are added to a shop that has its dates, in this order."""

RULES = ("routes", "after", "resources", "weights", "releases", *_LATER_RULES)
