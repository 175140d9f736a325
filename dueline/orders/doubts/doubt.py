"""A doubt with its answers, and the list that doubts are about."""

from dataclasses import dataclass
from typing import Any

from dueline.orders.columns.headers import Header
from dueline.orders.files.table import quoted, some
from dueline.orders.jobs.machines import ShopNames
from dueline.orders.jobs.routes import rows_by_order
from dueline.orders.settings import Reading
from dueline.orders.tables import Tables
from dueline.orders.vocabulary.roles import Topic
from dueline.request import Request

Answers = dict[str, dict[str, Any]]
"""By label, the settings that give each."""


@dataclass(frozen=True, slots=True)
class Doubt:
    topic: Topic
    text: str
    answers: Answers
    about: str = ""
    assumed: int | None = 0
    """None where the list cannot be read without an answer."""
    note: str = ""
    refusal: str = ""
    setting: str = "columns"


def titles(headers: list[Header]) -> str:
    return some((quoted(header.text) if header.text else header for header in headers), 3)


class Subject:
    def __init__(self, tables: Tables, reading: Reading, shop: Request | None) -> None:
        """`shop` is None while no stage is known."""
        self.tables, self.meanings, self.reading, self.shop = tables, tables.meanings, reading, shop
        self.stages = shop.shop.stages if shop else ()
        self.names = ShopNames(self.stages, reading.columns)
        self.orders = rows_by_order(self.meanings, tables.rows)
