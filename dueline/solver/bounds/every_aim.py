"""A quick bound for each of a solve's aims."""

from collections.abc import Generator, Iterator

import numpy as np

from dueline.plan import Aim
from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.commitments import earliest_promise, least_missed_deadlines, least_missed_pins
from dueline.solver.bounds.grid import round_up, time_grid
from dueline.solver.bounds.groups import groups_of
from dueline.solver.bounds.makespan_and_worst import least_delay
from dueline.solver.bounds.pools import Pool
from dueline.solver.bounds.summed_tardiness import least_tardiness
from dueline.solver.bounds.tardy_weight import capacity_bound, deadline_bound, moore_bound
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model


def bound_every_aim(model: Model, incumbent: Incumbent) -> Iterator[int]:
    """Call it again when more aims are proved. Where tardy weight is the first aim, the engine has begun on it."""
    for rank, aim in enumerate(model.aims):
        known = incumbent.bounds[aim]
        if known >= incumbent.cost[rank]:
            continue
        if aim == "tardy_weight":
            if len(model.candidates):
                yield from _bound_tardy_weight(model, incumbent, rank)
        elif aim == "promised_completion":
            assert model.shop.promised is not None
            incumbent.raise_bound(aim, int(model.earliest[model.shop.promised]))
            if incumbent.cost[0] == 0:
                completion = yield from earliest_promise(model, model.shop.promised)
                incumbent.raise_bound(aim, round_up(completion, time_grid(model)))
        elif known <= 0:  # These hold for all plans, so there is nothing to gain once one has been found.
            incumbent.raise_bound(aim, (yield from _least(model, aim)))


def _bound_tardy_weight(model: Model, incumbent: Incumbent, rank: int) -> Iterator[int]:
    """The linear programs wait until it is the aim to prove."""
    is_next = rank == incumbent.proved
    if rank > 1:
        pools: list[Pool] = []
        guidance = yield from moore_bound(model, incumbent, pools)
        if is_next:
            yield from capacity_bound(model, incumbent, build_relaxation(model, pools), guidance)
    if is_next:
        yield from deadline_bound(model, incumbent)


def _least(model: Model, aim: Aim) -> Generator[int, None, int]:
    match aim:
        case "missed":
            return (yield from least_missed_deadlines(model)) + least_missed_pins(model)
        case "changes":
            return _least_changes(model)
        case "setup_time":
            return _least_setup_time(model)
        case "makespan":
            dates = np.zeros(model.job_count, np.int64)
            time = yield from least_delay(model, model.parts_first, dates, max(model.earliest.tolist(), default=0))
        case "max_tardiness":
            alone = int((model.earliest - model.dues).max(initial=0))
            time = yield from least_delay(model, (model.dues < FAR).nonzero()[0], model.dues, alone)
        case "total_tardiness":
            time = yield from least_tardiness(model, np.ones(model.job_count, np.int64))
        case "weighted_tardiness":
            time = yield from least_tardiness(model, model.weights)
        case _:
            raise ValueError(f"no bound for {aim}")
    return round_up(time, time_grid(model))


def _least_setup_time(model: Model) -> int:
    """Every operation's least set-up, and an entry for each family on each group of machines that shares no work.

    A machine's first set-up may be shorter than an entry, but it spares only one family's.
    """
    operations, total = model.arrays.operations, 0
    is_counted = np.zeros(model.operation_count, bool)
    for group in sorted(groups_of(model), key=lambda group: -len(group.members)):
        if group.resource == NONE and not is_counted[group.operations].any():
            is_counted[group.operations] = True
            own = operations[group.operations]
            entries = sorted(dict(zip(own["family"].tolist(), own["entry_extra"].tolist(), strict=True)).values())
            machines = [machine for machine, *_ in group.members]
            savings = sorted(model.arrays.machines["first_setup_saving"][machines].tolist())
            total += sum(entries) - sum(map(min, reversed(entries), reversed(savings)))
    return total + int(operations["least_setup"].sum())


def _least_changes(model: Model) -> int:
    """An operation changes if it can no longer run on its old machine. So do all but one with the same old start."""
    arrays = model.arrays
    old = arrays.operations[arrays.operations["old_machine"] != NONE]
    kept = old[old["old_machine"] >= 0]
    kept = kept[arrays.durations[kept["durations_at"] + arrays.machines["column"][kept["old_machine"]]] > 0]
    return len(old) - len(set(zip(kept["old_machine"].tolist(), kept["old_start"].tolist(), strict=True)))
