"""Every plan of a tiny shop, worked out from the request's own rules. It shares no code with the product.

Times are whole hours, and time 0 is a Monday midnight. It tries every sequence on every machine, stage by stage, with
each operation as early as it can go. All that it assumes is that arriving earlier never hurts a job.
"""

from typing import NamedTuple

import numba
import numpy as np

PAST = 48
"""The grid begins so many hours before time 0."""
NEVER = 10**6
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class StageTables(NamedTuple):
    """Times are places on the grid. Its last place stands for any time beyond it."""

    visits: np.ndarray
    """[job]: whether it has an operation to place here."""
    ready: np.ndarray
    """[machine]"""
    setups: np.ndarray
    """[machine, job before, job]; the last job before stands for the machine as the plan finds it."""
    set_up_at: np.ndarray
    """[machine, length, time]: when a set-up that may begin at that time is done."""
    ends: np.ndarray
    """[machine, job, time]: when the operation ends if it may start at that time; NEVER if it may not run there."""
    needs_job: bool
    transfers: np.ndarray
    """[job]: 0 at the job's last stage."""


class Oracle:
    def __init__(self, request, hours=900):
        self._request, self._hours = request, hours
        jobs = request["jobs"]
        self.weights = np.array([round(1000 * job.get("weight", 1)) for job in jobs], np.int64)
        self.dues = np.array([job.get("due_date", NEVER) for job in jobs], np.int64)
        self._arrivals = np.array([job.get("release_date", 0) + PAST for job in jobs], np.int64)
        routes = [[index for index, time in enumerate(job["processing_times"]) if time] for job in jobs]
        self._last_stages = np.array([route[-1] for route in routes])
        self._stages = [self._tables(index) for index in range(len(request["stages"]))]

    def best_completions(self):
        """A row of completions for each plan that no other beats on every job."""
        return self._search(np.ones(len(self.dues), bool), np.full(len(self.dues), -PAST), NEVER)

    def best_lateness(self):
        """The same for lateness, which makes fewer rows."""
        completions = self._search(np.ones(len(self.dues), bool), self.dues, NEVER)
        return np.maximum(completions - self.dues, 0)

    def least_cost(self):
        """The least tardy weight in thousandths, and the least total tardiness that goes with it."""
        lateness = self.best_lateness()
        return min(zip(((lateness > 0) @ self.weights).tolist(), lateness.sum(axis=1).tolist(), strict=True))

    def all_on_time(self, jobs):
        """Whether these jobs can all be on time with no others in the shop."""
        return len(self._search(np.isin(np.arange(len(self.dues)), jobs), self.dues, self.dues)) > 0

    def some_completions(self, random):
        """Those of one plan, for shops of any size: mostly first come, first served, on the machine that ends first."""
        times = self._arrivals.copy()
        for stage in self._stages:
            free, before = stage.ready.copy(), [-1] * len(stage.ready)
            for job in sorted(np.flatnonzero(stage.visits), key=lambda job: times[job] + 3 * random.random()):
                ends = [_end(stage, m, before[m], free[m], job, times[job]) for m in range(len(free))]
                machine = ends.index(min(ends))
                free[machine], before[machine] = ends[machine], job
                times[job] = ends[machine] + stage.transfers[job]
        assert times.max() < self._hours - 1, "the grid is too short"
        return times - PAST

    def _search(self, present, early_enough, latest):
        rows = np.where(present, self._arrivals, 0)[None]
        limits = np.minimum(np.zeros_like(self.dues) + latest + PAST, self._hours - 2)
        for index, stage in enumerate(self._stages):
            floors = np.where(self._last_stages == index, early_enough + PAST, 0)
            rows = _through_stage(stage, np.flatnonzero(stage.visits & present), rows, floors, limits)
        assert len(rows) or latest is not NEVER, "the grid is too short"
        return rows - PAST

    def _tables(self, index):
        request, hours = self._request, self._hours
        stage, jobs = request["stages"][index], request["jobs"]
        machines, rule = stage["machines"], stage.get("setup", {})
        ids, families = [job["id"] for job in jobs], [job.get("family") for job in jobs]
        visits = np.array([bool(job["processing_times"][index]) for job in jobs])
        transfers = np.where(self._last_stages > index, stage.get("transfer_time", 0), 0)
        ready, setups = [], []
        for machine in machines:
            free, family = max(request.get("now", 0), machine.get("available_from", 0)), machine.get("family")
            for fact in sorted(request.get("fixed", []), key=lambda fact: fact["end"]):
                if (fact["stage"], fact["machine"]) == (stage["name"], machine["name"]):
                    job = ids.index(fact["job"])
                    free, family, visits[job] = max(free, fact["end"]), families[job], False
                    self._arrivals[job] = fact["end"] + transfers[job] + PAST
            ready.append(free + PAST)
            setups.append([[_setup(rule, before, after) for after in families] for before in [*families, family]])
        setups = np.array(setups, np.int64)
        set_up_at = np.empty((len(machines), setups.max() + 1, hours), np.int64)
        ends = np.full((len(machines), len(jobs), hours), NEVER, np.int64)
        for place, machine in enumerate(machines):
            is_open = _open_hours([machine, stage, request], hours)
            for length in range(setups.max() + 1):
                set_up_at[place, length] = _done_at(is_open, length, pausable=True)
            for job in np.flatnonzero(visits):
                if length := _length(jobs[job]["processing_times"][index], machine):
                    ends[place, job] = _done_at(is_open, length, stage.get("pausable", True))
        return StageTables(visits, np.array(ready), setups, set_up_at, ends, rule.get("needs_job", False), transfers)


