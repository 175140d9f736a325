"""Builds a job's steps, from its `processing_times` or its `route`."""

from collections.abc import Mapping, Sequence

from dueline.request.building.materials import add_consumption
from dueline.request.building.names import machine_indices, no_such, no_such_machine
from dueline.request.building.resources import Needs, Roster, Uses
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, quoted
from dueline.request.limits import MAX_MILLISECONDS
from dueline.request.schema.body import JobBody, RequestBody, StageBody, StepBody
from dueline.shop import Stage, Step, StepTime

_PLAIN_FIELDS = frozenset(("stage", "time", "name"))


class RouteReader:
    def __init__(
        self, body: RequestBody, stages: Sequence[Stage], roster: Roster, clock: Clock, faults: Faults
    ) -> None:
        self._stages, self._roster, self._clock, self._faults = stages, roster, clock, faults
        self._stage_indices = {stage.name: index for index, stage in enumerate(stages)}
        self._machines = [machine_indices(stage) for stage in stages]
        self._materials = {material.name: index for index, material in enumerate(body.materials or ())}
        self._hands_over = False
        """Whether any stage, or any step so far, has lots or a longest wait."""
        self._usual_steps = [self._usual_step(index, stage) for index, stage in enumerate(body.stages)]
        # Most times recur, and sharing their steps saves both time and memory.
        self._plain_steps: list[dict[float, Step]] = [{} for _ in stages]
        self._unit = float(clock.unit_ms)
        self._longest = MAX_MILLISECONDS / clock.unit_ms

    def route(self, body: JobBody, job: int) -> tuple[Step, ...]:
        if body.route is None:
            steps = self._through_the_stages(body.processing_times, ("jobs", job, "processing_times"))
            if body.size:
                steps = tuple(step._replace(size=body.size) for step in steps)
        else:
            if body.processing_times is not None:
                self._faults.add(("jobs", job, "route"), "it has both `processing_times` and a `route`; keep one")
            steps = tuple(self._step(step, body, ("jobs", job, "route", at)) for at, step in enumerate(body.route))
        if body.consumes and steps:
            consumes = add_consumption(steps[0].consumes, body.consumes, self._materials, ("jobs", job), self._faults)
            steps = (steps[0]._replace(consumes=consumes), *steps[1:])
        return self._handed_over(steps, body, job) if steps and self._hands_over else steps

    def _handed_over(self, steps: tuple[Step, ...], body: JobBody, job: int) -> tuple[Step, ...]:
        """Refuses a wait that no plan could keep. No step follows the last, so it has neither lots nor a wait."""
        for index, step in enumerate(steps[:-1]):
            if step.max_wait is not None and step.max_wait < step.transfer_time:
                number = self._clock.number
                self._faults.add(
                    ("jobs", job, "route", index) if body.route else ("jobs", job, "processing_times", step.stage),
                    f"its `max_wait` after {quoted(self._stages[step.stage].name)}, {number(step.max_wait):g} "
                    f"{self._clock.unit}, is below its transfer time of {number(step.transfer_time):g}",
                )
        if steps[-1].transfer_lots == 1 and steps[-1].max_wait is None:
            return steps
        return (*steps[:-1], steps[-1]._replace(transfer_lots=1, max_wait=None))

    def _through_the_stages(self, entries: Sequence[object] | None, path: Path) -> tuple[Step, ...]:
        if entries is None:
            self._faults.add(path, "`processing_times` is required, or else a `route`")
            return ()
        if len(entries) != len(self._stages):
            self._faults.add(
                path,
                f"`processing_times` must have one entry for each stage ({len(self._stages)}), not {len(entries)}; "
                "use null for a stage that the job skips",
            )
            return ()
        steps = []
        for stage, entry in enumerate(entries):
            if (type(entry) is int or type(entry) is float) and 0 < entry <= self._longest:
                known = self._plain_steps[stage]
                steps.append(known.get(entry) or known.setdefault(entry, self._at(stage, entry * self._unit)))
            elif entry is not None and (time := self._time(entry, stage, (*path, stage))) != 0:
                steps.append(self._at(stage, time))
        if not steps:
            self._faults.add(path, "it skips every stage; give it a processing time above 0 at one of them")
        return tuple(steps)

    def _at(self, stage: int, time: StepTime) -> Step:
        return Step._make((stage, time, *self._usual_steps[stage][2:]))

    def _step(self, body: StepBody, job: JobBody, path: Path) -> Step:
        faults, stage = self._faults, self._stage_indices.get(body.stage)
        if stage is None:
            faults.add((*path, "stage"), no_such("stage", body.stage, self._stage_indices))
            return Step(0, 1.0)
        time = self._time(body.time, stage, (*path, "time"))
        if time == 0:
            faults.add((*path, "time"), f"its time at {quoted(body.stage)} must be above 0, or else leave the step out")
        usual = self._usual_steps[stage]
        if job.size is None and body.model_fields_set <= _PLAIN_FIELDS:
            return Step._make((stage, time, usual.transfer_time, usual.uses, body.name, *usual[5:]))
        transfer_time, uses, lots, max_wait, needs = self._rules(usual, body, path)
        family, size = None if body.family == job.family else body.family, body.size or job.size or usual.size
        consumes = add_consumption((), body.consumes, self._materials, path, faults) if body.consumes else ()
        return Step(stage, time, transfer_time, uses, body.name, family, lots, max_wait, size, needs, consumes)

    def _usual_step(self, stage: int, body: StageBody) -> Step:
        transfer_time, uses, lots, max_wait, needs = self._rules(Step(stage, 1.0), body, ("stages", stage))
        return Step(stage, 1.0, transfer_time, uses, transfer_lots=lots, max_wait=max_wait, needs=needs)

    def _rules(self, usual: Step, body: StageBody | StepBody, path: Path) -> tuple[int, Uses, int, int | None, Needs]:
        """The fields that both a stage and a step can have."""
        transfer_time, max_wait = usual.transfer_time, usual.max_wait
        if body.transfer_time is not None:
            transfer_time = self._faults.read(self._clock.duration, body.transfer_time, (*path, "transfer_time"), 0)
        if body.max_wait is not None:
            max_wait = self._faults.read(self._clock.duration, body.max_wait, (*path, "max_wait"), None)
        if max_wait is not None or (body.transfer_lots or 1) > 1:
            self._hands_over = True
        uses, needs = self._roster.add(usual.uses, usual.needs, body, path)
        return transfer_time, uses, body.transfer_lots or usual.transfer_lots, max_wait, needs

    def _time(self, entry: object, stage: int, path: Path) -> StepTime:
        if isinstance(entry, dict):
            return self._by_machine(entry, stage, path)
        return self._faults.read(self._clock.exact_duration, entry, path, 1.0)

    def _by_machine(self, entry: Mapping[str, object], stage: int, path: Path) -> dict[int, int]:
        machines, faults, times = self._machines[stage], self._faults, {}
        for name, value in entry.items():
            if name not in machines:
                faults.add((*path, name), no_such_machine(self._stages[stage], name))
            elif (type(value) is int or type(value) is float) and 0 < value <= self._longest:
                times[machines[name]] = round(value * self._unit) or 1
            elif value is not None:
                time = faults.read(self._clock.exact_duration, value, (*path, name), 1.0)
                if not time:
                    faults.add((*path, name), f"its time on {quoted(name)} must be above 0; to bar it, leave it out")
                times[machines[name]] = round(time) or 1
        if not times and all(value is None for value in entry.values()):
            skipping = "leave the step out" if path[-1] == "time" else "use null to skip the stage"
            where = quoted(self._stages[stage].name)
            faults.add(path, f"no machine of stage {where} is allowed; name one, or {skipping}")
        return times
