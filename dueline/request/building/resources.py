"""Builds the resources, and what a stage or a step holds of them."""

from collections.abc import Mapping

from dueline.request.building.names import check_unique
from dueline.request.errors import Faults, Path, quoted, suggestion
from dueline.request.schema.body import RequestBody
from dueline.shop import Resource

Uses = tuple[tuple[int, int], ...]


def read_resources(body: RequestBody, faults: Faults) -> list[Resource]:
    resources = [Resource(resource.name, resource.capacity) for resource in body.resources or ()]
    check_unique([resource.name for resource in resources], ("resources",), "resources", faults)
    return resources


def add_uses(held: Uses, more: Mapping[str, int] | None, known: Mapping[str, int], path: Path, faults: Faults) -> Uses:
    if not more:
        return held
    units = dict(held)
    for name, count in more.items():
        if name not in known:
            faults.add((*path, "uses"), f"there is no resource {quoted(name)} in `resources`{suggestion(name, known)}")
        elif count:
            units[known[name]] = units.get(known[name], 0) + count
    return tuple(sorted(units.items()))
