"""What the new request takes over from the old one: its fixed work, its plan, its pins and its choices."""

from collections.abc import Collection, Mapping

from dueline.replan.begun import Booking
from dueline.replan.body import Json, is_of_a_promise, is_of_the_shop
from dueline.replan.changes import Changes
from dueline.replan.history import History
from dueline.replan.named_shop import Crew, NamedShop, StepKey, crew_of
from dueline.request.building.barred import Bars
from dueline.request.building.names import Names
from dueline.request.errors import quoted
from dueline.shop import Pin

_WRITTEN_ANEW = ("pinned", "previous", "before_change")


def choices(changes: Changes) -> Json:
    """The fields that are neither the shop nor its operations. A promise and `keep` hold for one schedule only."""
    request, body = changes.request, changes.body
    data = {
        name: value
        for name, value in changes.replaced.items()
        if value is not None and not (is_of_the_shop(name) or is_of_a_promise(name) or name in _WRITTEN_ANEW)
    }
    if request.algorithm in ("choi-lee", "keep") and body.algorithm is None:
        data["algorithm"] = "auto"
        if request.algorithm == "choi-lee":
            note = 'A re-plan is not the published problem, so it is solved with "auto" instead of "choi-lee".'
            changes.notes.append(note)
    if (until := request.shop.freeze_until) is not None and "freeze_until" not in changes.given:
        if until <= changes.now:
            del data["freeze_until"]
        else:
            changes.notes.append(f"The earlier freeze still holds, until {changes.in_words(until)}.")
    return data if body.now is not None else data | {"now": request.clock.number(changes.now)}


