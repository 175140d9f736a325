"""The query parameters of every list."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Response

from app.http.answers import json_response


@dataclass(frozen=True, slots=True)
class PageWanted:
    before: int | None
    limit: int


async def _page_wanted(
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: Annotated[str, Query(pattern="^[0-9]{0,18}$", description="The last page's `next_cursor`.")] = "",
) -> PageWanted:
    return PageWanted(int(cursor) if cursor else None, limit)


Paging = Annotated[PageWanted, Depends(_page_wanted)]


def page_response(items: object, before: int | None) -> Response:
    return json_response({"items": items, "next_cursor": None if before is None else str(before)})
