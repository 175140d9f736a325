"""What the best plans of a tiny shop are, from the request's own rules. It shares no code with the product.

Times are whole hours and weights thousandths. `best` takes any request of up to nine or ten open operations. The
methods on completions go stage by stage, and so reach five or six jobs, but only in flow shops without ties.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tests.solver.exhaustive import AIMS, best_totals, through_stage, timed
from tests.solver.grid import NEVER, NONE, PAST, Grid


class SomePlan(NamedTuple):
    completions: np.ndarray
    operations: list
    """As in a request's `previous`."""


class Oracle:
    def __init__(self, request, hours=900, promised=NONE):
        """`promised` is the job that the aim `promised_completion` speaks of."""
        self._grid, self._promised = Grid(request, hours), promised
        self.weights, self.dues = self._grid.jobs.weight, self._grid.jobs.due - PAST

    @cached_property
    def totals(self):
        """By aim, its value in each plan that no other beats on every aim."""
        grid = self._grid
        totals = dict(zip(AIMS, best_totals(grid.machines, grid.operations, grid.jobs, self._promised).T, strict=True))
        return totals | {aim: totals[aim] - PAST for aim in ("makespan", "promised_completion")}

    def best(self, aims):
        """The least tuple of these aims' values. A solve ranks `missed` and `overrun` first."""
        return min(zip(*(self.totals[aim].tolist() for aim in aims), strict=True))

    def best_completions(self):
        """A row of completions for each plan that no other beats on every job."""
        return self._by_stage(np.ones(len(self.dues), bool), np.full(len(self.dues), -PAST), NEVER)

    def best_lateness(self):
        """The same for lateness, which makes fewer rows."""
        completions = self._by_stage(np.ones(len(self.dues), bool), self.dues, NEVER)
        return np.maximum(completions - self.dues, 0)

    def least_cost(self):
        """The least tardy weight, and the least total tardiness that goes with it."""
        lateness = self.best_lateness()
        return min(zip(((lateness > 0) @ self.weights).tolist(), lateness.sum(axis=1).tolist(), strict=True))

    def all_on_time(self, jobs):
        """Whether these jobs can all be on time with no others in the shop."""
        return len(self._by_stage(np.isin(np.arange(len(self.dues)), jobs), self.dues, self.dues)) > 0

    def some_plan(self, random):
        """For any shop without a freeze: mostly first come, first served, on the machine that ends first."""
        grid, machines, operations = self._grid, self._grid.machines, self._grid.operations
        count = len(operations.job)
        held = np.zeros((grid.hours, len(operations.capacities)), int)
        for (start, end), units in zip(operations.fixed_spans, operations.units[count:], strict=True):
            held[start:end] += units

        def place(machine, operation):
            units, free = operations.units[operation], frees[machine]
            while True:
                arrival, pin = arrivals[operation], operations.pin[operation]
                begin, start, end = timed(machines, machine, lasts[machine], free, operation, arrival, pin)
                assert end < grid.hours - 1, "the grid is too short"
                if not units.any() or (held[begin:end] + units <= operations.capacities)[:, units > 0].all():
                    return end, machine, begin, start
                free = begin + 1

        frees, lasts, arrivals = machines.ready.copy(), [NONE] * len(machines.ready), operations.release.copy()
        lacking, ends, listed = (operations.lags != NONE).sum(axis=0), np.zeros(count + 1, int), []
        for _ in range(count):
            operation = min((lacking == 0).nonzero()[0], key=lambda ready: arrivals[ready] + 3 * random.random())
            allowed = machines.lengths[:, operation].nonzero()[0]
            end, machine, begin, start = min(place(machine, operation) for machine in allowed)
            frees[machine], lasts[machine], ends[operation], lacking[operation] = end, operation, end, NONE
            held[begin:end] += operations.units[operation]
            for later in (operations.lags[operation] != NONE).nonzero()[0]:
                arrivals[later] = max(arrivals[later], end + operations.lags[operation, later])
                lacking[later] -= 1
            (job, step), (stage, name) = grid.keys[operation], grid.names[machine]
            listed.append({"job": job, "stage": stage, "step": step, "machine": name, "start": int(start) - PAST})
        return SomePlan(np.where(grid.jobs.last == NONE, grid.jobs.fixed_end, ends[grid.jobs.last]) - PAST, listed)

    def _by_stage(self, present, early_enough, latest):
        grid, operations = self._grid, self._grid.operations
        earlier, later = (operations.lags != NONE).nonzero()
        is_flow = (operations.job[earlier] == operations.job[later]) & (
            operations.stage[earlier] < operations.stage[later]
        )
        is_tied = operations.units.any() or (operations.pin != NONE).any() or (operations.turn % NEVER).any()
        assert is_flow.all(), "not a flow shop"
        assert not is_tied, "the jobs are tied"
        arrivals = grid.jobs.fixed_end * (grid.jobs.last == NONE)
        np.maximum.at(arrivals, operations.job, operations.release)
        rows, transfers = (arrivals * present)[None], operations.lags.max(axis=1, initial=0)
        limits = np.minimum(np.zeros_like(self.dues) + latest + PAST, grid.hours - 2)
        for stage in np.unique(operations.stage[present[operations.job]]):
            here = ((operations.stage == stage) & present[operations.job]).nonzero()[0]
            floors = np.where(np.isin(grid.jobs.last, here), early_enough + PAST, 0)
            machines = type(grid.machines)(*(table[grid.machines.stage == stage] for table in grid.machines))
            rows = through_stage(machines, here, operations.job[here], transfers[here], rows, floors, limits)
        assert len(rows) or latest is not NEVER, "the grid is too short"
        return rows - PAST
