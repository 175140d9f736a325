"""Adds the remaining jobs to a partial plan, as early as they fit, without making an on-time job late.

The partial plan's operations keep their machines and their order but may slide, each up to a latest end. Latest ends
are worked out backwards, so any operation that meets its own leaves room for all that follow it to meet theirs.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.model.arrays import FAR, NONE, Instance, Ints, Records, record_type
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import latest_start, place, setup_time

QUEUED = record_type("successor latest_end")
LANE = record_type("next_job free family free_by")


class Merge(NamedTuple):
    places: Records
    """In: the partial plan. Out: the whole one."""
    setup_starts: Ints
    completions: Ints
    queued: Records
    """For each operation of the partial plan, the next job on its machine and its latest end."""
    lanes: Records
    """For each machine, its state and the first of its operations that is still to be placed."""
    arrivals: Ints
    fillers: Ints


@kernel
def complete_plan(instance: Instance, merge: Merge, by_start: Ints, fill_order: Ints) -> tuple[int, int, int]:
    """Add the jobs of `fill_order` that have no place yet. Returns the late jobs' count, weight and tardiness.

    `by_start[:, stage]` lists the partial plan's jobs by their start there.
    """
    fillers = _find_fillers(instance, merge, fill_order)
    _queue_backwards(instance, merge, by_start)
    for job in range(len(instance.jobs)):
        merge.arrivals[job] = merge.completions[job] = instance.jobs[job].release
    for stage in range(len(instance.stages)):
        for job in merge.fillers[:fillers]:
            if instance.operations[job, stage].shortest:
                _fit_filler(instance, merge, stage, job)
        for machine in range(instance.stages[stage].first_machine, instance.stages[stage].end_machine):
            while merge.lanes[machine].next_job != NONE:
                _run(instance, merge, stage, machine, merge.lanes[machine].next_job)
    count = weight = tardiness = 0
    for job in range(len(instance.jobs)):
        lateness = merge.completions[job] - instance.jobs[job].due
        if lateness > 0:
            count, weight, tardiness = count + 1, weight + instance.jobs[job].weight, tardiness + lateness
    return count, weight, tardiness


@helper
def _find_fillers(instance: Instance, merge: Merge, fill_order: Ints) -> int:
    """Also sets `completions` to the partial plan's, or to FAR for a job that it leaves out."""
    for job in range(len(instance.jobs)):
        merge.completions[job] = FAR
        for spot in merge.places[job]:
            if spot.machine != NONE:
                merge.completions[job] = spot.end
    count = 0
    for job in fill_order:
        merge.fillers[count] = job
        count += merge.completions[job] == FAR
    return count


@helper
def _queue_backwards(instance: Instance, merge: Merge, by_start: Ints) -> None:
    for index in range(len(instance.machines)):
        lane = merge.lanes[index]
        lane.next_job, lane.free, lane.family = NONE, instance.machines[index].ready, instance.machines[index].family
    arrive_by = merge.arrivals
    for job in range(len(instance.jobs)):
        arrive_by[job] = 2 * FAR
    for stage in range(len(instance.stages) - 1, -1, -1):
        rule = instance.stages[stage]
        for position in range(len(by_start) - 1, -1, -1):
            job = by_start[position, stage]
            index = merge.places[job, stage].machine
            if index == NONE:
                continue
            machine, lane = instance.machines[index], merge.lanes[index]
            due = instance.jobs[job].due
            latest_end = min(due if merge.completions[job] <= due else FAR, arrive_by[job] - rule.transfer)
            if lane.next_job != NONE:
                setup = setup_time(instance, stage, instance.jobs[job].family, lane.next_job)
                setup_by = start_to_end_by(instance.stretches, machine, lane.free_by, setup)
                latest_end = min(latest_end, setup_by)
                if rule.needs_job:
                    arrive_by[lane.next_job] = setup_by
            duration = instance.durations[instance.operations[job, stage].durations_at + machine.column]
            merge.queued[job, stage].successor, merge.queued[job, stage].latest_end = lane.next_job, latest_end
            lane.next_job = job
            lane.free_by = arrive_by[job] = latest_start(instance.stretches, rule, machine, latest_end, duration)
        for index in range(rule.first_machine, rule.end_machine):
            machine, lane = instance.machines[index], merge.lanes[index]
            if rule.needs_job and lane.next_job != NONE:
                setup = setup_time(instance, stage, machine.family, lane.next_job)
                arrive_by[lane.next_job] = start_to_end_by(instance.stretches, machine, lane.free_by, setup)


@helper
def _fit_filler(instance: Instance, merge: Merge, stage: int, job: int) -> None:
    """Take the machine that ends the job first; where its queue cannot wait that long, run the queue on and retry."""
    rule = instance.stages[stage]
    while True:
        best, best_start, best_end = NONE, FAR, 2 * FAR
        for machine in range(rule.first_machine, rule.end_machine):
            start, end = _try(
                instance, merge, stage, machine, job, merge.lanes[machine].free, merge.lanes[machine].family
            )
            if end < best_end:
                best, best_start, best_end = machine, start, end
        lane = merge.lanes[best]
        waiting = lane.next_job
        if waiting != NONE:
            _, end_if_first = _try(instance, merge, stage, best, waiting, lane.free, lane.family)
            _, end_if_second = _try(instance, merge, stage, best, waiting, best_end, instance.jobs[job].family)
            if end_if_first <= best_start or end_if_second > merge.queued[waiting, stage].latest_end:
                _run(instance, merge, stage, best, waiting)
                continue
        _run(instance, merge, stage, best, job)
        return


@helper
def _try(instance: Instance, merge: Merge, stage: int, index: int, job: int, free: int, family: int) -> tuple[int, int]:
    machine = instance.machines[index]
    duration = instance.durations[instance.operations[job, stage].durations_at + machine.column]
    if duration == 0:
        return 2 * FAR, 2 * FAR
    setup = setup_time(instance, stage, family, job)
    return place(instance.stretches, instance.stages[stage], machine, free, setup, merge.arrivals[job], duration)


@helper
def _run(instance: Instance, merge: Merge, stage: int, machine: int, job: int) -> None:
    lane, spot = merge.lanes[machine], merge.places[job, stage]
    start, end = _try(instance, merge, stage, machine, job, lane.free, lane.family)
    spot.machine, spot.start, spot.end = machine, start, end
    # A set-up is shown as late as it can be, which is when a plant would do it.
    setup = setup_time(instance, stage, lane.family, job)
    merge.setup_starts[job, stage] = start_to_end_by(instance.stretches, instance.machines[machine], start, setup)
    merge.completions[job], merge.arrivals[job] = end, end + instance.stages[stage].transfer
    lane.free, lane.family = end, instance.jobs[job].family
    if job == lane.next_job:
        lane.next_job = merge.queued[job, stage].successor
