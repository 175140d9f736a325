"""Builds the resources, and what a stage, a machine or a step holds of them."""

from collections.abc import Mapping, Sequence

from dueline.request.building.hours import HoursReader, in_effect
from dueline.request.building.names import check_unique
from dueline.request.errors import Faults, Path, quoted, suggestion
from dueline.request.schema.body import AssignmentBody, MachineBody, RequestBody, StageBody, StepBody
from dueline.shop import Assignment, Need, Resource

Uses = tuple[tuple[int, int], ...]
Needs = tuple[Need, ...]


def read_resources(body: RequestBody, hours: HoursReader, faults: Faults) -> list[Resource]:
    resources = [
        Resource(resource.name, resource.capacity, in_effect(hours.level(resource, ("resources", index), None)))
        for index, resource in enumerate(body.resources or ())
    ]
    names = [resource.name for resource in resources]
    check_unique(names, ("resources",), "resources", faults)
    taken = set(names)
    for index, resource in enumerate(body.resources or ()):
        for skill in sorted(taken.intersection(resource.skills or ())):
            detail = f"the skill {quoted(skill)} of {quoted(resource.name)} is also a resource's name; rename one"
            faults.add(("resources", index, "skills"), detail)
    return resources


class Roster:
    """Finds resources and skills by name."""

    def __init__(self, body: RequestBody, faults: Faults) -> None:
        self._body, self._faults = body, faults
        self._indices = {resource.name: index for index, resource in enumerate(body.resources or ())}
        holders: dict[str, dict[int, None]] = {}
        for index, resource in enumerate(body.resources or ()):
            for skill in resource.skills or ():
                holders.setdefault(skill, {})[index] = None
        self._skills = {skill: tuple(indices) for skill, indices in holders.items()}

    def of_machine(self, body: MachineBody, path: Path) -> Needs:
        return self._with(self._with((), body.uses, (*path, "uses")), body.setup_uses, (*path, "setup_uses"))

    def add(self, uses: Uses, needs: Needs, body: StageBody | StepBody, path: Path) -> tuple[Uses, Needs]:
        """A step's `uses` and `needs`, with what this stage or step adds to them."""
        if body.uses:
            units = dict(uses)
            for name, count in body.uses.items():
                if count and name in self._indices:
                    units[self._indices[name]] = units.get(self._indices[name], 0) + count
            uses = tuple(sorted(units.items()))
            skills = {name: count for name, count in body.uses.items() if name not in self._indices}
            needs = self._with(needs, skills, (*path, "uses"))
        return uses, self._with(needs, body.setup_uses, (*path, "setup_uses")) if body.setup_uses else needs

    def assignment(self, body: AssignmentBody) -> Assignment | None:
        """None unless there is such a resource, with that skill."""
        index = self._indices.get(body.resource)
        if index is None or index not in self._skills.get(body.skill, ()):
            return None
        return Assignment(body.skill, index, body.setup_only)

    def require(self, bodies: Sequence[AssignmentBody], path: Path) -> tuple[Assignment, ...]:
        found = [self.assignment(body) for body in bodies]
        for index, body in enumerate(bodies):
            if found[index] is None:
                lack = f"does not have the skill {quoted(body.skill)}"
                if body.resource not in self._indices:
                    lack = f"is not in `resources`{suggestion(body.resource, self._indices)}"
                self._faults.add((*path, "assigned", index), f"it is assigned to {quoted(body.resource)}, which {lack}")
        return tuple(filter(None, found))

    def _first_to_need(self, path: Path) -> str:
        """Names a job that comes to the stage, where the path is in one."""
        if path[0] != "stages" or not isinstance(index := path[1], int):
            return ""
        name = self._body.stages[index].name or f"Stage {index + 1}"
        for job in self._body.jobs:
            if any((job.processing_times or ())[index : index + 1]) or any(s.stage == name for s in job.route or ()):
                return f"; job {quoted(job.id)} needs it at {quoted(name)}"
        return ""

    def _with(self, needs: Needs, more: Mapping[str, int] | None, path: Path) -> Needs:
        """Each resource and skill comes once for the whole operation, and then once for its set-up."""
        if not more:
            return needs
        units = {need._replace(units=1): need.units for need in needs}
        for name, count in more.items():
            if name in self._indices:
                need = Need((self._indices[name],), 1, path[-1] == "setup_uses")
            elif name in self._skills:
                need = Need(self._skills[name], 1, path[-1] == "setup_uses", name)
            else:
                hint = suggestion(name, [*self._indices, *self._skills])
                detail = f"there is no resource {quoted(name)} in `resources`"
                detail += f", and none has that skill{hint}{self._first_to_need(path)}" if self._skills else hint
                self._faults.add(path, detail)
                continue
            units[need] = units.get(need, 0) + count
        summed = (need._replace(units=count) for need, count in units.items() if count)
        return tuple(sorted(summed, key=lambda need: need.setup_only))
