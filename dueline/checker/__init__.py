"""Checks a plan against every rule of its shop. It shares no code with the solver, so that a slip there shows here."""

from dueline.aims import Totals
from dueline.checker.holdings import check_crews, check_materials, check_resources
from dueline.checker.order import check_order, check_pins, count_changes
from dueline.checker.sheet import Sheet
from dueline.checker.walk import Walk
from dueline.garbage import collection_paused
from dueline.plan import Plan
from dueline.shop import Shop


@collection_paused()
def find_faults(shop: Shop, plan: Plan, totals: Totals, *, keeps: bool = False) -> list[str]:
    """The first few ways in which the plan breaks a rule or misstates a total; none for a good plan.

    With `keeps`, all of the shop's previous plan must keep its machine and order.
    """
    count = sum([len(job.route) for job in shop.jobs])
    if not plan.machine.shape == plan.setup_start.shape == plan.start.shape == plan.end.shape == (count,):
        return [f"the plan does not have {count} operations"]
    actual, faults = examine(shop, plan, keeps=keeps)
    if actual != totals and not faults:
        claims = zip(Totals._fields, actual, totals, strict=True)
        return [f"the total {name} is {value}, not {claimed}" for name, value, claimed in claims if value != claimed]
    return faults


def examine(shop: Shop, plan: Plan, *, keeps: bool = False) -> tuple[Totals, list[str]]:
    """The true totals of a plan that has an entry for each operation, and the first few rules that it breaks."""
    sheet = Sheet(shop, plan)
    walk = Walk(sheet)
    if shop.resources:
        check_crews(sheet, walk.set_up)
        check_resources(sheet)
    if shop.materials:
        check_materials(sheet)
    pin_overruns = check_pins(sheet)
    changes = count_changes(sheet, walk.lanes) if shop.previous else 0
    if keeps:
        check_order(sheet, walk.lanes, None)
    if shop.freeze_until is not None:
        check_order(sheet, walk.lanes, shop.freeze_until)

    completions = sheet.completions
    jobs = list(zip(shop.jobs, completions, strict=True))
    late = [(job, end - job.due) for job, end in jobs if job.due is not None and end > job.due]
    overruns = [end - job.deadline for job, end in jobs if job.deadline is not None and end > job.deadline]
    totals = Totals(
        tardy_jobs=len(late),
        tardy_weight=sum([job.weight for job, _ in late]),
        weighted_tardiness=sum([job.weight * lateness for job, lateness in late]),
        total_tardiness=sum([lateness for _, lateness in late]),
        max_tardiness=max([lateness for _, lateness in late], default=0),
        setup_time=walk.setup_time,
        makespan=max(completions, default=0),
        changes=changes,
        promised_completion=completions[shop.promise.job] if shop.promise else 0,
        missed_deadlines=len(overruns),
        missed_pins=len(pin_overruns),
        overrun=sum(overruns) + sum(pin_overruns),
        broken_commitments=sum([job.weight for job, _ in late if job.committed]),
        missed_waits=walk.missed_waits,
    )
    return totals, sheet.faults
