"""Takes out of each open step the machines that can never run it, so that nothing later needs to know why."""

from dataclasses import replace

from dueline.request.errors import Faults, quoted
from dueline.shop import QUANTITY_SCALE, Shop, Step, duration_on


def without_barred_machines(shop: Shop, faults: Faults) -> Shop:
    """A step that loses a machine gets a time for each of the others."""
    stages = {
        index
        for index, stage in enumerate(shop.stages)
        if any(machine.retired or machine.batch_capacity for machine in stage.machines)
    }
    if not stages:
        return shop
    fixed = {(operation.job, operation.step) for operation in shop.fixed}

    def narrowed(job: int, step: Step) -> Step:
        stage = shop.stages[step.stage]
        if not any(each.retired or step.size > (each.batch_capacity or step.size) for each in stage.machines):
            return step
        lengths = ((at, duration_on(step.time, at, each)) for at, each in enumerate(stage.machines) if not each.retired)
        times = {at: length for at, length in lengths if length is not None}
        room = {at: stage.machines[at].batch_capacity or step.size for at in times}
        if not times:
            faults.add(("jobs", job), f"every machine that may run it at {quoted(stage.name)} is removed or retired")
        elif step.size > max(room.values()):
            faults.add(
                ("jobs", job),
                f"its size of {step.size / QUANTITY_SCALE:.12g} fits no machine that may run it at "
                f"{quoted(stage.name)}, where the largest `batch_capacity` is "
                f"{max(room.values()) / QUANTITY_SCALE:.12g}; split the job",
            )
        return step._replace(time={at: length for at, length in times.items() if step.size <= room[at]})

    jobs = []
    for index, job in enumerate(shop.jobs):
        route = (
            narrowed(index, step) if step.stage in stages and (index, at) not in fixed else step
            for at, step in enumerate(job.route)
        )
        jobs.append(replace(job, route=tuple(route)))
    faults.raise_any()
    return replace(shop, jobs=jobs)
