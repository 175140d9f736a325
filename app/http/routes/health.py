"""Liveness, readiness and metrics."""

from collections import Counter
from typing import Literal, NotRequired

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from typing_extensions import TypedDict

from app.http.errors import problems
from app.http.metrics import render_metrics
from app.http.service import Running
from app.store import roster
from app.store.database import Database
from app.store.trial_write import check_writable

public = APIRouter(tags=["operations"])
router = APIRouter(tags=["operations"])


class Health(TypedDict):
    status: Literal["ok"]
    api_key_required: bool


class WorkerCounts(TypedDict):
    """Live workers. A starting one is compiling or loading its kernels. `no_broker` is left out when it is 0."""

    ready: int
    starting: int
    no_broker: NotRequired[int]


class Readiness(TypedDict):
    """`degraded` means that posts are accepted but wait, for a worker or for the broker."""

    status: Literal["ready", "degraded"]
    database: Literal["ok"]
    broker: Literal["ok", "unreachable", "none"]
    workers: WorkerCounts


@public.head("/healthz", include_in_schema=False)
@public.get("/healthz")
async def get_health(service: Running) -> Health:
    """The process is alive."""
    return Health(status="ok", api_key_required=bool(service.settings.api_keys))


@public.head("/readyz", include_in_schema=False)
@public.get("/readyz", responses=problems(503))
async def get_readiness(service: Running) -> Readiness:
    """200 when the database is migrated and takes writes, so that posts are accepted."""
    await service.query(Database.check_migrated)
    await service.query(check_writable)
    states = Counter(worker.state for worker in await service.query(roster.alive, service.settings.stale_seconds))
    broker = service.background.broker
    workers = WorkerCounts(ready=states["ready"], starting=states["starting"])
    if states["no_broker"]:
        workers["no_broker"] = states["no_broker"]
    return Readiness(
        status="ready" if states["ready"] and (broker is None or broker.reachable) else "degraded",
        database="ok",
        broker="none" if broker is None else "ok" if broker.reachable else "unreachable",
        workers=workers,
    )


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: Running) -> Response:
    """Prometheus text. The figures come from the database, so every API process gives the same."""
    broker = service.background.broker
    reachable = None if broker is None else broker.reachable
    text = await service.query(render_metrics, service.settings.stale_seconds, reachable)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
