"""Holds `algorithm: "choi-lee"` to the problem that Choi and Lee solved, since its proofs assume no other rule."""

from collections.abc import Iterator

from dueline.request.errors import Faults, quoted
from dueline.shop import WEIGHT_SCALE, Shop


def check_published_problem(shop: Shop, faults: Faults) -> None:
    departure = next(_departures(shop), None)
    if departure is not None:
        faults.add(
            ("algorithm",),
            '"choi-lee" solves only the published problem: two stages of identical machines, and jobs of weight 1 '
            f'that visit both and have a due date. Here {departure}; use "auto"',
        )


def _departures(shop: Shop) -> Iterator[str]:
    if len(shop.stages) != 2:
        yield f"the number of stages is {len(shop.stages)}"
    if shop.now or shop.fixed:
        yield "the request has `now` or `fixed`"
    for stage in shop.stages:
        rules = {
            "set-ups": stage.setup,
            "a transfer time": stage.transfer_time,
            "a machine whose speed is not 1": any(machine.speed != 1 for machine in stage.machines),
            "a machine with `available_from`": any(machine.available_from for machine in stage.machines),
            "shifts or downtime": any(machine.calendar for machine in stage.machines),
        }
        yield from (f"stage {quoted(stage.name)} has {rule}" for rule, used in rules.items() if used)
    for job in shop.jobs:
        rules = {
            "skips a stage": None in job.times,
            "has times by machine": any(isinstance(time, dict) for time in job.times),
            "has no due date": job.due is None,
            "has a weight other than 1": job.weight != WEIGHT_SCALE,
            "has a release date": job.release,
        }
        yield from (f"job {quoted(job.id)} {rule}" for rule, used in rules.items() if used)
