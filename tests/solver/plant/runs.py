"""Every way to run an operation or a batch under the plant's rules, at every start on the oracle's grid.

It is written from the manual, and shares no code with the product. A lot's share is rounded up to the grid.
"""

from collections import Counter
from functools import reduce
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from tests.solver.grid import NEVER, NONE, PAST, Grid, open_hours

BEGIN, END, FIRST_LOT, LAST_LOT = range(4)
"""Of a run: when its set-up begins, when it ends, when its first lot is done, and by when its last lot must come."""


class Runs(NamedTuple):
    members: np.ndarray
    """[run, place]: its operations, by their old starts, and then NONE."""
    ahead: np.ndarray
    """A bit for each operation that must start before it."""
    machine: np.ndarray
    is_batch: np.ndarray
    setup: np.ndarray
    may_gain: np.ndarray
    """Whether a longest wait follows it, so that it may gain by being later."""
    held: np.ndarray
    """[run, whether for the set-up alone, resource]"""
    takes: np.ndarray
    """[run, material]"""
    times: np.ndarray
    """[run, start, one of the four above]; NONE where it cannot start then."""


class Ties(NamedTuple):
    shortest: np.ndarray
    max_wait: np.ndarray
    """By operation, from the end of the open step before it; or NEVER."""
    start_by: np.ndarray
    """When the wait after a fixed step runs out, or NEVER."""
    first_lot: np.ndarray
    """When that arrives from a fixed step; else the operation's release."""
    room: np.ndarray
    """[resource, time]: the units that fixed operations leave."""
    supply: np.ndarray
    """[material, time]: what has come in all."""
    reach: np.ndarray
    """By time: the last start of a run that holds something for a set-up before then."""


