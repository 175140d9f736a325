"""The order of work for `algorithm: auto`: cheap bounds and plans first, then search and proof side by side."""

from collections.abc import Generator, Iterator

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import Pool
from dueline.solver.bounds.simplex import Relaxation
from dueline.solver.bounds.tardy_weight import capacity_bound, moore_bound
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Problem
from dueline.solver.proof.set_search import MOST_CANDIDATES, SetSearch
from dueline.solver.proof.trees import suits_pair_search
from dueline.solver.proof.whole_search import search_whole_shop
from dueline.solver.search.job_order.all_jobs import polish
from dueline.solver.search.job_order.on_time_set import LocalSearch, construct
from dueline.solver.search.job_order.rule_search import search_rules
from dueline.solver.turns import Task, in_background, take_turns

WORK_BEFORE_THREADS = 5_000_000
PROOF_HEAD_START = 3_000_000
MOST_JOBS_TO_PROVE_FIRST = 20
FEWEST_JOBS_FOR_RULE_SEARCH = 100
MOST_JOBS_FOR_WHOLE_SEARCH = 30
MOST_JOBS_FOR_EXACT_TIE_BREAK = 7
TIE_BREAK_WORK = 20_000_000


def search(problem: Problem, incumbent: Incumbent, seed: int, threads: int) -> Generator[int, None, None]:
    """Improve the plan and the bound, yielding every few milliseconds. The caller stops it once they meet."""
    pools: list[Pool] = []
    guidance = yield from moore_bound(problem, incumbent, pools)
    yield from construct(problem, incumbent, guidance.promising)
    lp = build_relaxation(problem, pools)
    guidance = yield from capacity_bound(problem, incumbent, lp, guidance)
    yield from construct(problem, incumbent, guidance.promising)

    def proof_share() -> float:
        """A proof is in reach when little more than a job separates plan and bound, or the shop is small."""
        count = len(problem.candidates)
        gap_in_jobs = (incumbent.tardy_weight - incumbent.lower_bound) * count / problem.candidate_weight
        return 1.0 if count <= 30 or (gap_in_jobs <= 2 and count <= 100) else 0.2

    def local_search(number: int) -> Iterator[int]:
        own_seed = seed + 7919 * number
        slices = LocalSearch(problem, incumbent, guidance, own_seed).rounds()
        if problem.has_setups and len(problem.candidates) >= FEWEST_JOBS_FOR_RULE_SEARCH:
            rules = search_rules(problem, incumbent, guidance.prices, own_seed)
            slices = take_turns([Task(rules, lambda: 3), Task(slices)])
        yield from slices

    finding, proving = local_search(0), _prove(problem, incumbent, lp)
    # In a small two-stage shop, the tree usually finds the best plan too, sooner than annealing would.
    proves_first = len(problem.candidates) <= MOST_JOBS_TO_PROVE_FIRST and suits_pair_search(problem)
    spent = 0
    for work in take_turns([Task(finding, charged=PROOF_HEAD_START * proves_first), Task(proving, proof_share)]):
        yield work
        spent += work
        if threads > 1 and spent > WORK_BEFORE_THREADS:
            break
    # Twice the proof's share of two threads; a second local search takes the rest.
    second = [Task(proving, lambda: 2 * proof_share()), Task(local_search(1), lambda: 1.001 - proof_share())]
    with in_background([take_turns(second), *map(local_search, range(2, threads))]) as errors:
        for work in finding:
            yield work
            if errors:
                raise errors[0]


def break_ties(problem: Problem, incumbent: Incumbent, seed: int, most_work: int) -> Generator[int, None, None]:
    yield from polish(problem, incumbent, seed, most_work)
    if 0 < len(problem.open_jobs) <= MOST_JOBS_FOR_EXACT_TIE_BREAK and incumbent.best()[0].tardiness:
        spent = 0
        for work in search_whole_shop(problem, incumbent, breaks_ties=True):
            yield work
            if (spent := spent + work) > TIE_BREAK_WORK:
                return


def _prove(problem: Problem, incumbent: Incumbent, lp: Relaxation) -> Iterator[int]:
    tasks = []
    if len(problem.candidates) <= MOST_CANDIDATES:
        tasks.append(Task(SetSearch(problem, incumbent, lp).passes()))
    # Where a late job can help another, only a search that places late jobs too is complete.
    if problem.without_bridges is not problem.instance and len(problem.open_jobs) <= MOST_JOBS_FOR_WHOLE_SEARCH:
        tasks.append(Task(search_whole_shop(problem, incumbent, breaks_ties=False)))
    yield from take_turns(tasks)
