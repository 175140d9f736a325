"""Orders as the request writes them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from dueline.orders.jobs.building import Order
from dueline.orders.jobs.routes import ListedStep, StepTime
from dueline.shop import Stage


class JobWriter:
    def __init__(self, stages: Sequence[Stage], resources: list[dict[str, Any]]) -> None:
        self._stages = stages
        self.resources = list(resources)
        """The shop's own, and one of each tool that it does not list."""
        self._spellings = {str(each["name"]).casefold(): str(each["name"]) for each in resources}

    def job(self, order: Order, steps: list[ListedStep]) -> dict[str, Any]:
        """With `processing_times` wherever those can say it all."""
        if any(step.tools for step in steps) or any(one.stage >= other.stage for one, other in pairwise(steps)):
            return {"id": order.id, "route": [self._step(step) for step in steps], **order.fields}
        times: list[StepTime] = [0] * len(self._stages)
        for step in steps:
            times[step.stage] = step.time
        return {"id": order.id, "processing_times": times, **order.fields}

    def _step(self, step: ListedStep) -> dict[str, Any]:
        written: dict[str, Any] = {"stage": self._stages[step.stage].name, "time": step.time}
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
