"""Says why each tardy job is late, in words that a planner can pass on."""

import math
from collections import defaultdict
from functools import cache, partial
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from dueline.plan import Outcome
from dueline.request import Request
from dueline.results.timeline import Timeline
from dueline.results.why_late.holdups import part_that_holds, pin_that_holds, resources_that_hold
from dueline.results.why_late.stage_loads import find_bottlenecks
from dueline.results.words import moment_in_words, span_in_words
from dueline.shop import Pin


class HoldingPin(TypedDict):
    step: int
    stage: str
    machine: str | None
    start: float | None


class WhyLate(TypedDict):
    """`impossible`: late even with the shop to itself. `capacity`: crowded out, with `stage` the most loaded.

    One of `pin`, `part` and `resource` is there where that is what held the job up.
    """

    cause: Literal["impossible", "capacity"]
    earliest_completion: float
    stage: str | None
    message: str
    pin: NotRequired[HoldingPin]
    part: NotRequired[str]
    resource: NotRequired[str]


def explain_lateness(request: Request, outcome: Outcome, timeline: Timeline) -> dict[int, WhyLate]:
    """By the index of the tardy job."""
    jobs = zip(request.shop.jobs, timeline.completions, strict=True)
    dues = {index: job.due for index, (job, end) in enumerate(jobs) if job.due is not None and end > job.due}
    if not dues:
        return {}
    explainer = _Explainer(request, timeline, outcome.earliest_completion.tolist(), dues)
    return {job: explainer.why_late(job, due) for job, due in dues.items()}


class _Explainer:
    def __init__(self, request: Request, timeline: Timeline, earliest: list[int], dues: dict[int, int]) -> None:
        self._shop, self._clock, self._timeline, self._earliest = request.shop, request.clock, timeline, earliest
        self._when = cache(partial(moment_in_words, request.clock))
        crowded_out = {job: due for job, due in dues.items() if earliest[job] <= due}
        self._bottlenecks = find_bottlenecks(request.shop, crowded_out)
        self._resources = resources_that_hold(timeline, crowded_out)
        self._pins: dict[int, list[Pin]] = defaultdict(list)
        for pin in request.shop.pins:
            self._pins[pin.job].append(pin)

    def why_late(self, job: int, due: int) -> WhyLate:
        completion, is_crowded_out = self._timeline.completions[job], job in self._bottlenecks
        why: WhyLate = {
            "cause": "capacity" if is_crowded_out else "impossible",
            "earliest_completion": self._clock.number(min(self._earliest[job], completion)),
            "stage": self._shop.stages[self._bottlenecks[job][0]].name if is_crowded_out else None,
            "message": f"{self._shop.jobs[job].id} finishes {span_in_words(completion - due)} late. ",
        }
        holdup = self._name_holdup(why, job, due)
        if is_crowded_out:
            crowding = holdup or _crowding(why["stage"], self._bottlenecks[job][1])
            why["message"] += f"On its own it could finish by {self._when(self._earliest[job])}, but {crowding}."
        else:
            why["message"] += self._impossible(job, due, holdup)
        return why

    def _name_holdup(self, why: WhyLate, job: int, due: int) -> str | None:
        """Adds the pin, part or resource that held the job up, if one did, and returns that as a clause."""
        shop, timeline = self._shop, self._timeline
        if job in self._pins and (pin := pin_that_holds(timeline, job, due, self._pins[job])):
            stage = shop.stages[shop.jobs[job].route[pin.step].stage]
            machine = None if pin.machine is None else stage.machines[pin.machine].name
            start = None if pin.start is None else self._clock.number(pin.start)
            why["pin"] = {"step": pin.step, "stage": stage.name, "machine": machine, "start": start}
            if pin.start is not None and pin.start > timeline.arrival(job, pin.step):
                return f"it is pinned to start at {stage.name} no earlier than {self._when(pin.start)}"
            return f"it is pinned to {machine}, and waits for it"
        if (part := part_that_holds(timeline, job, due)) is not None:
            why["part"] = shop.jobs[part].id
            return f"it waits for its part {why['part']}, which is complete at {self._when(timeline.completions[part])}"
        if job in self._resources:
            resource, time = self._resources[job]
            why["resource"] = shop.resources[resource].name
            return f"it waits {span_in_words(time)} for {why['resource']}, which other orders hold"
        return None

    def _impossible(self, job: int, due: int, holdup: str | None) -> str:
        own, fixed_steps = self._shop.jobs[job], self._timeline.fixed_steps[job]
        if fixed_steps == len(own.route):
            return "All its work is already done, under way or frozen."
        sentences = []
        if due <= max(self._shop.now, 0):
            sentences.append("It was already overdue when this plan began.")
        elif due <= own.release and not fixed_steps:
            sentences.append(f"It is not released until {self._when(own.release)}.")
        if holdup:
            sentences.append(f"{holdup[0].upper()}{holdup[1:]}.")
        if self._earliest[job] > self._timeline.completions[job]:
            # Following a job of the right family can save more set-up time than it costs to wait for it.
            sentences.append("With the shop to itself it would be no sooner, because it would need a longer set-up.")
        else:
            earliest = self._when(self._earliest[job])
            sentences.append(f"Even with the shop to itself it could not finish before {earliest}.")
        return " ".join(sentences)


def _crowding(stage: str | None, load: float) -> str:
    if load > 1:
        return f"the orders due by its date need {math.ceil(load * 100):,}% of the time that {stage} has until then"
    return f"other orders go first; {stage} is the busiest stage on its route before its date"
