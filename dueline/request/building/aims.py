"""Reads the aims, in order of importance."""

from dueline.plan import Objective
from dueline.request.errors import Faults
from dueline.request.schema.body import RequestBody

_DEFAULT: tuple[Objective, ...] = ("tardy_weight", "changes", "weighted_tardiness", "setup_time", "makespan")


def read_aims(body: RequestBody, faults: Faults) -> tuple[Objective, ...]:
    if not body.objectives:
        return tuple(aim for aim in _DEFAULT if aim != "changes" or body.previous is not None)
    for index, aim in enumerate(body.objectives):
        if aim in body.objectives[:index]:
            faults.add(("objectives", index), f"the aim `{aim}` is listed twice; keep one")
    return tuple(body.objectives)
