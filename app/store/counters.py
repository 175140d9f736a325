"""Running totals for /metrics. They change in the transaction that they count, so they hold across processes."""

from bisect import bisect_left
from typing import NamedTuple

from sqlalchemy import Connection, select, text

from app.store.database import Database
from app.store.tables import counters

BUCKET_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.0, 5.0, 15.0, 60.0, 300.0, 1800.0, float("inf"))

_ADD = text(
    "INSERT INTO counters (name, label, events, total) VALUES (:name, :label, 1, :amount) ON CONFLICT (name, label) "
    "DO UPDATE SET events = counters.events + 1, total = counters.total + excluded.total"
)


class Event(NamedTuple):
    name: str
    label: str
    amount: float = 0.0


class Count(NamedTuple):
    events: int = 0
    total: float = 0.0


def duration(name: str, seconds: float) -> Event:
    return Event(name, str(BUCKET_SECONDS[bisect_left(BUCKET_SECONDS, seconds)]), max(0.0, seconds))


def count(connection: Connection, *events: Event) -> None:
    # Sorted, so that two transactions never lock the same rows in opposite orders.
    connection.execute(_ADD, [event._asdict() for event in sorted(events)])


def read_counts(database: Database) -> dict[tuple[str, str], Count]:
    with database.reading() as connection:
        return {(row.name, row.label): Count(row.events, row.total) for row in connection.execute(select(counters))}
