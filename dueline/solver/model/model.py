"""A shop's arrays, with the facts about it that every part of the engine needs."""

import math
from collections.abc import Sequence
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from dueline.aims import AIMS, COUNT, SUM, TIE_BREAKS, Aim, leading_aims
from dueline.shop import Shop
from dueline.solver.compiling.records import Ints, Table, new_table
from dueline.solver.model.arrays import FAR, LAST_FROZEN, LEAST_SETUP, NONE, Place, ShopArrays
from dueline.solver.model.building import Builder
from dueline.solver.model.features import FLOW_SHOP, INDEPENDENT_JOBS, PLANT_RULES, features_of
from dueline.solver.model.hours import Horizon
from dueline.solver.model.measures import measures_for
from dueline.solver.model.plant.building import NO_RULES, Plant
from dueline.solver.model.plant.lists import place_list
from dueline.solver.model.plant.tables import PlantRules
from dueline.solver.model.scarcity import scarce_steps
from dueline.solver.model.setups import late_jobs_never_help
from dueline.solver.model.windows import find_windows

RELEASE, DUE = TIME, TRANSFER = range(2)
"""The columns of `Model.flow_times`: in a job's first row, and in each stage's."""
MARGIN = 2.0
"""Beyond its own work, how many typical operation times before its due date a job is comfortably on time."""

_NO_OPERATIONS = np.empty(0, np.int64)


