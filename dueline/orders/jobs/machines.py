"""From the names in a cell to the shop's stages and machines."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from dueline.orders.cells.lists import listed
from dueline.orders.columns.headers import Header, beside_stage
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, text_of
from dueline.orders.vocabulary.labels import ANY_MACHINE
from dueline.orders.vocabulary.words import squash
from dueline.request import Request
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


def listed_machines(names: ShopNames, meanings: Meanings, rows: list[Row], header: Header) -> dict[int, list[str]]:
    """By stage, the machines that the column names. Empty if the stage of one of them cannot be told."""
    own = [name for name in meanings.stages if len(meanings.stages) == 1 or beside_stage(header, name)]
    found: dict[int, dict[str, None]] = {}
    place_of = cache(names.place)
    for centre, text in dict.fromkeys((meanings.cell(row, "stage"), row[header.column]) for row in rows):
        place = place_of(text_of(centre) if meanings.per_operation else own[0] if len(own) == 1 else "")
        for name in names.machines_in(text_of(text)):
            if squash(name) not in ANY_MACHINE and (name.isdecimal() or names.stage(name) is None):
                stages = list(place[:1]) if place else list(names.machine(name))
                if not stages and not meanings.per_operation:
                    return {}
                for stage in stages:
                    found.setdefault(stage, {})[names.machine(name).get(stage, name)] = None
    return {stage: list(machines) for stage, machines in found.items()}


def with_listed_machines(
    shop: Request, meanings: Meanings, rows: list[Row], header: Header, may_add: bool
) -> list[Any]:
    """The shop's stages, where those that only count their machines have the list's names for them."""
    stages = list(shop.data["stages"])
    for index, named in listed_machines(ShopNames(shop.shop.stages, {}), meanings, rows, header).items():
        stage, given = shop.shop.stages[index], stages[index]["machines"]
        own = [machine.name for machine in stage.machines]
        new = [name for name in named if name not in own]
        is_numbered = any(re.fullmatch(rf"{re.escape(stage.name)}-\d+", name) for name in named)
        if new and not isinstance(given, list) and not is_numbered and (may_add or len(new) <= len(own)):
            stages[index] = {**stages[index], "machines": [*new, *own[len(new) :]]}
        elif new and may_add:
            stages[index] = {**stages[index], "machines": [*(given if isinstance(given, list) else own), *new]}
    return stages


def serving_several(by_stage: Iterable[Iterable[str]], *, always: bool | None) -> dict[str, None]:
    """The names that stand at several stages. Unless it is said, bare numbers count each stage's machines anew."""
    counts = Counter(name for names in by_stage for name in sorted(names))
    is_local = always is None and {"1", "2"} & counts.keys() and all(map(str.isdecimal, counts))
    return {} if always is False or is_local else {name: None for name, count in counts.items() if count > 1}
