"""What every step of a re-plan works from: the old request, the changes, and what there is to say about them."""

from collections.abc import Collection
from dataclasses import dataclass, field

from dueline.replan.body import Json, ReplanBody
from dueline.replan.named_shop import NamedShop
from dueline.request import Request, RequestBody
from dueline.request.errors import Faults, shown, some
from dueline.request.schema.shape import read_shape

_MERGED = ("downtime", "overtime", "pinned", "previous")
"""Every other field that the body shares with a request replaces the old one."""
_NULL_REMOVES = (
    *("objectives", "tardiness_limit", "freeze_until", "metadata"),
    *("variation", "start_work", "safety_margin"),
)
_INSTEAD_OF_NULL = {
    "downtime": "to take a closure back, use `reopen`",
    "overtime": "to take overtime back, use `cancel_overtime`",
    "shifts": "to remove them, send an empty list",
    "resources": "to remove them, send an empty list",
    "materials": "to remove them, send an empty list",
}


@dataclass(slots=True)
class Changes:
    request: Request
    old: NamedShop
    body: ReplanBody
    given: Json
    """The body as it was written. It tells null from a field that is left out."""
    now: int
    faults: Faults
    notes: list[str] = field(default_factory=list)

    @property
    def replaced(self) -> Json:
        """The old request, with each field that the body replaces."""
        data = dict(self.request.data)
        for name, value in self.given.items():
            if name in RequestBody.model_fields and name not in _MERGED:
                if getattr(self.body, name) is not None:
                    data[name] = value
                elif name in _NULL_REMOVES:
                    data.pop(name, None)
        return data

    def note(self, words: str, jobs: Collection[str]) -> None:
        """A warning that names these jobs, if there are any."""
        if jobs:
            self.notes.append(f"{words}: {some('job', list(dict.fromkeys(jobs)))}.")

    def in_words(self, moment: int) -> str:
        clock = self.request.clock
        return f"{clock.local_time(moment):%Y-%m-%d %H:%M}" if clock.origin else f"{clock.number(moment):.12g}"


def read_changes(request: Request, document: object, model: type[ReplanBody] = ReplanBody) -> Changes:
    body, given, faults = read_shape(model, document)
    earlier = request.shop.now
    now = earlier if body.now is None else faults.read(request.clock.moment, body.now, ("now",), earlier)
    if now < earlier:
        clock = request.clock
        least = clock.timestamp(earlier) if clock.origin and isinstance(body.now, str) else clock.number(earlier)
        faults.add(("now",), f"`now` cannot go back: it must be {least} or later, not {shown(body.now)}")
    nulls = [name for name in _INSTEAD_OF_NULL if name in given and given[name] is None]
    notes = [f"`{name}` is null, which changes nothing; {_INSTEAD_OF_NULL[name]}." for name in nulls]
    return Changes(request, NamedShop(request.shop), body, given, now, faults, notes)
