"""A pool as a network: each job is a stop with a window, and a machine's on-time jobs are a path through the stops."""

from typing import NamedTuple

import numpy as np

from dueline.solver.bounds.grid import time_grid
from dueline.solver.bounds.pools import Pool
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import NONE
from dueline.solver.model.model import Model
from dueline.solver.model.setups import family_numbers, setups_after

MOST_STOPS = 250
"""A pool with more jobs, or a stage with more families, gets no network.

A search takes time with the square of this number, and finding the shortest changeovers with its cube.
"""
MOST_TICKS = 1 << 17
"""Times are rounded down to ticks, which only relaxes the shop. More ticks lose less, and take longer to pass."""


class Network(NamedTuple):
    """All times are those at which an operation ends, in ticks of the stage's open time."""

    firsts: Ints
    """Each stop ends no earlier than this when it is the first on its machine."""
    earliest: Ints
    latest: Ints
    steps: Ints
    """By [from, to], the least time between the two stops' ends, which is at least 1."""


def network_of(pool: Pool) -> tuple[Network, Ints] | None:
    """The network and each stop's owner, or None unless it is a small pool of machines with set-ups and share 1."""
    model, demands = pool.model, pool.demands[pool.demands["owner_work"] > 0]
    if pool.group.resource != NONE or pool.members["share"].min() < 1 or not 1 < len(demands) <= MOST_STOPS:
        return None
    operations = model.arrays.operations[demands["operation"]]
    stage = int(operations["stage"][0])
    if not (changeovers := _changeovers(model, stage, pool.members["machine"], operations["job"])):
        return None
    setups, first_starts = changeovers
    earliest, latest = _clock(model, stage, operations["earliest_end"]), _clock(model, stage, demands["deadline"])
    origin = earliest.min()
    tick = time_grid(model) * (max(0, int(latest.max() - origin)) // time_grid(model) // MOST_TICKS + 1)
    steps = (setups + operations["shortest"]) // tick
    if steps.min() == 0:
        return None
    firsts = np.maximum(first_starts + operations["shortest"], earliest)
    firsts, earliest, latest = [(times - origin) // tick for times in (firsts, earliest, latest)]
    return Network(firsts, earliest, latest, np.ascontiguousarray(steps)), demands["owner"]


def _changeovers(model: Model, stage: int, machines: Ints, jobs: Ints) -> tuple[Ints, Ints] | None:
    """The least time from one job's end to another's start on any of the machines, and each job's first start.

    Any other jobs may run in between, late ones too, and going by way of their families can be quicker.
    """
    shop, arrays = model.shop, model.arrays
    visiting = arrays.operations[arrays.operations["stage"] == stage]
    families = [shop.jobs[job].family for job in visiting["job"].tolist()]
    columns = {family: column for column, family in enumerate(dict.fromkeys(families))}
    first_machine = arrays.stages["first_machine"][stage]
    rules = [rule for machine in machines if (rule := shop.stages[stage].machines[machine - first_machine].setup)]
    if len(rules) < len(machines) or len(columns) > MOST_STOPS:
        return None
    # The last row is for the machines as they start, counted from time 0.
    times = np.full((len(columns) + 1, len(columns)), np.iinfo(np.int64).max)
    for rule in {id(rule): rule for rule in rules}.values():
        np.minimum(times[:-1], [setups_after(rule, family, columns) for family in columns], out=times[:-1])
    names = list(family_numbers(shop))
    readies = _clock(model, stage, arrays.machines["ready"][machines])
    for rule, number, ready in zip(rules, arrays.machines["family"][machines], readies, strict=True):
        times[-1] = np.minimum(
            times[-1], ready + setups_after(rule, None if number == NONE else names[number], columns)
        )
    shortest = np.full(len(columns), visiting["shortest"].max())
    np.minimum.at(shortest, [columns[family] for family in families], visiting["shortest"])
    for via in range(len(columns)):
        np.minimum(times, times[:, [via]] + shortest[via] + times[via], out=times)
    own = [columns[shop.jobs[job].family] for job in jobs.tolist()]
    return times[np.ix_(own, own)], times[-1, own]


def _clock(model: Model, stage: int, times: Ints) -> Ints:
    """The stage's open time before each of `times`, as `worked_by` gives it for one."""
    row = model.arrays.stages[stage]
    stretches = model.arrays.stretches[row["first_stretch"] : row["end_stretch"]]
    if not len(stretches):
        return times
    found = stretches[stretches["end"].searchsorted(times, "right")]
    worked: Ints = found["worked_before"] + np.maximum(0, times - found["start"])
    return worked
