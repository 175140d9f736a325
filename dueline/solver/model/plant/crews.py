"""Who and what an operation holds: named resources, and for each seat one of those that have the skill."""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.open_time import stretch_after
from dueline.solver.model.placement import clear_of_holds, units_free_at
from dueline.solver.model.plant.joint_hours import time_run
from dueline.solver.model.plant.tables import ANY_CREW, NEVER, Holder, NeedList, PlantRules, Run

TIMING_WORK = 50
TRIES, MOST_TRIES = 40, 20_000
"""Timings after which the best crew so far is taken: the second where that crew is never at work together."""


@inlined
def needs_on(rules: PlantRules, index: int, number: int) -> NeedList:
    return at(rules.need_lists, at(rules.steps, index).needs_at + at(rules.machines, number).needs_column)


@inlined
def seats_of(needs: NeedList, run: Run) -> int:
    return (needs.end if run.setup else needs.first_setter_seat) - needs.first_seat


@inlined
def hold(shop: ShopArrays, holder: Holder, resource: int, units: int, setup_only: bool) -> None:
    row = at(shop.resources, resource)
    holder.resource, holder.units, holder.setup_only = resource, units, setup_only
    holder.first_stretch, holder.end_stretch = row.first_stretch, row.end_stretch


@outlined
def hold_named(shop: ShopArrays, rules: PlantRules, number: int, members: int) -> int:
    """Lists the machine, and the most of each named resource that one member needs. Returns the number of holders."""
    holders, machine, count = rules.holders, at(shop.machines, number), 1
    holders[0].resource, holders[0].setup_only = NONE, False
    holders[0].first_stretch, holders[0].end_stretch = machine.first_stretch, machine.end_stretch
    for member in range(members):
        needs = needs_on(rules, at(rules.members, member).operation, number)
        for need in rules.needs[needs.first : needs.first_seat]:
            resource, row = rules.choices[need.first_choice], 1
            if rules.runs[0].setup or not need.setup_only:
                while row < count and (holders[row].resource != resource or holders[row].setup_only != need.setup_only):
                    row += 1
                units = max(need.units, holders[row].units if row < count else 0)
                hold(shop, holders[row], resource, units, need.setup_only)
                count = max(count, row + 1)
    return count


@outlined
def seat_crew(shop: ShopArrays, rules: PlantRules, needs: NeedList, named: int, crew: int) -> bool:
    """Lists the crew behind the named holders. False if it leaves a seat empty."""
    run = rules.runs[0]
    run.crew, run.holders = ANY_CREW, named + seats_of(needs, run)
    for seat in range(seats_of(needs, run)):
        need = at(rules.needs, needs.first_seat + seat)
        taken = crew >> need.shift & need.mask
        if taken == 0:
            return False
        hold(shop, rules.holders[named + seat], rules.choices[need.first_choice + taken - 1], 1, need.setup_only)
        run.crew |= taken << need.shift
    return True


@inlined
def units_in_all(holders: Table[Holder], row: int) -> int:
    """One resource can be named and fill seats too. All of that is held from the set-up's start."""
    units = 0
    for other in range(1, len(holders)):
        units += at(holders, other).units if at(holders, other).resource == at(holders, row).resource else 0
    return units


@outlined
def time_with(shop: ShopArrays, holders: Table[Holder], state: Ints, run: Run) -> int:
    """Times the run behind all that is placed, and returns its end; NEVER if a resource has too few units."""
    free, run.work = run.free, run.work + TIMING_WORK
    for row in range(1, len(holders)):
        free = max(free, units_free_at(state, at(shop.resources, holders[row].resource), units_in_all(holders, row)))
    while free < 4 * FAR:
        time_run(shop.stretches, holders, run, free)
        free = run.begin
        for row in range(1, len(holders) if len(shop.holds) else 0):
            resource, until = shop.resources[holders[row].resource], run.start if holders[row].setup_only else run.end
            free = max(free, clear_of_holds(shop.holds, state, resource, units_in_all(holders, row), run.begin, until))
        if free == run.begin:
            return run.end
    run.begin = run.start = run.end = NEVER
    return NEVER


@inlined
def time_with_crew(
    shop: ShopArrays, rules: PlantRules, state: Ints, needs: NeedList, named: int, wish: int, until: int
) -> None:
    """With the crew that is wished for, if it ends by `until`; else with the quickest."""
    run, crew, end = rules.runs[0], ANY_CREW, NEVER
    if seat_crew(shop, rules, needs, named, wish):
        crew, end = wish, time_with(shop, rules.holders[: run.holders], state, run)
        if seats_of(needs, run) == 0 or end <= min(until, rules.horizon_end - 1):
            return
    least_end = time_with(shop, rules.holders[:named], state, run)
    seat_crew(shop, rules, needs, named, _quickest_crew(shop, rules, state, needs, named, least_end, crew, end))
    time_with(shop, rules.holders[: run.holders], state, run)


@outlined
def _quickest_crew(
    shop: ShopArrays,
    rules: PlantRules,
    state: Ints,
    needs: NeedList,
    named: int,
    least_end: int,
    best: int,
    best_end: int,
) -> int:
    """Fills the seats in turn, the quickest first, and goes back while that can pay. No holder makes work quicker."""
    run, holders = rules.runs[0], rules.holders
    seat = tries = 0
    holders[named].tried_end, holders[named].least_end = -NEVER, least_end
    while seat >= 0 and (best_end == NEVER or tries < (TRIES if best_end < rules.horizon_end else MOST_TRIES)):
        need, holder = at(rules.needs, needs.first_seat + seat), holders[named + seat]
        next_end, next_choice, hours, soonest, opens = best_end, NONE, NONE, NEVER, -FAR
        for choice in range(need.choice_count if max(holder.tried_end, holder.least_end) < best_end else 0):
            resource = at(shop.resources, rules.choices[need.first_choice + choice])
            if resource.first_stretch + resource.end_stretch != hours:
                hours, soonest = resource.first_stretch + resource.end_stretch, NEVER
                opens = run.free if need.setup_only else max(run.free, run.arrival - run.setup)
                if resource.first_stretch < resource.end_stretch:
                    opens = shop.stretches[stretch_after(shop.stretches, resource, opens)]["start"] - run.setup
            free = max(run.free, units_free_at(state, resource, 1))
            if free < soonest and max(free, opens) + run.setup + run.duration < next_end:
                hold(shop, holder, rules.choices[need.first_choice + choice], 1, need.setup_only)
                # Whoever has the same hours and is free no sooner does no better, unless this one is wanted elsewhere.
                is_wanted = needs.has_rival_seats or resource.first_later_hold < resource.end_hold
                soonest = soonest if is_wanted or units_in_all(holders[: named + seat + 1], named + seat) > 1 else free
                end, tries = time_with(shop, holders[: named + seat + 1], state, run), tries + 1
                if end < next_end and (end, choice) > (holder.tried_end, holder.choice):
                    next_end, next_choice = end, choice
                    if end <= holder.least_end:
                        break
        if next_choice == NONE:
            seat -= 1
            continue
        holder.tried_end, holder.choice = next_end, next_choice
        hold(shop, holder, rules.choices[need.first_choice + next_choice], 1, need.setup_only)
        if seat + 1 < seats_of(needs, run):
            seat += 1
            holders[named + seat].tried_end, holders[named + seat].least_end = -NEVER, next_end
        else:
            best, best_end = ANY_CREW, next_end
            for filled in range(seat + 1):
                best |= holders[named + filled].choice + 1 << rules.needs[needs.first_seat + filled].shift
    return best
