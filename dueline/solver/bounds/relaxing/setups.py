"""Looser set-ups: none at all, ones that need not wait for their job, and one family for each job."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from dueline.shop import Shop, Stage


def without_setups(shop: Shop, stages: Collection[int]) -> Shop:
    """A set-up only takes time and resources, so a plan stays one without it."""

    def plain(stage: Stage) -> Stage:
        return replace(stage, machines=[replace(machine, setup=None) for machine in stage.machines])

    return replace(shop, stages=[plain(stage) if at in stages else stage for at, stage in enumerate(shop.stages)])


def with_setups_ahead(shop: Shop, stages: Collection[int]) -> Shop:
    """For stages where a relaxation has a job arrive later than it really does, though in time for its start."""

    def ahead(stage: Stage) -> Stage:
        rules = {id(rule): replace(rule, needs_job=False) for machine in stage.machines if (rule := machine.setup)}
        return replace(stage, machines=[replace(each, setup=rules.get(id(each.setup))) for each in stage.machines])

    return replace(shop, stages=[ahead(stage) if at in stages else stage for at, stage in enumerate(shop.stages)])


def with_job_families(shop: Shop, loads: list[float]) -> Shop:
    """Gives each job the family that it has at the busiest stages. A stage at which any job has another loses its
    set-ups, so at the others every step keeps the family that it had.
    """
    visits: dict[int, list[tuple[int, str | None]]] = defaultdict(list)
    with_setups = {at for at, stage in enumerate(shop.stages) if any(machine.setup for machine in stage.machines)}
    for index, job in enumerate(shop.jobs):
        for step in job.route:
            if step.stage in with_setups:
                visits[step.stage].append((index, job.family_at(step)))
    families: dict[int, str | None] = {}
    for stage in sorted(visits, key=lambda stage: -loads[stage]):
        joined = dict(visits[stage]) | families
        if all(joined[index] == family for index, family in visits[stage]):
            families = joined
            with_setups.remove(stage)
    jobs = [replace(job, family=families.get(index)) for index, job in enumerate(shop.jobs)]
    return without_setups(replace(shop, jobs=jobs), with_setups)
