"""Refuses a need for material that can never be met, and quantities too large to add up."""

from dueline.request.clock import Clock
from dueline.request.errors import Faults, quoted, some
from dueline.request.limits import MAX_QUANTITY
from dueline.request.schema.body import RequestBody
from dueline.shop import QUANTITY_SCALE, Shop

_MOST = MAX_QUANTITY * QUANTITY_SCALE


def check_sizes(shop: Shop, faults: Faults) -> None:
    has_batches = any(machine.batch_capacity for stage in shop.stages for machine in stage.machines)
    if has_batches and sum(step.size for job in shop.jobs for step in job.route) > _MOST:
        faults.add(("jobs",), f"the sizes of all steps may add up to at most {MAX_QUANTITY:,}; use a larger unit")


def check_supply(body: RequestBody, shop: Shop, clock: Clock, faults: Faults) -> list[str]:
    """Returns warnings."""
    if not shop.materials:
        return []
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    takers: list[dict[str, int]] = [{} for _ in shop.materials]
    for index, job in enumerate(shop.jobs):
        for at, step in enumerate(job.route):
            for material, quantity in step.consumes if (index, at) not in fixed else ():
                takers[material][job.id] = takers[material].get(job.id, 0) + quantity
    for index, (each, taken) in enumerate(zip(shop.materials, takers, strict=True)):
        need, supply = sum(taken.values()), each.stock + sum(quantity for _, quantity in each.receipts)
        if max(need, supply) > _MOST:
            what = "the need for" if need > _MOST else "the stock and receipts of"
            detail = f"{what} {quoted(each.name)} may add up to at most {MAX_QUANTITY:,}; use a larger unit"
            faults.add(("materials", index), detail)
        elif need > supply and each.plenty_from is None:
            faults.add(
                ("materials", index),
                f"material {quoted(each.name)} is short by {_in_words(need - supply)}: the need is {_in_words(need)}, "
                f"for {some('job', list(taken))}, and stock and receipts come to {_in_words(supply)}; add a receipt, "
                "or give a `lead_time`",
            )
    overdue = [
        material.name
        for material in body.materials or ()
        if any(receipt.quantity and clock.moment(receipt.at) < shop.now for receipt in material.receipts or ())
    ]
    return [f"A receipt is overdue, and is taken to come at `now`: {some('material', overdue)}."] if overdue else []


def _in_words(quantity: int) -> str:
    return f"{quantity / QUANTITY_SCALE:,.15g}"