def _setup(rule, before, after):
    usual = rule.get("same_family" if before is not None and before == after else "default", 0)
    return rule.get("matrix", {}).get(before, {}).get(after, usual)


def _length(time, machine):
    if isinstance(time, dict):
        return time.get(machine["name"])
    length = time / machine.get("speed", 1)
    assert length == int(length), "off the grid"
    return int(length)


def _open_hours(levels, hours):
    """`levels` run from the most specific to the shop."""
    times = np.arange(hours) - PAST
    shifts = next((level["shifts"] for level in levels if "shifts" in level), None)
    is_open = np.full(hours, shifts is None)
    for shift in shifts or []:
        opens, closes = int(shift["from"][:2]), int(shift["to"][:2])
        for day in shift["days"]:
            is_open |= (times - 24 * DAYS.index(day) - opens) % 168 < (closes - opens + 24 * (closes <= opens))
    for level in levels:
        for stop in level.get("downtime", []):
            is_open &= (times < stop["start"]) | (times >= stop["end"])
    return is_open


def _done_at(is_open, length, pausable):
    """For each time, when work of this length that may begin then is done."""
    times = np.arange(len(is_open))
    if length == 0:
        return times
    open_times = np.flatnonzero(is_open)
    starts, lasts = open_times[: max(0, len(open_times) - length + 1)], open_times[length - 1 :]
    fits = pausable | (lasts - starts == length - 1)
    return np.minimum(np.append(lasts[fits] + 1, NEVER)[np.searchsorted(starts[fits], times)], times[-1])


@numba.njit(cache=True)
def _end(stage, machine, before, free, job, arrival):
    last = stage.ends.shape[2] - 1
    setup_from = min(max(free, arrival) if stage.needs_job else free, last)
    set_up = stage.set_up_at[machine, stage.setups[machine, before, job], setup_from]
    return stage.ends[machine, job, min(max(set_up, arrival), last)]


@numba.njit(cache=True)
def _through_stage(stage, jobs, arrival_rows, floors, limits):
    """Fills the first machine in every way, then the second, and so on. A time below its floor is raised to it."""
    count = len(jobs)
    if count == 0:
        return arrival_rows
    best, size = np.empty((64, arrival_rows.shape[1]), np.int64), 0
    choices, frees, placed = np.zeros(count + 1, np.int64), np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for arrivals in arrival_rows:
        times, depth, choices[0] = arrivals.copy(), 0, -1
        while depth >= 0:
            choices[depth] += 1
            machine, position = divmod(choices[depth], count)
            if machine == len(stage.ready):
                depth -= 1
            elif not placed[depth] >> position & 1:
                job, before, free = jobs[position], -1, stage.ready[machine]
                if depth and choices[depth - 1] // count == machine:
                    before, free = jobs[choices[depth - 1] % count], frees[depth - 1]
                frees[depth] = _end(stage, machine, before, free, job, arrivals[job])
                if frees[depth] > limits[job]:
                    continue
                times[job] = max(frees[depth] + stage.transfers[job], floors[job])
                if depth + 1 < count:
                    depth += 1
                    choices[depth], placed[depth] = machine * count - 1, placed[depth - 1] | 1 << position
                elif not _is_beaten(best, size, times):
                    best, size = _with_row(best, size, times)
    return best[:size].copy()


@numba.njit(cache=True)
def _is_beaten(rows, size, times):
    for row in range(size - 1, -1, -1):
        job = 0
        while job < len(times) and rows[row, job] <= times[job]:
            job += 1
        if job == len(times):
            return True
    return False


@numba.njit(cache=True)
def _with_row(rows, size, times):
    """Adds a row, and drops those that it beats."""
    kept = 0
    for row in range(size):
        stays = False
        for job in range(len(times)):
            stays |= rows[row, job] < times[job]
            rows[kept, job] = rows[row, job]
        kept += stays
    if kept == len(rows):
        rows = np.concatenate((rows, rows))
    for job in range(len(times)):
        rows[kept, job] = times[job]
    return rows, kept + 1
