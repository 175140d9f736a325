"""A schedule's open work, indexed and encoded once, so that a terminal's call costs only as much as its answer."""

import asyncio
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple, NotRequired
from weakref import WeakValueDictionary

from cachetools import LRUCache
from typing_extensions import TypedDict

from app.http.errors import Fault, Problem
from app.http.loading import PackedSchedule, load_packed
from app.http.offload import offload
from app.http.service import Service
from app.store.stored_json import encode
from dueline.garbage import collection_paused
from dueline.request import Request
from dueline.request.building.names import no_such
from dueline.request.clock import TimeUnit
from dueline.results.document import JobResult, Operation, Result
from dueline.results.operation_facts import OperationFacts, facts_of

_CACHE_BYTES = 256 * 2**20
_BYTES_PER_ENTRY = 300
"""What Python needs for an entry besides its JSON."""
_OFFSET_WITHOUT_ITS_PLUS = re.compile(r"(?<=:\d\d) (?=\d\d:?\d\d$)")


class OpenOperation(Operation):
    """An operation that has not ended by the schedule's `now`, with its job's dates and metadata.

    It is `running` if it has begun by then, and `reported` if the floor said so rather than the plan. `family` is
    its step's, and `resources` has all that it holds, with those who are assigned and those who only set it up.
    """

    running: bool
    reported: bool
    step_name: str | None
    family: str | None
    next_stage: str | None
    resources: list[str]
    due_date: float | None
    due_at: str | None
    tardy: bool
    metadata: dict[str, Any] | None


class OpenOperations(TypedDict):
    """Open work in order of start. `timezone`, `start` and `now_at` are null unless the request has a `start`."""

    schedule_id: str
    version: NotRequired[int]
    time_unit: TimeUnit
    timezone: str | None
    start: str | None
    now: float
    now_at: str | None
    items: list[OpenOperation]


class StageMachines(TypedDict):
    name: str
    machines: list[str]


class ShopPlaces(TypedDict):
    """The names by which open work can be asked for."""

    stages: list[StageMachines]
    resources: list[str]


@dataclass(frozen=True, slots=True)
class Selection:
    stage: str | None
    machine: str | None
    resource: str | None
    until: str | None
    limit: int | None


class _Entry(NamedTuple):
    start: int
    places: frozenset[tuple[str, str]]
    """Such as ("machine", "Laser-1")."""
    opening: bytes
    closing: bytes
    """The job's part of the item, which all its operations share."""


class Feed:
    def __init__(self, schedule_id: str, request: Request, result: Result) -> None:
        shop, clock = request.shop, request.clock
        self._clock = clock
        self._heading = OpenOperations(
            schedule_id=schedule_id,
            time_unit=clock.unit,
            timezone=str(clock.zone) if clock.origin else None,
            start=clock.timestamp(0) if clock.origin else None,
            now=clock.number(shop.now),
            now_at=clock.timestamp(shop.now) if clock.origin else None,
            items=[],
        )
        self._names: dict[str, Collection[str]] = {
            "stage": {stage.name for stage in shop.stages},
            "machine": {machine.name for stage in shop.stages for machine in stage.machines},
            "resource": {resource.name for resource in shop.resources},
        }
        self.places = ShopPlaces(
            stages=[
                StageMachines(name=stage.name, machines=[each.name for each in stage.machines if not each.retired])
                for stage in shop.stages
            ],
            resources=[resource.name for resource in shop.resources],
        )
        self._entries = sorted(_open_entries(request, result), key=attrgetter("start"))
        self._entries_at: defaultdict[tuple[str, str], list[_Entry]] = defaultdict(list)
        for entry in self._entries:
            for place in entry.places:
                self._entries_at[place].append(entry)
        closings = {entry.closing for entry in self._entries}
        self.size = sum(len(entry.opening) + _BYTES_PER_ENTRY for entry in self._entries) + sum(map(len, closings))

    def answer(self, selection: Selection, version: int | None) -> bytes:
        """An `OpenOperations` document."""
        heading = self._heading if version is None else {"version": version, **self._heading}
        parts = [encode(heading).removesuffix(b"]}")]
        for entry in self._select(selection):
            parts += (b"," if len(parts) > 1 else b"", entry.opening, entry.closing)
        return b"".join([*parts, b"]}"])

    def _select(self, selection: Selection) -> list[_Entry]:
        asked = {"stage": selection.stage, "machine": selection.machine, "resource": selection.resource}
        places = {(kind, name) for kind, name in asked.items() if name is not None}
        for kind, name in sorted(places):
            if name not in self._names[kind]:
                raise _refusal(kind, f"{kind}: {no_such(kind, name, self._names[kind])}")
        entries = min((self._entries_at.get(place, []) for place in places), key=len, default=self._entries)
        if selection.until is not None:
            entries = entries[: bisect_left(entries, self._moment(selection.until), key=attrgetter("start"))]
        if len(places) > 1:
            entries = [entry for entry in entries if places <= entry.places]
        return entries[: selection.limit]

    def _moment(self, text: str) -> int:
        try:
            # A plus sign that is not escaped in a query arrives as a space.
            return self._clock.moment(_OFFSET_WITHOUT_ITS_PLUS.sub("+", text))
        except ValueError as error:
            raise _refusal("until", f"until {error}") from None