class Model:
    """Weights here are divided by `weight_unit`, their greatest common divisor, so that bounds round well."""

    def __init__(self, shop: Shop, objectives: Sequence[Aim], horizon: Horizon, seed: int = 0) -> None:
        self.shop, self.objectives, self.horizon, self.seed = shop, tuple(objectives), horizon, seed
        self.features = features_of(shop)
        self.weight_unit = math.gcd(*[job.weight for job in shop.jobs]) or 1
        builder = Builder(shop, horizon, self.weight_unit, self.features)
        self.numbering = builder.numbering
        self.scarce = {
            self.numbering.operation(job, step): machines
            for (job, step), machines in (scarce_steps(shop).items() if "stage.pausable" in self.features else ())
            if step >= self.numbering.fixed_counts[job]
        }
        """By operation, the machines of its stage on which it depends on overtime."""
        leading: list[Aim] = ["stranded", *leading_aims(shop)] if self.scarce else leading_aims(shop)
        self.aims = tuple(dict.fromkeys((*leading, *objectives)))
        """In rank order. Each has a bound."""
        self.ranking = self.aims + TIE_BREAKS
        """A plan's cost is its totals for these."""
        self.first_rank = len(leading)
        """That of the request's first aim."""
        self.measures = measures_for(self.ranking)
        self._dates = np.full((len(shop.jobs), len(self.measures.date_sources)), FAR)
        self.arrays = arrays = builder.build(self.measures.table, self._dates.ravel())
        self.job_count, self.operation_count = len(arrays.jobs), len(arrays.operations)
        self.weights: Ints = arrays.jobs["weight"]
        self.dues: Ints = arrays.jobs["due"]
        self.has_setups = builder.has_setups
        self.has_calendars = len(arrays.stretches) > 0
        self.plant: Plant | None = None
        """None where the shop has none of the plant's rules."""
        if not self.features.isdisjoint(PLANT_RULES):
            self.plant = Plant(shop, arrays, self.numbering, horizon.end if self.has_calendars else 4 * FAR)
        self.is_plain = not self.has_calendars and all(arrays.stages["interchangeable"].tolist())
        """Each stage's machines are alike, never close and need no set-ups."""
        self._settle_features()

        self.parts_first: Ints = _parts_first(shop) if len(arrays.links) else np.arange(self.job_count)
        facts = np.empty((3, self.job_count), np.int64)
        frozen = _frozen_in_order(arrays) if "shop.freeze_until" in self.features else _NO_OPERATIONS
        self._no_places = new_table(Place, self.operation_count, machine=NONE)
        find_windows(self.plant.in_first_lots(arrays) if self.plant else arrays, self.parts_first, frozen, facts)
        if self.plant:
            self._run_alone(facts[0])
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
        self._note_dates()

    @property
    def has_plant_rules(self) -> bool:
        return self.plant is not None

    def new_rules(self) -> PlantRules:
        return self.plant.new_rules() if self.plant else NO_RULES

    def _run_alone(self, completions: Ints) -> None:
        jobs, places = self.arrays.jobs, self.empty_places()
        order = self.parts_first.argsort()[self.arrays.operations["job"]].argsort(kind="stable")
        place_list(self.arrays, self.new_rules(), order, self.first_state, places, True)
        is_open = jobs["first_operation"] < jobs["end_operation"]
        completions[is_open] = places["end"][jobs["end_operation"][is_open] - 1]

    def _settle_features(self) -> None:
        """A rule that cannot bind in this shop is no feature of it."""
        shop, arrays, features = self.shop, self.arrays, self.features
        if not len(arrays.resources):
            features -= {"step.uses", "shop.resources", "resource.capacity"}
        if not len(arrays.links):
            features.discard("job.after")
        if all(pin.start is None for pin in shop.pins):
            features.discard("shop.pins")
        if shop.freeze_until is not None and (arrays.machines["last_frozen"] == NONE).all():
            features.discard("shop.freeze_until")
        stages = arrays.operations["stage"]
        if np.count_nonzero((stages[1:] <= stages[:-1]) & (arrays.operations["before"][1:] != NONE)):
            features.add("routes")
        if self.scarce:
            features.add("scarce overtime")

    def _note_dates(self) -> None:
        self.arrays.jobs["dates_at"] = np.arange(0, self._dates.size, self._dates.shape[1])
        for column, source in enumerate(self.measures.date_sources):
            if callable(source) and (dates := source(self.shop)).count(None) < len(dates):
                self._dates[:, column] = [FAR if date is None else date for date in dates]
        self.dates_of("waiting")[:] = self.earliest
        comfortable = self.dues - self.work - int(MARGIN * self.typical_time)
        self.dates_of("thin_margins")[:] = np.where(self.dues < FAR, comfortable, FAR)
        if self.scarce:
            self.dates_of("stranded")[self.arrays.operations["job"][list(self.scarce)]] = self.horizon.end - 1

    def dates_of(self, aim: Aim) -> Ints:
        """By job; FAR where the aim gives it none."""
        return self._dates[:, self.measures.dates[aim]]

    def firm_dates(self, rank: int) -> Ints:
        """The earliest date that the aims before this rank hold each job to."""
        columns = [self.measures.dates[aim] for aim in self.aims[:rank] if AIMS[aim].shape in (COUNT, SUM)]
        dates: Ints = self._dates[:, columns].min(axis=1, initial=FAR)
        return dates

    @cached_property
    def open_jobs(self) -> Ints:
        """The jobs with an operation still to place."""
        return self.work.nonzero()[0]

    @property
    def is_flow(self) -> bool:
        """Whether every job takes the stages in their order, each at most once."""
        return "routes" not in self.features

    @property
    def has_side_constraints(self) -> bool:
        """Whether more than the machines stands between jobs, so that a late one cannot simply go last."""
        return not self.features <= INDEPENDENT_JOBS

    @property
    def has_single_steps(self) -> bool:
        """Whether no job has more than one open operation."""
        return self.operation_count == len(self.open_jobs)

    @property
    def has_job_orders(self) -> bool:
        """Whether one order of jobs can stand for a plan."""
        return self.features <= FLOW_SHOP

    def work_at(self, stage: int) -> Ints:
        """By job: the shortest times of its open operations at that stage, added up."""
        operations, times = self.arrays.operations, np.zeros(self.job_count, np.int64)
        is_there = operations["stage"] == stage
        np.add.at(times, operations["job"][is_there], operations["shortest"][is_there])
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
    def relaxed_setups(self) -> ShopArrays:
        """A relaxation of the set-ups in which leaving out a job never hurts; `arrays` itself if that holds."""
        if not self.has_setups:
            return self.arrays
        families = {job.family_at(step) for job in self.shop.jobs for step in job.route}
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

    @cached_property
    def first_state(self) -> Ints:
        """The shop state before any open operation is placed; see `place_next`. Work on a copy."""
        return np.append(self._first_holders(), self.plant.first_cells) if self.plant else self._first_holders()

    def _first_holders(self) -> Ints:
        arrays = self.arrays
        state = np.concatenate((arrays.machines["ready"], arrays.machines["family"]))
        if not len(arrays.resources):
            return state
        state = np.append(state, np.zeros(arrays.resources["end_cell"][-1] - len(state), np.int64))
        for capacity, _, _, cell, _, first_hold, _, first_later_hold, *_ in np.asarray(arrays.resources).tolist():
            # As each hold ends, the units that the next one does not need come free.
            holds = [
                hold
                for hold in np.asarray(arrays.holds[first_hold:first_later_hold]).tolist()
                if hold[1] > self.shop.now
            ]
            held = [capacity, *[min(units, capacity) for *_, units in holds], 0]
            for moment, before, after in zip(
                [self.shop.now, *[end for _, end, _ in holds]], held, held[1:], strict=False
            ):
                if before > after:
                    state[cell : cell + 2], cell = (moment, before - after), cell + 2
        return state


def _frozen_in_order(arrays: ShopArrays) -> Ints:
    """Pinned operations are among them, which does no harm."""
    frozen = np.flatnonzero(arrays.operations["follows"] != LAST_FROZEN)
    return frozen[arrays.operations["old_start"][frozen].argsort(kind="stable")]


def _parts_first(shop: Shop) -> Ints:
    order = TopologicalSorter({index: job.after for index, job in enumerate(shop.jobs)}).static_order()
    return np.fromiter(order, np.int64, len(shop.jobs))
