"""Brings the stock of materials forward to the new `now`, for a re-plan that has no list of its own."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

from dueline.replan.begun import Booking
from dueline.replan.body import Json
from dueline.replan.changes import Changes
from dueline.replan.history import History
from dueline.replan.named_shop import NamedShop
from dueline.shop import QUANTITY_SCALE, Material

_Movements = list[tuple[int, int]]
"""(moment, quantity)"""


def brought_forward(changes: Changes, bookings: Sequence[Booking], history: History, new: NamedShop) -> list[Json]:
    """`bookings` are the old plan. Its open work is still covered at its old times, if nothing else has changed."""
    old, now = changes.old, changes.now
    was_fixed = {(old.shop.jobs[fact.job].id, fact.step) for fact in old.shop.fixed}
    planned = _by_material([each for each in bookings if each.key not in was_fixed], old, new)
    # What a new order had before the old stock was counted is not in that stock.
    started = (
        each
        for each in history.started
        if (each.start >= old.shop.now if each.old_step is None else each.old_key not in was_fixed)
    )
    taken = _by_material(list(started), old, new)
    # Work that was only assumed to have begun, and has not, gives back what it had.
    returned = _by_material([each for each in history.open if each.old_key in was_fixed], old, new)
    entries = []
    for material, entry in zip(old.shop.materials, changes.request.data["materials"], strict=True):
        supply: dict[int, int] = defaultdict(int, {now: material.stock})
        for moment, quantity in (
            *material.receipts,
            *_bought(material, planned[material.name]),
            *returned[material.name],
        ):
            supply[max(now, moment)] += quantity
        for moment, quantity in sorted(taken[material.name]):
            _take(supply, max(now, moment), quantity)
        entries.append(_written(changes, entry, supply))
    return entries


def _by_material(bookings: Sequence[Booking], old: NamedShop, new: NamedShop) -> dict[str, _Movements]:
    uses = defaultdict(list)
    for booking in bookings:
        consumes = new.consumes(booking.key) if booking.old_step is None else old.consumes(booking.old_key)
        for material, quantity in consumes.items():
            uses[material].append((booking.start, quantity))
    return uses


def _bought(material: Material, uses: _Movements) -> _Movements:
    """The most that the plan is ever short of. It counts as ordered when that plan was made."""
    # What comes in at a moment sorts ahead of what is taken then.
    movements = sorted([*((moment, -quantity) for moment, quantity in material.receipts), *uses])
    short = max(accumulate(quantity for _, quantity in movements), default=0) - material.stock
    return [(material.plenty_from, short)] if short > 0 and material.plenty_from is not None else []


def _take(supply: dict[int, int], moment: int, quantity: int) -> None:
    """From what came last before that moment, which leaves the most for other work. Failing that, it came early."""
    for at in sorted(supply, key=lambda at: (at > moment, abs(at - moment))):
        share = min(quantity, supply[at])
        supply[at] -= share
        if not (quantity := quantity - share):
            return


def _written(changes: Changes, entry: Json, supply: Mapping[int, int]) -> Json:
    now, number = changes.now, changes.request.clock.number
    receipts = [
        {"at": number(at), "quantity": _in_units(supply[at])} for at in sorted(supply) if at > now and supply[at]
    ]
    rest = {name: value for name, value in entry.items() if name != "receipts"}
    return rest | {"stock": _in_units(supply[now])} | ({"receipts": receipts} if receipts else {})


def _in_units(quantity: int) -> float:
    return quantity / QUANTITY_SCALE if quantity % QUANTITY_SCALE else quantity // QUANTITY_SCALE
