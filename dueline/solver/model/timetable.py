"""Whole plans: a partial one with the remaining jobs filled in, and its cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dueline.plan import SKIPPED, Plan
from dueline.shop import PlacedOperation
from dueline.solver.model.arrays import NONE, Ints, Records
from dueline.solver.model.model import Problem
from dueline.solver.search.dispatch.fill_in import LANE, QUEUED, Merge, complete_plan


class BeyondHorizonError(Exception):
    """A plan runs past the time up to which the calendars were expanded."""

    def __init__(self, makespan: int) -> None:
        super().__init__(makespan)
        self.makespan = makespan


@dataclass(frozen=True, slots=True)
class Timetable:
    places: Records
    setup_starts: Ints
    tardy_jobs: int
    tardy_weight: int
    tardiness: int

    @property
    def cost(self) -> tuple[int, int]:
        return self.tardy_weight, self.tardiness


def complete(problem: Problem, partial: Records) -> Timetable:
    """Fill in the jobs that `partial` leaves out. No job that it has on time becomes late."""
    return _merge(problem, partial.copy(), problem.fill_order)


def retime(problem: Problem, operations: Sequence[PlacedOperation]) -> Records:
    """An earlier plan's machines and sequences, as early as today's shop lets them run.

    A job is left out unless every one of its open operations is there, on a machine that it may still use.
    """
    instance, places = problem.instance, problem.empty_places()
    rows = [(operation.job, operation.stage, operation.machine, operation.start) for operation in operations]
    jobs, stages, machines, starts = np.array(rows, np.int64).reshape(-1, 4).T
    machines = machines + instance.stages["first_machine"][stages]
    is_usable = problem.shortest[jobs, stages] > 0
    durations_at = instance.operations["durations_at"][jobs, stages] + instance.machines["column"][machines]
    is_usable[is_usable] = instance.durations[durations_at[is_usable]] > 0
    places["machine"][jobs[is_usable], stages[is_usable]] = machines[is_usable]
    places["start"][jobs, stages] = starts
    places["machine"][((places["machine"] != NONE) != (problem.shortest > 0)).any(axis=1)] = NONE
    return _merge(problem, places, np.empty(0, np.int64)).places


def to_plan(problem: Problem, timetable: Timetable) -> Plan:
    """The timetable in the shop's own numbering, with the fixed operations back in."""
    places = timetable.places
    machine = np.where(places["machine"] == NONE, SKIPPED, places["machine"] - problem.instance.stages["first_machine"])
    plan = Plan(machine, timetable.setup_starts.copy(), places["start"].copy(), places["end"].copy())
    for fixed in problem.shop.fixed:
        spot = fixed.job, fixed.stage
        plan.machine[spot], plan.end[spot] = fixed.machine, fixed.end
        plan.setup_start[spot] = plan.start[spot] = fixed.start
    return plan


def _merge(problem: Problem, places: Records, fill_order: Ints) -> Timetable:
    merge = Merge(
        places=places,
        setup_starts=np.zeros(places.shape, np.int64),
        completions=np.empty(problem.job_count, np.int64),
        queued=np.empty(places.shape, QUEUED),
        lanes=np.empty(len(problem.instance.machines), LANE),
        arrivals=np.empty(problem.job_count, np.int64),
        fillers=np.empty(problem.job_count, np.int64),
    )
    cost = complete_plan(problem.instance, merge, places["start"].argsort(axis=0), fill_order)
    if problem.has_calendars and (makespan := int(places["end"].max(initial=0))) >= problem.horizon:
        raise BeyondHorizonError(makespan)
    return Timetable(places, merge.setup_starts, *cost)
