"""Steps that name their next, or those before them. Where some run side by side, each branch is a job of its own."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from dueline.orders.cells.lists import listed
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import text_of
from dueline.orders.jobs.routes import ListedStep, key_of_label
from dueline.orders.jobs.values import Values


def branches(meanings: Meanings, values: Values, steps: list[ListedStep]) -> list[tuple[list[ListedStep], list[int]]]:
    """Runs of steps, each with the earlier runs that it waits for. The last run completes the order."""
    links = set(_links(meanings, steps))
    if all(one < other for one, other in links):
        # Where the list says nothing, a step follows the one before it.
        firsts, seconds = {one for one, _ in links}, {other for _, other in links}
        links |= {(at, at + 1) for at in range(len(steps) - 1) if at not in firsts and at + 1 not in seconds}
    before: dict[int, list[int]] = {at: [] for at in range(len(steps))}
    followers = dict.fromkeys(before, 0)
    ends = sorted(before.keys() - {one for one, _ in links})
    # An order has one completion, so its last step waits for any other loose end.
    for one, other in sorted(links | {(end, ends[-1]) for end in ends[:-1]}):
        before[other].append(one)
        followers[one] += 1
    try:
        turns = list(TopologicalSorter(before).static_order())
    except CycleError as error:
        header = meanings.fields.get("next_step") or meanings.fields["previous_step"]
        values.complain(steps[error.args[1][0]].row, header, "leads in a circle, so the step would wait for itself")
        return [(steps, [])]
    runs: list[tuple[list[ListedStep], list[int]]] = []
    run_of: dict[int, int] = {}
    for at in turns:
        if len(before[at]) == 1 == followers[before[at][0]]:
            run_of[at] = run_of[before[at][0]]
        else:
            run_of[at] = len(runs)
            runs.append(([], [run_of[other] for other in before[at]]))
        runs[run_of[at]][0].append(steps[at])
    return runs


def _links(meanings: Meanings, steps: list[ListedStep]) -> Iterator[tuple[int, int]]:
    """A step that is named but has no work is stood in for by the nearest beyond it."""
    keys = [key_of_label(text_of(meanings.cell(step.row, "step"))) or ((), "") for step in steps]
    for at, step in enumerate(steps):
        for name in ("next_step", "previous_step"):
            labels = listed(text_of(meanings.cell(step.row, name)).removesuffix(".0"), str.isdecimal)
            for key in filter(None, (key_of_label(label) for label in labels if label != "-1")):
                if name == "next_step" and key[0] != (0,):
                    yield from [(at, other) for other, own in enumerate(keys) if own >= key and other != at][:1]
                elif name == "previous_step":
                    yield from [(other, at) for other, own in enumerate(keys) if own <= key and other != at][-1:]
