"""Smaller and looser problems. If one of these has no plan with all its jobs on time, neither has the shop.

Leaving jobs out loosens a shop only if late jobs never help, so proofs start from `Problem.without_bridges`.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.model.arrays import FAR, Instance, Ints


class Excerpt(NamedTuple):
    jobs: Ints
    """The shop's numbers for the jobs of `instance`."""
    instance: Instance


def excerpt_of(instance: Instance, jobs: Ints) -> Excerpt:
    """Just these jobs, most urgent first, which is the order that a tree tries them in."""
    slack = instance.jobs["due"][jobs] - instance.operations["shortest"][jobs].sum(axis=1)
    jobs = jobs[slack.argsort(kind="stable")]
    return Excerpt(jobs, instance._replace(jobs=instance.jobs[jobs], operations=instance.operations[jobs]))


def one_stage(excerpt: Excerpt, stage: int) -> Excerpt:
    """As if no job ever had to wait at another stage. Only the window that those leave it remains of them."""
    visitors = np.flatnonzero(excerpt.instance.operations["shortest"][:, stage])
    kept, jobs = excerpt.instance.operations[visitors, stage], excerpt.instance.jobs[visitors]
    jobs["release"], jobs["due"] = kept["earliest_arrival"], kept["latest_end"]
    operations = np.zeros((len(visitors), len(excerpt.instance.stages)), kept.dtype)
    operations[:, stage] = kept
    return _renumbered(excerpt.jobs[visitors], excerpt.instance._replace(jobs=jobs, operations=operations))


def mirrored(excerpt: Excerpt) -> Excerpt:
    """Time and the stages run backwards, so that a tree meets a squeeze near the due dates first.

    It assumes no set-ups and no closed time. Transfer times survive only in the windows, and machines' ready times only
    as each stage's earliest; both loosen the problem.
    """
    instance = excerpt.instance
    jobs, machines = instance.jobs.copy(), instance.machines.copy()
    stages, operations = instance.stages[::-1].copy(), instance.operations[:, ::-1].copy()
    first_ready = [
        machines["ready"][first:end].min() for first, end in stages[["first_machine", "end_machine"]].tolist()
    ]
    operations["latest_end"] = -np.maximum(operations["earliest_arrival"], first_ready)
    jobs["release"] = -instance.jobs["due"]
    jobs["due"] = np.where(operations["shortest"] > 0, operations["latest_end"], -FAR).max(axis=1)
    stages["transfer"], machines["ready"] = 0, jobs["release"].min()
    return _renumbered(
        excerpt.jobs, instance._replace(jobs=jobs, stages=stages, machines=machines, operations=operations)
    )


def busiest_stages(excerpt: Excerpt) -> list[int]:
    """The stages that these jobs visit, by falling load within the span of their windows there."""
    stages, operations = excerpt.instance.stages, excerpt.instance.operations
    is_visited = operations["shortest"] > 0
    opens = np.where(is_visited, operations["earliest_arrival"], FAR).min(axis=0)
    closes = np.where(is_visited, operations["latest_end"], -FAR).max(axis=0)
    room = np.maximum(closes - opens, 1) * (stages["end_machine"] - stages["first_machine"])
    loads = operations["shortest"].sum(axis=0) / room
    return [stage for stage in (-loads).argsort(kind="stable").tolist() if loads[stage]]


def _renumbered(jobs: Ints, instance: Instance) -> Excerpt:
    order, instance = excerpt_of(instance, np.arange(len(jobs)))
    return Excerpt(jobs[order], instance)
