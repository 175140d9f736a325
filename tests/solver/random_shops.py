"""Seeded requests on the oracle's grid of whole hours. Small ranges make ties, which is where proofs slip."""

import os
from itertools import pairwise
from random import Random

from tests.solver.grid import DAYS, route_of
from tests.solver.oracle import Oracle

PAIR_RULES = ("weights", "transfer", "available_from", "now", "odd_dates", "repeats")
"""All that the two-stage tree allows."""
PLAIN_RULES = (*PAIR_RULES, "skips", "releases", "fixed")
MACHINE_RULES = ("speeds", "per_machine")
SETUP_RULES = ("setups", "matrix", "needs_job", "own_setups")
CALENDAR_RULES = ("shifts", "downtime", "unpausable", "overtime")
ALL_RULES = (*PLAIN_RULES, *MACHINE_RULES, *SETUP_RULES, *CALENDAR_RULES)
"""Of flow shops without ties, which the oracle can search stage by stage."""
MIXES = {
    "plain": PLAIN_RULES,
    "machines": PLAIN_RULES + MACHINE_RULES,
    "setups": PLAIN_RULES + SETUP_RULES,
    "calendars": PLAIN_RULES + CALENDAR_RULES,
    "all": ALL_RULES,
}
ROUTE_RULES = ("routes", "parts", "pins", "deadlines")
TIED_MIXES = {
    "routes": PLAIN_RULES + ROUTE_RULES,
    "resources": (*PLAIN_RULES, "routes", "resources"),
    "resources and setups": (*PLAIN_RULES, *SETUP_RULES, "routes", "resources"),
    "held setups": ("matrix", "needs_job", "per_machine", "fixed", "releases", *("setups", "routes", "resources") * 3),
    "previous": (*PLAIN_RULES, "setups", "per_machine", "routes", "pins", "previous", "freeze"),
    "everything": (*ALL_RULES, *ROUTE_RULES, "resources", "previous", "freeze"),
}
"""For `tiny_shop` and `Oracle.best`. A rule that is listed again is likelier."""
OBJECTIVES = ["tardy_weight", "weighted_tardiness", "total_tardiness", "max_tardiness", "setup_time", "makespan"]
FAMILIES = ["A", "B", "C"]


def seeds(count):
    """DUELINE_TEST_ROUNDS=50 runs fifty times as many shops, which is worth doing after a change to a proof."""
    return range(count * int(os.environ.get("DUELINE_TEST_ROUNDS", "1")))


def random_shop(
    seed,
    rules=ALL_RULES,
    jobs=(3, 4, 4, 5, 5),
    stages=(1, 2, 2, 3),
    machines=(1, 1, 2, 2, 3),
    most_steps=None,
    longest=None,
):
    """Each size is drawn from its tuple. Each of `rules` is in use about half the time, so that they mix."""
    random = Random(seed)
    used = {rule for rule in rules if random.random() < (0.3 if rule in PLAIN_RULES else 0.65)}
    maker = _Maker(random, used, most_steps, longest)
    return maker.request(random.choice(jobs), [random.choice(machines) for _ in range(random.choice(stages))])


def tiny_shop(seed, rules=TIED_MIXES["everything"], most_steps=7):
    """Few enough operations for `Oracle.best`, under any rules."""
    return random_shop(seed, rules, jobs=(2, 3, 3, 4, 4, 5), stages=(1, 2, 2, 3, 3), most_steps=most_steps)


def with_objectives(request, seed):
    """Some of the aims that the request can name, in any order."""
    random, aims = Random(seed), OBJECTIVES + ["changes"] * 3 * ("previous" in request)
    return request | {"objectives": list(dict.fromkeys(random.sample(aims, random.randint(1, 4))))}


def pair_shop(seed, jobs=(4, 5, 5, 6), machines=(1, 2, 2, 3)):
    return random_shop(seed, PAIR_RULES, jobs, (2,), machines)


