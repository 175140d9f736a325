"""Shops whose jobs have their own routes, with assemblies, crews and tools."""

from collections import Counter
from random import Random

from benchmarks.generators.everyday import SETUP_SHARE, draw_families, family_names, give_dates, setup_matrix
from benchmarks.generators.flow_shops import TWO_SHIFTS, Body


def job_shop(jobs: int, repeat: int = 0, seed: int = 0) -> Body:
    """Six work centres, routes of 3 to 6 steps that may return, some times by machine, outside work and assemblies."""
    name = f"routes-{jobs}-{repeat}"
    rng = Random(f"{seed}/{name}")
    machines = {"Saw": 1, "Turn": 2, "Mill": 3, "Drill": 1, "Grind": 2, "Fit": 2}
    orders = [{"id": f"J{number + 1}", "route": random_route(rng, machines)} for number in range(jobs)]
    give_parts(rng, orders)
    stages = [{"name": stage, "machines": count} for stage, count in machines.items()]
    return with_dates(rng, {"name": name, "stages": stages, "jobs": orders}, load=1.0)


def classic_job_shop(jobs: int, machines: int, seed: int = 0) -> Body:
    """Taillard's design: every job visits every machine once, in a random order, for 1 to 99 minutes."""
    name = f"job-shop-{jobs}x{machines}"
    rng = Random(f"{seed}/{name}")
    names = [f"M{number + 1}" for number in range(machines)]
    routes = [[{"stage": at, "time": rng.randint(1, 99)} for at in rng.sample(names, machines)] for _ in range(jobs)]
    return {
        "name": name,
        "objectives": ["makespan"],
        "stages": [{"name": machine, "machines": 1} for machine in names],
        "jobs": [{"id": f"J{number}", "route": route} for number, route in enumerate(routes, start=1)],
    }


