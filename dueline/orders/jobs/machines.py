"""From the names in a cell to the shop's stages and machines."""

from collections.abc import Mapping, Sequence

from dueline.orders.cells.lists import listed
from dueline.orders.vocabulary.words import squash
from dueline.shop import Stage

Place = tuple[int, tuple[str, ...]]
"""A stage's index, and the machines named there: none means any."""


class ShopNames:
    def __init__(self, stages: Sequence[Stage], columns: Mapping[str, str | None]) -> None:
        names = [(index, name) for index, stage in enumerate(stages) for name in (stage.name, columns.get(stage.name))]
        self._stages = {key: index for spell in (squash, str) for index, name in names if name and (key := spell(name))}
        self._machines: dict[str, dict[int, str]] = {}
        for spell in (squash, str):
            for index, stage in enumerate(stages):
                for machine in stage.machines:
                    self._machines.setdefault(spell(machine.name), {})[index] = machine.name
        self._machines.pop("", None)

    def stage(self, name: str) -> int | None:
        return self._stages.get(name, self._stages.get(squash(name[:200])))

    def machine(self, name: str) -> dict[int, str]:
        """Its name as the shop spells it, by the stages that have one."""
        return self._machines.get(name) or self._machines.get(squash(name[:200]), {})

    def machines_in(self, text: str) -> list[str]:
        return listed(text, lambda name: bool(self.machine(name)))

    def place(self, text: str) -> Place | None:
        """A work centre is a stage, or machines of one stage."""
        if (stage := self.stage(text)) is not None:
            return stage, ()
        found = [self.machine(name) for name in self.machines_in(text)]
        stages = set.intersection(*(set(each) for each in found)) if found else set()
        return (min(stages), tuple(each[min(stages)] for each in found)) if len(stages) == 1 else None
