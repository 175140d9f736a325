"""A plan's standing in one sentence, which says what was proved."""

from collections.abc import Iterator

from dueline.aims import AIMS
from dueline.request import Request
from dueline.results.document import Result, Summary
from dueline.results.words import UNIT_SYMBOLS
from dueline.shop import WEIGHT_SCALE


def is_weighted(request: Request) -> bool:
    """The summary cannot tell: late orders that all weigh 1 look the same as a list with no weights."""
    return any(job.weight != WEIGHT_SCALE for job in request.shop.jobs)


def headline(request: Request, result: Result) -> str:
    summary, orders = result["summary"], len(result["jobs"])
    if not orders:
        return "There are no orders."
    parts = [f"{summary['tardy_jobs']:,} of {orders:,} {'order' if orders == 1 else 'orders'} late"]
    if is_weighted(request) and summary["tardy_jobs"]:
        parts[0] += f", with a weight of {summary['tardy_weight']:,.12g}"
    if (expected := summary.get("expected_tardy_jobs")) is not None:
        weight = f", with a weight of {summary['expected_tardy_weight']:,.1f}" * is_weighted(request)
        parts.append(f"{expected:,.1f} to expect as times vary{weight}")
    if broken := sum(job["tardy"] and job.get("committed", False) for job in result["jobs"]):
        parts.append(f"{broken:,} commitment{'s' * (broken > 1)} broken")
    misses = summary.get("missed_waits"), summary.get("missed_deadlines"), summary.get("missed_pins")
    for noun, count in zip(("longest wait", "deadline", "pin"), misses, strict=True):
        if count:
            parts.append(f"{count:,} {noun}{'s' * (count > 1)} missed")
    # A bound holds only among the plans that are as good on what ranks above the aims.
    if request.shop.promise:
        no_plan = "no plan that keeps the promise"
    elif any(job.deadline is not None for job in request.shop.jobs):
        no_plan = "no plan that meets as many deadlines"
    elif any(step.max_wait is not None for job in request.shop.jobs for step in job.route):
        no_plan = "no plan that keeps as many longest waits"
    else:
        no_plan = "no plan"
    about_aim = _about_late_orders if request.aims[0] == "tardy_weight" else _about_another_aim
    return "; ".join([*parts, *about_aim(request, summary, no_plan)]) + "."


def _about_late_orders(request: Request, summary: Summary, no_plan: str) -> Iterator[str]:
    weighted, bound, baseline = is_weighted(request), summary["lower_bound"], summary["baseline_tardy_weight"]
    if summary["tardy_jobs"] and (summary["optimal"] or bound):
        fewer = "less late weight" if weighted else "fewer"
        yield f"{no_plan} has {fewer}" + ("" if summary["optimal"] else f" than {bound:,.12g}")
    if baseline > summary["tardy_weight"]:
        yield f"the best dispatch rule would have {'a late weight of ' * weighted}{baseline:,.12g}"


def _about_another_aim(request: Request, summary: Summary, no_plan: str) -> Iterator[str]:
    aim = summary["objectives"][0]
    definition = AIMS[aim["name"]]
    unit = f" {UNIT_SYMBOLS[request.clock.unit]}" if definition.is_time else ""
    less = "less" if definition.is_time or definition.is_weighted else "fewer"
    yield f"{definition.words}: {round(aim['value'], 3):,.12g}{unit}"
    if aim["value"] and aim["optimal"]:
        yield f"{no_plan} has {less}"
    elif aim["lower_bound"]:
        yield f"{no_plan} has {less} than {round(aim['lower_bound'], 3):,.12g}{unit}"
