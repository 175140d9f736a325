"""Pages of schedules, newest first."""

import json
import unicodedata
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, select, true

from app.store.database import Database
from app.store.reading import status_of
from app.store.tables import schedules
from dueline.results.document import State, Status

_MOST_SEARCHED = 50_000
"""A search looks at no more names than this for one page, and its cursor says where to go on."""

_column = schedules.c


@dataclass(frozen=True, slots=True)
class Wanted:
    state: State | None = None
    parent_id: str | None = None
    trial: bool | None = None
    plan: str | None = None
    text: str = ""
    """To be found in the name or the reason."""


def read_page(database: Database, wanted: Wanted, before: int | None, limit: int) -> tuple[list[Status], int | None]:
    """The statuses, and the `before` that gives the next page."""
    conditions: list[ColumnElement[bool]] = [] if before is None else [_column.number < before]
    if wanted.state is not None:
        conditions.append(_column.status == wanted.state)
    if wanted.parent_id is not None:
        conditions.append(_column.parent_id == wanted.parent_id)
    if wanted.trial is not None:
        conditions.append(_column.trial.is_(true()) if wanted.trial else _column.trial.is_not(true()))
    if wanted.plan is not None:
        conditions.append(_column.plan_name == json.dumps(unicodedata.normalize("NFC", wanted.plan)))
    searched_to = None
    with database.reading() as connection:
        if wanted.text:
            numbers, searched_to = _search(connection, conditions, wanted.text, limit + 1)
            conditions = [_column.number.in_(numbers)]
        query = select(schedules).where(*conditions).order_by(_column.number.desc()).limit(limit + 1)
        rows = connection.execute(query).all()
    return [status_of(row) for row in rows[:limit]], rows[limit - 1].number if len(rows) > limit else searched_to


def _search(
    connection: Connection, conditions: list[ColumnElement[bool]], text: str, most: int
) -> tuple[list[int], int | None]:
    """The numbers of the first matches, and the last one looked at if there are more to look at.

    Names are stored as JSON, and neither database folds accents without an extension, so they are matched here.
    """
    query = select(_column.number, _column.name, _column.reason).where(*conditions)
    rows = connection.execute(query.order_by(_column.number.desc()).limit(_MOST_SEARCHED)).all()
    folded, numbers = _folded(text), []
    for number, *texts in rows:
        if any(folded in _folded(json.loads(each or "null") or "") for each in texts):
            numbers.append(number)
            if len(numbers) == most:
                return numbers, number
    return numbers, rows[-1].number if len(rows) == _MOST_SEARCHED else None


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(letter)
    )
