"""Takes a shop through the steps that its features call for."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from dueline.shop import Shop
from dueline.solver.bounds.relaxing.batches import without_batches
from dueline.solver.bounds.relaxing.deliveries import without_materials
from dueline.solver.bounds.relaxing.lots import stages_with_lots, without_lots
from dueline.solver.bounds.relaxing.open_work import open_work, stage_loads
from dueline.solver.bounds.relaxing.people import with_people_as_machines, with_pools
from dueline.solver.bounds.relaxing.setups import with_job_families
from dueline.solver.model.features import SIDE_CONSTRAINTS, Features
from dueline.solver.model.model import Model
from dueline.solver.model.scarcity import scarce_steps

RELAXABLE: Features = SIDE_CONSTRAINTS | {
    *("step.max_wait", "step.transfer_lots", "machine.batch_capacity", "step.size", "step.family"),
    *("step.needs", "machine.needs", "resource.calendar", "step.consumes", "shop.materials"),
}
MOST_WHOLE_STAGES = 2
"""With lots, there is a plainer shop for each of the busiest stages, in which its steps stay whole."""
STEP_WORK = 2000
"""What one of these steps takes for an operation."""


class PlainerShops(NamedTuple):
    shops: list[Shop]
    """Their jobs have no dates or weights yet."""
    jobs: list[int]
    """The real index of each of their jobs. The others have no open operation."""


_FOUND: WeakKeyDictionary[Model, PlainerShops] = WeakKeyDictionary()


def plainer_shops(model: Model) -> Generator[int, None, PlainerShops]:
    """It assumes that the model's features are RELAXABLE."""
    if (found := _FOUND.get(model)) is None:
        shop, jobs = open_work(model.shop)
        shops = yield from _relax(shop, model.features, STEP_WORK * model.operation_count)
        found = _FOUND[model] = PlainerShops([_never_stranded(each) for each in shops], jobs)
    return found


def _relax(shop: Shop, features: Features | set[str], work: int) -> Generator[int, None, list[Shop]]:
    shop, shops = without_materials(shop) if shop.materials else shop, []
    loads = stage_loads(shop) if features & {"step.transfer_lots", "step.family"} else []
    busiest = sorted(stages_with_lots(shop), key=lambda stage: -loads[stage]) if loads else []
    yield work
    for position, whole in enumerate(busiest[:MOST_WHOLE_STAGES] or [None]):
        plain: Shop | None = shop
        if whole is not None:
            plain = without_lots(shop, [*loads[:whole], math.inf, *loads[whole + 1 :]])
            yield work
        if plain and "machine.batch_capacity" in features:
            plain = without_batches(plain)
            yield work
        if plain:
            plain = with_job_families(plain, loads) if "step.family" in features else plain
            shops.append(with_pools(plain))
            yield 2 * work
            if "resource.calendar" in features and not position and (people := with_people_as_machines(plain)):
                shops.append(people)
                yield 3 * work
    return shops


def _never_stranded(shop: Shop) -> Shop:
    """Work that fits only the overtime may pause instead, so that no other aim ranks ahead of the one to bound."""
    return (
        replace(shop, stages=[replace(stage, pausable=True) for stage in shop.stages]) if scarce_steps(shop) else shop
    )
