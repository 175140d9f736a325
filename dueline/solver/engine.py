"""The order of work for `algorithm: auto`. Aim by aim, it runs the rows of the table that cover the shop."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import chain

from dueline.solver.bounds.tardy_weight import Relaxed
from dueline.solver.effort import LEAST_WORK, Effort, Stint, Turn, share_of, work_after_proof
from dueline.solver.incumbent import Incumbent, credited
from dueline.solver.model.model import Model
from dueline.solver.search.variants import release_later
from dueline.solver.specialists import EXACT_SEARCH, TABLE, Specialist
from dueline.solver.turns import Task, side_by_side, take_turns, until, up_to

WORK_BEFORE_THREADS = 5_000_000
"""Starting threads costs more than most small shops take."""
WORK_PER_PASS = 1_000_000
"""A pass over the aims counts so much, so that the effort is spent even if no row finds anything to do."""
MOST_JOBS_TO_SETTLE = 8
"""A shop this small goes to the exact search first, which usually settles every aim at once."""
SETTLING_WORK, TIE_BREAK_WORK = 60_000_000, 1_000_000
"""After the first aim's proof, what the exact search may spend on the later aims of such a shop, and on its ties."""
TIE_BREAK_SHARE = 0.15
"""Of `work_after_proof`, for choosing among the plans that are equal on every aim."""
PATIENT_AIMS = ("changes", "expected_tardy_weight")
"""After the first aim's proof, the work on these goes on for as long as it pays."""


def search(model: Model, incumbent: Incumbent, effort: Effort) -> Generator[int, None, None]:
    """Improve the plan and the bounds, yielding every few milliseconds, until they meet or the effort is spent."""
    yield from _Engine(model, incumbent, effort).run()


