"""What a shop makes use of. A specialist runs only where it names every feature that the shop has.

Each field of the shop's classes that is not at its default is a feature, such as "job.deadline". So a new rule is a new
feature with no word said here, and turns every specialist off until someone adds it to that specialist's set.
"""

import dataclasses
from collections.abc import Sequence
from operator import attrgetter

from dueline.shop import Job, Machine, Resource, Shop, Stage, Step

Features = frozenset[str]
_Field = tuple[str, str, object]
"""Its name as a feature, its own name, and its default."""

FLOW_SHOP: Features = frozenset(
    {
        *("shop.now", "shop.fixed", "shop.previous", "stage.pausable", "stage.variation"),
        *("machine.speed", "machine.available_from", "machine.family", "machine.retired"),
        *("machine.calendar", "machine.setup", "step.transfer_time", "step.name"),
        *("job.due", "job.weight", "job.release", "job.family", "job.committed"),
    }
)
"""Every job takes the stages in their order, so one order of jobs can stand for a plan."""
INDEPENDENT_JOBS = FLOW_SHOP | {"routes"}
"""Jobs meet only at the machines, and one that is late can wait until all others are done."""
SIDE_CONSTRAINTS = INDEPENDENT_JOBS | {
    *("job.deadline", "job.after", "job.protected_date", "step.uses", "resource.capacity", "shop.resources"),
    *("shop.pins", "shop.freeze_until", "shop.promise", "scarce overtime"),
}
"""With rules that only forbid. They make no plan shorter, so a bound that leaves them out still holds."""
PLANT_RULES: Features = frozenset(
    {
        *("machine.batch_capacity", "step.max_wait", "step.transfer_lots"),
        *("step.needs", "machine.needs", "resource.calendar", "step.consumes"),
    }
)
"""With any of these, operations are placed by `model.plant`."""


def features_of(shop: Shop) -> set[str]:
    machines = [machine for stage in shop.stages for machine in stage.machines]
    steps = [step for job in shop.jobs for step in job.route]
    features = {
        *_in_use(Shop, [shop]),
        *_in_use(Stage, shop.stages),
        *_in_use(Machine, machines),
        *_in_use(Resource, shop.resources),
        *_in_use(Job, shop.jobs),
        *_in_use(Step, steps),
    }
    if "machine.batch_capacity" not in features:
        features.discard("step.size")
    if shop.materials and not _may_run_short(shop, steps):
        features -= {"shop.materials", "step.consumes"}
    return features


def _may_run_short(shop: Shop, steps: Sequence[Step]) -> bool:
    left = [material.stock for material in shop.materials]
    for step in steps:
        for material, quantity in step.consumes:
            left[material] -= quantity
    return min(left) < 0


def _in_use(kind: type, items: Sequence[object]) -> list[str]:
    fields = _OPTIONAL_FIELDS[kind]
    columns = zip(*map(_READERS[kind], items), strict=True)
    return [
        feature
        for (feature, _, default), values in zip(fields, columns, strict=False)
        if (any(values) if default == () else values.count(default) < len(values))
    ]


def _optional_fields(kind: type) -> list[_Field]:
    defaults = getattr(kind, "_field_defaults", None) or {
        field.name: field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        for field in dataclasses.fields(kind)
    }
    return [
        (f"{kind.__name__.lower()}.{name}", name, default)
        for name, default in defaults.items()
        if default is not dataclasses.MISSING
    ]


_OPTIONAL_FIELDS: dict[type, list[_Field]] = {
    kind: _optional_fields(kind) for kind in (Shop, Stage, Machine, Resource, Job, Step)
}
# The class comes last so that even a single field is read as a tuple.
_READERS = {
    kind: attrgetter(*[name for _, name, _ in fields], "__class__") for kind, fields in _OPTIONAL_FIELDS.items()
}
