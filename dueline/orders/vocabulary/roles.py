"""The table of roles, which roles.toml holds."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Literal

from dueline.orders.vocabulary.words import terms

Topic = Literal["quantity", "unit", "priority", "status", "machine", "tool", "release", "column", "stage", "spelling"]
Rank = tuple[int, int]
"""A header's group, and its place there. Lower is surer."""

_AFTER = terms("id, no, nr, num, number, nummer, code, ref, reference")
_BEFORE = terms("no, nr, no de, no do, numero, numero de, numer, číslo, номер, id")


@dataclass(frozen=True)
class Role:
    name: str
    """As the setting `columns` has it."""
    label: str
    """In a planner's words."""
    holds: str
    """What its values must look like: one of the kinds in columns/evidence.py."""
    headers: Sequence[str] = ()
    """In groups from the surest to the least sure. Two headers of one group are a tie."""
    numbered: bool = False
    """Whether a word for "number" may stand beside a header."""
    hints: str = ""
    """Parts of a header that are reason enough to ask, `unless` it has one of those."""
    unless: str = ""
    taken: Literal["first", "by layout", "after", "if named"] = "after"
    """When a column is looked for: before the columns of work, together with them, after them, or never."""
    of: Literal["order", "step", "either"] = "either"
    needs: str | None = None
    """The role without which it means nothing."""
    by_stage: bool = False
    """Whether each stage may have a column of its own, as in "Laser set-up"."""
    several: bool = False
    gives: str | None = None
    """The field of the job or the step that takes the value as it is."""
    shown: bool = False
    """Whether it goes into the metadata too, for the shop floor to see. Such a column makes no row an order."""
    asked: bool = False
    """Whether it is offered for a column on its values alone."""
    topic: Topic = "column"
    note: str = ""
    if_unused: str = ""

    @cached_property
    def ranks(self) -> dict[str, Rank]:
        ranks: dict[str, Rank] = {}
        after, before = (_AFTER, _BEFORE) if self.numbered else ((), ())
        after = [*after, "name"] if self.holds in ("centres", "machines") else after
        for group, text in enumerate(self.headers):
            for term in terms(text):
                for name in (*(term + word for word in after), *(word + term for word in before), term):
                    ranks.setdefault(name, (group, len(ranks)))
        return ranks


_TABLE = tomllib.loads((files(__package__) / "roles.toml").read_text("utf-8"))
ROLES = {name: Role(name, **row) for name, row in _TABLE.items()}
