"""Seeded tiny shops with the plant's rules, on the oracle's grid."""

from contextlib import suppress
from random import Random

from dueline.request import RequestError, parse_request
from tests.solver.grid import DAYS, route_of
from tests.solver.random_shops import TIED_MIXES, random_shop, with_objectives

RULES = ("families", "batches", "waits", "lots", "skills", "hours", "setters", "machine uses", "materials")
OTHER_RULES = TIED_MIXES["everything"]
_SETUPS = ("setups",) * 9
_NEEDED = {"families": _SETUPS, "setters": _SETUPS}
_PEOPLE = {"P0": ["cut"], "P1": ["cut", "weld"], "P2": ["weld"]}


def tiny_plant(seed, rules, others=OTHER_RULES, most_steps=5):
    """With each of `rules`, and about half of `others`. What the request refuses is drawn again."""
    random = Random(f"{seed} {rules}")
    others = (*others, *(rule for own in rules for rule in _NEEDED.get(own, ())))
    is_chained = not {"waits", "lots"}.isdisjoint(rules)
    jobs, stages = ((2, 2, 3), (2, 2, 3)) if is_chained else ((2, 3, 3, 4, 5), (1, 2, 2))
    while True:
        request = random_shop(random.random(), others, jobs, stages, (1, 1, 2), most_steps, longest=(2, 4, 4, 6))
        request = with_objectives(_Plant(random, rules, request).request, random.random())
        try:
            shop = parse_request(request).shop
        except RequestError:
            continue
        if not _bars_a_machine(request, shop) and len(shop.fixed) < sum(len(job.route) for job in shop.jobs):
            return request


def small_plant(seed):
    """Too large for the oracle, with about half of the plant's rules. Every third has few other rules."""
    random = Random(seed)
    rules = [rule for rule in RULES[1:] if random.random() < 0.45] or ["batches"]
    others = (*OTHER_RULES, "setups") if seed % 3 else ("routes", "releases", "setups", "per_machine")
    while True:
        request = _Plant(random, ["families", *rules], random_shop(random.random(), others, (5, 9, 14), (2, 3))).request
        with suppress(RequestError):
            parse_request(request)
            return request


def _bars_a_machine(request, shop):
    """The request keeps a step off machines whose shifts meet no full crew's, which the oracle does not know."""
    given = [step["time"] for job in request["jobs"] for step in job["route"]]
    return any(
        len(step.time) < len(time if isinstance(time, dict) else shop.stages[step.stage].machines)
        for time, step in zip(given, (step for job in shop.jobs for step in job.route), strict=True)
        if isinstance(step.time, dict)
    )


class _Plant:
    def __init__(self, random, rules, request):
        self.random, self.rules, self.request = random, rules, request
        for job in request["jobs"]:
            job["route"] = [dict(step) for step in route_of(request, job)]
            job.pop("processing_times", None)
        self.stages = request["stages"]
        self.machines = [machine for stage in self.stages for machine in stage["machines"]]
        self.steps = [step for job in request["jobs"] for step in job["route"]]
        if not {"skills", "hours", "setters", "machine uses"}.isdisjoint(rules):
            people = [
                {"name": name, "skills": own, "capacity": random.choice([1, 1, 1, 2])} for name, own in _PEOPLE.items()
            ]
            request["resources"] = request.get("resources", []) + random.sample(people, random.randint(2, 3))
        for rule in RULES:
            if rule in rules:
                getattr(self, rule.replace(" ", "_"))()
        self.staff()

    def some(self, owners, share):
        return [owner for owner in owners if self.random.random() < share] or [self.random.choice(owners)]

    def families(self):
        for step in self.some(self.steps, 0.6):
            step["family"] = self.random.choice("AB")

    def batches(self):
        random = self.random
        for stage in self.some(self.stages, 0.5):
            random.choice([stage, stage, *stage["machines"]])["batch_capacity"] = random.choice([2, 2, 3, 4.5])
        for owner in self.some(self.request["jobs"] + self.steps, 0.2):
            owner["size"] = random.choice([0.5, 1.5, 2])
        for job in self.some(self.request["jobs"], 0.6):
            job["family"] = "A"

    def waits(self):
        transfers = {stage["name"]: stage.get("transfer_time", 0) for stage in self.stages}
        for owner in self.some(self.stages, 0.6) + self.some(self.steps, 0.2):
            transfer = owner.get("transfer_time", transfers.get(owner.get("stage"), 0))
            owner["max_wait"] = transfer + self.random.choice([0, 0, 0, 1, 2])

    def lots(self):
        for owner in self.some(self.stages, 0.6) + self.some(self.steps, 0.2):
            owner["transfer_lots"] = self.random.choice([1, 2, 2, 3, 4])

    def need(self, owners, field):
        names = [resource["name"] for resource in self.request["resources"]]
        for owner in owners:
            name = self.random.choice(["cut", "weld", "cut", "weld", self.random.choice(names)])
            owner[field] = owner.get(field, {}) | {name: self.random.choice([1, 1, 1, 1, 2])}

    def skills(self):
        self.need(self.some(self.stages, 0.6) + self.some(self.steps, 0.1), "uses")

    def setters(self):
        self.need(self.some(self.stages * 2 + self.machines + self.steps, 0.2), "setup_uses")
        for fact in self.request.get("fixed", ()):
            fact["setup_start"] = fact["start"] - self.random.randint(0, 2)

    def machine_uses(self):
        self.need(self.some(self.machines, 0.6), "uses")

    def hours(self):
        random = self.random
        if {"skills", "setters", "machine uses"}.isdisjoint(self.rules):
            self.skills()
        has_shifts = "shifts" in str(self.request)
        for resource in self.some(self.request["resources"], 0.7):
            if has_shifts and random.random() < 0.7:
                opens = random.randrange(24)
                closes = (opens + random.randint(8, 20)) % 24
                resource["shifts"] = [{"days": DAYS, "from": f"{opens:02}:00", "to": f"{closes:02}:00"}]
            for field in self.some(["downtime", "overtime"], 0.6) if "shifts" in resource else ["downtime"]:
                starts = [random.randint(-1, 14) for _ in range(random.randint(1, 2))]
                resource[field] = [{"start": start, "end": start + random.randint(1, 5)} for start in starts]

    def materials(self):
        random, names = self.random, ["steel", "paint"][: self.random.randint(1, 2)]
        for owner in self.some(self.request["jobs"] + self.steps, 0.5):
            owner["consumes"] = {name: random.randint(1, 3) for name in self.some(names, 0.5)}
        self.request["materials"] = []
        for name in names:
            receipts = [
                {"at": random.randint(-1, 14), "quantity": random.randint(1, 4)} for _ in range(random.randint(0, 3))
            ]
            lead_time = {"lead_time": random.randint(3, 16)} if random.random() < 0.7 else {}
            self.request["materials"].append(
                {"name": name, "stock": random.randint(0, 4), "receipts": receipts} | lead_time
            )

    def staff(self):
        """Some fixed and pinned operations say who does them."""
        resources, routes = self.request.get("resources", []), {job["id"]: job["route"] for job in self.request["jobs"]}
        for entry in self.request.get("fixed", []) + self.request.get("pinned", []):
            stage = next(stage for stage in self.stages if stage["name"] == entry["stage"])
            for skill in routes[entry["job"]][entry["step"]].get("uses", {}) | stage.get("uses", {}):
                able = [resource["name"] for resource in resources if skill in resource.get("skills", ())]
                if able and self.random.random() < 0.6:
                    entry.setdefault("assigned", []).append({"skill": skill, "resource": self.random.choice(able)})
