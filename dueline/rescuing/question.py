"""What a rescue is asked: the request as it is with no offer taken, the offers, the budget and the orders to save."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice

from typing_extensions import TypedDict

from dueline.offers import Offer, Taken
from dueline.replan import Child
from dueline.replan.body import Json
from dueline.replan.changes import read_changes
from dueline.replan.new_request import make_child, with_notes
from dueline.replan.reasons import short
from dueline.request import Request, parse_request
from dueline.request.building.names import no_such
from dueline.request.errors import Faults, first_few, some
from dueline.request.schema.shape import read_shape
from dueline.rescuing.body import MAX_OFFERS, RescueBody
from dueline.rescuing.matching import unmatched
from dueline.rescuing.reading import OfferReader, as_decimal
from dueline.rescuing.report import capacity_in_words
from dueline.rescuing.usual_offers import usual_overtime
from dueline.results.document import Result
from dueline.results.gains import Rescue, plain_number


class StoredQuestion(TypedDict):
    request: Json
    offers: list[Json]
    """Each with its cost."""
    places: list[int]
    """Where each stood among those that were given."""
    budget: float | None
    late: list[str]
    """The late orders to save."""
    left_late: list[str]
    """The late orders that nothing is to be spent on."""


@dataclass(frozen=True, slots=True)
class Question:
    request: Request
    offers: Sequence[Offer]
    stored: StoredQuestion

    @classmethod
    def read(cls, stored: StoredQuestion) -> "Question":
        request = parse_request(stored["request"])
        body, _, faults = read_shape(RescueBody, {"offers": stored["offers"]})
        return cls(request, OfferReader(request, faults).offers(body.offers or ()), stored)

    @property
    def budget(self) -> Decimal | None:
        return None if self.stored["budget"] is None else as_decimal(self.stored["budget"])

    def taken_in(self, report: Rescue) -> Taken:
        return frozenset(self.stored["places"].index(action["offer"]) for action in report["actions"])


def ask_for_rescue(request: Request, result: Result, document: object) -> tuple[Child, Question]:
    """The child takes no offer yet. Raises RequestError, with pointers into `document`."""
    body, given, faults = read_shape(RescueBody, document)
    late, left_late, notes = _whom_to_save(body, result, faults)
    changes: Json = {name: given[name] for name in ("now", "name", "time_limit_seconds") if name in given}
    if aims := _aims_for_rescue(request):
        changes["objectives"] = aims
        notes.append("A rescue is about late orders, so their weight now comes first among the aims.")
    child = make_child(read_changes(request, changes | {"algorithm": "auto"}), result, cause=_cause(body.jobs))

    reader = OfferReader(child.request, faults)
    if body.offers is None:
        entries = _usual_offers(child.request, result, reader, notes)
        offers = reader.offers(RescueBody.model_validate({"offers": entries}).offers or ())
    else:
        entries, offers = given["offers"], reader.offers(body.offers)
    places = _worth_keeping(body, offers, child.request, reader, faults, notes)
    if not child.request.time_limit_seconds:
        notes.append("With a time limit of 0 there is no search, so no offer is taken.")

    child = with_notes(child, notes)
    stored = StoredQuestion(
        request=child.request.data,
        offers=[_with_cost(entries[place], offers[place]) for place in places],
        places=places,
        budget=body.budget,
        late=late,
        left_late=left_late,
    )
    return child, Question(child.request, [offers[place] for place in places], stored)


def _whom_to_save(body: RescueBody, result: Result, faults: Faults) -> tuple[list[str], list[str], list[str]]:
    """The late orders to save, the other late orders, and notes."""
    is_late = {job["id"]: job["tardy"] for job in result["jobs"]}
    for index, job in enumerate(body.jobs or ()):
        if job not in is_late:
            faults.add(("jobs", index), no_such("job", job, is_late))
    faults.raise_any()
    named, late = set(body.jobs or is_late), [job for job in is_late if is_late[job]]
    on_time = [job for job in dict.fromkeys(body.jobs or ()) if not is_late[job]]
    notes = [f"On time already: {some('job', on_time)}."] if on_time else []
    return [job for job in late if job in named], [job for job in late if job not in named], notes


def _aims_for_rescue(request: Request) -> list[str]:
    """Empty where the schedule's own will do. Only broken commitments may rank ahead of the tardy weight."""
    ahead = [aim for aim in request.aims[:1] if aim == "broken_commitments"]
    aims: list[str] = list(dict.fromkeys([*ahead, "tardy_weight", *request.aims]))
    return [] if tuple(aims) == request.aims else aims


def _cause(jobs: Sequence[str] | None) -> str:
    if not jobs:
        return "Rescue"
    return f"Rescue of order {short(jobs[0])}" if len(set(jobs)) == 1 else f"Rescue of {len(set(jobs)):,} orders"


def _usual_offers(request: Request, result: Result, reader: OfferReader, notes: list[str]) -> list[Json]:
    """Overtime after the last due date saves nothing, and nor does any after the work has ended."""
    shop, clock = request.shop, request.clock
    dates = [date for job in shop.jobs for date in (job.due, job.deadline) if date is not None]
    until = min(max(dates, default=shop.now), max(shop.now, clock.ms(result["summary"]["makespan"])))
    opening = (overtime for overtime in usual_overtime(request, until) if not reader.is_useless(overtime))
    found = list(islice(opening, MAX_OFFERS + 1))
    if len(found) > MAX_OFFERS:
        last_day = clock.local_time(found.pop().start).date()
        notes.append(f"Overtime is offered only until {last_day}, which makes {MAX_OFFERS:,} offers.")
    calendars = [machine.calendar for stage in shop.stages for machine in stage.machines]
    if not any(each and each.week for each in (*calendars, *(resource.calendar for resource in shop.resources))):
        notes.append("No machine has shifts, so there is no overtime to offer. Offer machines or people instead.")
    alone = unmatched(shop, [Offer(overtime, Decimal(0)) for overtime in found])
    return [reader.written(overtime) for index, overtime in enumerate(found) if index not in alone]


def _worth_keeping(
    body: RescueBody, offers: Sequence[Offer], request: Request, reader: OfferReader, faults: Faults, notes: list[str]
) -> list[int]:
    """The places of the offers that are not struck out, and that open something which can be used."""
    struck = [reader.capacity(each, ("exclude", index)) for index, each in enumerate(body.exclude or ())]
    faults.raise_any()
    excluded, offered = set(struck), {offer.capacity for offer in offers}
    if unknown := [capacity_in_words(request, each) for each in struck if each and each not in offered]:
        notes.append(f"Struck out, but not among the offers: {first_few([f'({words})' for words in unknown])}.")
    useless = {place: offer.capacity for place, offer in enumerate(offers) if reader.is_useless(offer.capacity)}
    if useless:
        named = [f"offer {place} ({capacity_in_words(request, capacity)})" for place, capacity in useless.items()]
        notes.append(f"Left out, since that time is open already, down or past: {first_few(named, 20)}.")
    places = [place for place, offer in enumerate(offers) if place not in useless and offer.capacity not in excluded]
    if alone := {places[index] for index in unmatched(request.shop, [offers[place] for place in places])}:
        named = [f"offer {place} ({capacity_in_words(request, offers[place].capacity)})" for place in sorted(alone)]
        notes.append(
            f"Left out, since no machine would be open then with the people that it needs: {first_few(named, 20)}."
            " Offer overtime for both."
        )
    return [place for place in places if place not in alone]


def _with_cost(entry: Json, offer: Offer) -> Json:
    return entry | {"cost": plain_number(float(offer.cost))}
