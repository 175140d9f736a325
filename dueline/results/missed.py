"""Warns of the longest waits, deadlines and timed pins that a plan misses, and says whether that could be helped."""

from dueline.plan import Outcome
from dueline.request.building.names import operation_in_words
from dueline.request.errors import first_few, quoted
from dueline.results.timeline import Timeline
from dueline.results.words import span_in_words

_NAMES_SHOWN = 10


def warn_of_misses(outcome: Outcome, timeline: Timeline) -> list[str]:
    return [*_about_waits(outcome, timeline), *_about_dates(outcome, timeline)]


def _about_waits(outcome: Outcome, timeline: Timeline) -> list[str]:
    if not outcome.totals.missed_waits:
        return []
    shop, misses = timeline.shop, []
    for index, job in enumerate(shop.jobs):
        for step in range(max(1, timeline.fixed_steps[index]), len(job.route)):
            at, limit = timeline.firsts[index] + step, job.route[step - 1].max_wait
            if limit is not None and (excess := timeline.starts[at] - timeline.ends[at - 1] - limit) > 0:
                misses.append(f"{operation_in_words(shop, index, step)} by {span_in_words(excess)}")
    is_proved = outcome.lower_bounds.get("missed_waits") == outcome.totals.missed_waits
    verdict = "It is proved that no plan misses fewer." if is_proved else "Whether that can be helped is not proved."
    return [f"Longest wait missed, so that the next step starts too late: {first_few(misses, _NAMES_SHOWN)}. {verdict}"]


def _about_dates(outcome: Outcome, timeline: Timeline) -> list[str]:
    if not outcome.totals.missed:
        return []
    shop = timeline.shop
    deadlines = [
        f"{quoted(job.id)} by {span_in_words(end - job.deadline)}"
        for job, end in zip(shop.jobs, timeline.completions, strict=True)
        if job.deadline is not None and end > job.deadline
    ]
    pins = [
        f"{operation_in_words(shop, pin.job, pin.step)} by {span_in_words(start - pin.start)}"
        for pin in shop.pins
        if pin.start is not None and (start := timeline.starts[timeline.firsts[pin.job] + pin.step]) > pin.start
    ]
    verdict = _verdict(outcome)
    return [
        f"Missed {noun}{'s' * (len(misses) > 1)}: {first_few(misses, _NAMES_SHOWN)}. {verdict}"
        for noun, misses in (("deadline", deadlines), ("pin", pins))
        if misses
    ]


def _verdict(outcome: Outcome) -> str:
    bound, missed = int(outcome.lower_bounds["missed"]), int(outcome.totals.missed)
    if bound == missed:
        fewest = f"no plan misses fewer than {missed:,} of the deadlines and pins"
        if outcome.lower_bounds.get("overrun") == outcome.totals.overrun:
            return f"That is proved unavoidable: {fewest}, or those by less."
        return f"It is proved that {fewest}, but one may miss them by less."
    known = (
        f"every plan misses at least {bound:,}, and this one {missed:,}"
        if bound
        else "a plan that misses none may exist"
    )
    return f"Whether that can be helped is not proved: {known}."
