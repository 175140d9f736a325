"""Joins a retry's summary to that of an earlier attempt, so that neither a plan nor a bound is lost."""

from copy import deepcopy

from dueline.results.summary import AimResult, Summary


def is_better(summary: Summary, other: Summary) -> bool:
    """Aim by aim, as far as both go."""
    mine, theirs = _ranks(summary), _ranks(other)
    shared = [name for name in mine if name in theirs]
    return [mine[name] for name in shared] < [theirs[name] for name in shared]


def with_bounds_of(other: Summary, summary: Summary) -> Summary:
    """`summary`, whose plan is no worse than the other's, with each bound that the other proved and that still holds.

    A bound speaks of the plans that are no worse on the aims before it, so none carries past the first difference.
    A bound that a checked plan beats was wrong, and is dropped.
    """
    joined = deepcopy(summary)
    misses, other_misses = _misses(summary), _misses(other)
    if any(misses[name] != other_misses[name] for name in misses.keys() & other_misses.keys()):
        return joined
    if (promise := joined.get("promise")) and (proved := other.get("promise")):
        if promise["lower_bound"] < proved["lower_bound"] <= promise["completion"]:
            promise["lower_bound"] = proved["lower_bound"]
            promise["optimal"] = proved["lower_bound"] == promise["completion"]
            if "lower_bound_at" in proved:
                promise["lower_bound_at"] = proved["lower_bound_at"]
        if promise["completion"] != proved["completion"]:
            return joined
    aims = _aims(joined)
    for mine, theirs in zip(aims, _aims(other), strict=False):
        if mine["lower_bound"] < theirs["lower_bound"] <= mine["value"]:
            mine["lower_bound"], mine["optimal"] = theirs["lower_bound"], theirs["lower_bound"] == mine["value"]
        if mine["value"] != theirs["value"]:
            break
    joined["lower_bound"], joined["optimal"] = aims[0]["lower_bound"], aims[0]["optimal"]
    return joined


def is_proved(summary: Summary) -> bool:
    """Whether the bounds leave nothing to search for. A summary has no bound on what is missed."""
    promise_is_proved = "promise" not in summary or summary["promise"]["optimal"]
    return not any(_misses(summary).values()) and promise_is_proved and all(aim["optimal"] for aim in _aims(summary))


def _ranks(summary: Summary) -> dict[str, float]:
    """All that plans are compared by, the most important first."""
    promise = {"promise": summary["promise"]["completion"]} if "promise" in summary else {}
    return _misses(summary) | promise | {aim["name"]: aim["value"] for aim in _aims(summary)}


def _misses(summary: Summary) -> dict[str, float]:
    """What comes before any aim. A figure that the summary's format lacks is left out, and so is not compared."""
    figures = {
        "missed_waits": summary.get("missed_waits"),
        "missed": summary.get("missed_deadlines", 0) + summary.get("missed_pins", 0),
        "overrun": summary.get("overrun"),
    }
    return {name: value for name, value in figures.items() if isinstance(value, int | float)}


def _aims(summary: Summary) -> list[AimResult]:
    """The first format knew only the tardy weight."""
    value, bound = summary["tardy_weight"], summary["lower_bound"]
    only_aim = AimResult(name="tardy_weight", value=value, lower_bound=bound, optimal=value == bound)
    return summary.get("objectives", [only_aim])
