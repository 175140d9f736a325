"""The calls that `dueline plan` makes. A refusal is raised as an InputError, with the lines to show."""

import json
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import httpx

from app.cli.solve_input import InputError, read_file, read_object
from dueline.results.document import Status

if TYPE_CHECKING:
    from app.http.feed import OpenOperations
    from app.store.plan_reading import PlanInForce, PlanVersion

_WAIT = {"wait": 30}
_PATIENCE_SECONDS = 60
"""How long a call is repeated while the plan is busy, or a service that has answered before is away."""


@contextmanager
def connected(url: str) -> Iterator["PlanClient"]:
    key = os.environ.get("DUELINE_API_KEY", "").strip()
    try:
        client = httpx.Client(base_url=url, headers={b"X-API-Key": os.fsencode(key)} if key else {}, timeout=90)
    except httpx.InvalidURL as error:
        raise InputError(f"Cannot use --url: {error}") from None
    with client:
        yield PlanClient(client)


class PlanClient:
    def __init__(self, client: httpx.Client) -> None:
        self._client = client
        self._has_answered = False

    def plans(self, limit: int) -> list["PlanInForce"]:
        return list(islice(self._items("/plans"), limit))

    def plan(self, name: str, **query: int) -> "PlanInForce":
        plan: PlanInForce = self._call("GET", _path(name), params=query).json()
        return plan

    def plan_after(self, name: str, version: int) -> "PlanInForce":
        plan = self.plan(name)
        while plan["version"] <= version:
            plan = self.plan(name, after_version=version, **_WAIT)
        return plan

    def versions(self, name: str, limit: int) -> list["PlanVersion"]:
        return list(islice(self._items(f"{_path(name)}/versions"), limit))

    def operations(self, name: str, **selection: str | int | None) -> "OpenOperations":
        query = {field: value for field, value in selection.items() if value is not None}
        feed: OpenOperations = self._call("GET", f"{_path(name)}/operations", params=query).json()
        return feed

    def delete(self, name: str) -> None:
        self._call("DELETE", _path(name))

    def put(
        self, name: str, source: str, settings: Path | None, routes: Path | None, author: str | None, *, replace: bool
    ) -> "PlanInForce":
        # The ETag is read before the solve, so that a change made meanwhile is not overwritten.
        etag = self._call("GET", _path(name), also_accept=404).headers.get("ETag")
        if _is_id(source):
            if settings or routes:
                raise InputError("--settings and --routes go with an order list, not with a schedule's id.")
            schedule_id = source
        elif etag and not replace:
            raise InputError("This plan exists. Change it with `dueline plan replan`, or start afresh with --replace.")
        elif settings or routes:
            schedule_id = self._solved("/schedules/import", **_form(Path(source), routes, read_object(settings)))["id"]
        elif (request := read_file(Path(source))).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            schedule_id = self._solved("/schedules", content=request)["id"]
        else:
            raise InputError(f"{source} is not a JSON request. An order list needs its shop, in --settings FILE.")
        return self._put(name, schedule_id, author, etag if replace else None)

    def restore(self, name: str, version: int, author: str | None) -> "PlanInForce":
        etag = self.plan(name)["etag"]
        for earlier in self._items(f"{_path(name)}/versions"):
            if earlier["version"] == version:
                if earlier["summary"] is None:
                    raise InputError(f"The schedule of version {version} has been deleted.")
                return self._put(name, earlier["schedule_id"], author, etag)
        raise InputError(f"This plan has no version {version}.")

    def replan(
        self, name: str, changes: Path | None, orders: Path | None, routes: Path | None, now: str | None, by: str | None
    ) -> Status:
        body = read_object(changes) | ({} if now is None else {"now": now})
        if by is not None and isinstance(metadata := body.get("metadata") or {}, dict):
            body["metadata"] = metadata | {"by": by}
        if orders:
            return self._solved(f"{_path(name)}/replan/import", **_form(orders, routes, body))
        if routes:
            raise InputError("--routes goes with an order list: give that in --orders FILE.")
        return self._solved(f"{_path(name)}/replan", content=json.dumps(body))

    def _put(self, name: str, schedule_id: str, author: str | None, etag: str | None) -> "PlanInForce":
        body = json.dumps({"schedule_id": schedule_id, "metadata": None if author is None else {"by": author}})
        answer = self._call("PUT", _path(name), headers={"If-Match": etag} if etag else {}, content=body)
        plan: PlanInForce = answer.json()
        return plan

    def _solved(self, path: str, **body: Any) -> Status:
        answer = self._call("POST", path, headers={"Idempotency-Key": str(uuid.uuid4())}, **body)
        status_path = f"/schedules/{answer.json()['id']}/status"
        while True:
            status: Status = self._call("GET", status_path, params=_WAIT).json()
            if status["status"] == "completed":
                return status
            if status["finished_at"]:
                raise InputError(
                    f"Schedule {status['id']} ended as {status['status']}. {status['error'] or ''}".strip()
                )

    def _items(self, path: str) -> Iterator[Any]:
        cursor = ""
        while cursor is not None:
            page = self._call("GET", path, params={"cursor": cursor, "limit": 200}).json()
            yield from page["items"]
            cursor = page["next_cursor"]

    def _call(self, method: str, path: str, also_accept: int | None = None, **options: Any) -> httpx.Response:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                answer = self._client.request(method, path, **options)
            except httpx.TransportError as error:
                if not self._has_answered or time.monotonic() > deadline:
                    raise InputError(f"Cannot reach the service: {error}", "Give its address in --url.") from None
            else:
                self._has_answered = True
                if "json" not in answer.headers.get("content-type", "json") and answer.status_code < 500:
                    raise InputError(f"The answer ({answer.status_code}) is not Dueline's. Give its address in --url.")
                if answer.is_success or answer.status_code == also_accept:
                    return answer
                may_pass = "Retry-After" in answer.headers or answer.status_code in (502, 504)
                if not may_pass or time.monotonic() > deadline:
                    raise InputError(*_explained(answer))
            time.sleep(1)


def _explained(answer: httpx.Response) -> list[str]:
    if answer.headers.get("content-type") != "application/problem+json":
        return [f"The service answered {answer.status_code} {answer.reason_phrase}."]
    problem = answer.json()
    lines = [each["detail"] for each in problem.get("errors") or [problem]]
    if answer.status_code == httpx.codes.UNAUTHORIZED:
        return ["The service needs a key that it knows, in DUELINE_API_KEY."]
    return [*lines, "Here that is --replace."] if "`If-Match` to replace" in problem["detail"] else lines


def _path(name: str) -> str:
    if not name or "/" in name:
        raise InputError("A plan's name cannot be empty, or hold a slash.")
    # A client would resolve bare dots as folders, and so reach another route.
    return "/plans/" + quote(name, safe="", errors="surrogateescape").replace(".", "%2E")


def _is_id(text: str) -> bool:
    try:
        return bool(uuid.UUID(text))
    except ValueError:
        return False


def _form(orders: Path, routes: Path | None, settings: object) -> dict[str, object]:
    files = {part: (file.name, read_file(file)) for part, file in (("file", orders), ("routes", routes)) if file}
    return {"files": files, "data": {"settings": json.dumps(settings)}}
