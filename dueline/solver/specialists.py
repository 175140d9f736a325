"""The engine's table: every bound, proof and search, with the features and the aims that it handles.

A row runs only where it names every feature of the shop, so one that nobody has thought about turns it off. The two
rows of the core name none, and always run.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Literal

from dueline.aims import AIMS, Aim
from dueline.solver.bounds.commitments import earliest_promise, least_missed_deadlines, least_missed_pins
from dueline.solver.bounds.every_aim import (
    least_alone,
    least_changes,
    least_maximum,
    least_missed_waits,
    least_setup_time,
    least_sum,
)
from dueline.solver.bounds.grid import round_up, time_grid
from dueline.solver.bounds.paths.first_due import bound_first_due, suits_first_due
from dueline.solver.bounds.paths.plans import suits_paths
from dueline.solver.bounds.relaxing.plainer_shops import RELAXABLE
from dueline.solver.bounds.stock import least_for_want_of_stock
from dueline.solver.bounds.tardy_weight import deadline_bound, tighten
from dueline.solver.bounds.tours.line import NO_WAIT_LINE, bound_by_assignment, is_no_wait_line
from dueline.solver.effort import Turn
from dueline.solver.model.features import FLOW_SHOP, INDEPENDENT_JOBS, PLANT_RULES, SIDE_CONSTRAINTS, Features
from dueline.solver.model.model import Model
from dueline.solver.proof.pairs.search import suits_pair_search
from dueline.solver.proof.set_search import prove_tardy_weight
from dueline.solver.proof.tours import prove_shortest_tour
from dueline.solver.proof.whole_search import is_small, search_whole_shop
from dueline.solver.relaxed_bounds import BY_COMPLETIONS, RELAXED_AIMS, bound_plainer_shops, search_plainer_shops
from dueline.solver.search.annealing import (
    chooses_on_time_jobs,
    open_with_job_orders,
    search_job_orders,
    search_sequences,
)
from dueline.solver.search.critical_path.search import search_critical_paths
from dueline.solver.search.dispatch_tuning import tune_dispatching
from dueline.solver.search.job_order.all_jobs import suits_job_order
from dueline.solver.search.job_order.on_time_set import OnTimeSetSearch, construct
from dueline.solver.search.job_order.rule_search import search_rules
from dueline.solver.search.tours import search_tours
from dueline.solver.search.variants import keep_margins, start_afresh, weigh_commitments

HEAD_START = 5_000_000
"""The work that a proof gets ahead of the searches, where it usually finds the best plan sooner than they would."""
PATH_SHARE = 8.0
"""Against the other proofs, where the paths suit the shop. They give up by themselves when they stop gaining."""
FEWEST_OPERATIONS_TO_TUNE = 700
"""In a smaller shop, annealing does better than any dispatch rule."""
MOST_JOBS_TO_PROVE_PLAINER, PLAINER_SHARE = 150, 0.15
"""The proofs of plainer shops seldom close the gap, and in larger shops they seldom add to the quick bounds."""


@dataclass(frozen=True, slots=True)
class Specialist:
    name: str
    role: Literal["opening", "proof", "search"]
    """Openings run once for an aim, in turn. Then its proofs run beside its searches, which follow one another."""
    features: Features | None
    """All that it handles; None for the core."""
    aims: tuple[Aim, ...] | None
    """None for every aim."""
    run: Callable[[Turn], Iterator[int]]
    suits: Callable[[Turn], bool] = lambda _: True
    """Whether it is worth running on this shop, and after these earlier aims."""
    share: Callable[[Turn], float] = lambda _: 1.0
    """For a proof: its claim on the time, against the searches' 1."""
    head_start: Callable[[Turn], int] = lambda _: 0

    def covers(self, model: Model) -> bool:
        return self.features is None or model.features <= self.features

    def applies(self, turn: Turn) -> bool:
        return (self.aims is None or turn.aim in self.aims) and self.covers(turn.model) and self.suits(turn)


