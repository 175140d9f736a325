"""A request's own rules as tables, for the oracle. It shares no code with the product.

Times are whole hours, and time 0 is a Monday midnight. In the tables a time is a place on the grid, whose last place
stands for any time beyond it. Only open operations are listed, by job and then by step.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

PAST = 48
"""The grid begins so many hours before time 0."""
NEVER = 10**6
NONE = -1
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class Machines(NamedTuple):
    stage: np.ndarray
    ready: np.ndarray
    needs_job: np.ndarray
    setups: np.ndarray
    """[machine, operation before, operation]; the last one before stands for the machine as the plan finds it."""
    lengths: np.ndarray
    """[machine, operation]: 0 if it may not run there."""
    set_up_at: np.ndarray
    """[machine, length, time]: when a set-up that may begin at that time is done."""
    set_up_from: np.ndarray
    """[machine, length, time]: the last moment to begin a set-up that is to be done by then."""
    starts: np.ndarray
    """[machine, length, time]: when an operation starts if it may at that time."""
    ends: np.ndarray


class Operations(NamedTuple):
    job: np.ndarray
    stage: np.ndarray
    release: np.ndarray
    """Its job arrives no sooner, whatever the other open operations do."""
    lags: np.ndarray
    """[operation, later one]: from the end of the one to the arrival at the other, or NONE."""
    pin: np.ndarray
    """Its pinned start, or NONE."""
    turn: np.ndarray
    """Where it is frozen, its turn on its machine; NONE where it is pinned; else NEVER."""
    old_machine: np.ndarray
    old_start: np.ndarray
    units: np.ndarray
    """[operation, resource]. The fixed operations follow the open ones."""
    fixed_spans: np.ndarray
    capacities: np.ndarray


class Jobs(NamedTuple):
    due: np.ndarray
    deadline: np.ndarray
    weight: np.ndarray
    """In thousandths."""
    is_committed: np.ndarray
    last: np.ndarray
    """Its last operation, or NONE if that is fixed."""
    fixed_end: np.ndarray


def route_of(request, job):
    times = zip(request["stages"], job.get("processing_times", ()), strict=False)
    return job.get("route") or [{"stage": stage["name"], "time": time} for stage, time in times if time]


class Grid:
    def __init__(self, request, hours):
        self._request, self.hours = request, hours
        self._stages = {stage["name"]: stage for stage in request["stages"]}
        self._jobs = {job["id"]: job for job in request["jobs"]}
        self._routes = {name: route_of(request, job) for name, job in self._jobs.items()}
        self._fixed, self._pins, self._previous = map(self._by_step, ("fixed", "pinned", "previous"))
        steps = [(name, step) for name, route in self._routes.items() for step in range(len(route))]
        self.keys = [key for key in steps if key not in self._fixed]
        """Each operation's (job id, step)."""
        self.names = [(stage["name"], machine["name"]) for stage in request["stages"] for machine in stage["machines"]]
        """Each machine's (stage, machine)."""
        self._numbers = {key: number for number, key in enumerate(self.keys)}
        self._frozen = self._find_frozen()
        self.machines, self.operations, self.jobs = self._machines(), self._operations(), self._job_table()

    def _by_step(self, field):
        def step_of(entry):
            return entry.get("step", [step["stage"] for step in self._routes[entry["job"]]].index(entry["stage"]))

        return {(entry["job"], step_of(entry)): entry for entry in self._request.get(field, ())}

    def _step(self, key):
        return self._routes[key[0]][key[1]]

    def _family(self, key):
        return self._step(key).get("family", self._jobs[key[0]].get("family"))

    def _find_frozen(self):
        until, frozen = self._request.get("freeze_until", -NEVER), []
        for key, old in sorted(self._previous.items(), key=lambda item: item[1]["start"]):
            time = self._step(key)["time"]
            can_stay = not isinstance(time, dict) or old["machine"] in time
            if old["start"] < until and can_stay and key in self._numbers and key not in self._pins:
                frozen.append(key)
        return frozen

    def _length(self, key, stage, machine):
        step, held = self._step(key), self._previous[key] if key in self._frozen else self._pins.get(key, {})
        if step["stage"] != stage["name"] or held.get("machine", machine["name"]) != machine["name"]:
            return 0
        if isinstance(step["time"], dict):
            return step["time"].get(machine["name"], 0)
        length = step["time"] / machine.get("speed", 1)
        assert length == int(length), "off the grid"
        return int(length)

    def _machines(self):
        request, families = self._request, [self._family(key) for key in self.keys]
        pairs = [(stage, machine) for stage in request["stages"] for machine in stage["machines"]]
        rules = [machine.get("setup", stage.get("setup", {})) for stage, machine in pairs]
        ready, setups = [], np.zeros((len(pairs), len(families) + 1, len(families)), int)
        for number, (_, machine) in enumerate(pairs):
            free, family = max(request.get("now", 0), machine.get("available_from", 0)), machine.get("family")
            for key, fact in sorted(self._fixed.items(), key=lambda item: item[1]["end"]):
                if (fact["stage"], fact["machine"]) == self.names[number]:
                    free, family = max(free, fact["end"]), self._family(key)
            ready.append(free + PAST)
            if rule := rules[number]:
                setups[number] = [[_setup(rule, before, after) for after in families] for before in [*families, family]]
        lengths = np.array([[self._length(key, *pair) for key in self.keys] for pair in pairs], int)
        set_up_at, set_up_from = np.zeros((2, len(pairs), setups.max(initial=0) + 1, self.hours), np.int32)
        starts, ends = np.zeros((2, len(pairs), lengths.max(initial=0) + 1, self.hours), np.int32)
        for number, (stage, machine) in enumerate(pairs):
            open_times = open_hours([machine, stage, request], self.hours).nonzero()[0]
            set_up_at[number, 0] = set_up_from[number, 0] = times = np.arange(self.hours)
            for length in set(setups[number].ravel().tolist()) - {0}:
                set_up_at[number, length] = _first_span(open_times, times, length, pausable=True)[1]
                set_up_from[number, length] = open_times[(open_times.searchsorted(times) - length).clip(0)]
            for length in set(lengths[number].tolist()) - {0}:
                span = _first_span(open_times, times, length, stage.get("pausable", True))
                starts[number, length], ends[number, length] = span
        stages = np.array([list(self._stages).index(stage) for stage, _ in self.names])
        needs_job = np.array([rule.get("needs_job", False) for rule in rules])
        return Machines(stages, np.array(ready), needs_job, setups, lengths, set_up_at, set_up_from, starts, ends)

    def _waits(self, key):
        """The steps that must end before this one, each with the time from then."""
        name, step = key
        if step == 0:
            return [((part, len(self._routes[part]) - 1), 0) for part in self._jobs[name].get("after", ())]
        before = self._routes[name][step - 1]
        return [((name, step - 1), before.get("transfer_time", self._stages[before["stage"]].get("transfer_time", 0)))]

    def _operations(self):
        keys, resources = self.keys, self._request.get("resources", [])
        releases = [-PAST if step else self._jobs[name].get("release_date", 0) for name, step in keys]
        lags = np.full((len(keys), len(keys)), NONE)
        for number, key in enumerate(keys):
            for before, lag in self._waits(key):
                if before in self._fixed:
                    releases[number] = max(releases[number], self._fixed[before]["end"] + lag)
                else:
                    lags[self._numbers[before], number] = lag
        steps = [self._step(key) for key in [*keys, *self._fixed]]
        uses = [Counter(step.get("uses")) + Counter(self._stages[step["stage"]].get("uses")) for step in steps]
        olds = [self._previous.get(key) for key in keys]
        turns = dict.fromkeys(self._pins, NONE) | {key: turn for turn, key in enumerate(self._frozen)}
        return Operations(
            job=np.array([list(self._jobs).index(name) for name, _ in keys], int),
            stage=np.array([list(self._stages).index(self._step(key)["stage"]) for key in keys], int),
            release=np.array(releases, int) + PAST,
            lags=lags,
            pin=np.array([self._pins.get(key, {}).get("start", NONE - PAST) + PAST for key in keys], int),
            turn=np.array([turns.get(key, NEVER) for key in keys], int),
            old_machine=np.array(
                [self.names.index((old["stage"], old["machine"])) if old else NONE for old in olds], int
            ),
            old_start=np.array([old["start"] if old else 0 for old in olds], int),
            units=np.array([[own[resource["name"]] for resource in resources] for own in uses], int),
            fixed_spans=np.array([(fact["start"], fact["end"]) for fact in self._fixed.values()], int).reshape(-1, 2)
            + PAST,
            capacities=np.array([resource.get("capacity", 1) for resource in resources], int),
        )

    def _job_table(self):
        jobs, lasts = self._jobs.values(), [(name, len(route) - 1) for name, route in self._routes.items()]
        dues = np.array([job.get("due_date", NEVER) for job in jobs], int) + PAST
        deadlines = np.array([job.get("deadline", NEVER) for job in jobs], int) + PAST
        return Jobs(
            due=dues,
            deadline=np.minimum(deadlines, dues + self._request.get("tardiness_limit", NEVER)),
            weight=np.array([round(1000 * job.get("weight", 1)) for job in jobs], int),
            is_committed=np.array([job.get("committed", False) for job in jobs], bool),
            last=np.array([self._numbers.get(key, NONE) for key in lasts]),
            fixed_end=np.array([self._fixed.get(key, {"end": 0})["end"] + PAST for key in lasts]),
        )


