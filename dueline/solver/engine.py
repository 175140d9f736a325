"""The order of work for `algorithm: auto`: cheap bounds and plans first, then search and proof, aim by aim."""

from collections.abc import Generator, Iterator

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.every_aim import bound_every_aim
from dueline.solver.bounds.paths.plans import suits_paths
from dueline.solver.bounds.pools import Pool
from dueline.solver.bounds.tardy_weight import Guidance, capacity_bound, moore_bound, tighten
from dueline.solver.effort import LEAST_WORK, Effort, Stint, share_of, work_after_proof
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.proof.pairs.search import suits_pair_search
from dueline.solver.proof.set_search import prove_tardy_weight
from dueline.solver.proof.whole_search import search_whole_shop
from dueline.solver.search.finding import chooses_on_time_set, find_plans
from dueline.solver.search.job_order.on_time_set import construct
from dueline.solver.turns import Task, side_by_side, take_turns, until, up_to

WORK_BEFORE_THREADS = 5_000_000
"""Starting threads costs more than most small shops take."""
PROOF_HEAD_START = 5_000_000
MOST_JOBS_TO_PROVE_FIRST = 20
"""In a two-stage shop this small, the tree usually finds the best plan too, sooner than annealing would."""
PATH_SHARE = 8.0
"""Against the other proofs, where the paths suit the shop. They give up by themselves when they stop gaining."""
MOST_JOBS_TO_SETTLE = 8
SETTLING_WORK = 60_000_000
"""After the first aim's proof, what the complete search may spend on the later aims of so small a shop."""


def search(model: Model, incumbent: Incumbent, effort: Effort) -> Generator[int, None, None]:
    """Improve the plan and the bounds, yielding every few milliseconds, until they meet or the effort is spent."""
    engine = _Engine(model, incumbent, effort)
    return until(lambda: incumbent.proved == len(model.aims), engine.run())


