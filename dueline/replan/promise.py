"""Asks how early one order can be complete, without harm to the others."""

import re

from dueline.replan.body import Json, PromiseBody, ReplanBody
from dueline.replan.changes import read_changes
from dueline.replan.new_request import Child, make_child
from dueline.replan.reasons import short
from dueline.request import FieldError, Request, RequestError
from dueline.request.building.names import no_such
from dueline.request.schema.shape import read_shape
from dueline.results.document import Result


def child_for_promise(request: Request, result: Result, document: object) -> Child:
    """Raises RequestError, with pointers into `document`."""
    body, given, faults = read_shape(PromiseBody, document)
    job, known = body.job.id, [each.id for each in request.shop.jobs]
    changes: Json = {name: value for name, value in given.items() if name in ReplanBody.model_fields}
    changes["algorithm"] = "auto"
    fields = {"promise": job, "promise_late_may_slip": body.late_may_slip or None, "promise_by": body.by}
    if body.by is not None:
        faults.read(request.clock.deadline, body.by, ("by",), None)
    if isinstance(given["job"], dict) and body.job.model_fields_set != {"id"}:
        changes["add_jobs"] = [given["job"]]
        if job in known:
            faults.add(("job", "id"), "the schedule has a job with this id; to ask about that one, send only its id")
    elif job not in known:
        faults.add(("job",), f"{no_such('job', job, known)}; for a new one, send the whole job")
    faults.raise_any()
    try:
        asked = {name: value for name, value in fields.items() if value is not None}
        cause = f"Promise for order {short(job)}"
        return make_child(read_changes(request, changes), result, cause=cause, fields=asked)
    except RequestError as refusal:
        errors = (FieldError(re.sub("^/add_jobs(/0)?", "/job", pointer), detail) for pointer, detail in refusal.errors)
        raise RequestError(errors) from None
