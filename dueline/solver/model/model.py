"""A shop's arrays, with the facts about it that every part of the engine needs."""

import math
from collections.abc import Sequence
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from dueline.plan import Aim
from dueline.shop import Shop
from dueline.solver.compiling.records import Ints, Table, new_table
from dueline.solver.model.arrays import FAR, LAST_FROZEN, LEAST_SETUP, NONE, Place, ShopArrays
from dueline.solver.model.building import Builder
from dueline.solver.model.scarcity import scarce_steps
from dueline.solver.model.setups import late_jobs_never_help
from dueline.solver.model.windows import find_windows

RELEASE, DUE = TIME, TRANSFER = range(2)
"""The columns of `Model.flow_times`: in a job's first row, and in each stage's."""

_NO_OPERATIONS = np.empty(0, np.int64)


class Model:
    """Weights here are divided by `weight_unit`, their greatest common divisor, so that bounds round well."""

    def __init__(self, shop: Shop, aims: Sequence[Aim], horizon: int) -> None:
        self.shop, self.horizon = shop, horizon
        self.aims: tuple[Aim, ...] = ("missed", *aims)
        """In rank order. A plan's cost is its totals for these."""
        self.weight_unit = math.gcd(*[job.weight for job in shop.jobs]) or 1
        builder = Builder(shop, horizon, self.weight_unit)
        self.arrays = arrays = builder.build()
        self.numbering = builder.numbering
        self.job_count, self.operation_count = len(arrays.jobs), len(arrays.operations)
        self.weights: Ints = arrays.jobs["weight"]
        self.dues: Ints = arrays.jobs["due"]
        self.has_setups = builder.has_setups
        self.has_calendars = len(arrays.stretches) > 0
        self.is_plain = not self.has_calendars and all(arrays.stages["interchangeable"].tolist())
        """Each stage's machines are alike, never close and need no set-ups."""
        self.has_commitments = any(job.deadline is not None for job in shop.jobs) or any(
            pin.start is not None for pin in shop.pins
        )
        """Whether anything can be missed."""
        self.scarce = {
            self.numbering.operation(job, step): machines
            for (job, step), machines in (scarce_steps(shop).items() if self.has_calendars else ())
            if step >= self.numbering.fixed_counts[job]
        }
        """By operation, the machines of its stage on which it depends on overtime."""
        is_frozen = shop.freeze_until is not None and bool((arrays.machines["last_frozen"] != NONE).any())
        self.has_ties = bool(self.has_commitments or is_frozen or len(arrays.links) or len(arrays.uses) or self.scarce)
        """Without ties, jobs meet only at the machines, and one that is late can wait until all others are done."""

        self.parts_first: Ints = _parts_first(shop) if len(arrays.links) else np.arange(self.job_count)
        facts = np.empty((3, self.job_count), np.int64)
        find_windows(arrays, self.parts_first, _frozen_in_order(arrays) if is_frozen else _NO_OPERATIONS, facts)
        self.alone: Ints = facts[0]
        """When each job would end with the shop to itself and its parts."""
        self.earliest: Ints = facts[1]
        """No plan completes a job before this."""
        self.work: Ints = facts[2]
        """The shortest times of each job's open operations, added up."""

        is_lost = self.earliest > self.dues
        is_candidate = ~is_lost & (self.dues < FAR) & (self.weights > 0) & (self.work > 0)
        self.candidates: Ints = is_candidate.nonzero()[0]
        """The jobs that matter to the tardy weight and may or may not be on time."""
        self.lost_weight = int(self.weights @ is_lost)
        self.candidate_weight = int(self.weights @ is_candidate)
        self.typical_time = sum(self.work.tolist()) / max(1, self.operation_count)
        """The mean length of an operation, which sets the scale of the searches."""
        self._no_places = new_table(Place, self.operation_count, machine=NONE)

    @cached_property
    def open_jobs(self) -> Ints:
        """The jobs with an operation still to place."""
        return self.work.nonzero()[0]

    @cached_property
    def is_flow(self) -> bool:
        """Whether every job takes the stages in their order, each at most once."""
        operations = self.arrays.operations
        stages = operations["stage"]
        return not np.count_nonzero((stages[1:] <= stages[:-1]) & (operations["before"][1:] != NONE))

    @property
    def has_single_steps(self) -> bool:
        """Whether no job has more than one open operation."""
        return self.operation_count == len(self.open_jobs)

    @property
    def has_job_orders(self) -> bool:
        """Whether one order of jobs can stand for a plan."""
        return self.is_flow and not self.has_ties

    @cached_property
    def stage_times(self) -> Ints:
        """By [job, stage]: the shortest times of its open operations there, added up."""
        operations, times = self.arrays.operations, np.zeros((self.job_count, len(self.arrays.stages)), np.int64)
        np.add.at(times, (operations["job"], operations["stage"]), operations["shortest"])
        return times

    @cached_property
    def flow_times(self) -> Ints:
        """For each job of a flow shop: (release, due date), then (shortest time, transfer) for each stage, or zeros.

        A search that reads only these keeps thousands of jobs in the processor's cache, which the full rows overflow.
        """
        operations = self.arrays.operations
        times = np.zeros((self.job_count, 1 + len(self.arrays.stages), 2), np.int64)
        times[:, 0, RELEASE], times[:, 0, DUE] = self.arrays.jobs["release"], self.dues
        jobs, rows = operations["job"], 1 + operations["stage"]
        times[jobs, rows, TIME], times[jobs, rows, TRANSFER] = operations["shortest"], operations["transfer"]
        return times

    @cached_property
    def has_releases(self) -> bool:
        """Whether any candidate arrives after the first machine is ready."""
        return bool((self.arrays.jobs["release"][self.candidates] > self.arrays.machines["ready"].min()).any())

    @cached_property
    def without_bridges(self) -> ShopArrays:
        """A relaxation of the set-ups in which leaving out a job never hurts; `arrays` itself if that holds."""
        if not self.has_setups:
            return self.arrays
        families = {job.family for job in self.shop.jobs}
        is_unsafe: list[bool] = []
        for stage in self.shop.stages:
            present = families | {machine.family for machine in stage.machines}
            rules = {id(machine.setup): machine.setup for machine in stage.machines}.values()
            is_unsafe += [any(rule and not late_jobs_never_help(rule, present) for rule in rules)] * len(stage.machines)
        if not any(is_unsafe):
            return self.arrays
        machines = self.arrays.machines.copy()
        machines["setup_kind"][is_unsafe] = LEAST_SETUP
        return self.arrays._replace(machines=machines)

    def tardy_weight_with(self, on_time_weight: int) -> int:
        """The tardy weight of a plan that has so much of the candidates' weight on time."""
        return self.lost_weight + self.candidate_weight - on_time_weight

    def empty_places(self) -> Table[Place]:
        return self._no_places.copy()

    def units_free(self) -> Ints:
        """For `place_with_resources`, before any operation has taken a unit."""
        resources = self.arrays.resources
        return np.full(resources["end_unit"][-1] if len(resources) else 0, -FAR)


def _frozen_in_order(arrays: ShopArrays) -> Ints:
    """Pinned operations are among them, which does no harm."""
    frozen = np.flatnonzero(arrays.operations["follows"] != LAST_FROZEN)
    return frozen[arrays.operations["old_start"][frozen].argsort(kind="stable")]


def _parts_first(shop: Shop) -> Ints:
    order = TopologicalSorter({index: job.after for index, job in enumerate(shop.jobs)}).static_order()
    return np.fromiter(order, np.int64, len(shop.jobs))
