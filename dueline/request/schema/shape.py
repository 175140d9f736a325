"""Checks a document against a body model, and puts pydantic's findings into words that say what would be right."""

from collections.abc import Iterator
from functools import reduce
from operator import getitem
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from dueline.request.errors import Faults, Path, field_name, shown, suggestion
from dueline.request.limits import MAX_JOBS
from dueline.request.schema.body import JobBody
from dueline.request.text.json_values import plain_json

Model = TypeVar("Model", bound=BaseModel)

_JOB_LISTS = ("jobs", "add_jobs")
# Names that other schedulers use, which spelling alone would not lead to ours.
_SYNONYMS = {
    "priority": "weight",
    "duration": "processing_times",
    "durations": "processing_times",
    "orders": "jobs",
    "tasks": "jobs",
    "timeout": "time_limit_seconds",
    "changeover": "setup",
    "steps": "route",
    "operations": "route",
    "routing": "route",
    "predecessors": "after",
    "depends_on": "after",
    "tools": "uses",
    "pins": "pinned",
}


def read_shape(model: type[Model], document: object) -> tuple[Model, dict[str, Any], Faults]:
    """The model, a plain copy of the document, and an empty list of faults for the checks that follow."""
    _check_job_count(document)
    data = plain_json(document)
    faults = Faults(data)
    try:
        return model.model_validate(data), data, faults
    except ValidationError as failure:
        for path, error in _all_errors(failure, data):
            faults.add(path, _explain(model, data, path, error))
        faults.raise_any()
        raise


def _check_job_count(document: object) -> None:
    faults = Faults(document)
    for key in _JOB_LISTS:
        jobs = document.get(key) if isinstance(document, dict) else None
        if isinstance(jobs, list) and len(jobs) > MAX_JOBS:
            faults.add((key,), f"`{key}` may hold at most {MAX_JOBS:,} jobs, not {len(jobs):,}")
    faults.raise_any()


def _all_errors(failure: ValidationError, data: Any) -> Iterator[tuple[Path, ErrorDetails]]:
    """A list fails at its first bad entry, which bounds the cost. The jobs after that one are looked at on demand."""
    errors = failure.errors(include_url=False)
    yield from ((error["loc"], error) for error in errors)
    for key, first in {error["loc"][:2] for error in errors if len(error["loc"]) > 1}:
        if key in _JOB_LISTS and isinstance(first, int):
            for index in range(first + 1, len(data[key])):
                try:
                    JobBody.model_validate(data[key][index])
                except ValidationError as later:
                    yield from (((key, index, *error["loc"]), error) for error in later.errors(include_url=False))


def _explain(model: type[BaseModel], data: Any, path: Path, error: ErrorDetails) -> str:
    field, context = field_name(path), error.get("ctx", {})
    match error["type"]:
        case "value_error":
            return f"{field} {context['error']}"
        case "missing":
            return f"{field} is required"
        case "extra_forbidden":
            known, name = _fields_at(model, path[:-1]), str(path[-1])
            meant = _SYNONYMS.get(name.lower(), name)
            if meant == "uses" and "route" in known:
                return f"{field} is not a field of a job; put `uses` on a step of its `route`, or on a stage"
            members = reduce(getitem, path[:-1], data)
            taken = [key for key in known if members.get(key) is not None]
            own_data = "; data of your own can go in `metadata`" if "metadata" in known else ""
            return (
                f"{field} is not a known field{suggestion(meant if meant in known else name, known, taken)}{own_data}"
            )
        case "literal_error":
            return f"{field} must be {context['expected']}, not {shown(error['input'])}"
        case "too_long":
            return f"{field} may hold at most {context['max_length']:,} entries"
        case "too_short":
            return f"{field} must hold at least one entry"
        case "list_type":
            return f"{field} must be a list, not {shown(error['input'])}"
        case "model_type" | "dict_type":
            return f"{field} must be a JSON object, not {shown(error['input'])}"
    return f"{field} is not valid: {error['msg']}"


def _fields_at(model: type[BaseModel], path: Path) -> list[str]:
    for part in path:
        if isinstance(part, str):
            model = next(_models_in(model.model_fields[part].annotation))
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
