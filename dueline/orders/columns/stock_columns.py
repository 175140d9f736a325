"""Which column of a stock sheet holds what."""

from collections.abc import Mapping

from dueline.orders.cells.dates import is_date
from dueline.orders.columns.header_row import HeaderRow, HeaderScorer
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import quoted, some
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.roles import Role
from dueline.orders.vocabulary.stock import STOCK_HEADERS, WEEKS
from dueline.orders.vocabulary.units import MEASURES
from dueline.orders.vocabulary.words import terms

_ROLES = [Role(name, name, "text", headers, numbered=name == "material") for name, headers in STOCK_HEADERS.items()]
_UNITS = {*MEASURES, *terms(WEEKS), "in", "working", "calendar"} - {"part", "parts", "item", "items", "qty", "teil"}


class StockScorer(HeaderScorer):
    """Counts the different fields of a stock sheet, and the headers from `columns`, that a row names."""

    def __init__(self, columns: Mapping[str, str | None]) -> None:
        super().__init__(filter(None, columns.values()))

    def field_named(self, header: Header) -> str | None:
        return next((role.name for role in _ROLES if _group(header, role) is not None), None)


def find_stock_columns(header_row: HeaderRow, columns: Mapping[str, str | None]) -> Meanings:
    """What `columns` says comes first, and then the usual headers."""
    meanings = Meanings(header_row, columns)
    for name, text in columns.items():
        if name not in STOCK_HEADERS:
            raise refusal(f"`columns` names {quoted(name)}; a stock sheet has {some(STOCK_HEADERS)}.", "columns")
        if text is not None and not (found := header_row.named(text)):
            raise refusal(f"There is no header {quoted(text)}. {meanings.header_list()}", "columns")
        if text is not None:
            meanings.fields[name] = meanings.only(found, name)
    for role in (role for role in _ROLES if role.name not in columns):
        free = (header for header in header_row.headers if header not in meanings.fields.values())
        # A "Delivery" or an "Available" may be a date or a quantity, and only its cells tell.
        ranked = [
            ((not header.sample, group), header)
            for header in free
            if (group := _group(header, role)) is not None and _fits(header, role.name, group)
        ]
        if ranked:
            best = min(rank for rank, _ in ranked)
            meanings.fields[role.name] = meanings.only([header for rank, header in ranked if rank == best], role.name)
    meanings.refuse_ties()
    return meanings


def _group(header: Header, role: Role) -> int | None:
    """A unit may stand beside the name, as in "Stock kg"."""
    rank = role.ranks.get(header.name) or role.ranks.get("".join(word for word in header.words if word not in _UNITS))
    return rank and rank[0]


def _fits(header: Header, name: str, group: int) -> bool:
    if group < 2 or not header.sample or name not in ("stock", "delivery_date"):
        return True
    return header.mostly(is_date) == (name == "delivery_date") or header.name in ("date", "datum", "at")
