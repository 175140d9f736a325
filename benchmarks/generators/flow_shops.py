"""Flow shops in the manner of Choi and Lee: uniform times, and due dates around an estimate of the makespan."""

from collections.abc import Iterable, Iterator
from itertools import product
from random import Random
from typing import Any

Body = dict[str, Any]

PAPER_SIZES = (10, 12, 14, 15)
PAPER_MACHINES = tuple(product((1, 2, 3, 4), (2, 3, 4)))
DUE_RANGES = {"loose": (0.6, 0.8), "tight": (0.2, 0.4), "wide": (0.2, 0.9)}
"""Due dates are uniform between these shares of an estimate of the makespan."""

TWO_SHIFTS = {
    "start": "2027-03-01T06:00:00",
    "timezone": "Europe/Berlin",
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}],
}


def two_stage(jobs: int, machines: tuple[int, int], dates: str, repeat: int = 0, seed: int = 0) -> Body:
    """Choi and Lee's design: times of 10 to 40, and dates around a makespan estimate P."""
    name = f"{jobs}-{machines[0]}x{machines[1]}-{dates}-{repeat}"
    rng = Random(f"{seed}/{name}")
    times = [[rng.randint(10, 40), rng.randint(10, 40)] for _ in range(jobs)]
    return _body(name, rng, times, machines, dates)


def paper_design(
    seed: int = 0,
    sizes: Iterable[int] = PAPER_SIZES,
    machines: Iterable[tuple[int, int]] = PAPER_MACHINES,
    repeats: int = 10,
) -> Iterator[Body]:
    """By default the paper's 960 problems: 4 sizes, 12 pairs of machine counts, loose and tight dates, 10 of each."""
    for jobs, counts, dates, repeat in product(sizes, machines, ("loose", "tight"), range(repeats)):
        yield two_stage(jobs, counts, dates, repeat, seed)


def multi_stage(jobs: int, machines: tuple[int, ...], repeat: int = 0, seed: int = 0) -> Body:
    """Times of 1 to 99, weights of 1 to 10, and release dates over the first half of the time to the due date."""
    name = f"multi-{jobs}-{'x'.join(map(str, machines))}-{repeat}"
    rng = Random(f"{seed}/{name}")
    body = _body(name, rng, [[rng.randint(1, 99) for _ in machines] for _ in range(jobs)], machines, "wide")
    for job in body["jobs"]:
        job["weight"] = rng.randint(1, 10)
        job["release_date"] = rng.randint(0, max(0, job["due_date"] - sum(job["processing_times"])) // 2)
    return body


def flow_shop(jobs: int, stages: int, repeat: int = 0, seed: int = 0) -> Body:
    """One machine a stage and times of 1 to 99."""
    name = f"flow-{jobs}-{stages}-{repeat}"
    rng = Random(f"{seed}/{name}")
    return _body(name, rng, [[rng.randint(1, 99) for _ in range(stages)] for _ in range(jobs)], (1,) * stages, "wide")


def no_wait_line(jobs: int, stages: int, seed: int = 0) -> Body:
    """A flow shop in which nothing may wait, for the makespan."""
    body = flow_shop(jobs, stages, seed=seed)
    for stage in body["stages"]:
        stage["max_wait"] = 0
    return body | {"name": f"no-wait-{jobs}-{stages}", "objectives": ["makespan"]}


def setup_shop(jobs: int, machines: tuple[int, ...], repeat: int = 0, seed: int = 0) -> Body:
    """About eight jobs a family. Set-ups between families take 20 to 40, so they obey the triangle inequality."""
    name = f"setups-{jobs}-{'x'.join(map(str, machines))}-{repeat}"
    rng = Random(f"{seed}/{name}")
    times = [[rng.randint(10, 60) for _ in machines] for _ in range(jobs)]
    body = _body(name, rng, times, machines, "wide", stretch=1.15)
    families = _give_families(body, rng, max(3, jobs // 8))
    for stage in body["stages"]:
        stage["setup"] = _setup_rule(rng, families)
    return body


def plant(jobs: int = 2000, repeat: int = 0, seed: int = 0) -> Body:
    """Five stages on weekday shifts, with set-ups, unequal machines, skipped stages, weights and release dates."""
    name = f"plant-{jobs}-{repeat}"
    rng = Random(f"{seed}/{name}")
    machines = (4, 6, 3, 5, 4)
    times = [[rng.randint(2 * count, 12 * count) for count in machines] for _ in range(jobs)]
    # Open 80 of a week's 168 hours, and set-ups take their share of those.
    body = _body(name, rng, times, machines, "wide", stretch=2.4)
    families = _give_families(body, rng, 25)
    for job in body["jobs"]:
        job["weight"] = rng.choice([1, 1, 1, 2, 5])
        job["release_date"] = rng.randint(0, job["due_date"] // 3)
        if rng.random() < 0.2:
            job["processing_times"][3] = None
    cutting, forming, painting, *_ = body["stages"]
    cutting["setup"] = _setup_rule(rng, families)
    forming["machines"] = [{"name": f"Press-{i + 1}", "speed": (0.8, 1, 1.25)[i % 3]} for i in range(machines[1])]
    painting |= {"setup": _setup_rule(rng, families), "transfer_time": 30}
    return body | TWO_SHIFTS


def _body(
    name: str, rng: Random, times: list[list[int]], machines: tuple[int, ...], dates: str, stretch: float = 1.0
) -> Body:
    loads = [sum(column) / count for column, count in zip(zip(*times, strict=True), machines, strict=True)]
    makespan = stretch * (sum(loads) + (len(times) - 1) * max(loads)) / len(times)
    earliest, latest = (round(share * makespan) for share in DUE_RANGES[dates])
    return {
        "name": name,
        "stages": [{"name": f"S{k + 1}", "machines": count} for k, count in enumerate(machines)],
        "jobs": [
            {"id": f"J{j + 1}", "processing_times": row, "due_date": rng.randint(earliest, latest)}
            for j, row in enumerate(times)
        ],
    }


def _give_families(body: Body, rng: Random, count: int) -> list[str]:
    families = [f"F{i + 1}" for i in range(count)]
    for job in body["jobs"]:
        job["family"] = rng.choice(families)
    return families


def _setup_rule(rng: Random, families: list[str]) -> Body:
    matrix = {a: {b: rng.randint(20, 40) for b in families if b != a} for a in families}
    return {"default": 30, "same_family": 0, "matrix": matrix}
