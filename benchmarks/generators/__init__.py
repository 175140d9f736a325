"""Seeded problems, as request bodies, and their named groups. Times are minutes.

A problem's numbers depend on the seed and its name alone, so asking for fewer of them changes none of the rest.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

from benchmarks.generators.everyday import everyday_shop
from benchmarks.generators.flow_shops import (
    Body,
    flow_shop,
    multi_stage,
    no_wait_line,
    paper_design,
    plant,
    setup_shop,
    two_stage,
)
from benchmarks.generators.job_shops import classic_job_shop, job_plant, job_shop, moulding_shop
from benchmarks.generators.people import people_plant, staffed_shop
from benchmarks.generators.planted import planted_plant

__all__ = ["GROUPS", "Body", "paper_design", "two_stage"]

_SOME_MACHINES = ((1, 2), (2, 2), (2, 4), (3, 3), (4, 2), (4, 4))
_EVERYDAY_MACHINES = {40: (2, 3), 150: (3, 2, 3), 500: (4, 3, 4, 2)}
_LOADS = (0.7, 0.9, 1.0, 1.2)
_JOB_SHOP_SIZES = ((20, 20), (50, 15), (50, 20), (100, 20), (1000, 10), (100, 100))


def _everyday(seed: int, sizes: Iterable[int], loads: Iterable[float] = _LOADS) -> Iterator[Body]:
    return (everyday_shop(jobs, _EVERYDAY_MACHINES[jobs], load, seed=seed) for jobs, load in product(sizes, loads))


def _aiming_at(aim: str) -> Callable[[int], Iterator[Body]]:
    return lambda seed: (body | {"objectives": [aim]} for body in _everyday(seed, (40, 150), (1.0, 1.2)))


def _on_due_dates(generate: Callable[..., Body]) -> Callable[[int], Iterator[Body]]:
    return lambda seed: (
        generate(jobs, seed=seed) | {"objectives": [aim]}
        for aim, jobs in product(("tardy_weight", "weighted_tardiness"), (20, 50, 120))
    )


def _plants(seed: int) -> Iterator[Body]:
    for jobs, centres, line_centres in ((300, 8, 4), (1000, 12, 5), (3000, 20, 6)):
        yield planted_plant(jobs, line_centres, is_line=True, seed=seed).body
        yield planted_plant(jobs, centres, has_tools=jobs > 300, seed=seed).body
    yield planted_plant(3000, 20, seed=seed).body
    yield planted_plant(10_000, 40, seed=seed).body


GROUPS: dict[str, Callable[[int], Iterable[Body]]] = {
    "paper": paper_design,
    "two-stage": lambda seed: paper_design(seed, (50, 100, 200), _SOME_MACHINES, repeats=2),
    "two-stage-1000": lambda seed: paper_design(seed, [1000], [(1, 2), (3, 3), (4, 2)], repeats=1),
    "two-stage-10000": lambda seed: paper_design(seed, [10_000], [(1, 2), (3, 3), (4, 2)], repeats=1),
    "multi-stage": lambda seed: (
        multi_stage(jobs, machines, seed=seed)
        for jobs, machines in product((20, 50, 100), [(3, 3), (2, 3, 2), (3, 2, 4, 3, 3)])
    ),
    "flow-shop": lambda seed: (flow_shop(jobs, stages, seed=seed) for jobs, stages in product((20, 50), (3, 5, 10))),
    "setups": lambda seed: (
        setup_shop(jobs, machines, seed=seed) for jobs, machines in product((15, 40, 80), [(2, 2), (2, 3, 2)])
    ),
    "everyday-40": lambda seed: _everyday(seed, [40]),
    "everyday-150": lambda seed: _everyday(seed, [150]),
    "everyday-500": lambda seed: _everyday(seed, [500]),
    "weighted-tardiness": _aiming_at("weighted_tardiness"),
    "max-tardiness": _aiming_at("max_tardiness"),
    "setup-time": _aiming_at("setup_time"),
    "makespan": _aiming_at("makespan"),
    "routes": _on_due_dates(job_shop),
    "resources": _on_due_dates(moulding_shop),
    "job-shops": lambda seed: (classic_job_shop(*size, seed=seed) for size in _JOB_SHOP_SIZES),
    "planted": _plants,
    "plant": lambda seed: [plant(seed=seed)],
    "job-plant": lambda seed: (job_plant(jobs, seed=seed) for jobs in (200, 2000)),
    "no-wait": lambda seed: (no_wait_line(*size, seed=seed) for size in ((20, 10), (100, 10), (500, 20))),
    "staffed": lambda seed: (staffed_shop(load=load, seed=seed) for load in (0.8, 0.9, 1.0)),
    "people-plant": lambda seed: [people_plant(seed=seed)],
}
"""Each named group of problems, from a seed."""