class _Engine:
    def __init__(self, model: Model, incumbent: Incumbent, effort: Effort) -> None:
        self._model, self._incumbent, self._effort = model, incumbent, effort
        self._guidance: Guidance | None = None
        self._proofs: list[Task] = []
        self._paths: Task | None = None
        self._bounded_at = -1
        self._stints = 0

    def run(self) -> Iterator[int]:
        model, incumbent, effort = self._model, self._incumbent, self._effort
        whole_search = search_whole_shop(model, incumbent)
        if len(model.open_jobs) <= MOST_JOBS_TO_SETTLE:
            yield from up_to(WORK_BEFORE_THREADS, whole_search)
        if model.aims[1] == "tardy_weight" and len(model.candidates):
            yield from until(lambda: incumbent.proved > 1, self._open_tardy_weight())
        self._proofs.append(Task(whole_search, self._whole_search_share))
        while effort.spent() < 1 and incumbent.proved < len(model.aims):
            for rank in range(len(model.aims)):
                if incumbent.proved > 1 and not effort.is_thorough:
                    yield from self._after_proof()
                    return
                yield from self._bound()
                if self._is_open(rank):
                    spent = effort.spent()
                    share = share_of(model, rank, self._open_ranks(rank + 1))
                    yield from self._work(Stint(rank, spent + share * (1 - spent), effort.spent), proves=True)

    def _open_tardy_weight(self) -> Iterator[int]:
        model, incumbent = self._model, self._incumbent
        pools: list[Pool] = []
        self._guidance = yield from moore_bound(model, incumbent, pools)
        if constructs := chooses_on_time_set(model):
            yield from construct(model, incumbent, self._guidance.promising)
        lp = build_relaxation(model, pools)
        self._guidance = yield from capacity_bound(model, incumbent, lp, self._guidance)
        if constructs:
            yield from construct(model, incumbent, self._guidance.promising)
        self._proofs = [
            Task(until(lambda: not self._is_open(1), proof))
            for proof in (prove_tardy_weight(model, incumbent, lp), tighten(model, incumbent))
        ]
        self._proofs[1].charged = WORK_BEFORE_THREADS
        if suits_paths(model):
            self._paths = self._proofs[1]
            self._paths.share = lambda: PATH_SHARE

    def _after_proof(self) -> Iterator[int]:
        """The later aims get an effort that grows with the shop, and ends when it stops paying."""
        model, effort, work = self._model, self._effort, work_after_proof(self._model)
        ranks = self._open_ranks(2)
        yield from self._bound()
        for rank in ranks:
            if self._is_open(rank) and work >= LEAST_WORK:
                spent, share = effort.spent(), share_of(model, rank, self._open_ranks(rank + 1))
                yield from self._work(Stint(rank, spent + share * (1 - spent), effort.spent, int(share * work)), False)
                work -= int(share * work)
        if len(model.open_jobs) <= MOST_JOBS_TO_SETTLE:
            yield from up_to(SETTLING_WORK, self._proofs[-1].slices)

    def _bound(self) -> Iterator[int]:
        """A bound may rest on the aims that are proved, so there can be a better one after each proof."""
        if self._incumbent.proved > self._bounded_at and not (
            self._guidance and self._stints == 0 and self._is_open(1)
        ):
            self._bounded_at = self._incumbent.proved
            yield from bound_every_aim(self._model, self._incumbent)

    def _work(self, stint: Stint, proves: bool) -> Iterator[int]:
        model, effort = self._model, self._effort
        self._stints += 1

        def finder(number: int) -> Iterator[int]:
            seed = effort.seed + 7919 * number + 104_729 * (self._stints - 1)
            return find_plans(model, self._incumbent, stint, self._guidance, seed)

        def is_over() -> bool:
            is_settled = proves and self._incumbent.proved > 1 and not effort.is_thorough
            return is_settled or not self._is_open(stint.rank) or stint.left() <= 0

        finding, proving = Task(finder(0)), Task(take_turns(self._proofs if proves else []), self._proof_share)
        if stint.rank == 1 and len(model.candidates) <= MOST_JOBS_TO_PROVE_FIRST and suits_pair_search(model):
            finding.charged = PROOF_HEAD_START
        alone = until(is_over, take_turns([finding, proving]))
        yield from up_to(int(WORK_BEFORE_THREADS + finding.charged), alone) if effort.threads > 1 else alone
        if effort.threads > 1 and not is_over() and not finding.is_done:
            # Twice the proof's share of two threads; a second search takes the rest.
            second = [
                Task(proving.slices, lambda: 2 * self._proof_share()),
                Task(finder(1), lambda: 1.001 - self._proof_share()),
            ]
            others = [take_turns(second), *map(finder, range(2, effort.threads))]
            yield from until(is_over, side_by_side(finding.slices, others))

    def _is_open(self, rank: int) -> bool:
        return self._incumbent.cost[rank] > self._incumbent.bounds[self._model.aims[rank]]

    def _open_ranks(self, first: int) -> list[int]:
        if first > 1:
            self._incumbent.best()  # A partial plan knows only its first aim.
        return [rank for rank in range(first, len(self._model.aims)) if self._is_open(rank)]

    def _proof_share(self) -> float:
        """A proof is in reach when the shop is small, or little more than a job separates plan and bound."""
        model, incumbent, count = self._model, self._incumbent, len(self._model.candidates)
        if self._guidance is None or not self._is_open(1):
            return 1.0 if len(model.open_jobs) <= 15 else 0.1
        if self._paths and not self._paths.is_done:
            return 1.0
        gap_in_jobs = (incumbent.tardy_weight - incumbent.bounds["tardy_weight"]) * count / model.candidate_weight
        return 1.0 if count <= 30 or (gap_in_jobs <= 2 and count <= 100) else 0.2

    def _whole_search_share(self) -> float:
        """Where the set search is exact, it is much the quicker way to prove the tardy weight."""
        model = self._model
        is_second_best = self._guidance and self._is_open(1) and not model.has_ties
        return 0.01 if is_second_best and model.without_bridges is model.arrays else 1.0
