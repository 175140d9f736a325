"""The work that is still to plan, without the rules that only forbid: longest waits, pins, deadlines and the freeze."""

from dataclasses import replace

from dueline.shop import Job, PlacedOperation, Shop, Stage, Step, duration_on


def open_work(shop: Shop) -> tuple[Shop, list[int]]:
    """Also each job's index in the real shop. Fixed operations become release dates and ready times.

    What they hold of resources is left out. Longest waits stay on the steps, but no later step here reads them.
    """
    last_fixed = {fixed.job: fixed for fixed in sorted(shop.fixed, key=lambda fixed: fixed.step)}
    done = {job: fixed.end for job, fixed in last_fixed.items() if fixed.step + 1 == len(shop.jobs[job].route)}
    numbers = {index: number for number, index in enumerate(job for job in range(len(shop.jobs)) if job not in done)}
    jobs = []
    for index in numbers:
        job = shop.jobs[index]
        if fixed := last_fixed.get(index):
            step = job.route[fixed.step]
            # Its first lot leaves some time after its start.
            arrival = (fixed.start if step.transfer_lots > 1 else fixed.end) + step.transfer_time
            jobs.append(Job(job.id, job.route[fixed.step + 1 :], release=arrival, family=job.family))
        else:
            release = max([job.release, *[done[part] for part in job.after if part in done]])
            parts = tuple(numbers[part] for part in job.after if part in numbers)
            jobs.append(Job(job.id, job.route, release=release, family=job.family, after=parts))
    return Shop(_after_fixed(shop), jobs, shop.now, resources=shop.resources, materials=shop.materials), list(numbers)


def times_of(shop: Shop, step: Step) -> dict[int, int]:
    """By machine, of those that may run it."""
    machines = enumerate(shop.stages[step.stage].machines)
    return {offset: time for offset, machine in machines if (time := duration_on(step.time, offset, machine))}


def shortest_time(shop: Shop, step: Step) -> int:
    if isinstance(step.time, float | int):
        return max(1, round(step.time / max([machine.speed for machine in shop.stages[step.stage].machines])))
    return min(step.time.values())


def stage_loads(shop: Shop) -> list[float]:
    """The work for each machine. It only steers the choice among valid relaxations."""
    work = [0] * len(shop.stages)
    for job in shop.jobs:
        for step in job.route:
            work[step.stage] += shortest_time(shop, step)
    return [total / len(stage.machines) for total, stage in zip(work, shop.stages, strict=True)]


def _after_fixed(shop: Shop) -> list[Stage]:
    def stage_of(fixed: PlacedOperation) -> int:
        return shop.jobs[fixed.job].route[fixed.step].stage

    machines = [list(stage.machines) for stage in shop.stages]
    ready: dict[tuple[int, int], tuple[int, str | None]] = {}
    for fixed in sorted(shop.fixed, key=lambda fixed: (fixed.start, fixed.end)):
        job, place = shop.jobs[fixed.job], (stage_of(fixed), fixed.machine)
        machine = machines[place[0]][place[1]]
        # A batch that has yet to start is left out, lest it have room for more.
        if machine.batch_capacity is None or fixed.start < shop.now:
            free = max(ready[place][0] if place in ready else machine.available_from, fixed.end)
            ready[place] = free, job.family_at(job.route[fixed.step])
    for (stage, offset), (free, family) in ready.items():
        machines[stage][offset] = replace(machines[stage][offset], available_from=free, family=family)
    return [Stage(stage.name, own, stage.pausable) for stage, own in zip(shop.stages, machines, strict=True)]
