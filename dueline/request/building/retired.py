"""Takes retired machines out of what open operations may use."""

from dataclasses import replace

from dueline.request.errors import Faults, quoted
from dueline.shop import Shop, Step, duration_on


def has_retired_machines(shop: Shop) -> bool:
    return any(machine.retired for stage in shop.stages for machine in stage.machines)


def without_retired_machines(shop: Shop, faults: Faults) -> Shop:
    """Open steps at such a stage get a time for each of its other machines, so nothing later needs to know."""
    stages = {index for index, stage in enumerate(shop.stages) if any(machine.retired for machine in stage.machines)}
    fixed = {(operation.job, operation.step) for operation in shop.fixed}

    def narrowed(job: int, step: Step) -> Step:
        stage = shop.stages[step.stage]
        lengths = ((at, duration_on(step.time, at, each)) for at, each in enumerate(stage.machines) if not each.retired)
        times = {at: length for at, length in lengths if length is not None}
        if not times:
            faults.add(("jobs", job), f"every machine that may run it at {quoted(stage.name)} is removed or retired")
        return step._replace(time=times)

    jobs = []
    for index, job in enumerate(shop.jobs):
        route = (
            narrowed(index, step) if step.stage in stages and (index, at) not in fixed else step
            for at, step in enumerate(job.route)
        )
        jobs.append(replace(job, route=tuple(route)))
    faults.raise_any()
    return replace(shop, jobs=jobs)