def with_dues(request, dues):
    """Every job gets some weight too, so that each one counts."""
    jobs = zip(request["jobs"], dues, strict=True)
    return request | {"jobs": [job | {"due_date": int(due), "weight": job.get("weight") or 1} for job, due in jobs]}


def tightest_shops(request, count):
    """The shop with due dates that can all be met, but not if any one of them were earlier."""
    rows = Oracle(request).best_completions().tolist()
    return [with_dues(request, dues) for dues in Random(0).sample(rows, min(count, len(rows)))]


def planted_shop(request, hours=900):
    """The shop, of any size, with due dates that one plan meets exactly."""
    return with_dues(request, Oracle(request, hours).some_plan(Random(0)).completions)


def rescaled(request, unit, factor, offset=0):
    """Every time multiplied by `factor` and every moment then moved by `offset`. Shifts are left as they are."""
    durations = {"processing_times", "time", "setup", "transfer_time", "tardiness_limit", "max_wait", "lead_time"}
    moments = {"due_date", "deadline", "release_date", "available_from", "now", "start", "end", "freeze_until"}
    moments |= {"at", "setup_start"}

    def convert(value, key, is_duration):
        if isinstance(value, dict):
            return {name: convert(item, name, is_duration or name in durations) for name, item in value.items()}
        if isinstance(value, list):
            return [convert(item, key, is_duration) for item in value]
        if type(value) is int and (is_duration or key in moments):
            return value * factor + (0 if is_duration else offset)
        return value

    stages = [
        stage | {"machines": [{"available_from": 0} | machine for machine in stage["machines"]]}
        for stage in request["stages"]
    ]
    jobs = [{"release_date": 0} | job for job in request["jobs"]]
    return convert({"now": 0} | request | {"stages": stages, "jobs": jobs, "time_unit": unit}, None, False)


