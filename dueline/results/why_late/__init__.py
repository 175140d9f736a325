"""Says why each tardy job is late, from its waits in the plan, in words that a planner can pass on."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Literal, NamedTuple, NotRequired

from typing_extensions import TypedDict

from dueline.plan import Outcome
from dueline.request import Request
from dueline.results.timeline import Timeline
from dueline.results.why_late.advice import advise
from dueline.results.why_late.clauses import Clauses
from dueline.results.why_late.kinds import CauseKind
from dueline.results.why_late.waits import QUEUES, Delay, WaitReader
from dueline.results.words import span_in_words

_NEVER_NAMED = ("closed", "just_in_time")
_MOST_CLAUSES = 3


class HoldingPin(TypedDict):
    step: int
    stage: str
    machine: str | None
    start: float | None


class Wait(TypedDict):
    """Time that a job lost to one cause, before or during one of its steps."""

    cause: CauseKind
    name: str
    step: int
    time: float


class HeldAt(TypedDict):
    """Where on the chart the wait lies that the message is about."""

    cause: CauseKind
    name: str
    step: int
    stage: str
    machine: str
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class WhyLate(TypedDict):
    """`impossible`: late even with the shop to itself. `capacity`: crowded out, at `stage` above all.

    `pin`, `part`, `material` and `resource`, which may name a skill, are there where they held the job up. What earlier
    releases stored has no `waits`.
    """

    cause: Literal["impossible", "capacity"]
    earliest_completion: float
    stage: str | None
    message: str
    waits: NotRequired[list[Wait]]
    held_at: NotRequired[HeldAt]
    pin: NotRequired[HoldingPin]
    part: NotRequired[str]
    resource: NotRequired[str]
    material: NotRequired[str]


class Explanation(NamedTuple):
    reasons: dict[int, WhyLate]
    """By the index of the tardy job."""
    advice: list[str]


def explain_lateness(request: Request, outcome: Outcome, timeline: Timeline) -> Explanation:
    jobs = zip(request.shop.jobs, timeline.completions, strict=True)
    dues = {index: job.due for index, (job, end) in enumerate(jobs) if job.due is not None and end > job.due}
    if not dues:
        return Explanation({}, [])
    explainer = _Explainer(request, outcome, timeline)
    reasons = {job: explainer.why_late(job, due) for job, due in dues.items()}
    named = [ranked[0].cause for job in dues if (ranked := explainer.ranked(job))]
    return Explanation(reasons, advise(request, explainer.shown, named))


class _Explainer:
    def __init__(self, request: Request, outcome: Outcome, timeline: Timeline) -> None:
        self._shop, self._clock, self._timeline = request.shop, request.clock, timeline
        self._earliest: list[int] = outcome.earliest_completion.tolist()
        early = Timeline(request.shop, outcome.early_plan) if outcome.early_plan else None
        self.shown = WaitReader(timeline, early)
        # Holding work back moves a late job's waits ahead of its first steps, away from what causes them.
        self._judged = WaitReader(early) if early else self.shown
        self._clauses = Clauses(self._judged, request.clock)
        self._delays, self.ranked = cache(self._judged.delays), cache(self._rank)
        self._timestamp = cache(request.clock.timestamp)
        self._roots: dict[int, Delay | None] = {}

    def why_late(self, job: int, due: int) -> WhyLate:
        completion = self._timeline.completions[job]
        told = self._worth_telling(job, completion - due)
        delays = self._delays(job) if self.shown is self._judged else self.shown.delays(job)
        masked = self._longer_but_harmless(self._delays(job), told[0]) if told else None
        why: WhyLate = {
            "cause": "capacity" if self._earliest[job] <= due else "impossible",
            "earliest_completion": self._clock.number(min(self._earliest[job], completion)),
            "stage": None,
            "message": "",
            "waits": self._waits(job, self._judged.charged_to(delays, told[0]) if masked else delays),
        }
        for delay in told:
            self._name(why, job, delay)
        if why["cause"] == "capacity":
            told.sort(key=_is_own_release)
            sentences = self._crowded_out(why, job, told)
        else:
            told.sort(key=lambda delay: not self._holds_it_alone(job, delay))
            sentences = self._impossible(job, due, told)
        if masked:
            stage = self.shown.causes.stage_name(masked.at)
            sentences.append(f"It queues at {stage} too, but getting through there sooner would gain less.")
        if delays:
            why["held_at"] = self._held_at(job, delays, told)
        if any(delay.cause.kind == "just_in_time" for delay in delays):
            sentences.append("Some of that waiting comes before its earlier steps, which are held back until needed.")
        opening = f"{self._shop.jobs[job].id} finishes {span_in_words(completion - due)} late."
        why["message"] = " ".join([opening, *sentences])
        return why

    def _rank(self, job: int) -> list[Delay]:
        """Each cause's longest delay, first that of the cause without which the job would gain most."""
        delays, by_cause = self._delays(job), defaultdict(list)
        for delay, gain in zip(delays, self._judged.gains(delays), strict=True):
            if delay.cause.kind not in _NEVER_NAMED:
                by_cause[delay.cause[:2]].append((gain, delay.time, delay))
        groups = sorted(by_cause.values(), key=lambda group: (sum(row[0] for row in group), max(group)[1]))
        return [max(group)[2] for group in reversed(groups)]

    def _worth_telling(self, job: int, lateness: int) -> list[Delay]:
        """The first cause, the first queue, and each rule that accounts for the lateness or for much of the waiting."""
        ranked = self.ranked(job)
        enough = min(lateness, sum(delay.time for delay in ranked) // 4)
        first = [delay for delay in ranked if not _is_own_release(delay)][:1]
        told = [
            delay for delay in ranked if delay in first or (delay.cause.kind not in QUEUES and delay.time >= enough)
        ]
        return list({delay.cause.kind: delay for delay in reversed(told)}.values())[::-1][:_MOST_CLAUSES]

    def _longer_but_harmless(self, delays: list[Delay], named: Delay) -> Delay | None:
        """An earlier queue that takes longer than the one which holds the job up, and would hide it in `waits`."""
        longest = max(delays, key=lambda delay: delay.time)
        is_other = longest.at < named.at and longest.cause[:2] != named.cause[:2]
        return longest if is_other and longest.cause.kind in QUEUES and named.cause.kind in QUEUES else None

    def _waits(self, job: int, delays: list[Delay]) -> list[Wait]:
        times: dict[tuple[CauseKind, str, int], int] = defaultdict(int)
        for delay in delays:
            times[delay.cause.kind, delay.cause.name, delay.at - self._timeline.firsts[job]] += delay.time
        return [
            {"cause": kind, "name": name, "step": step, "time": self._clock.number(time)}
            for (kind, name, step), time in sorted(times.items(), key=lambda entry: -entry[1])
        ]

    def _held_at(self, job: int, delays: list[Delay], told: list[Delay]) -> HeldAt:
        named = [delay for delay in delays if told and (delay.cause[:2], delay.at) == (told[0].cause[:2], told[0].at)]
        delay, causes = max(named or delays, key=lambda delay: delay.time), self.shown.causes
        held_at: HeldAt = {
            "cause": delay.cause.kind,
            "name": delay.cause.name,
            "step": delay.at - self._timeline.firsts[job],
            "stage": causes.stage_name(delay.at),
            "machine": causes.machine_name(self.shown.usage.places[delay.at]),
            "start": self._clock.number(delay.start),
            "end": self._clock.number(delay.end),
        }
        if self._clock.origin:
            held_at["start_at"], held_at["end_at"] = self._timestamp(delay.start), self._timestamp(delay.end)
        return held_at

    def _name(self, why: WhyLate, job: int, delay: Delay) -> None:
        kind, name, is_passed_on = delay.cause
        if kind in ("resource", "material"):
            why["resource" if kind == "resource" else "material"] = name
        elif kind == "part" and not is_passed_on:
            why["part"] = name
        elif kind == "pin" and name == self._shop.jobs[job].id and (pin := self._timeline.pins.get(delay.at)):
            stage = self._shop.stages[self._shop.jobs[job].route[pin.step].stage]
            machine = None if pin.machine is None else stage.machines[pin.machine].name
            start = None if pin.start is None else self._clock.number(pin.start)
            why["pin"] = {"step": pin.step, "stage": stage.name, "machine": machine, "start": start}

    def _crowded_out(self, why: WhyLate, job: int, told: list[Delay]) -> list[str]:
        alone = f"On its own it could finish by {self._clauses.when(self._earliest[job])}, but it"
        also = [f"It also {self._clauses.wait(delay)}." for delay in told[1:]]
        if not told or _is_own_release(told[0]):
            why["stage"] = self._judged.causes.stage_name(slowest := self._slowest_step(job))
            batch = ", a longer batch" * (slowest in self._timeline.batches)
            return [f"{alone} gets a slower machine{batch} or a longer set-up at {why['stage']}."]
        root = told[0]
        if _is_own_part(root) and (upstream := self._root_of(self._indices[root.cause.name])):
            root, part = upstream, self._shop.jobs[self._judged.usage.jobs[upstream.at]].id
            also.insert(0, f"{part} {self._clauses.wait(root)}.")
        root = self._judged.behind(root)
        if root.cause.kind in ("resource", "material"):
            self._name(why, job, root)
        why["stage"] = root.cause.name if root.cause.kind == "machine" else self._judged.causes.stage_name(root.at)
        return [f"{alone} {self._clauses.wait(told[0])}.", *also, *filter(None, [self._clauses.remedy(root)])]

    def _impossible(self, job: int, due: int, told: list[Delay]) -> list[str]:
        if self._timeline.fixed_steps[job] == len(self._shop.jobs[job].route):
            stops = [f"It {self._clauses.wait(delay)}." for delay in told if delay.cause.kind == "downtime"]
            return [*stops, "All its work is already done, under way or frozen."]
        rules = [delay for delay in told if self._holds_it_alone(job, delay)]
        sentences = ["It was already overdue when this plan began."] * (due <= max(self._shop.now, 0))
        sentences += [f"It {self._clauses.wait(delay)}." for delay in rules]
        earliest = self._clauses.when(self._earliest[job])
        if self._earliest[job] > self._timeline.completions[job]:
            # Following a job of the right family can save more set-up time than it costs to wait for it.
            return [*sentences, "With the shop to itself it would be no sooner, because it would need a longer set-up."]
        if rules:
            sentences.append(f"With that, it could not finish before {earliest} on its own.")
        else:
            sentences.append(f"Even with the shop to itself it could not finish before {earliest}.")
        sentences += [f"It also {self._clauses.wait(delay)}." for delay in told[len(rules) :]]
        return [*sentences, *filter(None, map(self._clauses.remedy, rules[:1]))]

    def _holds_it_alone(self, job: int, delay: Delay) -> bool:
        """Whether the job would have this delay with the shop to itself too."""
        if delay.cause.kind == "material":
            return not delay.is_queue and delay.end < self._earliest[job]
        return delay.cause.kind not in (*QUEUES, "batch", "max_wait")

    def _root_of(self, part: int) -> Delay | None:
        """What holds up a part most, following parts of parts."""
        chain = []
        while part not in self._roots:
            chain.append(part)
            first = next((delay for delay in self.ranked(part) if not _is_own_release(delay)), None)
            if first and _is_own_part(first):
                part = self._indices[first.cause.name]
            else:
                self._roots[part] = first
        self._roots.update(dict.fromkeys(chain, self._roots[part]))
        return self._roots[part]

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {job.id: index for index, job in enumerate(self._shop.jobs)}

    def _slowest_step(self, job: int) -> int:
        """The operation that takes longest beyond its least time, with its set-up."""
        timeline, usage = self._judged.timeline, self._judged.usage

        def excess(at: int) -> float:
            time, machines = usage.steps[at].time, self._shop.stages[usage.steps[at].stage].machines
            least = min(time.values()) if isinstance(time, Mapping) else time / max(each.speed for each in machines)
            return usage.working_hours(at).open.within(timeline.setup_starts[at], timeline.ends[at]) - least

        open_steps = range(timeline.firsts[job] + timeline.fixed_steps[job], timeline.firsts[job + 1])
        return max(open_steps, key=excess)


def _is_own_release(delay: Delay) -> bool:
    return delay.cause.kind == "release" and not delay.cause.is_passed_on


def _is_own_part(delay: Delay) -> bool:
    return delay.cause.kind == "part" and not delay.cause.is_passed_on
