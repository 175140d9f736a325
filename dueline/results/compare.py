"""What differs from one plan to another: the orders that fare differently, and the operations that moved."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from typing_extensions import TypedDict

from dueline.request import Request
from dueline.results.document import JobResult, Operation, Result, Summary
from dueline.results.gains import saving_in_words
from dueline.results.matching import match_steps


class JobChange(TypedDict):
    """A job in both schedules. It is null in one that does not have it."""

    id: str
    before: JobResult | None
    after: JobResult | None


class Move(TypedDict):
    """An operation that must be picked up and put elsewhere. `step` is its place in the later schedule's route."""

    job: str
    stage: str
    step: int
    before: Operation
    after: Operation


class Differences(TypedDict):
    headline: str
    became_late: list[JobChange]
    became_on_time: list[JobChange]
    added: list[JobChange]
    removed: list[JobChange]
    moved: list[Move]


def compare(before: Result, request: Request, after: Result) -> Differences:
    """`request` is that of `after`, and says which of its operations are fixed: those are not counted as moved."""
    old, new = ({job["id"]: job for job in result["jobs"]} for result in (before, after))
    changes = [JobChange(id=job, before=old.get(job), after=new.get(job)) for job in old | new]
    in_both = [change for change in changes if change["id"] in old and change["id"] in new]
    differences = Differences(
        headline="",
        became_late=[each for each in in_both if new[each["id"]]["tardy"] > old[each["id"]]["tardy"]],
        became_on_time=[each for each in in_both if new[each["id"]]["tardy"] < old[each["id"]]["tardy"]],
        added=[change for change in changes if change["before"] is None],
        removed=[change for change in changes if change["after"] is None],
        moved=_moves(before, request, after),
    )
    differences["headline"] = _headline(differences, _credit(before["summary"], after["summary"]))
    return differences


def _moves(before: Result, request: Request, after: Result) -> list[Move]:
    """As the aim `changes` counts: on each machine, all but the longest run that keeps its old machine and order."""
    shop = request.shop
    pinned = {(shop.jobs[pin.job].id, pin.step) for pin in shop.pins}
    queues: dict[tuple[str, str], list[Move]] = defaultdict(list)
    pairs = _open_in_both(before, request, after)
    for pair in sorted(pairs, key=lambda pair: (pair["after"]["start"], pair["before"]["start"])):
        queues[pair["stage"], pair["after"]["machine"]].append(pair)
    moves = []
    for (_, machine), queue in queues.items():
        here = [pair for pair in queue if pair["before"]["machine"] == machine]
        # Of two that changed places, the one that was pinned is the one that moved.
        runs = _longest_run([pair for pair in here if (pair["job"], pair["step"]) not in pinned]), _longest_run(here)
        kept = max(runs, key=len)
        moves += [pair for pair in queue if (pair["job"], pair["step"]) not in kept]
    return sorted(moves, key=lambda move: move["after"]["start"])


def _open_in_both(before: Result, request: Request, after: Result) -> Iterator[Move]:
    fixed = {(request.shop.jobs[fact.job].id, fact.step) for fact in request.shop.fixed}
    old = _routes(before)
    for job, route in _routes(after).items():
        earlier = old.get(job, [])
        stages = [[operation["stage"] for operation in side] for side in (earlier, route)]
        for old_step, step in match_steps(*stages, from_the_end=(job, 0) not in fixed).items():
            if (job, step) not in fixed:
                yield Move(job=job, stage=stages[1][step], step=step, before=earlier[old_step], after=route[step])


def _routes(result: Result) -> dict[str, list[Operation]]:
    """A result lists each job's operations along its route."""
    routes = defaultdict(list)
    for operation in result["operations"]:
        routes[operation["job"]].append(operation)
    return routes


def _longest_run(queue: Sequence[Move]) -> Collection[tuple[str, int]]:
    """The most operations whose old starts still rise, by patience sorting. In a batch they may be equal."""
    starts: list[float] = []
    last_of_length: list[int] = []
    ahead: list[int | None] = []
    for index, pair in enumerate(queue):
        length = (bisect_right if "batch" in pair["after"] else bisect_left)(starts, pair["before"]["start"])
        starts[length : length + 1], last_of_length[length : length + 1] = [pair["before"]["start"]], [index]
        ahead.append(last_of_length[length - 1] if length else None)
    run, at = set(), last_of_length[-1] if queue else None
    while at is not None:
        run.add((queue[at]["job"], queue[at]["step"]))
        at = ahead[at]
    return run


def _credit(before: Summary, after: Summary) -> str | None:
    """What a change to the shop has earned, where search alone would have done better than `before` too."""
    control = after.get("what_if") or after.get("rescue")
    if control is None:
        return None
    gain = max(0, round(control["tardy_weight_without"] - after["tardy_weight"], 3))
    weight = after["what_if"]["saved_weight"] if "what_if" in after else gain
    if weight and control["tardy_weight_without"] >= before["tardy_weight"]:
        return None
    saving = saving_in_words(control["tardy_jobs_without"] - after["tardy_jobs"], weight) if weight else "no order"
    return (
        f"The change saves {saving}: a new search without it has {control['tardy_jobs_without']:,} late, "
        f"against {after['tardy_jobs']:,} with it and {before['tardy_jobs']:,} before"
    )


def _headline(differences: Differences, credit: str | None) -> str:
    late_additions = sum(bool(change["after"] and change["after"]["tardy"]) for change in differences["added"])
    added = f"added ({late_additions:,} late)" if late_additions else "added"
    parts: list[str] = []
    for changes, one, several in (
        (differences["became_late"], "became late", "became late"),
        (differences["became_on_time"], "is back on time", "are back on time"),
        (differences["added"], f"was {added}", f"were {added}"),
        (differences["removed"], "was removed", "were removed"),
    ):
        if changes:
            noun = "" if parts else "order " if len(changes) == 1 else "orders "
            parts.append(f"{len(changes):,} {noun}{one if len(changes) == 1 else several}")
    moved = len(differences["moved"])
    moves = f"{moved:,} operations moved" if moved > 1 else f"{'1' if moved else 'no'} operation moved"
    if credit and differences["became_on_time"]:
        return f"{credit}; {moves}."
    return ", ".join([*(parts or ["No order became late"]), moves]) + "."
