"""No operation could end sooner in a gap. A plain search tries every machine and hour, and the checker judges each."""

import numpy as np
import pytest

from dueline.checker import examine
from dueline.plan import Plan
from dueline.request import parse_request
from dueline.solver.dispatch.dispatcher import Dispatcher
from dueline.solver.dispatch.tightening import tightened
from dueline.solver.model.timetable import to_plan
from tests.solver.grid import NONE, PAST, Grid
from tests.solver.parts import HOUR, faults_of, model_of, solved
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds
from tests.support.by_hand import job, request, stage

ALL_MIXES = TIED_MIXES | {"machines": MIXES["machines"] + ("per_machine",) * 3, "flow": MIXES["all"]}


class GapSearch:
    def __init__(self, body, plan):
        self._parsed, self._plan, self._grid = parse_request(body), plan, Grid(body, 3000)
        jobs = self._parsed.shop.jobs
        self._firsts = np.cumsum([0, *(len(each.route) for each in jobs)]).tolist()
        first_of = {each.id: first for each, first in zip(jobs, self._firsts, strict=False)}
        self._rows = np.array([first_of[name] + step for name, step in self._grid.keys], int)
        self._offsets = self._grid.machines.stage.searchsorted(self._grid.operations.stage)
        self._machines = plan.machine[self._rows] + self._offsets
        self._starts, self._ends = (times[self._rows] // HOUR + PAST for times in (plan.start, plan.end))

    def needless_waits(self):
        """The operations that some other place would end sooner."""
        totals = self._totals(self._plan)
        return [
            key
            for operation, key in enumerate(self._grid.keys)
            if any(self._is_no_worse(plan, totals) for plan in self._sooner_plans(operation))
        ]

    def _sooner_plans(self, operation):
        tables, operations = self._grid.machines, self._grid.operations
        waits = operations.lags[:, operation] != NONE
        arrival = (self._ends + operations.lags[:, operation])[waits].max(initial=operations.release[operation])
        for machine in tables.lengths[:, operation].nonzero()[0]:
            length, others = tables.lengths[machine, operation], self._machines == machine
            others[operation] = False
            for start in np.unique(tables.starts[machine, length, max(0, arrival) : self._ends[operation]]):
                end = tables.ends[machine, length, start]
                is_taken = (others & (self._starts < end) & (self._ends > start)).any()
                if end < self._ends[operation] and not is_taken and self._may_go(operation, machine, start):
                    yield self._moved(operation, machine, start, end)

    def _may_go(self, operation, machine, start):
        """Where `changes` counts, work on its old machine keeps that, and stays behind what was ahead of it there."""
        olds, old_starts = self._grid.operations.old_machine, self._grid.operations.old_start
        if "changes" not in self._parsed.aims or self._machines[operation] != olds[operation]:
            return True
        was_ahead = (olds == machine) & (self._machines == machine) & (old_starts < old_starts[operation])
        return machine == olds[operation] and not (was_ahead & (self._starts > start)).any()

    def _moved(self, operation, machine, start, end):
        machines, starts, ends = self._machines.copy(), self._starts.copy(), self._ends.copy()
        machines[operation], starts[operation], ends[operation] = machine, start, end
        tables, begins, lasts = self._grid.machines, starts.copy(), {}
        for index in starts.argsort():
            on = machines[index]
            begins[index] = tables.set_up_from[on, tables.setups[on, lasts.get(on, NONE), index], starts[index]]
            lasts[on] = index
        table = np.array([self._plan.machine, self._plan.setup_start, self._plan.start, self._plan.end])
        table[:, self._rows] = [machines - self._offsets, *((times - PAST) * HOUR for times in (begins, starts, ends))]
        return Plan(*table)

    def _is_no_worse(self, plan, totals):
        """Nothing else may move, and a set-up that holds a resource counts as moved if its length changes."""
        is_other_holder = self._grid.operations.units[: len(self._rows)].any(axis=1)
        is_other_holder &= (plan.end == self._plan.end)[self._rows]
        if (plan.setup_start != self._plan.setup_start)[self._rows][is_other_holder].any():
            return False
        new = self._totals(plan)
        return new is not None and all(getattr(new, aim) <= getattr(totals, aim) for aim in self._parsed.aims)

    def _totals(self, plan):
        totals, faults = examine(self._parsed.shop, plan)
        return None if faults else totals


@pytest.mark.parametrize("mix", ALL_MIXES)
def test_any_plan_is_made_tight_and_nothing_in_it_gets_later(mix):
    loose = False
    for seed in seeds(16):
        body = random_shop(seed, ALL_MIXES[mix], jobs=(5, 9))
        body |= {"objectives": ["tardy_weight"]} if seed % 2 else {}
        model = model_of(body)
        # Keeping a random order leaves many gaps.
        order = np.random.default_rng(seed).permutation(model.operation_count)
        plan = Dispatcher(model).keep(order.argsort() * HOUR, order, np.full(len(order), NONE))
        tight = tightened(model, plan)
        assert faults_of(model, tight) == [], seed
        assert (tight.places["end"] <= plan.places["end"]).all(), seed
        assert GapSearch(body, to_plan(model, tight)).needless_waits() == [], seed
        loose = loose or bool(GapSearch(body, to_plan(model, plan)).needless_waits())
    assert loose


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
def test_a_solve_gives_a_tight_plan_however_short_it_is(algorithm):
    for seed in seeds(10):
        body = random_shop(seed, TIED_MIXES["everything"], jobs=(12,)) | {"algorithm": algorithm}
        assert GapSearch(body, solved(body, most_work=3_000_000).plan).needless_waits() == [], seed


def test_an_operation_waits_for_a_quicker_machine_if_it_then_ends_sooner():
    jobs = job("A", {"Slow": 10, "Quick": 3}), job("B", {"Quick": 1}, release_date=1)
    model = model_of(request(*jobs, stages=[stage("Cut", ["Slow", "Quick"])], time_unit="hours"))
    plan = Dispatcher(model).keep(np.arange(2), np.arange(2), np.arange(2))
    assert tightened(model, plan).completions.tolist() == [5 * HOUR, 2 * HOUR]


@pytest.mark.parametrize(("bridge", "completion"), [(1, 4), (2, 10)])
def test_work_fits_inside_a_set_up_if_the_way_round_by_its_family_is_short_enough(bridge, completion):
    matrix = {"A": {"B": 5, "C": bridge}, "C": {"B": 2}, "B": {"C": 1}, "D": {"B": 1}}
    stages = [stage("Cut", [{"name": "M", "family": "A"}], setup={"default": 9, "matrix": matrix})]
    jobs = job("A", 1, family="A"), job("B", 1, family="B"), job("C", 2, family="C"), job("D", 9, family="D")
    model = model_of(request(*jobs, stages=stages, time_unit="hours"))
    plan = Dispatcher(model).keep(np.arange(4), np.arange(4), np.zeros(4, int))
    assert tightened(model, plan).completions[2] == completion * HOUR
