"""A tiny plant, with what the oracle says of it."""

from typing import NamedTuple

import numpy as np

from dueline.aims import AIMS
from tests.solver.parts import HOUR
from tests.solver.plant.every_start import best_within
from tests.solver.plant.shops import OTHER_RULES, tiny_plant
from tests.solver.random_shops import rescaled


class Case(NamedTuple):
    on_grid: dict
    """The request in the oracle's hours."""
    tick: int
    """The milliseconds that one of those stands for."""

    @property
    def request(self):
        return self.on_grid if self.tick == HOUR else rescaled(self.on_grid, "seconds", self.tick / 1000)

    def best(self, aims, hours=50):
        """In an outcome's units, and the oracle's horizon. Only a plan beyond that or off the grid can be better."""
        if (best := best_within(self.on_grid, aims, hours)) is None:
            assert hours < 1000, "the shop has no plan"
            return self.best(aims, 2 * hours)
        return [value * (self.tick if AIMS[aim].is_time else 1) for aim, value in zip(aims, best, strict=True)], hours

    def is_seen(self, plan, hours):
        """Whether the plan is among those that the oracle looks at."""
        times = np.array([plan.setup_start, plan.start, plan.end])
        return not (times % self.tick).any() and times.max() < hours * self.tick


def case(seed, rules, most_steps=5):
    """Every third has these rules alone. Every other is in milliseconds, so that no plan lies off the grid."""
    others = ("routes", "weights", "releases") if seed % 3 == 0 else OTHER_RULES
    tick = 1 if seed % 2 else HOUR
    others = [rule for rule in others if rule != "shifts" or tick == HOUR]
    return Case(tiny_plant(seed, rules, others, most_steps), tick)
