"""The operator's ceiling on how long one schedule may hold a worker."""

from dataclasses import replace

from app.settings import Settings
from dueline.request import Request


def within_time_limit(request: Request, settings: Settings) -> Request:
    """The API calls this to warn at once, and the worker to enforce it, also on what was queued before it was set.

    `request.data` stays as it was sent, so that a later, higher ceiling applies to a re-plan.
    """
    most = settings.max_time_limit_seconds
    if most is None or request.time_limit_seconds <= most:
        return request
    warning = f"time_limit_seconds was lowered from {request.time_limit_seconds:g} to {most:g}, this server's limit."
    return replace(request, time_limit_seconds=most, warnings=[*request.warnings, warning])