class _Maker:
    def __init__(self, random, rules, most_steps, longest):
        self.random, self.rules, self.steps_left = random, rules, most_steps or 10**9
        self.limits_steps = most_steps is not None
        self.longest = random.choice(longest or ([2, 4, 8] if "shifts" in rules else [2, 4, 9, 20]))
        self.span = 0

    def uses(self, rule, share=0.6):
        return rule in self.rules and self.random.random() < share

    def request(self, job_count, machine_counts):
        random = self.random
        self.span = int((self.longest + 1) / 2 * job_count / min(machine_counts)) + 1
        stages = [self.stage(f"S{index}", count) for index, count in enumerate(machine_counts)]
        request = {"time_unit": "hours", "start": "2027-03-01T00:00:00Z", "stages": stages, **self.hours(0.3)}
        request["jobs"] = [self.job(f"J{index}", stages, job_count - index) for index in range(job_count)]
        if self.uses("resources", 1):
            self.add_resources(request)
        if self.uses("repeats", 1):
            # Near repeats too, which differ in one field, because those must not be taken for the same job.
            for before, job in pairwise(request["jobs"]):
                if random.random() < 0.7:
                    kept = random.choice([*job, "id", "id"])
                    is_longer = len(route_of(request, before)) > len(route_of(request, job))
                    own = ("id", kept, *("route", "processing_times") * (is_longer and self.limits_steps))
                    job |= {field: value for field, value in before.items() if field not in own}
        if "parts" in self.rules:
            jobs = random.sample(request["jobs"], job_count)
            for index, job in enumerate(jobs):
                if index and self.uses("parts", 0.4):
                    job["after"] = [
                        part["id"] for part in random.sample(jobs[:index], random.randint(1, min(2, index)))
                    ]
        if self.uses("now", 1):
            request["now"] = random.randint(-3, 4)
        if self.uses("fixed", 1):
            request["fixed"] = self.fixed(request)
        # Dates near the completions of some plan make a shop neither easy nor hopeless.
        plan = Oracle(request, 900 + 60 * job_count).some_plan(random)
        ends = plan.completions.tolist()
        squeeze = random.choice([0.6, 0.8, 1])
        for job, end in zip(request["jobs"], ends, strict=True):
            job["due_date"] = round(squeeze * random.choice([end, random.choice(ends)])) + random.randint(-1, 2)
            if self.uses("odd_dates", 0.15):
                job["due_date"] = -5
            elif self.uses("odd_dates", 0.15):
                del job["due_date"]
        for before, job in pairwise(request["jobs"]):
            if "due_date" in before and self.uses("repeats"):
                job["due_date"] = before["due_date"]
        if "deadlines" in self.rules:
            self.add_deadlines(request, ends)
        if "pins" in self.rules:
            pinned = random.sample(plan.operations, min(len(plan.operations), random.randint(1, 2)))
            request["pinned"] = [self.pin(request, operation) for operation in pinned]
        if "previous" in self.rules:
            if self.uses("freeze", 0.8):
                request["freeze_until"] = random.randint(0, max(1, *ends))
            # Frozen work is left as it is, so that its order can be run.
            frozen = [old for old in plan.operations if old["start"] < request.get("freeze_until", -99)]
            others = [old for old in plan.operations if old not in frozen and random.random() < 0.85]
            request["previous"] = frozen + [self.moved(request, old) for old in others]
        return request

    def add_resources(self, request):
        """A stage and its step never take more together than there is."""
        random = self.random
        request["resources"] = [
            {"name": f"R{n}", "capacity": random.choice([1, 2, 2, 3])} for n in range(random.randint(1, 2))
        ]
        for resource in request["resources"]:
            name, spare = resource["name"], {}
            for stage in request["stages"]:
                units = int(random.random() < 0.4)
                stage["uses"] = stage.get("uses", {}) | ({name: units} if units else {})
                spare[stage["name"]] = resource["capacity"] - units
            for step in (step for job in request["jobs"] for step in job.get("route", ())):
                if units := min(spare[step["stage"]], random.choice([0, 0, 1, 1, 1, 2])):
                    step.setdefault("uses", {})[name] = units

    def add_deadlines(self, request, ends):
        for job, end in zip(request["jobs"], ends, strict=True):
            if self.uses("deadlines", 0.4):
                job["deadline"] = self.random.choice([end, self.random.choice(ends)]) + self.random.randint(-2, 2)
        if self.uses("deadlines", 0.25):
            request["tardiness_limit"] = self.random.randint(0, self.span)

    def pin(self, request, operation):
        random = self.random
        time = route_of(request, _named(request["jobs"], "id", operation["job"]))[operation["step"]]["time"]
        machines = [machine["name"] for machine in _named(request["stages"], "name", operation["stage"])["machines"]]
        pin = operation | {"machine": random.choice(list(time) if isinstance(time, dict) else machines)}
        pin["start"] = max(request.get("now", 0), pin["start"] + random.randint(-4, 6))
        left_out = random.choice(["machine", "start", None])
        return {field: value for field, value in pin.items() if field != left_out}

    def moved(self, request, operation):
        """Now and then to another machine: one that it may not use, or that has other work at that time."""
        machines = _named(request["stages"], "name", operation["stage"])["machines"]
        return (
            operation | {"machine": self.random.choice(machines)["name"]} if self.random.random() < 0.25 else operation
        )

    def stage(self, name, machine_count):
        random = self.random
        stage = {"name": name, "machines": [self.machine(f"M{index}") for index in range(machine_count)]}
        if self.uses("transfer"):
            stage["transfer_time"] = random.randint(1, 4)
        if self.uses("unpausable"):
            stage["pausable"] = False
        if self.uses("setups", 0.8):
            stage["setup"] = self.setup()
        return stage | self.hours(0.4)

    def setup(self):
        random = self.random
        setup = {"default": random.randint(0, 5), "same_family": random.choice([0, 0, 0, 1, 6])}
        if self.uses("matrix"):
            setup["matrix"] = {
                before: {after: random.choice([0, 1, 2, 9]) for after in random.sample(FAMILIES, 2)}
                for before in random.sample(FAMILIES, random.randint(1, 3))
            }
        if self.uses("needs_job"):
            setup["needs_job"] = True
            setup["same_family"] = random.choice([setup["same_family"], setup["default"]])
        return setup

    def machine(self, name):
        machine = {"name": name, **self.hours(0.25)}
        if self.uses("speeds"):
            machine["speed"] = self.random.choice([0.5, 2])
        if self.uses("available_from"):
            machine["available_from"] = self.random.randint(-3, self.longest + 2)
        if self.uses("setups", 0.5):
            machine["family"] = self.random.choice(FAMILIES)
        if "setups" in self.rules and self.uses("own_setups", 0.2):
            machine["setup"] = self.setup()
        return machine

    def hours(self, share):
        random, hours = self.random, {}
        if self.uses("shifts", share):
            # An unpausable operation has to fit, on the slowest machine too.
            length = random.randint(2 * self.longest if "unpausable" in self.rules else 5, 21)
            opens, days = random.randint(0, 23), random.choice([DAYS, DAYS, DAYS[:5], DAYS[1:]])
            hours["shifts"] = [{"days": days, "from": f"{opens:02}:00", "to": f"{(opens + length) % 24:02}:00"}]
        for field in ("downtime", "overtime"):
            if self.uses(field, 1.5 * share):
                starts = [random.randint(-2, 2 * self.span) for _ in range(random.randint(1, 3))]
                hours[field] = [{"start": start, "end": start + random.randint(1, 4)} for start in starts]
        return hours

    def job(self, name, stages, jobs_left):
        random, most_steps = self.random, max(1, -(-self.steps_left // jobs_left))
        if "routes" in self.rules:
            visited = random.choices(stages, k=min(most_steps, random.randint(1, len(stages) + 2)))
            job = {"id": name, "route": [self.step(stage) for stage in visited]}
        else:
            kept = random.choice(stages)
            visited = [stage for stage in stages if stage is kept or not self.uses("skips", 0.3)]
            visited = random.sample(visited, most_steps) if len(visited) > most_steps else visited
            job = {"id": name, "processing_times": [self.time(stage) if stage in visited else None for stage in stages]}
        self.steps_left -= len(visited)
        if self.uses("weights", 1):
            job["weight"] = random.choice([0, 1, 1, 2, 3, 5, 2.5, 7])
        if self.uses("releases", 0.8):
            job["release_date"] = random.randint(-2, self.span)
        if self.uses("setups", 0.85):
            job["family"] = random.choice(FAMILIES)
        return job

    def step(self, stage):
        step = {"stage": stage["name"], "time": self.time(stage)}
        return step | {"transfer_time": self.random.randint(0, 5)} if self.uses("transfer", 0.4) else step

    def time(self, stage):
        random, machines = self.random, stage["machines"]
        if self.uses("per_machine", 0.5):
            allowed = random.sample(machines, random.randint(1, len(machines)))
            return {machine["name"]: random.randint(1, self.longest) for machine in allowed}
        time = random.randint(1, self.longest)
        return time + time % 2 * any(machine.get("speed") == 2 for machine in machines)

    def fixed(self, request):
        """They are facts, so they keep to no length, calendar or list of machines."""
        random, facts, free = self.random, [], {}
        for job in random.sample(request["jobs"], random.randint(1, min(2, len(request["jobs"])))):
            route = [_named(request["stages"], "name", step["stage"]) for step in route_of(request, job)]
            end = random.choice([-6, -6, 0])
            for step, stage in enumerate(route[: random.randint(1, len(route))]):
                place = stage["name"], random.choice(stage["machines"])["name"]
                start = max(end, free.get(place, end)) + random.randint(0, 4)
                end = free[place] = start + random.randint(1, 4)
                fact = {"job": job["id"], "stage": place[0], "step": step, "machine": place[1]}
                facts.append(fact | {"start": start, "end": end})
        return random.sample(facts, len(facts))


def _named(items, field, name):
    return next(item for item in items if item[field] == name)
