"""Builds the jobs."""

from collections.abc import Mapping, Sequence

from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, quoted, suggestion
from dueline.request.limits import MAX_MILLISECONDS, MAX_OPERATIONS
from dueline.request.schema.body import JobBody
from dueline.shop import WEIGHT_SCALE, Job, Stage, StageTime


def read_jobs(bodies: Sequence[JobBody], stages: Sequence[Stage], clock: Clock, faults: Faults) -> list[Job]:
    reader = _JobReader(stages, clock, faults)
    jobs, seen, operations = [], set(), 0
    for index, body in enumerate(bodies):
        job = reader.job(body, index)
        if job.id in seen:
            faults.add(("jobs", index, "id"), "another job has this id; give each job its own")
        seen.add(job.id)
        jobs.append(job)
        operations += len(job.times) - job.times.count(None)
        if operations > MAX_OPERATIONS:
            faults.add(("jobs",), f"the jobs may have at most {MAX_OPERATIONS:,} operations in all")
            faults.raise_any()
    return jobs


def machine_indices(stage: Stage) -> dict[str, int]:
    return {machine.name: index for index, machine in enumerate(stage.machines)}


class _JobReader:
    def __init__(self, stages: Sequence[Stage], clock: Clock, faults: Faults) -> None:
        self._stages = stages
        self._machines = [machine_indices(stage) for stage in stages]
        self._clock = clock
        self._faults = faults
        self._unit = float(clock.unit_ms)
        self._longest = MAX_MILLISECONDS / clock.unit_ms

    def job(self, body: JobBody, index: int) -> Job:
        read, clock = self._faults.read, self._clock
        due, release = body.due_date, body.release_date
        return Job(
            body.id,
            self._times(body.processing_times, ("jobs", index, "processing_times")),
            None if due is None else read(clock.deadline, due, ("jobs", index, "due_date"), None),
            round(body.weight * WEIGHT_SCALE),
            0 if release is None else read(clock.moment, release, ("jobs", index, "release_date"), 0),
            body.family,
        )

    def _times(self, entries: Sequence[object], path: Path) -> tuple[StageTime, ...]:
        if len(entries) != len(self._stages):
            self._faults.add(
                path,
                f"`processing_times` must have one entry for each stage ({len(self._stages)}), not {len(entries)}; "
                "use null for a stage that the job skips",
            )
            return ()
        times: list[StageTime] = []
        for stage, entry in enumerate(entries):
            if (type(entry) is int or type(entry) is float) and 0 <= entry <= self._longest:
                times.append(entry * self._unit or None)
            elif entry is None:
                times.append(None)
            elif isinstance(entry, dict):
                times.append(self._by_machine(entry, stage, (*path, stage)))
            else:
                times.append(self._faults.read(self._clock.exact_duration, entry, (*path, stage), 1.0) or None)
        if times.count(None) == len(times):
            self._faults.add(path, "it skips every stage; give it a processing time above 0 at one of them")
        return tuple(times)

    def _by_machine(self, entry: Mapping[str, object], stage: int, path: Path) -> dict[int, int]:
        machines, faults, times = self._machines[stage], self._faults, {}
        for name, value in entry.items():
            if name not in machines:
                where = quoted(self._stages[stage].name)
                faults.add((*path, name), f"stage {where} has no machine {quoted(name)}{suggestion(name, machines)}")
            elif (type(value) is int or type(value) is float) and 0 < value <= self._longest:
                times[machines[name]] = round(value * self._unit) or 1
            elif value is not None:
                time = faults.read(self._clock.exact_duration, value, (*path, name), 1.0)
                if not time:
                    faults.add((*path, name), f"its time on {quoted(name)} must be above 0; to bar it, leave it out")
                times[machines[name]] = round(time) or 1
        if not times and all(value is None for value in entry.values()):
            where = quoted(self._stages[stage].name)
            faults.add(path, f"no machine of stage {where} is allowed; name one, or use null to skip the stage")
        return times
