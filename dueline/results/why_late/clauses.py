"""A wait, and what would shorten it, in a planner's words."""

from functools import cache, partial

from dueline.request import Clock
from dueline.request.errors import first_few
from dueline.results.why_late.waits import Delay, WaitReader
from dueline.results.words import moment_in_words, span_in_words

_NOTABLE_SETUP_SHARE = 0.25
_PEOPLE_NAMED = 3


class Clauses:
    def __init__(self, reader: WaitReader, clock: Clock) -> None:
        self._usage, self._causes, self._timeline = reader.usage, reader.causes, reader.timeline
        self._behind, self._staffing = reader.behind, reader.causes.staffing
        self.when = cache(partial(moment_in_words, clock))

    def wait(self, delay: Delay) -> str:
        """It follows "it", or "which"."""
        kind, name, is_passed_on = delay.cause
        stage, time = self._causes.stage_name(delay.at), span_in_words(delay.time)
        machine = self._causes.machine_name(self._usage.places[delay.at])
        is_own = name == self._usage.shop.jobs[self._usage.jobs[delay.at]].id
        if is_passed_on and not (kind == "resource" and self._staffing.need_named(delay.at, name)):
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
                return self._for_resource(delay)
            case "material":
                until = self.when(self._delivery(delay))
                return f"waits {time} at {stage} for the material {name}, which it cannot have before {until}"
            case "batch":
                last = self._usage.shop.jobs[self._usage.jobs[self._causes.last_of_batch(delay.at)]].id
                return f"waits {time} at {stage} for the rest of its batch, of which {last} comes last"
            case "max_wait":
                later = self._behind(delay)
                there = self._causes.stage_name(later.at)
                wanted = "a machine" if later.cause.kind == "machine" else later.cause.name
                return f"is held back {time} before {stage}, or it would wait too long for {wanted} at {there}"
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
            case "machine" if not is_passed_on and delay.at in self._timeline.batches:
                return f"More machine time or larger batches at {name} would help."
            case "machine":
                return f"More machine time at {name} would help."
            case "resource":
                return self._remedy_for_resource(delay)
            case "material":
                return f"More {name} in stock, or an earlier delivery, would help."
            case "batch":
                return f"More machine time at {name} would let it run sooner, in a smaller batch."
            case "max_wait" if (later := self._behind(delay)) != delay:
                return self.remedy(later)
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

    def _for_resource(self, delay: Delay) -> str:
        name, resources = delay.cause.name, self._usage.shop.resources
        stage, time = self._causes.stage_name(delay.at), span_in_words(delay.time)
        need = self._staffing.need_named(delay.at, name)
        if not delay.is_queue or need is None:
            return f"loses {time} at {stage} while {self._away(delay)} is not at work"
        is_absent = self._staffing.is_mostly_absent(delay.at, need, delay.start, delay.end)
        if need.skill is None:
            reason = "whose hours leave no room for it" if is_absent else "which other orders hold"
            return f"waits {time} at {stage} for {name}, {reason}"
        people = first_few([resources[resource].name for resource in need.resources], _PEOPLE_NAMED)
        reason = f"the hours of {people} leave no room for it" if is_absent else f"other orders hold {people}"
        return f"waits {time} at {stage} for the skill {name}, since {reason}"

    def _remedy_for_resource(self, delay: Delay) -> str:
        name, need = delay.cause.name, self._staffing.need_named(delay.at, delay.cause.name)
        if not delay.is_queue:
            return f"Longer hours for {self._away(delay)} would help."
        is_absent = need and self._staffing.is_mostly_absent(delay.at, need, delay.start, delay.end)
        if any(resource.name == name for resource in self._usage.shop.resources):
            return f"Longer hours for {name} would help." if is_absent else f"More of {name} would help."
        if is_absent:
            return f"Longer hours for those with the skill {name}, or one of them on another shift, would help."
        return f"More people with the skill {name} would help."

    def _away(self, delay: Delay) -> str:
        return self._usage.shop.resources[self._staffing.least_at_work(delay.at, delay.start, delay.end)].name

    def _delivery(self, delay: Delay) -> int:
        materials, shortages = self._usage.shop.materials, self._causes.shortages(delay.at)
        return next(each.until for index, each in shortages.items() if materials[index].name == delay.cause.name)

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
