"""Schedules a factory's orders so that the fewest are late, and proves how close to the best possible that is."""

import os
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from dueline.request import RequestError, parse_request

if TYPE_CHECKING:
    from dueline.results.document import Schedule

__all__ = ["RequestError", "solve"]


def solve(request: Mapping[str, Any], *, threads: int | None = None) -> "Schedule":
    """Solve a request, given as for `POST /schedules`, and return the finished schedule document.

    `threads` defaults to `DUELINE_THREADS`, or else the usable cores, up to four. Raises `RequestError` on bad input.
    """
    parsed = parse_request(request)
    # Imported here so that `import dueline` stays quick and loads no compiler.
    from dueline.results.document import describe, local_schedule
    from dueline.solving import default_threads, run

    started_at = datetime.now(UTC)
    outcome = run(parsed, threads=threads or int(os.environ.get("DUELINE_THREADS") or default_threads()))
    return local_schedule(parsed, describe(parsed, outcome), started_at)