class Places:
    """Writes `fixed`, `previous` and `pinned`."""

    def __init__(
        self, changes: Changes, history: History, new: NamedShop, skills: Mapping[str, Collection[str]]
    ) -> None:
        self._changes, self._history, self._new, self._skills = changes, history, new, skills
        self._bars = Bars(new.shop, changes.request.clock)
        self._number = changes.request.clock.number
        self._with_returns = {
            job.id
            for shop in (changes.old, new)
            for job in shop.jobs.values()
            if len({step.stage for step in job.route}) < len(job.route)
        }

    def fixed(self) -> list[Json]:
        entries = []
        for booking in self._history.fixed:
            entry = self._entry(booking) | {"end": self._number(booking.end)}
            if booking.begin < booking.start:
                entry["setup_start"] = self._number(booking.begin)
            if booking.report:
                entry["report"] = booking.report.written(self._changes.request.clock)
            elif not booking.is_given:
                entry["assumed"] = True
            entries.append(entry)
        return entries

    def previous(self, frozen_until: float) -> list[Json]:
        """Work whose machine is gone counts as a change wherever it goes, but it cannot be frozen there."""
        moved, ranks = self._moved(), {job: rank for rank, job in enumerate(self._new.jobs)}
        bookings = [*(each for each in self._history.open if each.key not in moved), *moved.values()]
        # A batch is listed in the order of its jobs, as in a result.
        return [
            self._entry(booking)
            for booking in sorted(bookings, key=lambda each: (each.start, ranks[each.job], each.step))
            if booking.start >= frozen_until or self._may_run(booking, booking.machine)
        ]

    def _moved(self) -> dict[StepKey, Booking]:
        """The places that the body's own `previous` gives."""
        if not (entries := self._changes.body.previous):
            return {}
        faults, clock, names = self._changes.faults, self._changes.request.clock, Names(self._new.shop)
        fixed, moved = {booking.key for booking in self._history.fixed}, {}
        crews = {booking.key: booking.crew for booking in self._history.open}
        for index, body in enumerate(entries):
            path = ("previous", index)
            start = faults.read(clock.moment, body.start, (*path, "start"), 0)
            found = names.require(body, path, "moved", faults)
            if found is None or names.require_machine(found.stage, body.machine, path, faults) is None:
                continue
            crew = crews.get((body.job, found.step), ()) if body.assigned is None else crew_of(body.assigned)
            booking = Booking(body.job, found.step, body.stage, body.machine, start, start, start, None, crew=crew)
            if booking.key in fixed or found.step < self._history.steps_cut.get(body.job, 0):
                faults.add(path, f"it has begun at {quoted(body.stage)}, so it cannot be moved")
            elif booking.key in moved:
                faults.add(path, f"it is moved twice at {quoted(body.stage)}; keep one entry")
            elif not self._may_run(booking, body.machine):
                faults.add((*path, "machine"), f"{quoted(body.machine)} may not run it")
            moved[booking.key] = booking
        faults.raise_any()
        return moved

    def pinned(self) -> list[tuple[Json, int | None]]:
        """Each pin, with its place in the body if it is new there. An old one is carried over, even if sent again."""
        changes = self._changes
        old_pins = {(changes.old.shop.jobs[pin.job].id, pin.step): pin for pin in changes.old.shop.pins}
        new_pins: list[tuple[Json, int | None]] = []
        if "pinned" in changes.given:
            names, again = Names(changes.old.shop), {}
            for index, body in enumerate(changes.body.pinned or ()):
                found = names.find(body.job, body.stage, body.step)
                start = None
                if body.start is not None:
                    start = changes.faults.read(changes.request.clock.moment, body.start, ("pinned", index, "start"), 0)
                pin = old_pins.get((body.job, found.step)) if found else None
                asked = body.machine, start, crew_of(body.assigned or ())
                if pin and (self._machine_of(pin), pin.start, changes.old.crew(pin.assigned)) == asked:
                    again[body.job, pin.step] = pin
                else:
                    cut = self._history.steps_cut.get(body.job, 0)
                    renumbered = {"step": body.step - cut} if cut and body.step is not None else {}
                    new_pins.append((changes.given["pinned"][index] | renumbered, index))
            changes.faults.raise_any()
            old_pins = again
        return [*((entry, None) for entry in self._carried(old_pins)), *new_pins]

    def _carried(self, pins: Mapping[StepKey, Pin]) -> list[Json]:
        entries, passed, homeless, unstaffed = [], [], [], []
        for booking in self._history.open if pins else ():
            if (pin := pins.get(booking.old_key)) is None:
                continue
            machine, start = self._machine_of(pin), pin.start
            if machine is not None and not self._may_run(booking, machine):
                homeless.append(booking.job)
                machine = None
            if start is not None and start < self._changes.now:
                passed.append(booking.job)
                start = None
            crew = self._changes.old.crew(pin.assigned)
            if crew and not self._may_be_done_by(booking, machine, crew):
                unstaffed.append(booking.job)
                crew = ()
            held = {"machine": machine, "start": None if start is None else self._number(start)} | self._assigned(crew)
            if held := {name: value for name, value in held.items() if value is not None}:
                entries.append(self._operation(booking) | held)
        self._changes.note("A pinned start has passed before the work began, and no longer holds", passed)
        self._changes.note("No longer pinned to a machine that cannot run it now", homeless)
        self._changes.note("No longer pinned to people who cannot do it now", unstaffed)
        return entries

    def _machine_of(self, pin: Pin) -> str | None:
        shop = self._changes.old.shop
        stage = shop.stages[shop.jobs[pin.job].route[pin.step].stage]
        return None if pin.machine is None else stage.machines[pin.machine].name

    def _may_run(self, booking: Booking, machine: str, crew: Crew = ()) -> bool:
        place = (booking.stage, machine)
        if self._new.duration(booking.key, place) is None:
            return False
        return not self._bars.reason(self._new.step(booking.key), self._new.indices[place], self._new.assigned(crew))

    def _may_be_done_by(self, booking: Booking, machine: str | None, crew: Crew) -> bool:
        machines = [each.name for each in self._new.stages[booking.stage].machines] if machine is None else [machine]
        return self._skilled(crew) == crew and any(self._may_run(booking, each, crew) for each in machines)

    def _skilled(self, crew: Crew) -> Crew:
        return tuple([each for each in crew if each.skill in self._skills.get(each.resource, ())])

    def _assigned(self, crew: Crew) -> Json:
        return {"assigned": [each._asdict() for each in skilled]} if crew and (skilled := self._skilled(crew)) else {}

    def _entry(self, booking: Booking) -> Json:
        place = {"machine": booking.machine, "start": self._number(booking.start)}
        return self._operation(booking) | place | self._assigned(booking.crew)

    def _operation(self, booking: Booking) -> Json:
        entry: Json = {"job": booking.job, "stage": booking.stage}
        if booking.job in self._with_returns:
            entry["step"] = booking.step - self._history.steps_cut.get(booking.job, 0)
        return entry