def _bound(least: Callable[[Model, Aim], int | Generator[int, None, int]]) -> Callable[[Turn], Iterator[int]]:
    def run(turn: Turn) -> Iterator[int]:
        found = least(turn.model, turn.aim)
        bound = found if isinstance(found, int) else (yield from found)
        turn.incumbent.raise_bound(
            turn.aim, round_up(bound, time_grid(turn.model)) if AIMS[turn.aim].is_time else bound
        )

    return run


def _least_missed(model: Model, _: Aim) -> Generator[int, None, int]:
    return (yield from least_missed_deadlines(model)) + least_missed_pins(model)


def _earliest_promise(model: Model, _: Aim) -> Generator[int, None, int]:
    assert model.shop.promise
    return earliest_promise(model, model.shop.promise.job)


def _harms_nobody(turn: Turn) -> bool:
    """A promised job that fits only the overtime may have to take it from another."""
    return not any(turn.incumbent.cost[: turn.model.aims.index("harm") + 1])


def _has_candidates(turn: Turn) -> bool:
    return len(turn.model.candidates) > 0


def _plans_afresh(turn: Turn) -> bool:
    """Whether a plan may be made with no regard for the previous one."""
    return "changes" not in turn.model.aims[: turn.stint.rank + 2]


def _ranks_before_changes(turn: Turn) -> bool:
    """One thread of two starts afresh."""
    model, rank = turn.model, turn.stint.rank
    is_its_thread = turn.threads == 1 or turn.thread % 2 == 1
    return rank >= model.first_rank and model.aims[rank + 1 : rank + 2] == ("changes",) and is_its_thread


def _needs_a_set(turn: Turn) -> bool:
    """Whether no earlier aim has chosen the jobs that are on time."""
    return _has_candidates(turn) and _plans_afresh(turn) and "tardy_weight" not in turn.model.aims[: turn.stint.rank]


def _is_first(turn: Turn) -> bool:
    return turn.stint.rank == turn.model.first_rank and _plans_afresh(turn)


def _chooses_afresh(turn: Turn) -> bool:
    return _is_first(turn) and _has_candidates(turn)


def _needs_relaxing(turn: Turn) -> bool:
    return not turn.model.features <= SIDE_CONSTRAINTS and turn.model.operation_count > 0


def _quick_bounds(turn: Turn) -> Iterator[int]:
    for row in TABLE:
        if row.role == "opening" and row.features == SIDE_CONSTRAINTS and row.applies(turn):
            yield from row.run(turn)


def _is_a_tour(turn: Turn) -> bool:
    return turn.aim == "makespan" and _is_first(turn) and is_no_wait_line(turn.model)


def _is_large(turn: Turn) -> bool:
    is_first = chooses_on_time_jobs(turn) or turn.stint.rank <= turn.model.first_rank
    # Job orders are the better search in a line that never closes. With shifts either may win, so threads try both.
    prefers_job_orders = not turn.model.has_calendars or turn.thread % 2 == 1
    return (
        turn.model.operation_count >= FEWEST_OPERATIONS_TO_TUNE
        and is_first
        and _plans_afresh(turn)
        and not (turn.model.has_job_orders and _is_first(turn) and prefers_job_orders)
    )


def _simple_orders(turn: Turn) -> Iterator[int]:
    return construct(turn.model, turn.incumbent, turn.relaxed.guidance.promising)


def _within_reach(turn: Turn) -> float:
    """A proof is in reach when the shop is small, or little more than a job separates plan and bound."""
    model, incumbent, count = turn.model, turn.incumbent, len(turn.model.candidates)
    gap_in_jobs = (incumbent.tardy_weight - incumbent.bounds["tardy_weight"]) * count / model.candidate_weight
    return 1.0 if count <= 30 or (gap_in_jobs <= 2 and count <= 100) else 0.2


