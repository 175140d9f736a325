"""How far an order or an operation has come, in the words of ERP systems."""

from functools import lru_cache
from typing import cast

from dueline.orders.settings import State
from dueline.orders.vocabulary.labels import NO, SAP_STATUSES, STATUSES, YES
from dueline.orders.vocabulary.words import squash


@lru_cache(maxsize=1024)
def read_status(text: str) -> State | None:
    """Only a whole phrase counts, since "Not shipped" holds "shipped". A code may go before it: "90 - Closed"."""
    codes = text.split()
    by_code = next((state for code, state in SAP_STATUSES.items() if code in codes), None)
    return cast(State | None, STATUSES.get(squash(text).lstrip("0123456789")) or by_code)


def read_tick(text: str) -> bool | None:
    word = squash(text) or text
    return True if word in YES else False if word in NO else None
