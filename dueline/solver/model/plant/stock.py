"""Shares out stock ahead of a plan."""

import numpy as np

from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR
from dueline.solver.model.plant.tables import PlantRules


def reserved_from(rules: PlantRules, urgencies: Ints) -> Ints:
    """By operation: when its materials are there, if all that is more urgent has had its own."""
    steps, takes, starts = rules.steps, rules.takes, np.full(len(urgencies), -FAR)
    takers = np.arange(len(steps)).repeat(steps["end_take"] - steps["first_take"])
    order = np.lexsort((urgencies[takers], takes["cell"]))
    for rows in np.split(order, np.flatnonzero(np.diff(takes["cell"][order])) + 1):
        supplies = rules.supplies[takes["first_supply"][rows[0]] : takes["end_supply"][rows[0]]]
        deliveries = supplies["total"].searchsorted(takes["quantity"][rows].cumsum())
        starts[takers[rows]] = np.maximum(starts[takers[rows]], supplies["moment"][deliveries])
    return starts