class PlantGrid(Grid):
    def __init__(self, request, hours):
        super().__init__(request, hours)
        self._resources = {resource["name"]: resource for resource in request.get("resources", ())}
        self._materials = request.get("materials", [])
        self._places = [(stage, machine) for stage in request["stages"] for machine in stage["machines"]]
        self._open = [open_hours([machine, stage, request], hours) for stage, machine in self._places]
        self._present = {name: open_hours([resource], hours) for name, resource in self._resources.items()}
        rows = [row for machine in range(len(self._places)) for row in self._runs_on(machine)]
        self.runs = Runs(*map(np.array, zip(*rows, strict=True)))
        self.ties = self._ties()

    def _of_stage(self, key, field, default):
        step = self._step(key)
        return step.get(field, self._stages[step["stage"]].get(field, default))

    def _capacity(self, machine):
        stage, own = self._places[machine]
        return own.get("batch_capacity", stage.get("batch_capacity"))

    def _needs(self, key, machine, field):
        return sum((Counter(owner.get(field)) for owner in (self._step(key), *self._places[machine])), Counter())

    def _held(self, key, machine, field, assigned):
        named = {name: units for name, units in self._needs(key, machine, field).items() if name in self._resources}
        return Counter(named) + Counter(assigned)

    def _crews(self, key, machine, field):
        """What the operation holds, for each choice of people."""
        choices, is_for_setup = [], field == "setup_uses"
        for skill, units in self._needs(key, machine, field).items():
            if skill not in self._resources:
                pinned = [
                    each["resource"]
                    for each in self._pins.get(key, {}).get("assigned", ())
                    if (each["skill"], each.get("setup_only", False)) == (skill, is_for_setup)
                ]
                able = [name for name, resource in self._resources.items() if skill in resource.get("skills", ())]
                choices.append([(*pinned, *more) for more in combinations_with_replacement(able, units - len(pinned))])
        return [self._held(key, machine, field, sum(crew, ())) for crew in product(*choices)]

    def _holdings(self, keys, machine, field):
        """A batch holds of each resource the most that one of its operations needs."""
        crews = product(*(self._crews(key, machine, field) for key in keys))
        return sorted({tuple(max(own[name] for own in crew) for name in self._resources) for crew in crews})

    def _open_with(self, machine, units):
        present = [self._present[name] for name, count in zip(self._resources, units, strict=True) if count]
        return reduce(np.logical_and, present, self._open[machine]).nonzero()[0]

    def _loads(self, machine):
        """Work that is new to a frozen plan stays out of its batches."""
        capacity, operations = self._capacity(machine), self.operations
        allowed = sorted(self.machines.lengths[machine].nonzero()[0].tolist(), key=operations.old_start.__getitem__)
        for count in range(1, len(allowed) + 1 if capacity else 2):
            for members in combinations(allowed, count):
                keys = [self.keys[member] for member in members]
                size = sum(self._step(key).get("size", self._jobs[key[0]].get("size", 1)) for key in keys)
                is_new = any(key not in self._previous and key not in self._pins for key in keys)
                jumps = is_new and any(key in self._frozen for key in keys)
                if len(set(map(self._family, keys))) == 1 and size <= (capacity or size) and not jumps:
                    yield list(members), keys

    def _runs_on(self, machine):
        operations, count = self.operations, len(self.keys)
        is_frozen_here = (operations.old_machine == machine) & (operations.turn != NONE) & (operations.turn < NEVER)
        for members, keys in self._loads(machine):
            turns = operations.turn[members]
            last_turn = operations.old_start[members][turns != NONE].max(initial=-NEVER)
            ahead = is_frozen_here & ((operations.old_start < last_turn) | (turns == NEVER).any())
            ahead[members] = False
            ahead |= (operations.lags[:, members] != NONE).any(axis=1)
            owners = [*map(self._step, keys), *(self._jobs[name] for name, step in keys if not step)]
            takes = [sum(own.get("consumes", {}).get(each["name"], 0) for own in owners) for each in self._materials]
            may_gain = any(self._of_stage(key, "max_wait", NEVER) < NEVER and self._has_next(key) for key in keys)
            for setup in sorted(set(self.machines.setups[machine, :, members[0]].tolist())):
                setters = self._holdings(keys, machine, "setup_uses") if setup else [(0,) * len(self._resources)]
                for held in product(self._holdings(keys, machine, "uses"), setters):
                    yield (
                        *(members + [NONE] * (count - len(members)), int(ahead @ (1 << np.arange(count))), machine),
                        *(bool(self._capacity(machine)), setup, may_gain, np.array(held, int), np.array(takes, int)),
                        self._times(members, machine, setup, np.array(held, int)),
                    )

    def _has_next(self, key):
        return key[1] + 1 < len(self._routes[key[0]])

    def _times(self, members, machine, setup, held):
        """Its set-up is as late as it can be, which holds everything for the least time."""
        length, (name, step) = self.machines.lengths[machine, members].max(), self.keys[members[0]]
        working, setting = self._open_with(machine, held[0]), self._open_with(machine, held.sum(axis=0))
        firsts = np.arange(max(0, len(working) - length + 1))
        firsts = firsts[setting.searchsorted(working[firsts]) >= setup]
        if not self._places[machine][0].get("pausable", True):
            firsts = firsts[working[firsts + length - 1] - working[firsts] == length - 1]
        starts, times = working[firsts], np.full((self.hours, 4), NONE)
        lots = 1 if self._capacity(machine) else self._of_stage((name, step), "transfer_lots", 1)
        lots_in = self._of_stage((name, step - 1), "transfer_lots", 1) if step else 1
        times[starts, BEGIN] = setting[setting.searchsorted(starts) - setup] if setup else starts
        times[starts, END] = working[firsts + length - 1] + 1
        times[starts, FIRST_LOT] = working[firsts + _share(length, lots) - 1] + 1
        times[starts, LAST_LOT] = working[firsts + length - _share(length, lots_in)]
        return times

    def _fixed_holdings(self, key):
        """Its machine, and its units by resource: throughout, and for the set-up alone."""
        fact, held = self._fixed[key], []
        machine = self.names.index((fact["stage"], fact["machine"]))
        for field in ("uses", "setup_uses"):
            assigned = fact.get("assigned", ())
            own = [each["resource"] for each in assigned if each.get("setup_only", False) == (field != "uses")]
            held.append([self._held(key, machine, field, own)[name] for name in self._resources])
        return machine, np.array(held, int)

    def _ties(self):
        operations, hours = self.operations, np.arange(self.hours) - PAST
        max_waits, starts_by = np.full((2, len(self.keys)), NEVER)
        first_lots = operations.release.copy()
        for number, (name, step) in enumerate(self.keys):
            if fact := self._fixed.get(before := (name, step - 1)):
                starts_by[number] = min(NEVER, fact["end"] + PAST + self._of_stage(before, "max_wait", NEVER))
                machine, held = self._fixed_holdings(before)
                worked = [at for at in self._open_with(machine, held[0]) if fact["start"] <= at - PAST < fact["end"]]
                lots = self._of_stage(before, "transfer_lots", 1)
                if worked and lots > 1 and not self._capacity(machine):
                    first_lots[number] += worked[_share(len(worked), lots) - 1] + 1 - PAST - fact["end"]
            elif step:
                max_waits[number] = self._of_stage(before, "max_wait", NEVER)
        room = operations.capacities[:, None].repeat(self.hours, axis=1).astype(int)
        for key, fact in self._fixed.items():
            for units, until in zip(self._fixed_holdings(key)[1], (fact["end"], fact["start"]), strict=True):
                room -= np.outer(units, (fact.get("setup_start", fact["start"]) <= hours) & (hours < until))
        supply = np.zeros((len(self._materials), self.hours), int)
        for row, material in zip(supply, self._materials, strict=True):
            row += material["stock"] + sum(each["quantity"] * (hours >= each["at"]) for each in material["receipts"])
            row[hours >= self._request.get("now", 0) + material.get("lead_time", NEVER)] = NEVER
        reach = np.zeros(self.hours + 1, int)
        begins = self.runs.times[self.runs.held.any(axis=(1, 2)) & (self.runs.setup > 0), :, BEGIN]
        np.maximum.at(reach, begins[begins != NONE] + 1, (begins != NONE).nonzero()[1])
        shortest = np.where(self.machines.lengths, self.machines.lengths, NEVER).min(axis=0)
        return Ties(shortest, max_waits, starts_by, first_lots, room, supply, np.maximum.accumulate(reach))


def _share(length, lots):
    return -(-length // lots)
