"""Plants whose due dates one hidden plan meets, so that the best plan has no late order."""

from collections import Counter
from heapq import heapify, heappop, heappush
from itertools import product
from math import ceil, isqrt
from random import Random
from typing import NamedTuple

from benchmarks.generators.everyday import SHIFT, draw_families, family_names
from benchmarks.generators.flow_shops import Body

DAY = 2 * SHIFT
"""Dates are whole working days, so many orders share one."""
LOAD = 1.0
"""Of the busiest centre while the orders come in, with the allowance for its set-ups."""
SETUP_ALLOWANCE = 1.4
MEAN_MACHINES = 3
BATCHING = DAY // 2
"""In the hidden plan, an order that needs no set-up overtakes those that were launched up to so much earlier."""


class Planted(NamedTuple):
    body: Body
    plan: list[Body]
    """The hidden one, as entries of `previous`."""


def planted_plant(jobs: int, centres: int, *, is_line: bool = False, has_tools: bool = False, seed: int = 0) -> Planted:
    """Every other centre has family set-ups. A third of the orders are released a day or two before they start."""
    name = f"planted-{'line' if is_line else 'shop'}{'-tools' * has_tools}-{jobs}"
    rng = Random(f"{seed}/{name}")
    names, families = [f"C{number + 1}" for number in range(centres)], family_names(isqrt(jobs))
    routes = {family: names if is_line else rng.sample(names, rng.randint(3, min(8, centres))) for family in families}
    paces = {pair: rng.uniform(20, 70) for pair in product(families, names)}
    orders: list[Body] = []
    for number, family in enumerate(draw_families(rng, families, jobs), start=1):
        size = rng.lognormvariate(0, 0.4)
        route: list[Body] = [{"stage": at, "time": ceil(size * paces[family, at])} for at in routes[family]]
        # The commonest families would each need more than one tool.
        if has_tools and family not in families[: len(families) // 4]:
            route[0]["uses"] = {f"Tool-{family}": 1}
        orders.append({"id": f"J{number}", "family": family, "route": route})
    stages, span = _sized_centres(rng, names, orders)
    plan, starts, completions = _run(stages, orders, [round(rng.uniform(0, span)) for _ in orders])
    for order, start, completion in zip(orders, starts, completions, strict=True):
        order["due_date"] = DAY * ceil(completion / DAY)
        if rng.random() < 1 / 3:
            order["release_date"] = DAY * max(0, start // DAY - 1)
    tools = sorted({tool for order in orders for tool in order["route"][0].get("uses", ())})
    resources = {"resources": [{"name": tool} for tool in tools]} if tools else {}
    return Planted({"name": name, "stages": stages, "jobs": orders} | resources, plan)


def _sized_centres(rng: Random, names: list[str], orders: list[Body]) -> tuple[list[Body], float]:
    """Also the time over which the orders come in."""
    setups = {name: rng.choice([30, 45, 60, 90]) for name in names[::2]}
    work = dict.fromkeys(names, 0.0)
    for step in (step for order in orders for step in order["route"]):
        work[step["stage"]] += step["time"] * (SETUP_ALLOWANCE if step["stage"] in setups else 1)
    share = sum(work.values()) / len(names) / MEAN_MACHINES
    counts = {name: max(1, ceil(work[name] / share)) for name in names}
    stages = [
        {"name": name, "machines": count} | ({"setup": {"default": setups[name]}} if name in setups else {})
        for name, count in counts.items()
    ]
    return stages, max(work[name] / counts[name] for name in names) / LOAD


def _run(stages: list[Body], orders: list[Body], launches: list[int]) -> tuple[list[Body], list[int], list[int]]:
    """The plan, and each order's start and completion. A free machine takes the order that was launched first."""
    setups = {stage["name"]: stage.get("setup", {}).get("default", 0) for stage in stages}
    idle = {stage["name"]: [(0, f"{stage['name']}-{k + 1}", "") for k in range(stage["machines"])] for stage in stages}
    queues: dict[str, list[tuple[int, int]]] = {name: [] for name in idle}
    tools_free: Counter[str] = Counter()
    plan, starts, completions = [], [0] * len(orders), [0] * len(orders)
    # An order arrives for a step; past its last step it only frees the machine that it comes from.
    events = [(launch, job, 0) for job, launch in enumerate(launches)]
    heapify(events)
    while events:
        now, job, step = heappop(events)
        route = orders[job]["route"]
        if step < len(route):
            queues[route[step]["stage"]].append((job, step))
        for centre in (each["stage"] for each in route[max(0, step - 1) : step + 1]):
            while queues[centre] and idle[centre][0][0] <= now:
                _, machine, family = heappop(idle[centre])
                bonus = BATCHING if setups[centre] else 0
                _, taken, at = min(
                    (launches[waiting] - bonus * (orders[waiting]["family"] == family), waiting, at)
                    for waiting, at in queues[centre]
                )
                queues[centre].remove((taken, at))
                order = orders[taken]
                tools = order["route"][at].get("uses", ())
                start = max([now, *(tools_free[tool] for tool in tools)]) + setups[centre] * (order["family"] != family)
                end = completions[taken] = start + order["route"][at]["time"]
                for tool in tools:
                    tools_free[tool] = end
                if at == 0:
                    starts[taken] = start
                plan.append({"job": order["id"], "stage": centre, "step": at, "machine": machine, "start": start})
                heappush(idle[centre], (end, machine, order["family"]))
                heappush(events, (end, taken, at + 1))
    return plan, starts, completions
