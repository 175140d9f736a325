"""Between Dueline's plans and the peers': the hint on the way in, and a plan for the checker on the way out."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from benchmarks.peers.peer_shop import Bank, Operation, PeerShop, Place, Places
from dueline.aims import Totals
from dueline.plan import Plan
from dueline.shop import Shop


def to_places(shop: PeerShop, plan: Plan) -> Places:
    machines, starts = plan.machine.tolist(), ((plan.start - shop.origin) // shop.tick).tolist()
    return {
        op.index: Place(
            machines[op.index],
            starts[op.index] - op.bank_of(machines[op.index]).built_in_setup,
            plan.assigned.get(op.index, ()),
        )
        for op in shop.operations
    }


def misses_a_wait(shop: PeerShop, places: Places) -> bool:
    return any(
        places[op.index].start - before.end_at(places[before.index]) > op.longest_wait
        for op in shop.operations
        if op.longest_wait is not None
        for before, _ in op.waits_for
    )


def queues(shop: PeerShop, places: Places) -> dict[tuple[Bank, int], list[Operation]]:
    """Each machine's operations, in running order."""
    found = defaultdict(list)
    for op in sorted((op for op in shop.operations if op.index in places), key=lambda op: places[op.index].start):
        machine = places[op.index].machine
        found[op.bank_of(machine), machine].append(op)
    return dict(found)


def share_out(bank: Bank, starts: Mapping[Operation, int]) -> Places:
    """Machines for operations that a model has only kept within the bank's size: each takes the one longest free."""
    free, places = dict.fromkeys(bank.machines, 0), {}
    for op in sorted(starts, key=starts.__getitem__):
        machine = min(free, key=free.__getitem__)
        places[op.index], free[machine] = Place(machine, starts[op]), starts[op] + op.durations[bank]
    return places


def to_plan(shop: Shop, peer_shop: PeerShop, places: Places) -> tuple[Plan, Totals]:
    """Each set-up comes just before its operation."""
    places = _with_left_out_jobs(peer_shop, places)
    machines, *times = np.zeros((4, len(places)), dtype=np.int64)
    setup_starts, starts, ends = times
    for (bank, machine), queue in queues(peer_shop, places).items():
        family = bank.first_family
        for op in queue:
            start, at = places[op.index].start, op.index
            machines[at], starts[at], ends[at] = machine, start + bank.built_in_setup, start + op.durations[bank]
            setup_starts[at] = start - bank.setups[family, op.family] if bank.setups else start
            family = op.family
    setup_starts, starts, ends = (peer_shop.origin + peer_shop.tick * column for column in times)
    plan = Plan(machines, setup_starts, starts, ends, {at: place.crew for at, place in places.items() if place.crew})
    return plan, _totals(shop, plan)


def _with_left_out_jobs(shop: PeerShop, places: Places) -> Places:
    """They run after everything else, one operation at a time."""
    places = dict(places)
    free = max((op.end_at(places[op.index]) for op in shop.operations if op.index in places), default=0)
    longest_setups = {bank: max(bank.setups.values(), default=0) for stage in shop.stages for bank in stage.banks}
    for op in shop.operations:
        if op.index not in places:
            bank = next(iter(op.durations))
            gap = max((gap for _, gap in op.waits_for), default=0)
            start = max(free + gap, op.head, bank.ready) + longest_setups[bank]
            places[op.index], free = Place(bank.machines[0], start), start + op.durations[bank]
    return places


def _totals(shop: Shop, plan: Plan) -> Totals:
    completions = [int(plan.end[steps - 1]) for steps in accumulate(len(job.route) for job in shop.jobs)]
    late = [
        (job.weight, end - job.due)
        for job, end in zip(shop.jobs, completions, strict=True)
        if job.due is not None and end > job.due
    ]
    return Totals(
        tardy_jobs=len(late),
        tardy_weight=sum(weight for weight, _ in late),
        weighted_tardiness=sum(weight * lateness for weight, lateness in late),
        total_tardiness=sum(lateness for _, lateness in late),
        max_tardiness=max((lateness for _, lateness in late), default=0),
        setup_time=int((plan.start - plan.setup_start).sum()),
        makespan=max(completions, default=0),
        changes=0,
        promised_completion=0,
        missed_deadlines=0,
        missed_pins=0,
    )
