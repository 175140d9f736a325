"""Reads the earlier result that `dueline solve --previous` starts from."""

from collections import Counter
from typing import Any

from pydantic import TypeAdapter, ValidationError

from dueline.results.document import Result

_RESULT = TypeAdapter(Result)


def as_result(document: object) -> Result | None:
    """None unless it is a whole schedule document with a plan."""
    try:
        return _RESULT.validate_python(document)
    except ValidationError:
        return None


def as_previous(result: Result) -> list[dict[str, Any]]:
    """Today's request may have another `start`, and routes without their finished steps.

    So a timestamp is used where there is one, and `step` only where the stage does not say which step is meant.
    """
    visits = Counter((operation["job"], operation["stage"]) for operation in result["operations"])
    entries = []
    for operation in result["operations"]:
        job, stage = operation["job"], operation["stage"]
        start = operation.get("start_at", operation["start"])
        step = {"step": operation.get("step")} if visits[job, stage] > 1 else {}
        crew = {"assigned": operation["assigned"]} if "assigned" in operation else {}
        entries.append({"job": job, "stage": stage, **step, "machine": operation["machine"], "start": start, **crew})
    return entries
