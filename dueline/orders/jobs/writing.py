"""Orders as the request writes them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from dueline.orders.jobs.building import Order
from dueline.orders.jobs.routes import ListedStep, StepTime
from dueline.shop import Stage

_FEW_STAGES = 50
"""Beyond these, an entry for every stage would take far more room than a job's own steps."""


class JobWriter:
    def __init__(self, stages: Sequence[Stage], resources: list[dict[str, Any]], *, only_the_rest: bool) -> None:
        """With `only_the_rest`, a step's time leaves out the share that is done."""
        self._stages, self._only_the_rest = stages, only_the_rest
        self.resources = list(resources)
        """The shop's own, and one of each tool that is neither among them nor a skill."""
        names = (str(name) for each in resources for name in (*(each.get("skills") or ()), each["name"]))
        self._spellings = {name.casefold(): name for name in names}

    def job(self, order: Order, steps: list[ListedStep]) -> dict[str, Any]:
        """With `processing_times` wherever those can say it all."""
        is_sparse = len(self._stages) > max(_FEW_STAGES, 2 * len(steps))
        is_ordered = all(one.stage < other.stage for one, other in pairwise(steps))
        fields = self._still_to_come(order.fields, order.steps[0])
        if is_sparse or not is_ordered or any(step.tools or step.fields for step in steps):
            return {"id": order.id, "route": [self._step(step) for step in steps], **fields}
        times: list[StepTime] = [0] * len(self._stages)
        for step in steps:
            times[step.stage] = self._time(step)
        return {"id": order.id, "processing_times": times, **fields}

    def _still_to_come(self, fields: dict[str, Any], step: ListedStep) -> dict[str, Any]:
        """A step that has begun has had its materials."""
        has_begun = self._only_the_rest and step.state != "open"
        return {name: value for name, value in fields.items() if name != "consumes"} if has_begun else fields

    def _time(self, step: ListedStep) -> StepTime:
        if not (self._only_the_rest and step.fraction_done):
            return step.time

        def rest(time: float) -> float:
            return float(f"{time * (1 - step.fraction_done):.10g}")

        return (
            {name: rest(time) for name, time in step.time.items()} if isinstance(step.time, dict) else rest(step.time)
        )

    def _step(self, step: ListedStep) -> dict[str, Any]:
        written: dict[str, Any] = {"stage": self._stages[step.stage].name, "time": self._time(step)}
        written |= self._still_to_come(step.fields, step)
        if step.name:
            written["name"] = step.name
        if step.tools:
            written["uses"] = list(dict.fromkeys(map(self._resource, step.tools)))
        return written

    def _resource(self, tool: str) -> str:
        if tool.casefold() not in self._spellings:
            self._spellings[tool.casefold()] = tool
            self.resources.append({"name": tool, "capacity": 1})
        return self._spellings[tool.casefold()]