def _setup(rule, before, after):
    usual = rule.get("same_family" if before is not None and before == after else "default", 0)
    return rule.get("matrix", {}).get(before, {}).get(after, usual)


def open_hours(levels, hours):
    """`levels` run from the most specific to the shop."""
    times = np.arange(hours) - PAST
    shifts = next((level["shifts"] for level in levels if "shifts" in level), None)
    is_open = np.full(hours, shifts is None)
    for shift in shifts or []:
        opens, closes = int(shift["from"][:2]), int(shift["to"][:2])
        for day in shift["days"]:
            is_open |= (times - 24 * DAYS.index(day) - opens) % 168 < (closes - opens + 24 * (closes <= opens))
    for field, opens in (("overtime", True), ("downtime", False)):
        for period in (period for level in levels for period in level.get(field, [])):
            is_open[(times >= period["start"]) & (times < period["end"])] = opens
    return is_open


def _first_span(open_times, times, length, pausable):
    """For each time, the start and the end of work of this length that may begin then."""
    starts, lasts = open_times[: max(0, len(open_times) - length + 1)], open_times[length - 1 :]
    fits = pausable | (lasts - starts == length - 1)
    first = starts[fits].searchsorted(times)
    return [np.append(edges, NEVER)[first].clip(max=times[-1]) for edges in (starts[fits], lasts[fits] + 1)]
