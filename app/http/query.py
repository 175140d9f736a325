"""Says when a query parameter does nothing. Every route depends on `check_query`."""

from http import HTTPStatus

from fastapi import Request, params
from fastapi.dependencies.utils import get_flat_params
from fastapi.routing import APIRoute

from app.http.errors import Fault, Problem
from app.http.notes import add_notes
from dueline.request.errors import quoted

_MOST_NAMED = 10
_IDLE_BESIDE = {"wait": ("dry_run", ("true", "t", "yes", "y", "on", "1")), "decimal_mark": ("format", ("xlsx",))}
"""Parameters that have no effect when another has one of these values."""


async def check_query(http: Request) -> None:
    """A post that stores a schedule is refused instead, since a misspelt `dry_run` must not pass for a real post."""
    if not http.query_params:
        return
    route: APIRoute = http.scope["route"]
    known = [field.alias for field in get_flat_params(route.dependant) if isinstance(field.field_info, params.Query)]
    for name in [name for name in http.query_params if name not in known][:_MOST_NAMED]:
        choices = f"only {' and '.join(map(quoted, known))}" if known else "nor any other"
        detail = f"There is no query parameter {quoted(name)} here, {choices}."
        if route.status_code == HTTPStatus.ACCEPTED:
            raise Problem.invalid([Fault(pointer="/query", detail=detail)])
        add_notes(http, f"{detail} It was ignored.")
    for name in known:
        if len(set(http.query_params.getlist(name))) > 1:
            add_notes(http, f"The query parameter {quoted(name)} was given more than once. Only the last was used.")
    for name, (other, values) in _IDLE_BESIDE.items():
        value = http.query_params.get(other, "").lower()
        if name in http.query_params and value in values and {name, other} <= set(known):
            add_notes(http, f"The query parameter {quoted(name)} does nothing with {other}={value}. It was ignored.")
