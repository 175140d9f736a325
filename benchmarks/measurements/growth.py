"""Whether the first plan's time and memory follow the number of operations as a plant grows."""

from collections.abc import Callable, Sequence
from functools import partial

from benchmarks.generators import Body
from benchmarks.generators.everyday import everyday_shop
from benchmarks.generators.planted import planted_plant
from benchmarks.markdown import figure, table
from benchmarks.measurements.scale import TIMINGS, allocated_megabytes, milliseconds
from dueline.request import parse_request
from dueline.request.limits import MAX_STAGES

ORDERS_PER_CENTRE = 10


def growth(sizes: Sequence[int], seed: int) -> str:
    """The last kind gains centres with its orders, which shows any table of jobs by stages."""
    from dueline import solving

    solving.warm_up()
    kinds: list[Callable[[int], Body]] = [
        lambda jobs: planted_plant(jobs, 5, is_line=True, seed=seed).body,
        lambda jobs: planted_plant(jobs, 20, has_tools=True, seed=seed).body,
        lambda jobs: everyday_shop(jobs, (3, 2, 3), 1.2, seed=seed),
        lambda jobs: planted_plant(jobs, min(max(3, jobs // ORDERS_PER_CENTRE), MAX_STAGES), seed=seed).body,
    ]
    rows = []
    for kind in kinds:
        first_rates: list[float] = []
        for body in map(kind, sizes):
            request = parse_request(body | {"algorithm": "dispatch"})
            operations, solve = sum(len(job.route) for job in request.shop.jobs), partial(solving.run, request)
            costs = milliseconds(solve), allocated_megabytes(solve)
            first_rates = first_rates or [cost / operations for cost in costs]
            ratios = [f"{cost / operations / rate:.2f}" for cost, rate in zip(costs, first_rates, strict=True)]
            rows.append([body["name"], f"{len(body['stages']):,}", f"{operations:,}", *map(figure, costs), *ratios])
    header = ["problem", "centres", "operations", "first plan, ms", "its MB", "time ratio", "memory ratio"]
    return (
        f"The best of {TIMINGS}. A ratio is the cost of an operation against that in the first size of its kind.\n\n"
        + table(header, rows)
    )
