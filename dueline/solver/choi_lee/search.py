"""Choi and Lee's branch and bound: fewest tardy jobs on two stages of identical machines.

H.-S. Choi and D.-H. Lee, "Two-Stage Hybrid Flow Shop Scheduling: Minimizing the Number of Tardy Jobs".
docs/choi-lee.md lists where this departs from the paper, and why.
"""

import numpy as np

from dueline.solver.choi_lee.tree import (
    BEST_LENGTH,
    BEST_TARDY,
    BOUND,
    CHILD,
    DEPTH,
    PATH_ROWS,
    STAGE,
    STATUS_CELLS,
    UNLISTED,
    Integers,
    Tree,
    walk,
)

WORK_PER_JOB = 4
"""Passes over the jobs in one step of the walk, roughly."""


class ChoiLeeSearch:
    """A resumable search for a plan with fewer than `tardy_to_beat` tardy jobs, a count that some known plan has."""

    def __init__(
        self,
        first_times: Integers,
        second_times: Integers,
        due_dates: Integers,
        first_machines: int,
        second_machines: int,
        tardy_to_beat: int,
    ) -> None:
        times = np.array([first_times, second_times], dtype=np.int64)
        machines = np.array([first_machines, second_machines], dtype=np.int64)
        # No list schedule outlasts all the work added up. Clipping keeps date x machines inside 64 bits.
        due = np.clip(due_dates, -1, times.sum())
        self._safe_last = jobs_safe_last(times, due, machines)
        searched = np.delete(np.arange(len(due)), self._safe_last)
        self._searched = searched[np.argsort(due[searched], kind="stable")]
        self._tree = _root(times[:, self._searched], due[self._searched], machines, tardy_to_beat)
        self._tardy_to_beat = tardy_to_beat
        self._work_per_step = WORK_PER_JOB * len(searched) + first_machines + second_machines

    def advance(self, work: int) -> None:
        """Search on for about `work` inner-loop steps, and for one node at least."""
        walk(self._tree, max(1, int(work) // int(self._work_per_step)))

    @property
    def finished(self) -> bool:
        return bool(self._tree.status[DEPTH] < 0)

    @property
    def best_tardy(self) -> int:
        return int(self._tree.status[BEST_TARDY])

    @property
    def lower_bound(self) -> int:
        """A depth-first search leaves the root open to the end, so until then only the root's bound is proved."""
        return self.best_tardy if self.finished else min(self.best_tardy, int(self._tree.path[BOUND, 0]))

    def best_orders(self) -> tuple[Integers, Integers] | None:
        """Every job in order at each stage, for the machine that is free first; None if no better plan was found."""
        if self.best_tardy == self._tardy_to_beat:
            return None
        return self._best_order(0), self._best_order(1)

    def _best_order(self, stage: int) -> Integers:
        path = self._tree.best_path[:, : self._tree.status[BEST_LENGTH]]
        listed = path[CHILD, path[STAGE] == stage]
        return np.concatenate([self._searched[listed], np.delete(self._searched, listed), self._safe_last])


def jobs_safe_last(times: Integers, due: Integers, machines: Integers) -> Integers:
    """Proposition 1, repaired: jobs that are on time at the end of both lists, in this order, whatever precedes them.

    A list schedule clears stage 1 by (work + (machines - 1) x longest time) / machines. From then on no stage-2
    machine idles, so the last job starts within the others' stage-2 work / machines: the wait that the paper omits.
    A job at the end delays nobody, so it leaves the problem, and the test is repeated on the rest.
    """
    order = np.argsort(machines[1] * (due - times[1]) + times[1], kind="stable")
    first, second = times[:, order]
    first_cleared = (np.cumsum(first) + (machines[0] - 1) * np.maximum.accumulate(first)) // machines[0]
    longest_wait = (np.cumsum(second) - second) // machines[1]
    at_risk = np.flatnonzero(first_cleared + longest_wait + second > due[order])
    return order[at_risk[-1] + 1 :] if len(at_risk) else order


def _root(times: Integers, due: Integers, machines: Integers, tardy_to_beat: int) -> Tree:
    jobs = len(due)
    path = np.zeros((PATH_ROWS, 2 * jobs + 1), dtype=np.int64)
    path[CHILD, 0] = UNLISTED
    status = np.zeros(STATUS_CELLS, dtype=np.int64)
    status[BEST_TARDY] = tardy_to_beat
    return Tree(
        times=np.ascontiguousarray(times),
        due=due,
        machines=machines,
        free=np.zeros((2, machines.max()), dtype=np.int64),
        end=np.full((2, jobs), UNLISTED, dtype=np.int64),
        path=path,
        best_path=np.zeros_like(path),
        status=status,
        opening=np.zeros(machines[1], dtype=np.int64),
        heap=np.zeros(jobs + 1, dtype=np.int64),
    )
