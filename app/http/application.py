"""Puts the FastAPI application together."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware

from app.http.access import Access, allowed_origins
from app.http.body_limit import BodyLimit, DrainBeforeClosing
from app.http.errors import answer_errors_with_problems, problems
from app.http.feed import Feeds
from app.http.notes import NOTES_HEADER, Notes
from app.http.openapi import complete_openapi
from app.http.plan_input import answer_refusals_with_problems
from app.http.prefix import PathPrefix
from app.http.query import check_query
from app.http.routes import docs, files, floor, health, load, page, plans, replanning, schedules, supplies
from app.http.service import Service


def create_app(service: Service) -> FastAPI:
    prefix = service.settings.root_path
    app = FastAPI(
        title="Dueline",
        version=version("dueline"),
        summary="Schedules a factory's orders so that the fewest are late, and proves how good the plan is.",
        servers=[{"url": prefix}] if prefix else None,
        dependencies=[Depends(check_query)],
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda _: service.running(),
    )
    app.state.service = service
    app.state.feeds = Feeds()
    for routes in (schedules, replanning, files, load, supplies, plans, floor):
        app.include_router(routes.router, responses=problems(400, 401, 403, 422, 503))
    app.include_router(health.router, responses=problems(401, 403, 503))
    for router in (health.public, docs.router, page.router):
        app.include_router(router)
    answer_errors_with_problems(app)
    answer_refusals_with_problems(app)
    complete_openapi(app)

    # The last one added sees a request first.
    app.add_middleware(Notes)
    app.add_middleware(BodyLimit)
    app.add_middleware(Access, settings=service.settings)
    if origins := allowed_origins(service.settings):
        exposed = ["Location", "ETag", "Retry-After", "Content-Disposition", NOTES_HEADER]
        app.add_middleware(
            CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"], expose_headers=exposed
        )
    app.add_middleware(PathPrefix, prefix=prefix, routes=app.routes)
    app.add_middleware(DrainBeforeClosing)
    return app
