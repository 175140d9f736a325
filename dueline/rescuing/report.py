"""A rescue's offers, and its reasons for the orders that stay late, in a manager's words."""

from collections.abc import Collection, Iterator, Sequence

from dueline.offers import Capacity, ExtraMachine, ExtraUnit, Overtime, ResourceOvertime
from dueline.request import Clock, Request
from dueline.results.gains import Action, Unsaved, saving_in_words
from dueline.results.people import skills_of
from dueline.results.words import moment_in_words
from dueline.shop import Shop


def capacity_in_words(request: Request, capacity: Capacity) -> str:
    shop = request.shop
    match capacity:
        case ExtraMachine(stage):
            return f"One more machine at {shop.stages[stage].name}"
        case ExtraUnit(resource):
            like = "like " * bool(skills_of(request, resource))
            return f"One more {like}{shop.resources[resource].name}"
        case ResourceOvertime(resource, start, end):
            return f"{shop.resources[resource].name}, {_period(request.clock, start, end)}"
        case Overtime(scope, start, end):
            return f"{_place(shop, scope)}, {_period(request.clock, start, end)}"


def action_for(request: Request, place: int, capacity: Capacity, saving: tuple[int, float] | None) -> Action:
    """`saving` is in orders and in weight."""
    words = capacity_in_words(request, capacity)
    if saving is None:
        return Action(offer=place, words=words, saved_jobs=None, saved_weight=None)
    jobs, weight = saving
    effect = f"saves {saving_in_words(jobs, weight)}" if weight > 0 else "serves a deadline, a pin or a commitment"
    return Action(offer=place, words=f"{words}: {effect}", saved_jobs=max(0, jobs), saved_weight=max(0, weight))


def reasons_for(
    late: Sequence[str], out_of_reach: Collection[str], for_more: Collection[str], *, is_proved: bool
) -> Iterator[Unsaved]:
    """`for_more` are on time in a better plan that passes the budget. `is_proved` is said of the least late weight."""
    reachable = [job for job in late if job not in out_of_reach]
    if jobs := [job for job in late if job in out_of_reach]:
        message = "Nothing offered can save these: each would be late with every offer taken and the shop to itself."
        yield Unsaved(reason="out_of_reach", proved=True, message=message, jobs=jobs)
    if jobs := [job for job in reachable if job in for_more]:
        message = "These are on time in a plan that takes more offers than the budget allows."
        yield Unsaved(reason="budget", proved=False, message=message, jobs=jobs)
    if jobs := [job for job in reachable if job not in for_more]:
        message = (
            "There is no room for these: within the budget, saving one costs other orders at least as much."
            if is_proved
            else "The search found no room for these that did not cost other orders at least as much."
        )
        yield Unsaved(reason="capacity", proved=is_proved, message=message, jobs=jobs)


def _place(shop: Shop, scope: tuple[int, ...]) -> str:
    if not scope:
        return "The whole shop"
    stage = shop.stages[scope[0]]
    if len(scope) == 1:
        return f"All of {stage.name}"
    name = stage.machines[scope[1]].name
    is_shared = sum(machine.name == name for each in shop.stages for machine in each.machines) > 1
    needs = [set(step.uses) for job in shop.jobs for step in job.route if step.stage == scope[0]]
    always = sorted(set.intersection(*needs)) if needs else []
    # One who has hours of their own is offered apart.
    crew = [
        f"{units} {shop.resources[resource].name}"
        for resource, units in always
        if not shop.resources[resource].calendar
    ]
    return " and ".join([f"{name} at {stage.name}" if is_shared else name, *crew])


def _period(clock: Clock, start: int, end: int) -> str:
    opens, closes = moment_in_words(clock, start), moment_in_words(clock, end)
    day = opens.rpartition(", ")[0]
    return f"{opens} to {closes.removeprefix(f'{day}, ')}"
