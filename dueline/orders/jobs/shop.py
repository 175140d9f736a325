"""The shop that a list's work centres suggest."""

from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from dueline.orders.cells.lists import listed
from dueline.orders.columns.layout import names_machines
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, is_nothing, text_of
from dueline.orders.jobs.routes import in_step_order, rows_by_order
from dueline.orders.vocabulary.words import squash
from dueline.request.limits import MAX_STAGES

_LONGEST_NAME = 200


def suggested_stages(meanings: Meanings, rows: list[Row], *, as_choices: bool = False) -> dict[str, list[str]]:
    """The stages, in a sequence that agrees with every order's own if there is one, and any choice of machines.

    With `as_choices`, all the rows of an order are one step.
    """
    centres = [centre for centre, _ in meanings.step_pairs] or [meanings.fields["stage"]]
    are_machines = names_machines(centres[0])
    spellings: dict[str, str] = {}
    named: dict[str, list[str]] = {}
    for text in (text_of(row[centre.column]) for row in rows for centre in centres):
        if text not in named and not is_nothing(text) and len(spellings) < MAX_STAGES:
            parts = (part[:_LONGEST_NAME] for part in (listed(text) if are_machines else [text]))
            named[text] = [spellings.setdefault(squash(part) or part, part) for part in parts]
    groups = {name: [name] for name in spellings.values()}
    routes: list[list[list[str]]] = []
    for order in rows_by_order(meanings, rows):
        steps: dict[object, list[str]] = {}
        for row, centre in ((row, centre) for row in in_step_order(meanings, order) for centre in centres):
            # Machines that could each run one step are one stage.
            step = as_choices or (are_machines and meanings.cell(row, "step")) or (id(row), centre)
            steps.setdefault(step, []).extend(named.get(text_of(row[centre.column]), ()))
        routes.append([names for names in steps.values() if names])
        for first, *others in routes[-1]:
            for other in (other for other in others if groups[other] is not groups[first]):
                groups[first] += (moved := groups[other])
                groups |= dict.fromkeys(moved, groups[first])
    title = {name: " / ".join(sorted(group)[:4]) + " and others" * (len(group) > 4) for name, group in groups.items()}
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(title.values(), ()))
    for route in routes:
        for before, after in pairwise(dict.fromkeys(title[names[0]] for names in route)):
            sorter.add(after, before)
    machines = {title[name]: sorted(group) * (len(group) > 1) for name, group in groups.items()}
    with suppress(CycleError):
        return {name: machines[name] for name in list(sorter.static_order())}
    return machines
