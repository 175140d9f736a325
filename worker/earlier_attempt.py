"""Joins a retry's summary to that of an earlier attempt, so that neither a plan nor a bound is lost."""

from copy import deepcopy
from typing import Any, cast

from dueline.results.document import Summary


def is_better(summary: Summary, other: Summary) -> bool:
    """Aim by aim, as far as both go."""
    pairs = zip(_ranked(summary), _ranked(other), strict=False)
    return next((mine["value"] < theirs["value"] for mine, theirs in pairs if mine["value"] != theirs["value"]), False)


def with_bounds_of(other: Summary, summary: Summary) -> Summary:
    """`summary`, whose plan is no worse than the other's, with each bound that the other proved and that still holds.

    A bound speaks of the plans that are no worse on the aims before it, so none carries past the first difference.
    """
    joined = deepcopy(summary)
    for mine, theirs in zip(_ranked(joined), _ranked(other), strict=False):
        # A bound that a checked plan beats was wrong, and is dropped.
        if mine["lower_bound"] < theirs["lower_bound"] <= mine["value"]:
            _raise_bound(joined, mine, theirs)
        if mine["value"] != theirs["value"]:
            break
    return joined


def _ranked(summary: Summary) -> list[dict[str, Any]]:
    """The value and bound of each aim, the most important first. The first format knew only the tardy weight."""
    figures = cast(dict[str, Any], summary)
    missed = figures.get("missed_deadlines", 0) + figures.get("missed_pins", 0)
    ranked = [{"name": "missed", "value": missed, "lower_bound": 0}]
    if promise := figures.get("promise"):
        ranked.append({**promise, "name": "promise", "value": promise["completion"]})
    only_aim = {"name": "tardy_weight", "value": figures["tardy_weight"], "lower_bound": figures["lower_bound"]}
    return [*ranked, *figures.get("objectives", [only_aim])]


def _raise_bound(summary: Summary, aim: dict[str, Any], proved: dict[str, Any]) -> None:
    figures = cast(dict[str, Any], summary)
    bound = {"lower_bound": proved["lower_bound"], "optimal": proved["lower_bound"] == aim["value"]}
    if aim["name"] == "promise":
        figures["promise"] |= bound | {name: proved[name] for name in ("lower_bound_at",) if name in proved}
        return
    aim |= bound
    if aim is figures.get("objectives", [aim])[0]:
        figures |= bound