def moulding_shop(jobs: int, repeat: int = 0, seed: int = 0) -> Body:
    """Presses of two sizes, a mould for each product, fitted for each order, and operators whom two stages share."""
    name = f"resources-{jobs}-{repeat}"
    rng = Random(f"{seed}/{name}")
    moulds = [f"Mould-{number + 1}" for number in range(max(5, jobs // 6))]
    is_large = {mould: rng.random() < 0.3 for mould in moulds}
    orders = []
    for number in range(jobs):
        mould, time = rng.choice(moulds), rng.randint(40, 200)
        pressing = dict.fromkeys(["Press-1", "Press-2"], time) if is_large[mould] else time
        route = [
            {"stage": "Press", "time": pressing, "uses": {mould: 1, "Operators": 1 + is_large[mould]}},
            {"stage": "Trim", "time": rng.randint(15, 70), "uses": {"Operators": 1}},
            {"stage": "Pack", "time": rng.randint(10, 40)},
        ]
        orders.append({"id": f"J{number + 1}", "route": route})
    stages = [
        {"name": "Press", "machines": 5, "setup": {"default": 20, "same_family": 20, "needs_job": True}},
        {"name": "Trim", "machines": 2},
        {"name": "Pack", "machines": 1},
    ]
    resources = [{"name": "Operators", "capacity": 5}, *({"name": mould, "capacity": 1} for mould in moulds)]
    return with_dates(rng, {"name": name, "stages": stages, "resources": resources, "jobs": orders}, load=1.0)


def job_plant(jobs: int = 2000, repeat: int = 0, seed: int = 0) -> Body:
    """Eight work centres on weekday shifts, three with set-up matrices; assemblies; 2 crews and 18 tools."""
    name = f"job-plant-{jobs}-{repeat}"
    rng = Random(f"{seed}/{name}")
    machines = {f"S{k + 1}": count for k, count in enumerate((3, 4, 2, 5, 3, 4, 2, 3))}
    families = family_names(25)
    orders: list[Body] = [
        {"id": f"J{number + 1}", "family": family, "route": random_route(rng, machines)}
        for number, family in enumerate(draw_families(rng, families, jobs))
    ]
    give_parts(rng, orders)
    stages: list[Body] = [{"name": stage, "machines": count} for stage, count in machines.items()]
    for stage in stages[::3]:
        stage["setup"] = setup_matrix(rng, families)
    body = {"name": name, "stages": stages, "jobs": orders}
    give_resources(rng, body, crews=2, tools=18)
    # Open 80 of a week's 168 hours.
    return with_dates(rng, body, load=0.95 * 80 / 168) | TWO_SHIFTS


def random_route(rng: Random, machines: dict[str, int]) -> list[Body]:
    """A stage is visited as often as it has machines, so that all are about as busy."""
    route: list[Body] = []
    for _ in range(rng.randint(3, 6)):
        others = {stage: count for stage, count in machines.items() if not route or stage != route[-1]["stage"]}
        [stage] = rng.choices(list(others), list(others.values()))
        step: Body = {"stage": stage, "time": rng.randint(10, 90)}
        if machines[stage] > 1 and rng.random() < 0.3:
            allowed = sorted(rng.sample(range(machines[stage]), rng.randint(1, machines[stage])))
            step["time"] = {f"{stage}-{index + 1}": round(step["time"] * rng.uniform(0.8, 1.3)) for index in allowed}
        if rng.random() < 0.05:
            step["transfer_time"] = rng.randint(30, 120)
        route.append(step)
    return route


def give_parts(rng: Random, jobs: list[Body]) -> None:
    """One job in eight waits for one to three of the four before it, which may be assemblies themselves."""
    for index, job in enumerate(jobs[4:], start=4):
        if rng.random() < 1 / 8:
            job["after"] = [part["id"] for part in rng.sample(jobs[index - 4 : index], rng.randint(1, 3))]


def give_resources(rng: Random, body: Body, crews: int, tools: int) -> None:
    """Each crew is one short of its two stages' machines. A step in five needs a tool, of which there is one."""
    resources = body["resources"] = [{"name": f"Tool-{number + 1}", "capacity": 1} for number in range(tools)]
    for step in (step for job in body["jobs"] for step in job.get("route", ())):
        if rng.random() < 0.2:
            step["uses"] = {rng.choice(resources)["name"]: 1}
    for number in range(crews):
        staffed = body["stages"][2 * number : 2 * number + 2]
        resources.append({"name": f"Crew-{number + 1}", "capacity": sum(stage["machines"] for stage in staffed) - 1})
        for stage in staffed:
            stage["uses"] = {resources[-1]["name"]: 1}


def with_dates(rng: Random, body: Body, load: float) -> Body:
    """`load` is the busiest stage's or resource's work over the span of the due dates. Stages give machine counts."""
    stages = {stage["name"]: stage for stage in body["stages"]}
    sizes = {name: stage["machines"] for name, stage in stages.items()}
    sizes |= {resource["name"]: resource["capacity"] for resource in body.get("resources", ())}
    work: Counter[str] = Counter()
    lengths: dict[str, int] = {}
    for job in body["jobs"]:
        lengths[job["id"]] = max((lengths[part] for part in job.get("after", ())), default=0)
        for step in job["route"]:
            stage, time = stages[step["stage"]], step["time"]
            time = max(time.values()) if isinstance(time, dict) else time
            time += stage["setup"].get("same_family", SETUP_SHARE) if "setup" in stage else 0
            lengths[job["id"]] += time + step.get("transfer_time", 0)
            for name, units in ({stage["name"]: 1} | stage.get("uses", {}) | step.get("uses", {})).items():
                work[name] += units * time
    span = max(time / sizes[name] for name, time in work.items()) / load
    for job in body["jobs"]:
        give_dates(rng, job, lengths[job["id"]], span)
    # A part is due no later than its assembly.
    by_id = {job["id"]: job for job in body["jobs"]}
    for job in reversed(body["jobs"]):
        for part in (by_id[name] for name in job.get("after", ())):
            part["due_date"] = min(part["due_date"], job["due_date"] - lengths[job["id"]] + lengths[part["id"]])
            part.pop("release_date", None)
    return body
