"""Points a fault in the new request at the change that caused it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from dueline.replan.changes import Changes
from dueline.replan.job_changes import NewJobs
from dueline.request import FieldError, RequestError

_ADDED_TO = ("downtime", "overtime")


@dataclass(slots=True)
class Sources:
    """Where the entries of the new request came from. None stands for the old schedule."""

    changes: Changes
    jobs: NewJobs
    pinned: Sequence[int | None] = field(default_factory=list)
    progress: Sequence[int | None] = field(default_factory=list)
    """For each entry of `fixed`, the entry of `progress` that reported it."""

    @contextmanager
    def pointing_at_changes(self) -> Iterator[None]:
        try:
            yield
        except RequestError as refusal:
            raise RequestError(self._located(error) for error in refusal.errors) from None

    def _located(self, error: FieldError) -> FieldError:
        if path := self._path(error.pointer.split("/")[1:]):
            return FieldError("".join(f"/{part}" for part in path), error.detail)
        return FieldError("", f"With these changes the request is not valid at {error.pointer}. {error.detail}")

    def _path(self, path: list[str]) -> Sequence[object] | None:
        given = self.changes.given
        match path:
            case ["jobs", index, *rest]:
                return self._in_job(list(self.jobs.entries)[int(index)], rest)
            case ["jobs"] if given.get("add_jobs"):
                return ["add_jobs"]
            case ["pinned", index, *rest]:
                return None if (at := self.pinned[int(index)]) is None else ["pinned", at, *rest]
            case ["fixed", index, *_]:
                return None if (at := self.progress[int(index)]) is None else ["progress", at]
            case ["previous", *_]:
                causes = ("previous", "pinned", "algorithm", "freeze_until")
                return next(([name] for name in causes if given.get(name)), None)
            case ["materials", *_] if given.get("materials") is None:
                return next(([name] for name in ("add_jobs", "update_jobs") if given.get(name)), None)
            case [name, *_] if given.get(name) is not None:
                return [name] if name in _ADDED_TO else [*path]
        return None

    def _in_job(self, job: str, rest: list[str]) -> Sequence[object] | None:
        given, updated, added = self.changes.given, self.jobs.updated_at.get(job), self.jobs.added_at.get(job)
        if updated is not None and (not rest or rest[0] in given["update_jobs"][updated]):
            return ["update_jobs", updated, *rest]
        if added is not None:
            return ["add_jobs", added, *rest]
        causes = ("resources", "stages", "shifts", "cancel_overtime", "downtime", "progress", "unreported")
        if rest[-1:] == ["consumes"]:
            return ["materials"]
        return next(([name] for name in causes if given.get(name) is not None), None)
