"""Where a schedule came from."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class ListOrigin:
    """The order list that a schedule's jobs were read from. Its children inherit this."""

    notes: Sequence[str] = ()
    reading: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_column(cls, text: str | None) -> "ListOrigin":
        return cls(**json.loads(text or "{}"))


@dataclass(frozen=True, slots=True)
class Origin:
    order_list: ListOrigin = field(default_factory=ListOrigin)
    parent_id: str | None = None
    reason: str | None = None

    def columns(self) -> dict[str, str | None]:
        has_list = self.order_list.notes or self.order_list.reading
        return {
            "order_list": json.dumps(asdict(self.order_list)) if has_list else None,
            "parent_id": self.parent_id,
            "reason": None if self.reason is None else json.dumps(self.reason),
        }