def _exact_share(turn: Turn) -> float:
    model = turn.model
    if turn.aim != "tardy_weight" or not len(model.candidates):
        return 1.0 if len(model.open_jobs) <= 15 else 0.1
    # Where the set search is exact, it is much the quicker way to prove the tardy weight.
    is_second_best = model.features <= INDEPENDENT_JOBS and model.relaxed_setups is model.arrays and _is_first(turn)
    return 0.01 if is_second_best else _within_reach(turn)


def _pair_head_start(turn: Turn) -> int:
    return HEAD_START * (len(turn.model.candidates) <= 20 and suits_pair_search(turn.model))


_TARDY: tuple[Aim, ...] = ("tardy_weight",)
_TARDINESS: tuple[Aim, ...] = ("weighted_tardiness", "total_tardiness")
_SIMPLE_ORDERS = Specialist("simple job orders", "opening", FLOW_SHOP, _TARDY, _simple_orders, _chooses_afresh)
_EVERY_RULE = SIDE_CONSTRAINTS | PLANT_RULES | {"step.family", "step.size", "shop.materials"}
_JOB_SHOP = INDEPENDENT_JOBS - {"machine.calendar", "machine.setup"}

EXACT_SEARCH = Specialist(
    "exact search",
    "proof",
    None,
    None,
    # Its shortcuts pass over plans for others that are as good, which holds only under the rules that they know.
    lambda turn: search_whole_shop(turn.model, turn.incumbent, takes_shortcuts=turn.model.features <= _EVERY_RULE),
    lambda turn: is_small(turn.model),
    _exact_share,
)

