"""Shops whose limit is their people: operators who know a few work centres each, setters, and stock yet to arrive."""

from collections import Counter, defaultdict
from itertools import accumulate, cycle
from math import ceil
from random import Random

from benchmarks.generators.everyday import draw_families, family_names, give_dates, setup_matrix
from benchmarks.generators.flow_shops import Body

DAY, WEEK = 1440, 7 * 1440
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
SHIFTS = {"Early": ("06:00", "14:00"), "Late": ("14:00", "22:00"), "Night": ("22:00", "06:00")}
SETUP_SHARE = 12
"""The minutes of set-up that a fair plan spends on a step at a centre that has set-ups, roughly."""
SLIPPING_SHARE = 0.05
"""Of the deliveries, those that come a week after they should."""


def staffed_shop(jobs: int = 100, load: float = 0.9, seed: int = 0) -> Body:
    """Four centres of two machines, six operators and two setters, who are always there."""
    name = f"staffed-{jobs}-{load:g}"
    rng = Random(f"{seed}/{name}")
    families = family_names(8)
    stages = _centres(rng, [2] * 4, families, ["setting"])
    people = _crew(rng, "Day", stages, operators=6, setters=2)
    orders = _orders(rng, stages, families, jobs, steps=(2, 3))
    span = _open_time_needed(orders, stages, operators=6) / load
    for order in orders:
        give_dates(rng, order, _length(order), span, grid=120)
    return {"name": name, "stages": stages, "resources": people, "jobs": orders}


def people_plant(jobs: int = 3000, materials: int = 200, load: float = 0.8, seed: int = 0) -> Body:
    """Ten centres and 30 machines. Each of three weekday shifts has 17 operators and 3 setters, with 12 skills in all.

    Every order is due at the end of a working day.
    """
    name = f"people-plant-{jobs}-{load:g}"
    rng = Random(f"{seed}/{name}")
    families = family_names(40)
    stages = _centres(rng, [3] * 10, families, ["press setting", "lathe setting"])
    people = [
        person | {"shifts": [{"days": WEEKDAYS, "from": begin, "to": end}]}
        for shift, (begin, end) in SHIFTS.items()
        for person in _crew(rng, shift, stages, operators=17, setters=3)
    ]
    orders = _orders(rng, stages, families, jobs, steps=(3, 5))
    span = _open_time_needed(orders, stages, operators=17) / load
    for order in orders:
        give_dates(rng, order, _length(order), span, grid=DAY)
        order["due_date"] = _on_the_wall_clock(order["due_date"] - 1) + 1
        order["release_date"] = _on_the_wall_clock(order.get("release_date", 0))
    return {
        "name": name,
        "start": "2027-01-04T06:00:00",
        "timezone": "Europe/Berlin",
        "stages": stages,
        "resources": people,
        "materials": _materials(rng, orders, materials),
        "jobs": orders,
    }


def _centres(rng: Random, machines: list[int], families: list[str], settings: list[str]) -> list[Body]:
    """Each needs an operator with its own skill. Every other one has set-ups, which need a setter too."""
    stages: list[Body] = [
        {"name": f"S{number}", "machines": count, "uses": [f"running S{number}"]}
        for number, count in enumerate(machines, start=1)
    ]
    for stage, setting in zip(stages[::2], cycle(settings)):
        stage |= {"setup": setup_matrix(rng, families), "setup_uses": [setting]}
    return stages


def _crew(rng: Random, shift: str, stages: list[Body], operators: int, setters: int) -> list[Body]:
    """An operator has a centre of their own and knows one or two more. Only the first setter knows every setting."""
    running = [stage["uses"][0] for stage in stages]
    settings = sorted({stage["setup_uses"][0] for stage in stages if "setup_uses" in stage})
    crew = []
    for number, own in zip(range(1, operators + 1), cycle(running)):
        others = rng.sample([skill for skill in running if skill != own], rng.randint(1, 2))
        crew.append({"name": f"{shift} operator {number}", "skills": [own, *others]})
    for number, own in zip(range(1, setters + 1), cycle(settings)):
        crew.append({"name": f"{shift} setter {number}", "skills": settings if number == 1 else [own]})
    return crew


def _orders(rng: Random, stages: list[Body], families: list[str], jobs: int, steps: tuple[int, int]) -> list[Body]:
    """A family has one route, through the centres that have the least work so far. Orders differ in size."""
    drawn, routes = draw_families(rng, families, jobs), {}
    loads = Counter({stage["name"]: 0 for stage in stages})
    for family, count in Counter(drawn).most_common():
        centres = sorted(loads, key=loads.__getitem__)[: rng.randint(*steps)]
        routes[family] = {centre: rng.randint(20, 45) for centre in rng.sample(centres, len(centres))}
        loads.update({centre: count * pace for centre, pace in routes[family].items()})
    orders = []
    for number, family in enumerate(drawn, start=1):
        size = rng.lognormvariate(0, 0.5)
        route = [{"stage": centre, "time": ceil(size * pace)} for centre, pace in routes[family].items()]
        orders.append({"id": f"J{number}", "family": family, "route": route})
    return orders


def _length(order: Body) -> int:
    return sum(step["time"] for step in order["route"])


def _open_time_needed(orders: list[Body], stages: list[Body], operators: int) -> float:
    """By the operators, who stay for the set-ups."""
    set_up = {stage["name"] for stage in stages if "setup" in stage}
    setups = sum(step["stage"] in set_up for order in orders for step in order["route"])
    return (sum(map(_length, orders)) + SETUP_SHARE * setups) / operators


def _on_the_wall_clock(open_minutes: int) -> int:
    weeks, minutes = divmod(open_minutes, len(WEEKDAYS) * DAY)
    return weeks * WEEK + minutes


def _materials(rng: Random, orders: list[Body], count: int) -> list[Body]:
    """Gives each order one or two. The stock covers two weeks' orders, and each later week's come a week ahead."""
    names = [f"Material {number}" for number in range(1, count + 1)]
    commonness = list(accumulate(rank**-0.5 for rank in range(1, count + 1)))
    needed: dict[str, Counter[int]] = defaultdict(Counter)
    for order in orders:
        chosen = rng.choices(names, cum_weights=commonness, k=rng.randint(1, 2))
        order["consumes"] = {name: rng.randint(1, 20) for name in chosen}
        for name, quantity in order["consumes"].items():
            needed[name][max(0, order["due_date"] // WEEK - 1)] += quantity
    materials = []
    for name in names:
        stock = needed[name].pop(0, 0)
        receipts = [
            {"at": (week + (rng.random() < SLIPPING_SHARE)) * WEEK + rng.randrange(3) * DAY, "quantity": quantity}
            for week, quantity in sorted(needed[name].items())
        ]
        materials.append({"name": name, "stock": stock, "receipts": receipts, "lead_time": 4 * WEEK})
    return materials
