"""A shop restated for the peer solvers, in the smallest whole numbers that lose nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd

import numpy as np

from dueline.shop import SetupRule, Shop, Stage, duration_on

Family = str | None


class InexpressibleError(Exception):
    """The solver's model has no place for a rule that the request uses."""


@dataclass(frozen=True)
class PeerAnswer:
    """Weights are in the peer shop's unit."""

    tardy_weight: int | None
    lower_bound: int


@dataclass(frozen=True)
class Operation:
    job: int
    stage: int
    durations: dict[int, int]
    """By allowed machine."""
    head: int
    """The earliest that the job can arrive."""
    tail: int
    """The least time from this operation's end to the job's."""

    @property
    def shortest(self) -> int:
        return min(self.durations.values())


@dataclass(frozen=True)
class PeerJob:
    route: list[Operation]
    due: int
    weight: int
    family: Family


@dataclass(frozen=True)
class PeerStage:
    operations: list[Operation]
    ready: list[int]
    """When each machine is first free."""
    first_family: list[Family]
    setups: dict[tuple[Family, Family], int]
    """Empty where there are none."""
    needs_job: bool
    transfer: int

    @property
    def is_pool(self) -> bool:
        """Whether it does not matter which machine takes an operation, so that one shared resource is exact."""
        same_everywhere = all(
            len(op.durations) == len(self.ready) and len(set(op.durations.values())) == 1 for op in self.operations
        )
        return same_everywhere and not self.setups and not any(self.ready)


@dataclass(frozen=True)
class PeerShop:
    """Time 0 is the request's `now`."""

    stages: list[PeerStage]
    jobs: list[PeerJob]
    horizon: int
    """Every plan without needless waiting has ended by then."""
    weight_unit: int


def restate(shop: Shop) -> PeerShop:
    if shop.fixed:
        raise InexpressibleError("the model has no fixed operations")
    if any(machine.calendar is not None for stage in shop.stages for machine in stage.machines):
        raise InexpressibleError("the model has no shifts or downtime")

    families = {job.family for job in shop.jobs}
    setups = [_setups(stage, families) for stage in shop.stages]
    durations = [
        [
            {m: d for m, machine in enumerate(stage.machines) if (d := duration_on(time, m, machine)) is not None}
            for time, stage in zip(job.times, shop.stages, strict=True)
        ]
        for job in shop.jobs
    ]
    ready = [[max(0, machine.available_from - shop.now) for machine in stage.machines] for stage in shop.stages]
    releases = [max(0, job.release - shop.now) for job in shop.jobs]

    def lengths() -> Iterator[int]:
        yield from (d for row in durations for by_machine in row for d in by_machine.values())
        yield from (time for table in setups for time in table.values())
        yield from (time for row in ready for time in row)
        yield from (stage.transfer_time for stage in shop.stages)
        yield from releases

    # Every start and end is a sum of these, so rounding a due date down to their divisor changes no job's fate.
    tick = gcd(*lengths()) or 1
    weight_unit = gcd(*(job.weight for job in shop.jobs)) or 1
    stages, added = [], []
    for stage, table, free in zip(shop.stages, setups, ready, strict=True):
        needs_job = stage.setup is not None and stage.setup.needs_job
        # A set-up that is always the same and waits for its job is simply part of the operation.
        is_processing = needs_job and len(set(table.values())) == 1
        added.append(max(table.values()) if is_processing else 0)
        ticks = {} if is_processing else {pair: time // tick for pair, time in table.items()}
        first_family = [machine.family for machine in stage.machines]
        free = [time // tick for time in free]
        stages.append(PeerStage([], free, first_family, ticks, needs_job and bool(ticks), stage.transfer_time // tick))

    routes = []
    for job_index, (row, release) in enumerate(zip(durations, releases, strict=True)):
        visits = {k: {m: (d + added[k]) // tick for m, d in times.items()} for k, times in enumerate(row) if times}
        routes.append(_route(job_index, visits, release // tick, stages))
        for op in routes[-1]:
            stages[op.stage].operations.append(op)

    horizon = max([*releases, *map(max, ready)]) // tick
    for peer_stage in stages:
        overhead = max(peer_stage.setups.values(), default=0) + peer_stage.transfer
        horizon += sum(max(op.durations.values()) + overhead for op in peer_stage.operations)
    jobs = []
    for job, route in zip(shop.jobs, routes, strict=True):
        due = horizon if job.due is None else min(max(0, (job.due - shop.now) // tick), horizon)
        jobs.append(PeerJob(route, due, job.weight // weight_unit, job.family))
    return PeerShop(stages, jobs, horizon, weight_unit)


def search_settings(shop: PeerShop) -> dict[str, int]:
    """CP-SAT parameters for both peers. On set-up circuits its full presolve can use up the cap before any plan."""
    if not any(stage.setups for stage in shop.stages):
        return {}
    return {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


def tardy_jobs_can_help(shop: PeerShop) -> bool:
    """Whether running a tardy job early could shorten another's set-up, so that a model may not leave it out."""
    return any(_has_bridge(shop, stage) for stage in shop.stages if stage.setups and stage.operations)


def _has_bridge(shop: PeerShop, stage: PeerStage) -> bool:
    families = list({shop.jobs[op.job].family for op in stage.operations})
    sources = families + stage.first_family
    times = np.array([[stage.setups[before, after] for after in families] for before in sources])
    if stage.needs_job:
        # Even under the triangle inequality, a tardy job can pay for a set-up before the next job has arrived.
        return bool((times != times[0]).any())
    shortest = min(op.shortest for op in stage.operations)
    return any((times > times[:, [via]] + shortest + times[via]).any() for via in range(len(families)))


def _route(job: int, visits: dict[int, dict[int, int]], release: int, stages: list[PeerStage]) -> list[Operation]:
    steps = [min(durations.values()) + stages[stage].transfer for stage, durations in visits.items()]
    end = release + sum(steps) - stages[max(visits)].transfer
    route, head = [], release
    for (stage, durations), step in zip(visits.items(), steps, strict=True):
        route.append(Operation(job, stage, durations, head, tail=end - head - min(durations.values())))
        head += step
    return route


def _setups(stage: Stage, families: set[Family]) -> dict[tuple[Family, Family], int]:
    if stage.setup is None:
        return {}
    sources = families | {machine.family for machine in stage.machines}
    table = {(before, after): _setup(stage.setup, before, after) for before in sources for after in families}
    return table if any(table.values()) else {}


def _setup(rule: SetupRule, before: Family, after: Family) -> int:
    if before is None or after is None:
        return rule.default
    return rule.matrix.get(before, {}).get(after, rule.same_family if before == after else rule.default)
