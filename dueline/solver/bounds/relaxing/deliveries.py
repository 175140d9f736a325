"""Materials become release dates, as if each job had all of the stock and the deliveries to itself."""

from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate

from dueline.shop import Material, Shop
from dueline.solver.bounds.relaxing.setups import with_setups_ahead


class Supply:
    """How much of a material has come in all, from each moment on."""

    def __init__(self, material: Material, now: int) -> None:
        plenty_from = material.plenty_from
        receipts = [receipt for receipt in material.receipts if plenty_from is None or receipt[0] < plenty_from]
        self.moments = [now, *[moment for moment, _ in receipts], *([] if plenty_from is None else [plenty_from])]
        self.totals = list(accumulate([material.stock, *[quantity for _, quantity in receipts]]))
        """By moment, but for the one from which there is any amount."""

    def first_with(self, quantity: int) -> int:
        return self.moments[min(bisect_left(self.totals, quantity), len(self.moments) - 1)]


def without_materials(shop: Shop) -> Shop:
    """Only what a job's first step takes can be said so. It is taken at the start, so a set-up may come before it."""
    supplies, jobs, waiting = [Supply(material, shop.now) for material in shop.materials], [], set()
    for job in shop.jobs:
        first = job.route[0]
        release = max(
            [supplies[material].first_with(quantity) for material, quantity in first.consumes], default=shop.now
        )
        if release > max(shop.now, job.release):
            waiting.add(first.stage)
            jobs.append(replace(job, release=release))
        else:
            jobs.append(job)
    return with_setups_ahead(replace(shop, jobs=jobs, materials=()), waiting)
