"""What every step of a re-plan works from: the old request, the changes, and what there is to say about them."""

from collections.abc import Collection
from dataclasses import dataclass, field

from dueline.replan.body import Json, ReplanBody
from dueline.replan.named_shop import NamedShop
from dueline.request import Request
from dueline.request.errors import Faults, shown, some
from dueline.request.schema.shape import read_shape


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

    def note(self, words: str, jobs: Collection[str]) -> None:
        """A warning that names these jobs, if there are any."""
        if jobs:
            self.notes.append(f"{words}: {some('job', list(dict.fromkeys(jobs)))}.")


def read_changes(request: Request, document: object, model: type[ReplanBody] = ReplanBody) -> Changes:
    body, given, faults = read_shape(model, document)
    earlier = request.shop.now
    now = earlier if body.now is None else faults.read(request.clock.moment, body.now, ("now",), earlier)
    if now < earlier:
        clock = request.clock
        least = clock.timestamp(earlier) if clock.origin and isinstance(body.now, str) else clock.number(earlier)
        faults.add(("now",), f"`now` cannot go back: it must be {least} or later, not {shown(body.now)}")
    return Changes(request, NamedShop(request.shop), body, given, now, faults)
