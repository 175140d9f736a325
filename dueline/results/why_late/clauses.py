"""A wait, and what would shorten it, in a planner's words."""

from functools import cache, partial

from dueline.request import Clock
from dueline.request.errors import first_few
from dueline.results.why_late.waits import Delay, WaitReader
from dueline.results.words import moment_in_words, span_in_words

_NOTABLE_SETUP_SHARE = 0.25


class Clauses:
    def __init__(self, reader: WaitReader, clock: Clock) -> None:
        self._usage, self._causes, self._timeline = reader.usage, reader.causes, reader.timeline
        self.when = cache(partial(moment_in_words, clock))

    def wait(self, delay: Delay) -> str:
        """It follows "it", or "which"."""
        kind, name, is_passed_on = delay.cause
        stage, time = self._causes.stage_name(delay.at), span_in_words(delay.time)
        machine = self._causes.machine_name(self._usage.places[delay.at])
        is_own = name == self._usage.shop.jobs[self._usage.jobs[delay.at]].id
        if is_passed_on and not (kind == "resource" and self._uses(delay.at, name)):
            reason = {
                "machine": f"is held up at {name}",
                "downtime": f"is held up by the downtime of {name}",
                "release": f"is not released yet ({name})",
                "part": f"waits for the part {name}",
                "pin": f"is pinned ({name})",
                "freeze": f"is fixed at {name}",
            }.get(kind, f"waits for {name}")
            return f"waits {time} at {stage}, where {machine} stands idle for work that {reason}"
        match kind:
            case "machine":
                return f"waits {time} for a machine at {stage}{self._about_machines(delay)}"
            case "resource":
                return f"waits {time} at {stage} for {name}, which other orders hold"
            case "release":
                return f"is not released until {self.when(delay.end)}"
            case "part":
                return f"waits for its part {name}, which is complete at {self.when(delay.end)}"
            case "downtime":
                return f"loses {time} at {stage} to the downtime of {name}"
            case "closed":
                return f"loses {time} to the hours in which {stage} is closed"
            case "pin" if not is_own:
                return f"waits {time} at {stage}, where {machine} is kept for the pinned order {name}"
            case "pin" if delay.is_queue:
                return f"is pinned to {machine}, and waits {time} for it"
            case "pin":
                start = self._timeline.pins[delay.at].start or 0
                return f"is pinned to start at {stage} no earlier than {self.when(start)}"
            case "freeze" if delay.is_queue:
                return f"waits {time} at {stage} behind frozen work"
            case "freeze":
                return f"is fixed to start at {stage} at {self.when(self._timeline.starts[delay.at])}"
        return f"waits {time} at {stage} for {name}"

    def remedy(self, delay: Delay) -> str | None:
        kind, name, is_passed_on = delay.cause
        match kind:
            case "machine" if not is_passed_on and self._setup_share(delay) >= _NOTABLE_SETUP_SHARE:
                return f"Shorter set-ups or more machine time at {name} would help."
            case "machine" if not is_passed_on and (only := self._only_machines(delay.at)):
                return f"More time on {only}, or another machine that can do this work, would help."
            case "machine":
                return f"More machine time at {name} would help."
            case "resource":
                return f"More of {name} would help."
            case "downtime" if is_passed_on and self._timeline.frozen:
                return f"Ending the freeze sooner, or shorter downtime on {name}, would help."
            case "downtime" if delay.at in self._timeline.frozen and len(self._causes.allowed(delay.at)) > 1:
                return "The freeze keeps it there; ending the freeze sooner would let it move to another machine."
            case "downtime":
                return f"Shorter downtime on {name}, or overtime after it, would help."
            case "freeze" if delay.is_queue:
                return "Ending the freeze sooner would let other work give way to it."
            case "pin":
                return f"Removing the pin on {name} would help."
        return None

    def _uses(self, at: int, name: str) -> bool:
        return any(self._usage.shop.resources[resource].name == name for resource, _ in self._usage.steps[at].uses)

    def _about_machines(self, delay: Delay) -> str:
        facts = []
        if only := self._only_machines(delay.at):
            facts.append(f"only {only} can run it")
        if (share := self._setup_share(delay)) >= _NOTABLE_SETUP_SHARE:
            facts.append(f"set-ups take {share:.0%} of the machine's working time")
        return f", where {' and '.join(facts)}" if facts else ""

    def _only_machines(self, at: int) -> str | None:
        step = self._usage.steps[at]
        machines = self._usage.shop.stages[step.stage].machines
        if isinstance(step.time, float) or len(step.time) >= sum(not machine.retired for machine in machines):
            return None
        return first_few([machines[index].name for index in step.time])

    def _setup_share(self, delay: Delay) -> float:
        place = self._usage.places[delay.at]
        if not self._usage.shop.stages[place.stage].machines[place.machine].setup:
            return 0
        setups = self._usage.setting_up(place).within(delay.start, delay.end)
        return setups and setups / self._usage.busy(place).within(delay.start, delay.end)
