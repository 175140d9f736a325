"""A shop and its aim restated for the peer solvers, in the smallest whole numbers that lose nothing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import accumulate
from math import gcd
from typing import NamedTuple

from dueline.aims import Objective
from dueline.shop import Assignment, Machine, Need, SetupRule, Shop, Step, duration_on

Family = str | None
SetupTable = dict[tuple[Family, Family], int]

LATENESS_AIMS = ("weighted_tardiness", "total_tardiness", "max_tardiness")


class InexpressibleError(Exception):
    """The solver's model has no place for a rule that the request uses."""


class Place(NamedTuple):
    machine: int
    start: int
    crew: tuple[Assignment, ...] = ()


Places = dict[int, Place]
"""A peer's plan, by the operations' indices. It may leave out jobs that it counts as tardy."""


@dataclass(frozen=True)
class PeerAnswer:
    """In the peer shop's units."""

    places: Places
    value: int
    lower_bound: int


@dataclass(frozen=True, eq=False)
class Bank:
    """Machines of one stage that differ in nothing, so that a model need not tell them apart."""

    machines: list[int]
    ready: int
    first_family: Family
    setups: SetupTable
    """Empty where there are none."""
    needs_job: bool
    built_in_setup: int
    """A set-up that is always the same and waits for its job is simply the first part of each operation."""


@dataclass(frozen=True, eq=False)
class Operation:
    index: int
    """As in a plan: by job and then by step."""
    job: int
    stage: int
    family: Family
    durations: dict[Bank, int]
    """Of the banks that may run it."""
    uses: tuple[tuple[int, int], ...]
    """With the pools that its skills draw on. Those follow from `needs`, and are there to prune."""
    needs: tuple[Need, ...]
    longest_wait: int | None
    """From the end of the step before. The peers must keep it."""
    waits_for: list[tuple["Operation", int]]
    """With the least gap: the step before, or the last steps of the job's parts."""
    head: int
    """The earliest that the job can arrive."""
    tail: int
    """The least time from this operation's end to the job's."""

    @cached_property
    def shortest(self) -> int:
        return min(self.durations.values())

    @property
    def holds_resources(self) -> bool:
        return bool(self.uses or self.needs)

    def bank_of(self, machine: int) -> Bank:
        return next(bank for bank in self.durations if machine in bank.machines)

    def end_at(self, place: Place) -> int:
        return place.start + self.durations[self.bank_of(place.machine)]


@dataclass(frozen=True)
class PeerJob:
    route: list[Operation]
    due: int
    weight: int
    """1 where the aim takes no notice of weights."""


@dataclass(frozen=True)
class PeerStage:
    operations: list[Operation]
    banks: list[Bank]

    @property
    def machine_count(self) -> int:
        return sum(len(bank.machines) for bank in self.banks)


@dataclass(frozen=True)
class PeerShop:
    aim: Objective
    stages: list[PeerStage]
    jobs: list[PeerJob]
    operations: list[Operation]
    """Each comes after those that it waits for."""
    capacities: list[int]
    """Of the resources, and then of the pools."""
    horizon: int
    """Every plan without needless waiting has ended by then."""
    origin: int
    """The shop's moment that is time 0 here."""
    tick: int
    weight_unit: int

    def in_shop_units(self, value: int) -> int:
        """A value of the aim, as `Totals` has it."""
        scaled = value * self.weight_unit * (1 if self.aim == "tardy_weight" else self.tick)
        return scaled + self.origin if self.aim == "makespan" and self.jobs else scaled


