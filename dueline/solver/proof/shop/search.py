"""Sets up the two complete searches, and reads plans back out of them."""

from typing import Protocol

import numpy as np

from dueline.solver.model.arrays import FAR, NONE, Ints, Records
from dueline.solver.model.model import Problem
from dueline.solver.proof.excerpts import Excerpt
from dueline.solver.proof.memo import COUNTS, Memo
from dueline.solver.proof.pair_tree import JOBS_PER_WORD, PAIR_CURSOR, PAIR_JOB, PAIR_STEP, PairTree, search_pairs
from dueline.solver.proof.shop_tree import CURSOR, MEMBER, STEP, ShopTree, search_shop
from dueline.solver.proof.stage_packing import ITEM, Packing

MOST_MEMO_CELLS = 8_000_000
WORK_PER_ENTRY = 400
MOST_PACKED = 16


class Tree(Protocol):
    @property
    def work(self) -> int: ...

    def advance(self, budget: int) -> int:
        """Search for about `budget`, and return PAUSED, PLAN_FOUND or EXHAUSTED."""

    def places(self) -> Records:
        """The plan just found."""


class _GrowingMemo:
    """Most searches end in microseconds, so the memo starts small and is replaced as the work grows."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._most_entries = 1 << max(4, (MOST_MEMO_CELLS // (width + 1)).bit_length() - 1)
        self._memo: Memo | None = None

    def for_work(self, work: int) -> Memo:
        wanted = min(self._most_entries, 1 << (64 + work // WORK_PER_ENTRY).bit_length())
        if self._memo is None or len(self._memo.entries) < wanted:
            size = wanted if self._memo is None else min(self._most_entries, 8 * wanted)
            counts = np.ones(1, COUNTS)
            self._memo = Memo(np.zeros(size, np.int64), np.empty((size, self._width + 1), np.int64), counts)
        return self._memo


class ShopSearch:
    """Looks for a plan of an excerpt with all its jobs on time or, given `cost_to_beat`, for ever cheaper ones."""

    def __init__(self, problem: Problem, excerpt: Excerpt, cost_to_beat: tuple[int, int] | None = None) -> None:
        self._problem = problem
        self._jobs, self._instance = jobs, instance = excerpt
        is_visited = instance.operations["shortest"] > 0
        members = np.empty(len(jobs), MEMBER)
        members["stage"], members["arrival"] = is_visited.argmax(axis=1), instance.jobs["release"]
        steps = np.zeros(np.count_nonzero(is_visited) + 1, STEP)
        steps["start"] = -FAR
        width = 2 * (len(jobs) + len(instance.machines) + 1)
        self._memo = _GrowingMemo(width)
        self._tree = ShopTree(
            members=members,
            steps=steps,
            machine_state=np.concatenate([instance.machines["ready"], instance.machines["family"]]),
            by_deadline=np.ascontiguousarray(instance.operations["latest_end"].T).argsort(axis=1),
            heads=np.empty(is_visited.shape, np.int64),
            signature=np.zeros((2, width), np.int64),
            cursor=np.array([(0, 0, cost_to_beat is None, *(cost_to_beat or (0, 0)))], CURSOR),
        )

    @property
    def work(self) -> int:
        return int(self._tree.cursor["work"][0])

    def advance(self, budget: int) -> int:
        return search_shop(self._instance, self._tree, self._memo.for_work((self.work + budget) // 2), budget)

    @property
    def weight_to_beat(self) -> int:
        return int(self._tree.cursor["weight_to_beat"][0])

    def beat(self, cost: tuple[int, int]) -> None:
        cursor = self._tree.cursor[0]
        cursor["weight_to_beat"], cursor["tardiness_to_beat"] = min(
            cost, (cursor["weight_to_beat"], cursor["tardiness_to_beat"])
        )

    def places(self) -> Records:
        places, steps = self._problem.empty_places(), self._tree.steps[1:]
        for field in ("machine", "start", "end"):
            places[field][self._jobs[steps["member"]], steps["stage"]] = steps[field]
        return places


def suits_pair_search(problem: Problem) -> bool:
    if not (problem.is_plain and problem.stage_count == 2 and problem.shortest[problem.candidates].all()):
        return False
    first_ready = problem.instance.machines["ready"][: len(problem.shop.stages[0].machines)].min()
    return bool(problem.instance.jobs["release"][problem.candidates].max() <= first_ready)


class PairSearch:
    """Looks for a plan with all of `jobs` on time, in a shop that `suits_pair_search`."""

    def __init__(self, problem: Problem, jobs: Ints) -> None:
        self._problem = problem
        self._jobs = jobs = jobs[(problem.dues[jobs] - problem.shortest[jobs, 1]).argsort(kind="stable")]
        first_stage = problem.shop.stages[0]
        self._first_machines, words = len(first_stage.machines), len(jobs) // JOBS_PER_WORD + 1
        records = np.empty(len(jobs), PAIR_JOB)
        records["first"], records["second"] = problem.shortest[jobs].T
        records["due"] = problem.dues[jobs] - first_stage.transfer_time
        ready = problem.instance.machines["ready"].tolist()
        second_ready = [time - first_stage.transfer_time for time in ready[self._first_machines :]]
        states = np.empty((len(jobs) + 1, words + len(ready)), np.int64)
        states[0] = [0] * words + sorted(ready[: self._first_machines]) + sorted(second_ready)
        steps = np.zeros(len(jobs), PAIR_STEP)
        steps["machine"] = NONE
        self._memo = _GrowingMemo(states.shape[1])
        self._tree = PairTree(
            jobs=records,
            by_first_time=records["first"].argsort(),
            by_due=records["due"].argsort(),
            states=states,
            steps=steps,
            is_placed=np.zeros(len(jobs), np.int64),
            cursor=np.array([(0, 0, words, self._first_machines)], PAIR_CURSOR),
            packing=Packing(np.empty(MOST_PACKED, ITEM), np.empty(len(ready), np.int64)),
        )

    @property
    def work(self) -> int:
        return int(self._tree.cursor["work"][0])

    def advance(self, budget: int) -> int:
        return search_pairs(self._tree, self._memo.for_work(self.work + budget), budget)

    def places(self) -> Records:
        problem = self._problem
        order, tweaks = self._jobs[self._tree.steps["job"]], problem.no_tweaks.copy()
        free = problem.instance.machines["ready"][: self._first_machines].tolist()
        for job, rank in zip(order.tolist(), self._tree.steps["machine"].tolist(), strict=True):
            tweaks[job, 0] = machine = sorted(range(len(free)), key=free.__getitem__)[rank]
            free[machine] += problem.shortest[job, 0]
        return problem.list_schedule(order, skip_late=False, tweaks=tweaks)[0]