TABLE = (
    Specialist(
        "Moore's rule",
        "opening",
        SIDE_CONSTRAINTS,
        _TARDY,
        lambda turn: turn.relaxed.by_moores_rule(turn.incumbent),
        _has_candidates,
    ),
    _SIMPLE_ORDERS,
    Specialist(
        "capacity rows",
        "opening",
        SIDE_CONSTRAINTS,
        _TARDY,
        lambda turn: turn.relaxed.by_capacity_rows(turn.incumbent),
        _has_candidates,
    ),
    _SIMPLE_ORDERS,
    Specialist(
        "deadline rows",
        "opening",
        SIDE_CONSTRAINTS,
        _TARDY,
        lambda turn: deadline_bound(turn.model, turn.incumbent),
        _has_candidates,
    ),
    Specialist(
        "jobs alone",
        "opening",
        SIDE_CONSTRAINTS,
        None,
        _bound(least_alone),
        lambda turn: turn.aim not in ("tardy_weight", "thin_margins"),
    ),
    Specialist("pooled deadlines", "opening", SIDE_CONSTRAINTS, ("missed",), _bound(_least_missed)),
    Specialist(
        "room for a promise",
        "opening",
        SIDE_CONSTRAINTS,
        ("promised_completion",),
        _bound(_earliest_promise),
        _harms_nobody,
    ),
    Specialist("pooled delay", "opening", SIDE_CONSTRAINTS, ("makespan", "max_tardiness"), _bound(least_maximum)),
    Specialist("pooled tardiness", "opening", SIDE_CONSTRAINTS, _TARDINESS, _bound(least_sum)),
    Specialist(
        "least set-ups",
        "opening",
        SIDE_CONSTRAINTS,
        ("setup_time",),
        _bound(lambda model, _: least_setup_time(model)),
    ),
    Specialist(
        "forced changes",
        "opening",
        SIDE_CONSTRAINTS,
        ("changes",),
        _bound(lambda model, _: least_changes(model)),
    ),
    Specialist(
        *("cheapest successors", "opening", NO_WAIT_LINE, ("makespan",)),
        lambda turn: bound_by_assignment(turn.model, turn.incumbent),
        lambda turn: is_no_wait_line(turn.model),
    ),
    Specialist(
        "running waits", "opening", RELAXABLE, ("missed_waits",), _bound(lambda model, _: least_missed_waits(model))
    ),
    Specialist(
        *("scarce stock", "opening", RELAXABLE, BY_COMPLETIONS, _bound(least_for_want_of_stock)),
        lambda turn: "step.consumes" in turn.model.features,
    ),
    Specialist(
        *("plainer shops", "opening", RELAXABLE, RELAXED_AIMS),
        lambda turn: bound_plainer_shops(turn, _quick_bounds),
        _needs_relaxing,
    ),
    Specialist(
        *("plainer shops' proofs", "proof", RELAXABLE, RELAXED_AIMS, search_plainer_shops),
        lambda turn: (
            _needs_relaxing(turn)
            and turn.stint.rank >= turn.model.first_rank
            and len(turn.model.open_jobs) <= MOST_JOBS_TO_PROVE_PLAINER
            and not _is_a_tour(turn)
        ),
        lambda _: PLAINER_SHARE,
    ),
    Specialist(
        *("broken loops", "proof", NO_WAIT_LINE, ("makespan",)),
        lambda turn: prove_shortest_tour(turn.model, turn.incumbent),
        _is_a_tour,
    ),
    Specialist(
        *("set search", "proof", SIDE_CONSTRAINTS, _TARDY),
        lambda turn: prove_tardy_weight(turn.model, turn.incumbent, turn.relaxed.lp),
        *(_has_candidates, _within_reach, _pair_head_start),
    ),
    Specialist(
        *("knapsacks and paths", "proof", SIDE_CONSTRAINTS, _TARDY),
        lambda turn: tighten(turn.model, turn.incumbent),
        _has_candidates,
        lambda turn: PATH_SHARE if suits_paths(turn.model) else _within_reach(turn),
    ),
    Specialist(
        *("first-due paths", "proof", SIDE_CONSTRAINTS, _TARDY),
        lambda turn: bound_first_due(turn.model, turn.incumbent),
        lambda turn: suits_first_due(turn.model),
    ),
    EXACT_SEARCH,
    Specialist(
        "weighed commitments",
        "search",
        _EVERY_RULE,
        ("broken_commitments",),
        weigh_commitments,
        lambda turn: turn.stint.rank == turn.model.first_rank and _has_candidates(turn),
    ),
    Specialist("fresh start", "search", _EVERY_RULE - {"shop.promise"}, None, start_afresh, _ranks_before_changes),
    Specialist("margins", "search", _EVERY_RULE, ("expected_tardy_weight",), keep_margins, _needs_a_set),
    Specialist(
        "dispatch tuning",
        "search",
        _EVERY_RULE,
        (*_TARDY, *_TARDINESS, "max_tardiness", "missed"),
        tune_dispatching,
        _is_large,
    ),
    Specialist(
        "priority rules",
        "search",
        FLOW_SHOP,
        _TARDY,
        lambda turn: search_rules(turn.model, turn.incumbent, turn.relaxed.prices, turn.seed),
        lambda turn: _chooses_afresh(turn) and turn.model.has_setups and len(turn.model.candidates) >= 100,
    ),
    Specialist(
        *("on-time set", "search", FLOW_SHOP, _TARDY),
        lambda turn: OnTimeSetSearch(turn.model, turn.incumbent, turn.relaxed.guidance, turn.seed).rounds(),
        _chooses_afresh,
    ),
    Specialist(
        *("opening job orders", "search", FLOW_SHOP & _JOB_SHOP, ("makespan",), open_with_job_orders),
        lambda turn: _is_first(turn) and suits_job_order(turn.model, turn.stint.rank),
    ),
    Specialist(
        "critical paths",
        "search",
        _JOB_SHOP,
        ("makespan",),
        lambda turn: search_critical_paths(turn.model, turn.incumbent, turn.seed, turn.stint.share_left()),
        _is_first,
    ),
    Specialist(
        *("job orders", "search", FLOW_SHOP, (*_TARDINESS, "setup_time", "makespan"), search_job_orders),
        lambda turn: _plans_afresh(turn) and suits_job_order(turn.model, turn.stint.rank),
    ),
    Specialist("tours", "search", NO_WAIT_LINE, ("makespan",), search_tours, _is_a_tour),
    Specialist("sequence search", "search", None, None, search_sequences),
)
