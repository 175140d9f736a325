"""Reads the aims, in order of importance."""

from dueline.aims import Objective
from dueline.request.errors import Faults
from dueline.request.schema.body import RequestBody

_DEFAULT: tuple[Objective, ...] = (
    *("tardy_weight", "changes", "expected_tardy_weight"),
    *("weighted_tardiness", "setup_time", "makespan"),
)


def default_aims(*, has_previous: bool, varies: bool) -> tuple[Objective, ...]:
    applies = {"changes": has_previous, "expected_tardy_weight": varies}
    return tuple([aim for aim in _DEFAULT if applies.get(aim, True)])


def read_aims(body: RequestBody, faults: Faults) -> tuple[Objective, ...]:
    varies = body.variation is not None or any(stage.variation is not None for stage in body.stages)
    if not body.objectives:
        return default_aims(has_previous=body.previous is not None, varies=varies)
    if "expected_tardy_weight" in body.objectives and not varies:
        faults.add(("objectives",), "the aim `expected_tardy_weight` needs `variation`, such as 0.2")
    for index, aim in enumerate(body.objectives):
        if aim in body.objectives[:index]:
            faults.add(("objectives", index), f"the aim `{aim}` is listed twice; keep one")
    return tuple(body.objectives)