class Feeds:
    """Keeps the feeds of ended schedules, whose plans never change. Used on the event loop only."""

    def __init__(self) -> None:
        self._kept: LRUCache[str, Feed] = LRUCache(_CACHE_BYTES, getsizeof=_share_of_the_cache)
        self._building: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def of(self, service: Service, schedule_id: str) -> Feed:
        # Every terminal asks for a new version at the same moment, and one of them builds it for all.
        async with self._building.setdefault(schedule_id, asyncio.Lock()):
            if (feed := self._kept.get(schedule_id)) is None:
                packed = await load_packed(service, schedule_id)
                feed = await offload(packed.size, _build, packed)
                if packed.stored.ended:
                    self._kept[schedule_id] = feed
            return feed


def _share_of_the_cache(feed: Feed) -> int:
    """Even the largest feed fits, and the cache holds no more than a thousand small ones."""
    return min(max(feed.size, _CACHE_BYTES // 1000), _CACHE_BYTES)


@collection_paused()
def _build(packed: PackedSchedule) -> Feed:
    planned = packed.unpack()
    return Feed(planned.id, planned.request, planned.result)


def _refusal(parameter: str, detail: str) -> Problem:
    return Problem.invalid([Fault(pointer=f"/query/{parameter}", detail=detail)])


def _open_entries(request: Request, result: Result) -> Iterator[_Entry]:
    shop, ms = request.shop, request.clock.ms
    written = zip(shop.fixed, request.data.get("fixed") or (), strict=True)
    reported = {(fixed.job, fixed.step) for fixed, entry in written if entry.get("report")}
    closings = [_closing(job) for job in result["jobs"]]
    shared: dict[frozenset[tuple[str, str]], frozenset[tuple[str, str]]] = {}
    for facts in facts_of(request, result):
        operation, job = facts.operation, shop.jobs[facts.job]
        if facts.is_fixed and ms(operation["end"]) <= shop.now:
            continue
        is_reported, following = (facts.job, facts.number) in reported, job.route[facts.number + 1 : facts.number + 2]
        resources = _resources(request, facts)
        item = {
            **operation,
            "step": facts.number,
            "running": facts.is_fixed and (is_reported or ms(facts.begin) < shop.now),
            "reported": is_reported,
            "step_name": facts.step.name,
            "family": facts.family,
            "next_stage": shop.stages[following[0].stage].name if following else None,
            "resources": resources,
        }
        places = frozenset(
            [("stage", operation["stage"]), ("machine", operation["machine"])]
            + [("resource", name) for name in resources]
        )
        opening = encode(item).removesuffix(b"}")
        yield _Entry(ms(operation["start"]), shared.setdefault(places, places), opening, closings[facts.job])


def _closing(job: JobResult) -> bytes:
    members = {name: job.get(name) for name in ("due_date", "due_at", "tardy", "metadata")}
    return b"," + encode(members).removeprefix(b"{")


def _resources(request: Request, facts: OperationFacts) -> list[str]:
    return list(dict.fromkeys(request.shop.resources[each.resource].name for each in facts.holdings))
