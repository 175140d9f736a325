"""Order books as plants have them: a few large families and many small ones, uneven order sizes, shared due dates."""

from math import ceil, dist, isqrt
from random import Random

from benchmarks.generators.flow_shops import Body

SHIFT = 480
SETUP_SHARE = 10
"""Minutes of set-up that a good plan spends on an order at a stage, roughly."""


def everyday_shop(jobs: int, machines: tuple[int, ...], load: float, repeat: int = 0, seed: int = 0) -> Body:
    """Set-up matrices on every other stage. `load` is the busiest stage's work over the span of the due dates."""
    name = f"everyday-{jobs}-{'x'.join(map(str, machines))}-{load:g}-{repeat}"
    rng = Random(f"{seed}/{name}")
    families = family_names(isqrt(jobs))
    paces = {family: [count * rng.uniform(12, 28) for count in machines] for family in families}
    orders: list[Body] = []
    for number, family in enumerate(draw_families(rng, families, jobs), start=1):
        size = rng.lognormvariate(0, 0.5)
        times = [ceil(size * pace * rng.uniform(0.85, 1.15)) for pace in paces[family]]
        orders.append({"id": f"J{number}", "family": family, "processing_times": times})
    stages: list[Body] = [{"name": f"S{k + 1}", "machines": count} for k, count in enumerate(machines)]
    for stage in stages[::2]:
        stage["setup"] = setup_matrix(rng, families)
    busiest = max(
        sum(order["processing_times"][k] + SETUP_SHARE * ("setup" in stage) for order in orders) / stage["machines"]
        for k, stage in enumerate(stages)
    )
    for order in orders:
        give_dates(rng, order, sum(order["processing_times"]), busiest / load, grid=SHIFT // 4 if jobs < 100 else SHIFT)
    return {"name": name, "stages": stages, "jobs": orders}


def family_names(count: int) -> list[str]:
    return [f"F{number + 1}" for number in range(count)]


def draw_families(rng: Random, families: list[str], jobs: int) -> list[str]:
    """The k-th family is 1/k as common as the first."""
    return rng.choices(families, [1 / rank for rank in range(1, len(families) + 1)], k=jobs)


def setup_matrix(rng: Random, families: list[str]) -> Body:
    """Families are points on a plane, and a set-up takes 15 minutes and the distance."""
    points = {family: (rng.uniform(0, 45), rng.uniform(0, 45)) for family in families}
    matrix = {a: {b: 15 + round(dist(points[a], points[b])) for b in families if b != a} for a in families}
    return {"default": 40, "matrix": matrix}


def give_dates(rng: Random, job: Body, length: int, span: float, grid: int = 1) -> None:
    """A due date on the grid, which leaves room for the job's own `length`; for some a release date or a weight."""
    due = job["due_date"] = grid * ceil(max(rng.uniform(0, span), 1.2 * length) / grid)
    if rng.random() < 0.25:
        job["release_date"] = rng.randint(0, (due - length) // 2)
    if rng.random() < 0.2:
        job["weight"] = rng.choice([2, 3, 5])
