"""Two views of people: as pools that are always there, and as the machines of a stage, with their own hours.

Both leave out what is held for a set-up alone. In both, work that had to pause for someone's hours may end sooner,
which takes nothing from other work.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from dueline.shop import Job, Machine, Need, Resource, Shop, Stage, Step
from dueline.solver.bounds.relaxing.open_work import shortest_time
from dueline.solver.bounds.relaxing.setups import without_setups

MOST_SKILLS = 40
"""So many become pools, the commonest first."""
MOST_PEOPLE = 200
"""As machines. Each unit of a resource is one."""

Crew = frozenset[int]
"""The resources from which a unit may be taken."""
_Demand = tuple[tuple[Need, ...], ...]
"""What a step holds throughout: one list for each way of running it, as machines differ in what they add."""


def with_pools(shop: Shop) -> Shop:
    """A pool is a set of resources, with all of their units. A need that only they can meet takes its units from it.

    The pools are each named resource, each skill, and each group of skills that have people in common. What comes
    back has no other rule beyond routes, parts and machines.
    """
    demands = _demands(shop)
    counts = Counter(demand for route in demands for demand in route)
    crews: Counter[Crew] = Counter()
    for demand, count in counts.items():
        crews.update({Crew(need.resources): count for needs in demand for need in needs})
    skills = [crew for crew, _ in crews.most_common() if len(crew) > 1][:MOST_SKILLS]
    wide = list(dict.fromkeys([*skills, *_joined(skills)]))
    taken = {demand: _least_taken(demand, wide) for demand in counts}
    most: dict[Crew, dict[int, int]] = defaultdict(dict)
    visits = {
        (step.stage, each)
        for job, route in zip(shop.jobs, demands, strict=True)
        for step, each in zip(job.route, route, strict=True)
    }
    for stage, demand in sorted(visits, key=lambda visit: visit[0]):
        for pool, units in taken[demand].items():
            most[pool][stage] = max(units * len(shop.stages[stage].machines), most[pool].get(stage, 0))
    # A pool that cannot run short even with every machine at work would only slow the bounds.
    short = sorted([pool for pool in most if sum(most[pool].values()) > _units(shop, pool)], key=sorted)
    numbers = {pool: number for number, pool in enumerate(short)}
    uses = {
        demand: tuple((numbers[pool], min(units, _units(shop, pool))) for pool, units in own.items() if pool in numbers)
        for demand, own in taken.items()
    }
    jobs = [
        _with_route(job, [_bare(step, uses[each]) for step, each in zip(job.route, route, strict=True)])
        for job, route in zip(shop.jobs, demands, strict=True)
    ]
    return Shop(_bare_stages(shop), jobs, shop.now, resources=[Resource("pool", _units(shop, pool)) for pool in short])


def with_people_as_machines(shop: Shop) -> Shop | None:
    """A step that holds someone with hours of their own moves to a new stage, with a machine for each unit of them.

    It holds one unit of one of them throughout, and works only in their hours, so it fits that machine. It takes its
    shortest time there. The stages that steps leave lose their set-ups, which depend on who is before whom.
    """
    demands = _demands(shop)
    choices = {demand: _crews_with_hours(shop, demand) for demand in {each for route in demands for each in route}}
    times = [[shortest_time(shop, step) for step in job.route] for job in shop.jobs]
    work: Counter[Crew] = Counter()
    for route, lengths in zip(demands, times, strict=True):
        for demand, length in zip(route, lengths, strict=True):
            for crew in choices[demand]:
                work[crew] += length
    people: list[int] = []
    places: dict[Crew, list[int]] = {}
    for crew in sorted(work, key=lambda crew: -work[crew] / _units(shop, crew)):
        if len(people) + _units(shop, new := crew.difference(people)) <= MOST_PEOPLE:
            people += [each for each in sorted(new) for _ in range(shop.resources[each].capacity)]
            places[crew] = [place for place, each in enumerate(people) if each in crew]
    if not people:
        return None
    busiest = {demand: next((places[crew] for crew in places if crew in own), None) for demand, own in choices.items()}
    left = set()

    def moved(step: Step, demand: _Demand, length: int) -> Step:
        if (own := busiest[demand]) is None:
            return _bare(step, ())
        left.add(step.stage)
        return Step(len(shop.stages), dict.fromkeys(own, length), step.transfer_time)

    jobs = [
        _with_route(job, list(map(moved, job.route, route, lengths)))
        for job, route, lengths in zip(shop.jobs, demands, times, strict=True)
    ]
    # Someone who is always there still works only while a machine is open.
    calendars = {machine.calendar for stage in shop.stages for machine in stage.machines}
    shared = calendars.pop() if len(calendars) == 1 else None
    crew_stage = Stage("people", [Machine("", calendar=shop.resources[each].calendar or shared) for each in people])
    return without_setups(Shop([*_bare_stages(shop), crew_stage], jobs, shop.now), left)


def _demands(shop: Shop) -> list[list[_Demand]]:
    """By job and step."""
    differing = {at for at, stage in enumerate(shop.stages) if any(machine.needs for machine in stage.machines)}

    @cache
    def demand(
        stage: int, uses: tuple[tuple[int, int], ...], needs: tuple[Need, ...], allowed: tuple[int, ...]
    ) -> _Demand:
        machines = shop.stages[stage].machines
        own = (*[Need((resource,), units) for resource, units in uses], *needs)
        added = dict.fromkeys(machines[offset].needs for offset in allowed or range(len(machines)))
        return tuple(tuple(need for need in (*own, *more) if not need.setup_only) for more in added)

    def allowed(step: Step) -> tuple[int, ...]:
        return () if step.stage not in differing or isinstance(step.time, float | int) else tuple(step.time)

    return [[demand(step.stage, step.uses, step.needs, allowed(step)) for step in job.route] for job in shop.jobs]


def _joined(crews: Iterable[Crew]) -> list[Crew]:
    groups: list[Crew] = []
    for crew in crews:
        groups = [crew.union(*[each for each in groups if each & crew]), *[each for each in groups if not each & crew]]
    return groups


def _least_taken(demand: _Demand, wide: Sequence[Crew]) -> Counter[Crew]:
    """Of each pool, on whichever machine."""
    least = None
    for needs in demand:
        taken: Counter[Crew] = Counter()
        for need in needs:
            crew = Crew(need.resources)
            taken.update(dict.fromkeys([*[crew] * (len(crew) == 1), *filter(crew.issubset, wide)], need.units))
        least = taken if least is None else least & taken
    return least or Counter()


def _crews_with_hours(shop: Shop, demand: _Demand) -> list[Crew]:
    """Each is a set of which the step holds at least one, on whichever machine."""
    crews = [Crew(need.resources) for need in demand[0] if all(need in needs for needs in demand)]
    if all(demand):
        crews.append(Crew(each for needs in demand for each in needs[-1].resources))
    return [crew for crew in dict.fromkeys(crews) if any(shop.resources[each].calendar for each in crew)]


def _units(shop: Shop, crew: Crew) -> int:
    return sum([shop.resources[each].capacity for each in crew])


def _bare(step: Step, uses: tuple[tuple[int, int], ...]) -> Step:
    return Step(step.stage, step.time, step.transfer_time, uses)


def _with_route(job: Job, route: list[Step]) -> Job:
    return Job(job.id, route, release=job.release, family=job.family, after=job.after)


def _bare_stages(shop: Shop) -> list[Stage]:
    return [replace(stage, machines=[replace(each, needs=()) for each in stage.machines]) for stage in shop.stages]
