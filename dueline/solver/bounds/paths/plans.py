"""Where each job has one step, the paths that prove the bound often make the best plan too."""

import numpy as np

from dueline.shop import PreviousPlace
from dueline.solver.bounds.pools import Pool
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.dispatch.keeping import keep
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model

Path = tuple[int, ...]

FIRST_PATHS = 6
"""So many first paths are each completed to a greedy cover. More find better covers, at a cost in every round."""


def best_cover(paths: list[Path], visits: Floats, ranks: Floats, weights: Floats, count: int) -> tuple[int, list[Path]]:
    """Greedily picks `count` paths, starting from those of high rank. Returns the weight that they visit, and them."""
    is_visited = np.minimum(visits, 1.0)
    firsts = np.append((-ranks).argsort(kind="stable")[:FIRST_PATHS], (is_visited @ weights).argmax())
    chosen, left = [firsts], weights * (1 - is_visited[firsts])
    for _ in range(count - 1):
        chosen.append((left @ is_visited.T).argmax(axis=1))
        left *= 1 - is_visited[chosen[-1]]
    best = left.sum(axis=1).argmin()
    return int(weights.sum() - left[best].sum()), [paths[column[best]] for column in chosen]


def suits_paths(model: Model) -> bool:
    """Whether paths leave out nothing that matters, so that they may well end in a proof."""
    return model.has_setups and not model.has_side_constraints and model.has_single_steps


def paths_are_plans(model: Model, pool: Pool) -> bool:
    """Whether the pool's paths can be offered as a plan. They cannot in a re-plan, since they ignore the old one."""
    return suits_paths(model) and len(pool.demands) == len(model.candidates) and not model.shop.previous


def offer_paths(model: Model, incumbent: Incumbent, pool: Pool, jobs: Ints, paths: list[Path]) -> None:
    """`jobs` gives each stop's job. A job runs where a path first visits it, and the unvisited jobs go last."""
    arrays, places = model.arrays, dict[int, PreviousPlace]()
    machines = pool.members["machine"]
    offsets = machines - arrays.stages["first_machine"][arrays.machines["stage"][machines]]
    for offset, path in zip(offsets.tolist(), paths, strict=True):
        for position, job in enumerate(jobs[list(path)].tolist()):
            places.setdefault(job, PreviousPlace(job, model.numbering.fixed_counts[job], offset, position))
    incumbent.offer(keep(model, list(places.values()), slots_in=False), "branch_and_bound")
