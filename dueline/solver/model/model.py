"""A shop's arrays, with the facts about it that every part of the engine needs."""

import math
from functools import cached_property

import numpy as np

from dueline.shop import Shop
from dueline.solver.model.arrays import FAR, LEAST_SETUP, NONE, PLACE, Instance, Ints, Records
from dueline.solver.model.building import build_instance
from dueline.solver.model.setups import late_jobs_never_help
from dueline.solver.model.windows import find_earliest_times, find_latest_ends
from dueline.solver.search.job_order.decoding import WAITING, decode, decode_by_stage


class Problem:
    """Weights here are divided by `weight_unit`, their greatest common divisor, so that bounds round well."""

    def __init__(self, shop: Shop, horizon: int) -> None:
        self.shop, self.horizon = shop, horizon
        self.instance = instance = build_instance(shop, horizon)
        self.job_count, self.stage_count = instance.operations.shape
        self.weight_unit = math.gcd(*[job.weight for job in shop.jobs]) or 1
        self.weights: Ints = instance.jobs["weight"]
        self.weights //= self.weight_unit
        self.dues: Ints = instance.jobs["due"]
        self.shortest: Ints = instance.operations["shortest"]
        self.work: Ints = self.shortest.sum(axis=1)
        self.has_setups = any(stage.setup for stage in shop.stages)
        self.has_calendars = len(instance.stretches) > 0
        self.is_plain = not self.has_calendars and all(instance.stages["interchangeable"].tolist())
        self.no_tweaks = np.full((self.job_count, 2 * self.stage_count), NONE, np.int64)
        self.no_prices = np.zeros(self.job_count)
        self._no_places = np.full((self.job_count, 3 * self.stage_count), NONE, np.int64)
        self._machine_state = np.concatenate([instance.machines["ready"], instance.machines["family"]])

        self.alone, arrivals = self._run_each_alone(instance)
        """When each job would end with the shop to itself."""
        earliest = self.alone
        if self.has_setups:
            earliest, arrivals = self._run_each_alone(self._with_least_setups([bool(s.setup) for s in shop.stages]))
        instance.operations["earliest_arrival"] = arrivals
        find_latest_ends(instance)

        is_lost = earliest > self.dues
        is_candidate = ~is_lost & (self.dues < FAR) & (self.weights > 0) & (self.work > 0)
        self.candidates: Ints = is_candidate.nonzero()[0]
        """The jobs that matter and may or may not be on time. The searches choose among these."""
        self.lost_weight = int(self.weights @ is_lost)
        self.candidate_weight = int(self.weights @ is_candidate)
        self.open_jobs: Ints = self.work.nonzero()[0]
        """The jobs with an operation still to place."""
        self.fill_order: Ints = (self.alone + (self.dues == FAR) * FAR).argsort(kind="stable")
        """The order in which late jobs are added to a plan: quickest first, and those without a date last."""
        self.typical_time = sum(self.work.tolist()) / max(1, int(np.count_nonzero(self.shortest)))
        """The mean length of an operation, which sets the scale of the searches."""

    @cached_property
    def has_releases(self) -> bool:
        """Whether any candidate arrives after the first machine is ready."""
        return bool((self.instance.jobs["release"][self.candidates] > self.instance.machines["ready"].min()).any())

    @cached_property
    def without_bridges(self) -> Instance:
        """A relaxation in which leaving out a late job never hurts; `instance` itself where that holds already."""
        if not self.has_setups:
            return self.instance
        families = {job.family for job in self.shop.jobs}
        unsafe = [
            stage.setup is not None
            and not late_jobs_never_help(stage.setup, families | {machine.family for machine in stage.machines})
            for stage in self.shop.stages
        ]
        return self._with_least_setups(unsafe) if any(unsafe) else self.instance

    def tardy_weight_with(self, on_time_weight: int) -> int:
        """The tardy weight of a plan that has so much of the candidates' weight on time."""
        return self.lost_weight + self.candidate_weight - on_time_weight

    def machine_state(self) -> Ints:
        return self._machine_state.copy()

    def empty_places(self) -> Records:
        return self._no_places.copy().view(PLACE)

    def list_schedule(
        self, order: Ints, *, skip_late: bool, tweaks: Ints | None = None, thrift: int = 0
    ) -> tuple[Records, int]:
        """The places of the jobs in `order`, and how much of their weight is on time."""
        places = self.empty_places()
        tweaks = self.no_tweaks if tweaks is None else tweaks
        return places, decode(self.instance, order, tweaks, thrift, skip_late, self.machine_state(), places)

    def schedule_by_stage(self, order: Ints, tweaks: Ints, thrift: int) -> tuple[Records, int]:
        places, queue = self.empty_places(), np.empty(self.job_count, WAITING)
        decode_by_stage(self.instance, order, tweaks, thrift, self.machine_state(), places, queue)
        return places, int(self.weights[order] @ (queue["completion"][order] <= self.dues[order]))

    def _run_each_alone(self, instance: Instance) -> tuple[Ints, Ints]:
        completions, arrivals = np.empty(self.job_count, np.int64), np.zeros(self.shortest.shape, np.int64)
        find_earliest_times(instance, completions, arrivals)
        return completions, arrivals

    def _with_least_setups(self, relaxed_stages: list[bool]) -> Instance:
        stages = self.instance.stages.copy()
        stages["setup_kind"][relaxed_stages] = LEAST_SETUP
        return self.instance._replace(stages=stages)
