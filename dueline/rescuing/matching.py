"""Overtime is of use only where a machine and the people that it needs are there together."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from dueline.calendars import Calendar
from dueline.offers import Market, Offer, Overtime, ResourceOvertime
from dueline.shop import Shop

_Crew = frozenset[tuple[int, ...]]
"""For each thing that an operation holds throughout, the resources that could give it."""


def unmatched(shop: Shop, offers: Sequence[Offer]) -> set[int]:
    """The offers of overtime in which no work could be done, even with all the other offers taken."""
    if not any(resource.calendar for resource in shop.resources):
        return set()
    shop = Market(shop, offers, None).shop_with(frozenset(range(len(offers))))
    crews, workplaces = _crews(shop), workplaces_of(shop)

    @cache
    def opens(calendar: Calendar | None, start: int, end: int) -> bool:
        return calendar is None or len(calendar.stretches(start, end)) > 0

    def is_staffed(crew: _Crew, start: int, end: int) -> bool:
        return all(any(opens(shop.resources[each].calendar, start, end) for each in pool) for pool in crew)

    def is_matched(offer: Offer) -> bool:
        match offer.capacity:
            case Overtime(scope, start, end):
                own = [crew for place, found in crews.items() if place[: len(scope)] == scope for crew in found]
                return not own or any(is_staffed(crew, start, end) for crew in own)
            case ResourceOvertime(resource, start, end):
                return any(opens(calendar, start, end) for calendar in workplaces[resource])
        return True

    return {index for index, offer in enumerate(offers) if not is_matched(offer)}


def workplaces_of(shop: Shop) -> dict[int, set[Calendar | None]]:
    """By resource, the hours of the machines at which some step could need it."""
    wanted: dict[int, set[int]] = defaultdict(set)
    workplaces = defaultdict(set)
    for stage, uses, needs in {(step.stage, step.uses, step.needs) for job in shop.jobs for step in job.route}:
        wanted[stage] |= {resource for resource, _ in uses} | {each for need in needs for each in need.resources}
    for stage, resources in wanted.items():
        for machine in shop.stages[stage].machines:
            for resource in resources.union(*(need.resources for need in machine.needs)):
                workplaces[resource].add(machine.calendar)
    return workplaces


def _crews(shop: Shop) -> dict[tuple[int, int], set[_Crew]]:
    """By stage and machine."""
    crews = defaultdict(set)
    for stage, uses, needs in {(step.stage, step.uses, step.needs) for job in shop.jobs for step in job.route}:
        for index, machine in enumerate(shop.stages[stage].machines):
            pools = [need.resources for need in (*needs, *machine.needs) if not need.setup_only]
            crews[stage, index].add(frozenset([*pools, *((resource,) for resource, _ in uses)]))
    return crews
