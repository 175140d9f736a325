"""Turns the dates that jobs are to meet into the time by which each operation must end."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.windows import find_windows


class Dates(NamedTuple):
    owners: Ints
    """A job's owner is the dated job that is late if this job's operations are: itself, or an assembly that needs it.

    Each entry is the owner's position among the dated jobs, or NONE.
    """
    owner_count: int
    latest_ends: Ints
    """They are by operation, and mean something only where the job has an owner."""


def due_dates(model: Model) -> Dates:
    """The dates that the operations must meet for the candidates to be on time."""
    if len(model.arrays.links):
        return dates_to_meet(model, model.candidates, model.dues)
    latest_ends = model.arrays.operations["latest_end"].copy()
    return Dates(_positions(model, model.candidates), len(model.candidates), latest_ends)


def dates_to_meet(model: Model, jobs: Ints, dates: Ints) -> Dates:
    """`dates` has an entry for every job of the shop, but only `jobs` are held to theirs."""
    owners = _positions(model, jobs)
    return Dates(owners, len(jobs), _latest_ends(model, model.arrays, _pass_to_parts(model, owners, dates)))


def sliding_dates(model: Model, jobs: Ints, dates: Ints, *, as_one: bool = False) -> Dates:
    """Dates that allow for no closed time after an operation. So if it ends x late, its owner is at least x late.

    `as_one` makes all of `jobs` one owner, which lets a part take its assembly's date where that is the tighter.
    """
    owners, tails = _positions(model, jobs, as_one), tails_of(model)
    latest_ends = _pass_to_parts(model, owners, dates)[model.arrays.operations["job"]] - tails
    return Dates(owners, 1 if as_one else len(jobs), latest_ends)


def tails_of(model: Model) -> Ints:
    """For each operation, the least time from its end to its job's completion."""
    arrays = model.arrays
    latest_ends = arrays.operations["latest_end"]
    if model.has_calendars:
        machines = arrays.machines.copy()
        machines["first_stretch"] = machines["end_stretch"] = 0
        latest_ends = _latest_ends(model, arrays._replace(machines=machines), model.dues)
    tails: Ints = model.dues[arrays.operations["job"]] - latest_ends
    return tails


def _positions(model: Model, jobs: Ints, as_one: bool = False) -> Ints:
    owners = np.empty(model.job_count, np.int64)
    owners.fill(NONE)
    owners[jobs] = 0 if as_one else np.arange(len(jobs))
    return owners


def _latest_ends(model: Model, arrays: ShopArrays, dates: Ints) -> Ints:
    redated = arrays._replace(jobs=arrays.jobs.copy(), operations=arrays.operations.copy())
    redated.jobs["due"] = dates
    find_windows(redated, model.parts_first, np.empty(0, np.int64), np.empty((3, model.job_count), np.int64))
    return redated.operations["latest_end"].copy()


def _pass_to_parts(model: Model, owners: Ints, dates: Ints) -> Ints:
    """A part without an owner takes that of one assembly, and must leave it time for its work. Changes `owners`."""
    arrays = model.arrays
    if not len(arrays.links):
        return dates
    jobs, operations = arrays.jobs, arrays.operations
    lengths = model.work.copy()
    np.add.at(lengths, operations["job"], operations["transfer"])
    linked, firsts, ends = operations["job"][arrays.links].tolist(), jobs["first_part"], jobs["end_part"]
    owner_of, date_of = owners.tolist(), dates.tolist()
    assemblies_first = model.parts_first[::-1]
    for job in assemblies_first[(ends > firsts)[assemblies_first]].tolist():
        if (owner := owner_of[job]) != NONE:
            date = date_of[job] - int(lengths[job])
            for part in linked[firsts[job] : ends[job]]:
                if owner_of[part] == NONE or (owner_of[part] == owner and date < date_of[part]):
                    owner_of[part], date_of[part] = owner, date
    owners[:] = owner_of
    return np.array(date_of, np.int64)
