"""The parts of the OpenAPI document that FastAPI cannot infer, since bodies are read by our own parser."""

import json
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from app.http.errors import ProblemDocument
from app.http.plan_input import PublishBody
from app.http.renaming import RenameBody
from dueline.replan import PromiseBody, ReplanBody
from dueline.request import RequestBody
from dueline.rescuing import RescueBody

_REFERENCE = "#/components/schemas/{model}"
_FILE = {"type": "string", "format": "binary"}

EXAMPLE_REQUEST = {
    "stages": [{"name": "SMT", "machines": 2}, {"name": "Test", "machines": 1}],
    "jobs": [
        {"id": "WO-1", "processing_times": [12, 30], "due_date": 60},
        {"id": "WO-2", "processing_times": [25, 14], "due_date": 45},
        {"id": "WO-3", "processing_times": [8, 11], "due_date": 30},
    ],
}
EXAMPLE_REPLAN = {"now": 10, "add_jobs": [{"id": "RUSH", "processing_times": [5, 5], "due_date": 30}]}
EXAMPLE_PROMISE = {"now": 10, "job": {"id": "QUOTE", "processing_times": [20, 15]}}
EXAMPLE_RESCUE = {"offers": [{"add_machine": "Test", "cost": 400}, {"add_machine": "SMT", "cost": 900}], "budget": 1000}
EXAMPLE_PUBLISH = {"schedule_id": "3f2b8c1e-7a54-4d09-9c6e-5b1d0a8e4f27", "metadata": {"source": "night run"}}
_READING_FIELD = {
    "anyOf": [{"type": "object", "additionalProperties": True}, {"type": "null"}],
    "description": "Replaces the reading settings that are stored for the next order list, such as `columns`.",
}


def _content(model: type, example: object) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}, "example": example}}


REQUEST_BODY = {"requestBody": {"required": True, "content": _content(RequestBody, EXAMPLE_REQUEST)}}
REPLAN_BODY = {"requestBody": {"required": True, "content": _content(ReplanBody, EXAMPLE_REPLAN)}}
PROMISE_BODY = {"requestBody": {"required": True, "content": _content(PromiseBody, EXAMPLE_PROMISE)}}
RESCUE_BODY = {"requestBody": {"required": True, "content": _content(RescueBody, EXAMPLE_RESCUE)}}
RENAME_BODY = {"requestBody": {"required": True, "content": _content(RenameBody, {"name": "Monday, with overtime"})}}
PUBLISH_BODY = {"requestBody": {"required": True, "content": _content(PublishBody, EXAMPLE_PUBLISH)}}
REQUEST_RESPONSE = {"description": "The request.", "content": _content(RequestBody, EXAMPLE_REQUEST)}


def complete_openapi(app: FastAPI) -> None:
    inferred = app.openapi

    def openapi() -> dict[str, Any]:
        document = inferred()
        if "securitySchemes" not in document["components"]:
            _add_schemas(document["components"]["schemas"])
            _add_security(document)
            _put_defaults_in_words(document["components"]["schemas"])
            _offer_files_as_bytes(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _add_schemas(schemas: dict[str, Any]) -> None:
    models = (RequestBody, ReplanBody, PromiseBody, RescueBody, RenameBody, PublishBody, ProblemDocument)
    _, found = TypeAdapter.json_schemas(
        [(model, "validation", TypeAdapter(model)) for model in models], ref_template=_REFERENCE
    )
    if clashes := schemas.keys() & found["$defs"].keys():
        raise RuntimeError(f"Two schemas share a name: {sorted(clashes)}")
    schemas.update(found["$defs"])
    schemas[ReplanBody.__name__]["properties"]["reading"] = _READING_FIELD


def _add_security(document: dict[str, Any]) -> None:
    document["components"]["securitySchemes"] = {
        "bearer": {"type": "http", "scheme": "bearer", "description": "A key, if DUELINE_API_KEYS is set."},
        "apiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    }
    for path in document["paths"].values():
        for operation in path.values():
            if "401" in operation["responses"]:
                # The empty choice stands for a service with no key set.
                operation["security"] = [{"bearer": []}, {"apiKey": []}, {}]


def _put_defaults_in_words(schemas: dict[str, Any]) -> None:
    """openapi-typescript makes a field with a `default` required, and other generators send it unasked."""
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            if (default := field.pop("default", None)) not in (None, [], {}):
                field["description"] = f"{field.get('description', '')} Default: `{json.dumps(default)}`.".lstrip()


def _offer_files_as_bytes(document: dict[str, Any]) -> None:
    """A generator reads a reply by the first type that it knows, and would decode a workbook as text/csv."""
    for path in document["paths"].values():
        for operation in path.values():
            for response in operation["responses"].values():
                content = response.get("content", {})
                if any(kind.get("schema") == _FILE for kind in content.values()):
                    response["content"] = {"application/octet-stream": {"schema": _FILE}, **content}