def restate(shop: Shop, aim: Objective) -> PeerShop:
    _decline_other_rules(shop)
    dates = [job.due for job in shop.jobs if job.due is not None and aim in LATENESS_AIMS]
    origin = min([shop.now, *dates])
    families = {job.family_at(step) for job in shop.jobs for step in job.route}
    rules = {id(machine.setup): machine.setup for stage in shop.stages for machine in stage.machines}
    sources = families | {machine.family for stage in shop.stages for machine in stage.machines}
    tables = {key: _setup_table(rule, sources, families) for key, rule in rules.items()}
    steps = [step for job in shop.jobs for step in job.route]
    durations = [
        [duration_on(step.time, index, machine) for index, machine in enumerate(shop.stages[step.stage].machines)]
        for step in steps
    ]
    releases = [max(shop.now, job.release) - origin for job in shop.jobs]

    def ready(machine: Machine) -> int:
        return max(shop.now, machine.available_from) - origin

    def lengths() -> Iterator[int]:
        yield from (time for row in durations for time in row if time)
        yield from (time for table in tables.values() for time in table.values())
        yield from (ready(machine) for stage in shop.stages for machine in stage.machines)
        yield from (step.transfer_time for step in steps)
        yield from (step.max_wait or 0 for step in steps)
        yield from releases
        yield from (due - origin for due in dates)

    # Every start and end is a sum of these, so rounding a due date down to their divisor changes no job's fate.
    tick = gcd(*lengths()) or 1

    # A set-up cannot pass for a part of its operation where a setter or a wait ends with it.
    must_stay_apart = any(step.max_wait is not None or any(need.setup_only for need in step.needs) for step in steps)

    def bank(members: list[int], machine: Machine) -> Bank:
        table = {pair: time // tick for pair, time in tables[id(machine.setup)].items()}
        needs_job = machine.setup is not None and machine.setup.needs_job and bool(table)
        if needs_job and len(set(table.values())) == 1 and aim != "setup_time" and not must_stay_apart:
            return Bank(members, ready(machine) // tick, None, {}, False, max(table.values()))
        return Bank(members, ready(machine) // tick, machine.family, table, needs_job, 0)

    stages = []
    for index, stage in enumerate(shop.stages):
        rows = [row for row, step in zip(durations, steps, strict=True) if step.stage == index]
        alike = defaultdict(list)
        for place, machine in enumerate(stage.machines):
            setups = (id(machine.setup), machine.family) if machine.setup else None
            alike[ready(machine), setups, *(row[place] for row in rows)].append(place)
        stages.append(PeerStage([], [bank(members, stage.machines[members[0]]) for members in alike.values()]))

    by_bank = [
        {b: time // tick + b.built_in_setup for b in stages[step.stage].banks if (time := row[b.machines[0]])}
        for step, row in zip(steps, durations, strict=True)
    ]
    pools = _pools(steps)
    routes = _routes(shop, by_bank, [release // tick for release in releases], tick, pools)
    operations = [op for route in routes.values() for op in route]
    for op in sorted(operations, key=lambda op: op.index):
        stages[op.stage].operations.append(op)

    longest_setups = [max(max(b.setups.values(), default=0) for b in stage.banks) for stage in stages]
    horizon = max([*(release // tick for release in releases), *(b.ready for stage in stages for b in stage.banks)])
    for step, times in zip(steps, by_bank, strict=True):
        horizon += max(times.values()) + longest_setups[step.stage] + step.transfer_time // tick
    weights = [job.weight if aim in ("tardy_weight", "weighted_tardiness") else 1 for job in shop.jobs]
    weight_unit, jobs = gcd(*weights) or 1, []
    for index, job in enumerate(shop.jobs):
        due = horizon if job.due is None else min(max(0, (job.due - origin) // tick), horizon)
        jobs.append(PeerJob(routes[index], due, weights[index] // weight_unit))
    capacities = [resource.capacity for resource in shop.resources]
    capacities += [sum(capacities[each] for each in pool) for pool in pools]
    return PeerShop(aim, stages, jobs, operations, capacities, horizon, origin, tick, weight_unit)


def search_settings(shop: PeerShop) -> dict[str, int]:
    """CP-SAT parameters for both peers. On set-up circuits its full presolve can use up the cap before any search."""
    if not any(bank.setups for stage in shop.stages for bank in stage.banks):
        return {}
    return {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


def _decline_other_rules(shop: Shop) -> None:
    rules = {
        "fixed operations": shop.fixed,
        "shifts or downtime": any(machine.calendar is not None for stage in shop.stages for machine in stage.machines),
        "pins": shop.pins,
        "deadlines": any(job.deadline is not None for job in shop.jobs),
        "previous plan": shop.previous is not None,
        "hours for people": any(resource.calendar is not None for resource in shop.resources),
        "batches": any(machine.batch_capacity for stage in shop.stages for machine in stage.machines),
        "resources that a machine adds": any(machine.needs for stage in shop.stages for machine in stage.machines),
        "lots": any(step.transfer_lots > 1 for job in shop.jobs for step in job.route),
        "materials": any(step.consumes for job in shop.jobs for step in job.route),
    }
    for name, is_used in rules.items():
        if is_used:
            raise InexpressibleError(f"the model has no {name}")


def _pools(steps: list[Step]) -> list[frozenset[int]]:
    """Those who have each skill that is held throughout, and all of them together."""
    crews = [frozenset(need.resources) for step in steps for need in step.needs if not need.setup_only]
    return list(dict.fromkeys([*crews, frozenset().union(*crews)])) if crews else []


def _pooled_uses(step: Step, pools: list[frozenset[int]], first: int) -> tuple[tuple[int, int], ...]:
    taken = [
        sum(need.units for need in step.needs if not need.setup_only and pool.issuperset(need.resources))
        for pool in pools
    ]
    return (*step.uses, *((number, units) for number, units in enumerate(taken, first) if units))


def _routes(
    shop: Shop, durations: list[dict[Bank, int]], releases: list[int], tick: int, pools: list[frozenset[int]]
) -> dict[int, list[Operation]]:
    """By job, parts before their assemblies."""
    firsts = [0, *accumulate(len(job.route) for job in shop.jobs)]
    routes: dict[int, list[Operation]] = {}
    for number in TopologicalSorter({index: job.after for index, job in enumerate(shop.jobs)}).static_order():
        job, route = shop.jobs[number], []
        waits_for = [(routes[part][-1], 0) for part in job.after]
        head = max([releases[number], *(last.head + last.shortest for last, _ in waits_for)])
        wait = None
        gaps = [step.transfer_time // tick for step in job.route[:-1]] + [0]
        end = head + sum(gaps) + sum(min(times.values()) for times in durations[firsts[number] : firsts[number + 1]])
        for index, (step, gap) in enumerate(zip(job.route, gaps, strict=True), start=firsts[number]):
            times = durations[index]
            tail = end - head - min(times.values())
            held = _pooled_uses(step, pools, len(shop.resources)), step.needs
            route.append(
                Operation(index, number, step.stage, job.family_at(step), times, *held, wait, waits_for, head, tail)
            )
            wait = None if step.max_wait is None else step.max_wait // tick
            head, waits_for = end - tail + gap, [(route[-1], gap)]
        routes[number] = route
    return routes


def _setup_table(rule: SetupRule | None, sources: set[Family], families: set[Family]) -> SetupTable:
    if rule is None:
        return {}
    table = {(before, after): _setup(rule, before, after) for before in sources for after in families}
    return table if any(table.values()) else {}


def _setup(rule: SetupRule, before: Family, after: Family) -> int:
    if before is None or after is None:
        return rule.default
    return rule.matrix.get(before, {}).get(after, rule.same_family if before == after else rule.default)
