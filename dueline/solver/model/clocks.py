"""The arithmetic of `dueline.open_time` for all jobs at once, each on one machine's calendar."""

import numpy as np

from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.model.arrays import ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import time_at, worked_by


class OpenClocks:
    """The last axis of each argument is by job."""

    def __init__(self, model: Model, machines: Ints) -> None:
        self._shop, self._machines = model.arrays, np.ascontiguousarray(machines)

    def worked_by(self, times: Ints) -> Ints:
        return self._read(times.copy(), backwards=False)

    def time_at(self, worked: Floats) -> Ints:
        return self._read(worked.astype(np.int64), backwards=True)

    def _read(self, values: Ints, *, backwards: bool) -> Ints:
        read_clocks(self._shop, self._machines, values.reshape(-1, len(self._machines)), backwards)
        return values


@kernel
def read_clocks(shop: ShopArrays, machines: Ints, values: Ints, backwards: bool) -> None:
    for row in values:
        for job in range(len(row)):
            machine = shop.machines[machines[job]]
            if backwards:
                row[job] = time_at(shop.stretches, machine, max(row[job], 0) if machine.end_stretch else row[job])
            else:
                row[job] = worked_by(shop.stretches, machine, row[job])
