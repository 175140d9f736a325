"""Finds jobs, stages, machines and operations by name, and names them in messages."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from dueline.request.errors import Faults, Path, first_few, quoted, suggestion
from dueline.request.schema.body import OperationBody
from dueline.shop import Shop, Stage


class Found(NamedTuple):
    job: int
    step: int
    stage: int


class Names:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self.jobs = {job.id: index for index, job in enumerate(shop.jobs)}
        self.stages = {stage.name: index for index, stage in enumerate(shop.stages)}
        self.machines = [machine_indices(stage) for stage in shop.stages]

    def find(self, job_id: str, stage_name: str, step: int | None) -> Found | None:
        """None unless this is exactly one operation."""
        job, stage = self.jobs.get(job_id), self.stages.get(stage_name)
        if job is None or stage is None:
            return None
        if step is None:
            visits = self.visits(job_id, stage_name)
            return Found(job, visits[0], stage) if len(visits) == 1 else None
        route = self._shop.jobs[job].route
        return Found(job, step, stage) if step < len(route) and route[step].stage == stage else None

    def require(self, body: OperationBody, path: Path, state: str, faults: Faults) -> Found | None:
        """As `find`, with a fault where there is no such operation. `state` is "fixed" or "pinned"."""
        if found := self.find(body.job, body.stage, body.step):
            return found
        stage = quoted(body.stage)
        if body.job not in self.jobs:
            hint = suggestion(body.job, self.jobs)
            faults.add((*path, "job"), f"it has a {state} operation but is not in `jobs`{hint}")
        elif body.stage not in self.stages:
            faults.add((*path, "stage"), no_such("stage", body.stage, self.stages))
        elif not (visits := self.visits(body.job, body.stage)):
            faults.add((*path, "stage"), f"it skips stage {stage}, so no operation can be {state} there")
        else:
            steps = f"{'step' if len(visits) == 1 else 'steps'} {first_few([str(step) for step in visits])}"
            advice = "say which with `step`" if body.step is None else f"`step` cannot be {body.step}"
            faults.add((*path, "step"), f"it visits stage {stage} at {steps}, counted from 0, so {advice}")
        return None

    def require_machine(self, stage: int, name: str, path: Path, faults: Faults) -> int | None:
        if name not in self.machines[stage]:
            faults.add((*path, "machine"), no_such_machine(self._shop.stages[stage], name))
        return self.machines[stage].get(name)

    def visits(self, job_id: str, stage_name: str) -> list[int]:
        """The job's steps at that stage."""
        route = self._shop.jobs[self.jobs[job_id]].route if job_id in self.jobs else ()
        stage = self.stages.get(stage_name)
        return [index for index, step in enumerate(route) if step.stage == stage]


def machine_indices(stage: Stage) -> dict[str, int]:
    return {machine.name: index for index, machine in enumerate(stage.machines)}


def no_such(noun: str, name: str, known: Collection[str]) -> str:
    return f"there is no {noun} {quoted(name)}{suggestion(name, known)}"


def no_such_machine(stage: Stage, name: str) -> str:
    return f"stage {quoted(stage.name)} has no machine {quoted(name)}{suggestion(name, machine_indices(stage))}"


def step_in_words(shop: Shop, job: int, step: int) -> str:
    """Its stage, with its number where the job goes there more than once."""
    route = shop.jobs[job].route
    stage = route[step].stage
    comes_again = sum(each.stage == stage for each in route) > 1
    return quoted(shop.stages[stage].name) + (f" (step {step})" if comes_again else "")


def operation_in_words(shop: Shop, job: int, step: int) -> str:
    return f"{quoted(shop.jobs[job].id)} at {step_in_words(shop, job, step)}"


def check_unique(names: Sequence[str], path: Path, what: str, faults: Faults) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            faults.add((*path, index), f"two {what} are named {quoted(name)}; give each its own name")
        seen.add(name)