class _Engine:
    def __init__(self, model: Model, incumbent: Incumbent, effort: Effort) -> None:
        self._model, self._incumbent, self._effort, self._relaxed = model, incumbent, effort, Relaxed(model)
        self._rows = [row for row in TABLE if row.name not in effort.without and row.covers(model)]
        self._proofs: dict[str, Task] = {}
        self._opened: set[int] = set()
        self._stints = 0

    def run(self) -> Iterator[int]:
        model, incumbent, effort = self._model, self._incumbent, self._effort
        count, is_tiny = len(model.aims), len(model.open_jobs) <= MOST_JOBS_TO_SETTLE or not model.operation_count
        if is_tiny:
            yield from self._settle(WORK_BEFORE_THREADS, count)
        while effort.spent() < 1 and incumbent.proved < count and not self._is_settled():
            for rank in range(count):
                if incumbent.is_open(rank) and not self._is_settled():
                    yield from self._work(rank, None, proves=True)
            if incumbent.proved < count and not self._is_settled():
                yield from self._break_ties(None)
                yield WORK_PER_PASS
        if effort.holds_back and self._is_settled() and not is_tiny:
            yield from credited("later releases", release_later(model, incumbent, effort, self._aside))
            if incumbent.is_held_back:
                return
        # The later aims get an effort that grows with the shop, and ends when it stops paying.
        work = work_after_proof(model)
        for rank in self._open_ranks(0):
            if rank < count:
                share = share_of(model, rank, self._open_ranks(rank + 1))
                is_patient = model.aims[rank] in PATIENT_AIMS and not (is_tiny and model.aims[rank] == "changes")
                yield from self._work(rank, 1 << 60 if is_patient else int(share * work), proves=False)
                work -= 0 if is_patient else int(share * work)
        if is_tiny:
            yield from self._settle(SETTLING_WORK, count)
            yield from self._settle(TIE_BREAK_WORK, len(model.ranking))
        yield from self._break_ties(int(TIE_BREAK_SHARE * work_after_proof(model)))

    def _aside(self, model: Model, incumbent: Incumbent, effort: Effort) -> Iterator[int]:
        return search(model, incumbent, replace(effort, without=self._effort.without | effort.without))

    def _is_settled(self) -> bool:
        """With the default aims, the solve draws to its end once the first is proved."""
        return self._incumbent.proved > self._model.first_rank and not self._effort.is_thorough

    def _settle(self, most_work: int, ranks: int) -> Iterator[int]:
        if EXACT_SEARCH in self._rows:
            turn = Turn(self._model, self._incumbent, self._relaxed, Stint(0, 1.0, self._effort.spent), self._aside)
            yield from until(
                lambda: self._incumbent.proved >= ranks, up_to(most_work, self._proof(EXACT_SEARCH, turn).slices)
            )

    def _break_ties(self, most_work: int | None) -> Iterator[int]:
        """Where an estimate is an aim, it has seen to the margins."""
        rank = len(self._model.aims)
        is_worthwhile = most_work is None or most_work >= LEAST_WORK
        if is_worthwhile and "expected_tardy_weight" not in self._model.aims and rank in self._open_ranks(rank):
            yield from self._work(rank, most_work, proves=False)

    def _work(self, rank: int, most_work: int | None, *, proves: bool) -> Iterator[int]:
        model, incumbent, effort = self._model, self._incumbent, self._effort
        turn = Turn(
            model, incumbent, self._relaxed, Stint(rank, 1.0, effort.spent), self._aside, threads=effort.threads
        )
        if turn.aim == "expected_tardy_weight":
            incumbent.begin_estimates(rank)
        if rank not in self._opened:
            self._opened.add(rank)
            yield from until(lambda: not incumbent.is_open(rank), self._in_turn("opening", turn))
        if (
            not incumbent.is_open(rank)
            or not model.operation_count
            or (most_work is not None and most_work < LEAST_WORK)
        ):
            return
        proofs = [
            (row, self._proof(row, turn)) for row in self._rows if proves and row.role == "proof" and row.applies(turn)
        ]
        for row, task in proofs if not self._stints else ():
            yield from until(lambda: not incumbent.is_open(rank), up_to(row.head_start(turn), task.slices))
        if incumbent.is_open(rank):
            spent, share = effort.spent(), share_of(model, rank, self._open_ranks(rank + 1))
            self._stints += 1
            stint = Stint(rank, spent + share * (1 - spent), effort.spent, most_work)
            turn = replace(turn, stint=stint, seed=effort.seed + 104_729 * (self._stints - 1))
            for row, task in proofs:
                task.share = _share_of_row(row, turn)
            yield from self._search(turn, [task for _, task in proofs if not task.is_done])
            if turn.aim == "expected_tardy_weight":
                incumbent.let_estimates_tie()

    def _search(self, turn: Turn, proofs: list[Task]) -> Iterator[int]:
        threads = self._effort.threads

        def searches(thread: int) -> Iterator[int]:
            return self._in_turn("search", replace(turn, thread=thread, seed=turn.seed + 7919 * thread))

        def is_over() -> bool:
            is_settled = turn.stint.most_work is None and self._is_settled()
            return is_settled or not self._incumbent.is_open(turn.stint.rank) or turn.stint.left() <= 0

        def proof_share() -> float:
            return min(1.0, max([task.share() for task in proofs if not task.is_done], default=1.0))

        finding, proving = Task(searches(0)), Task(take_turns(proofs), proof_share)
        alone = until(is_over, take_turns([finding, proving]))
        yield from up_to(WORK_BEFORE_THREADS, alone) if threads > 1 else alone
        if threads > 1 and not is_over() and not finding.is_done:
            # Twice the proofs' share of two threads; a second search takes the rest.
            second = [
                Task(proving.slices, lambda: 2 * proof_share()),
                Task(searches(1), lambda: 1.001 - proof_share()),
            ]
            yield from until(
                is_over, side_by_side(finding.slices, [take_turns(second), *map(searches, range(2, threads))])
            )

    def _in_turn(self, role: str, turn: Turn) -> Iterator[int]:
        rows = (row for row in self._rows if row.role == role and row.applies(turn))
        return chain.from_iterable(credited(row.name, row.run(turn)) for row in rows)

    def _proof(self, row: Specialist, turn: Turn) -> Task:
        """A proof goes on where it left off."""
        if row.name not in self._proofs:
            self._proofs[row.name] = Task(credited(row.name, _when_asked(row, turn)))
        return self._proofs[row.name]

    def _open_ranks(self, first: int) -> list[int]:
        self._incumbent.best()  # A partial plan knows only its first aim.
        return [rank for rank in range(first, len(self._model.aims) + 1) if self._incumbent.is_open(rank)]


def _when_asked(row: Specialist, turn: Turn) -> Iterator[int]:
    yield from row.run(turn)


def _share_of_row(row: Specialist, turn: Turn) -> Callable[[], float]:
    return lambda: row.share(turn)
