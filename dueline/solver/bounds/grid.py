"""The grid that a shop's times lie on, such as whole minutes."""

from weakref import WeakKeyDictionary

import numpy as np

from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model

_FOUND: WeakKeyDictionary[Model, int] = WeakKeyDictionary()


def time_grid(model: Model) -> int:
    """Rounding all of a plan's times down to this grid breaks no rule and worsens no aim.

    So a best plan lies on it, and a bound on a time, or on a weighted sum of times, may be rounded up to it.
    Lots, waits and deliveries bring times of their own, so under the plant's rules the grid is a millisecond.
    """
    if model.plant:
        return 1
    if (grid := _FOUND.get(model)) is None:
        arrays = model.arrays
        times = [arrays.durations[arrays.durations > 0], model.dues, arrays.jobs["release"]]
        times += [arrays.operations["transfer"], arrays.machines["ready"]]
        if model.has_setups:
            times += [arrays.machines["default_setup"], arrays.machines["same_family_setup"], arrays.setup_times]
        if model.has_calendars:
            times += [arrays.stretches["start"], arrays.stretches["end"]]
        if model.has_side_constraints:
            times += [arrays.operations["pinned_start"]]
            times += [arrays.holds["start"], arrays.holds["end"]]
        times += [model.dates_of(aim) for aim in model.aims[: model.first_rank] if aim != "stranded"]
        values = np.concatenate(times)
        grid = _FOUND[model] = int(np.gcd.reduce(values[abs(values) < FAR])) or 1
    return grid


def round_up(time: int, grid: int) -> int:
    return -(-time // grid) * grid
