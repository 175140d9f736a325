"""Builds the materials, and what a job or a step consumes of them."""

from collections.abc import Mapping

from dueline.request.building.names import check_unique
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, quoted, suggestion
from dueline.request.schema.body import MaterialBody, RequestBody
from dueline.shop import Material

Consumes = tuple[tuple[int, int], ...]


def read_materials(body: RequestBody, now: int, clock: Clock, faults: Faults) -> list[Material]:
    given = body.materials or ()
    check_unique([material.name for material in given], ("materials",), "materials", faults)
    return [_material(material, ("materials", index), now, clock, faults) for index, material in enumerate(given)]


def add_consumption(
    taken: Consumes, more: Mapping[str, int], known: Mapping[str, int], path: Path, faults: Faults
) -> Consumes:
    quantities = dict(taken)
    for name, quantity in more.items():
        if name not in known:
            detail = f"there is no material {quoted(name)} in `materials`{suggestion(name, known)}"
            faults.add((*path, "consumes"), detail)
        elif quantity:
            quantities[known[name]] = quantities.get(known[name], 0) + quantity
    return tuple(sorted(quantities.items()))


def _material(body: MaterialBody, path: Path, now: int, clock: Clock, faults: Faults) -> Material:
    receipts = [
        (max(now, faults.read(clock.moment, receipt.at, (*path, "receipts", index, "at"), now)), receipt.quantity)
        for index, receipt in enumerate(body.receipts or ())
    ]
    plenty_from = None
    if body.lead_time is not None:
        plenty_from = now + faults.read(clock.duration, body.lead_time, (*path, "lead_time"), 0)
    return Material(body.name, body.stock, tuple(sorted(each for each in receipts if each[1])), plenty_from)
