"""Calls to named plans that several test files make."""

import uuid

from tests.support.shops import small_shop, solve


def new_plan(server, request=None):
    """The path of a plan with a name of its own, and the schedule in force there."""
    path, schedule = f"/plans/plant-{uuid.uuid4().hex[:8]}", solve(server, request or small_shop())
    answer = server.client.put(path, json={"schedule_id": schedule["id"]})
    assert answer.status_code == 201, answer.text
    return path, schedule


def child(server, parent, query="", **changes):
    answer = server.client.post(f"/schedules/{parent['id']}/replan?wait=60{query}", json=changes)
    assert answer.status_code == 201, answer.text
    return answer.json()


def replanned(server, path, **changes):
    answer = server.client.post(f"{path}/replan?wait=60", json=changes)
    assert answer.status_code == 201, answer.text
    return answer.json()


def put(server, path, schedule, etag=None, **fields):
    headers = {} if etag is None else {"If-Match": etag}
    return server.client.put(path, json={"schedule_id": schedule["id"], **fields}, headers=headers)


def every_item(client, path, **query):
    items, cursor = [], ""
    while cursor is not None:
        page = client.get(path, params={**query, "cursor": cursor}).json()
        items, cursor = items + page["items"], page["next_cursor"]
    return items
