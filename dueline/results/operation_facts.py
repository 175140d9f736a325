"""What the request says about each operation of a result, for charts and lists."""

from typing import NamedTuple

from dueline.request import Request
from dueline.results.document import Operation, Result
from dueline.shop import Pin, Step


class OperationFacts(NamedTuple):
    operation: Operation
    job: int
    number: int
    """Of its step, from 0."""
    step: Step
    is_fixed: bool
    is_frozen: bool
    pin: Pin | None

    @property
    def begin(self) -> float:
        """When it takes its machine and its resources."""
        setup_start = self.operation["setup_start"]
        return self.operation["start"] if setup_start is None else setup_start


def facts_of(request: Request, result: Result) -> list[OperationFacts]:
    """A result lists every operation, by job and then by step, so even those stored without `step` are matched."""
    shop = request.shop
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    pins = {(pin.job, pin.step): pin for pin in shop.pins}
    frozen = {
        (place.job, place.step)
        for place in shop.previous or ()
        if shop.freeze_until is not None and place.start < shop.freeze_until and place.machine is not None
    }.difference(pins)
    steps = (((index, number), step) for index, job in enumerate(shop.jobs) for number, step in enumerate(job.route))
    return [
        OperationFacts(operation, *key, step, key in fixed, key in frozen, pins.get(key))
        for operation, (key, step) in zip(result["operations"], steps, strict=True)
    ]
