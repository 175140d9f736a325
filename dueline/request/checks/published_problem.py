"""Holds `algorithm: "choi-lee"` to the problem that Choi and Lee solved, since its proofs assume no other rule."""

from collections.abc import Iterator

from dueline.request.errors import Faults, quoted
from dueline.request.schema.body import RequestBody
from dueline.shop import WEIGHT_SCALE, Shop

_OTHER_PROBLEMS = ("resources", "materials", "overtime", "pinned", "tardiness_limit", "freeze_until", "promise")


def check_published_problem(body: RequestBody, shop: Shop, faults: Faults) -> None:
    departure = next(_departures(body, shop), None)
    if departure is not None:
        faults.add(
            ("algorithm",),
            '"choi-lee" solves only the published problem: two stages of identical machines, and jobs of weight 1 '
            f'that visit both and have a due date. Here {departure}; use "auto"',
        )


def _departures(body: RequestBody, shop: Shop) -> Iterator[str]:
    if len(shop.stages) != 2:
        yield f"the number of stages is {len(shop.stages)}"
    if shop.now or shop.fixed:
        yield "the request has `now` or `fixed`"
    yield from (f"the request has `{field}`" for field in _OTHER_PROBLEMS if getattr(body, field) not in (None, []))
    if body.objectives and body.objectives[0] != "tardy_weight":
        yield f"the first aim is `{body.objectives[0]}`, not `tardy_weight`"
    for given, stage in zip(body.stages, shop.stages, strict=True):
        rules = {
            "set-ups": any(machine.setup for machine in stage.machines),
            "a machine whose speed is not 1": any(machine.speed != 1 for machine in stage.machines),
            "a machine with `available_from`": any(machine.available_from for machine in stage.machines),
            "shifts or downtime": any(machine.calendar for machine in stage.machines),
            "batches": any(machine.batch_capacity for machine in stage.machines),
            "overtime": any(level and level.overtime for level in (given, *given.machines)),
        }
        yield from (f"stage {quoted(stage.name)} has {rule}" for rule, used in rules.items() if used)
    for listed, job in zip(body.jobs, shop.jobs, strict=True):
        if listed.route is None:
            delayed = (shop.stages[step.stage].name for step in job.route if step.transfer_time)
            yield from (f"stage {quoted(name)} has a transfer time" for name in delayed)
        rules = {
            "has a `route`": listed.route is not None,
            "skips a stage": len(job.route) < len(shop.stages),
            "has times by machine": any(isinstance(step.time, dict) for step in job.route),
            "has no due date": job.due is None,
            "has a weight other than 1": job.weight != WEIGHT_SCALE,
            "has a release date": bool(job.release),
            "has a deadline": job.deadline is not None,
            "moves on in lots": any(step.transfer_lots > 1 for step in job.route),
            "has a longest wait": any(step.max_wait is not None for step in job.route),
            "has `after`": bool(job.after),
        }
        yield from (f"job {quoted(job.id)} {rule}" for rule, used in rules.items() if used)
