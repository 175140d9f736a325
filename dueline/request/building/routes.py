"""Builds a job's steps, from its `processing_times` or its `route`."""

from collections.abc import Mapping, Sequence

from dueline.request.building.names import machine_indices, no_such, no_such_machine
from dueline.request.building.resources import add_uses
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, quoted
from dueline.request.limits import MAX_MILLISECONDS
from dueline.request.schema.body import JobBody, RequestBody, StepBody
from dueline.shop import Resource, Stage, Step, StepTime


class RouteReader:
    def __init__(
        self, body: RequestBody, stages: Sequence[Stage], resources: Sequence[Resource], clock: Clock, faults: Faults
    ) -> None:
        self._stages, self._clock, self._faults = stages, clock, faults
        self._stage_indices = {stage.name: index for index, stage in enumerate(stages)}
        self._machines = [machine_indices(stage) for stage in stages]
        self._resources = {resource.name: index for index, resource in enumerate(resources)}
        self._transfer_times = [
            faults.read(clock.duration, stage.transfer_time, ("stages", index, "transfer_time"), 0)
            for index, stage in enumerate(body.stages)
        ]
        self._uses = [
            add_uses((), stage.uses, self._resources, ("stages", index), faults)
            for index, stage in enumerate(body.stages)
        ]
        # Most times recur, and sharing their steps saves both time and memory.
        self._plain_steps: list[dict[float, Step]] = [{} for _ in stages]
        self._unit = float(clock.unit_ms)
        self._longest = MAX_MILLISECONDS / clock.unit_ms

    def route(self, body: JobBody, job: int) -> tuple[Step, ...]:
        if body.route is None:
            return self._through_the_stages(body.processing_times, ("jobs", job, "processing_times"))
        if body.processing_times is not None:
            self._faults.add(("jobs", job, "route"), "it has both `processing_times` and a `route`; keep one")
        return tuple(self._step(step, ("jobs", job, "route", index)) for index, step in enumerate(body.route))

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
        return Step(stage, time, self._transfer_times[stage], self._uses[stage])

    def _step(self, body: StepBody, path: Path) -> Step:
        faults, stage = self._faults, self._stage_indices.get(body.stage)
        if stage is None:
            faults.add((*path, "stage"), no_such("stage", body.stage, self._stage_indices))
            return Step(0, 1.0)
        time = self._time(body.time, stage, (*path, "time"))
        if time == 0:
            faults.add((*path, "time"), f"its time at {quoted(body.stage)} must be above 0, or else leave the step out")
        transfer_time = self._transfer_times[stage]
        if body.transfer_time is not None:
            transfer_time = faults.read(self._clock.duration, body.transfer_time, (*path, "transfer_time"), 0)
        uses = add_uses(self._uses[stage], body.uses, self._resources, path, faults)
        return Step(stage, time, transfer_time, uses, body.name)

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
