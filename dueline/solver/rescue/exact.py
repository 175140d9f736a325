"""Branch and bound over a few offers.

It assumes that more capacity forbids no plan, so that a bound for a choice holds for all its subsets. A node has offers
that are taken and offers that are undecided, and its bound is the engine's for all of them together.
"""

from collections.abc import Callable, Generator, Mapping

from dueline.offers import Taken
from dueline.solver.rescue.trials import NOTHING, Solved, Trials

NODE_SHARE = 0.05
"""Of the cap: the most that the engine gets for one choice."""


def settle_exactly(
    trials: Trials, offers: Taken, known: Mapping[Taken, Solved], spent: Callable[[], float], ends_at: float
) -> Generator[int, None, bool]:
    """Returns whether the best trial is now proved to be the best there is."""
    market, solved, is_proved = trials.market, dict(known), True
    nodes = [(NOTHING, sorted(offers, key=lambda offer: market.offers[offer].cost))]
    while nodes and spent() < ends_at:
        taken, undecided = nodes.pop()
        cost = market.cost_of(taken)
        undecided = [offer for offer in undecided if market.affords(cost + market.offers[offer].cost)]
        widest = taken.union(undecided)
        if widest not in solved:
            solved[widest] = yield from trials.solved(trials.carried(trials.best, widest), spent() + NODE_SHARE)
            yield 0
        if (solved[widest].bound, cost) >= (trials.best.loss, trials.best.cost):
            continue
        if undecided:
            nodes += [(taken | {undecided[-1]}, undecided[:-1]), (taken, undecided[:-1])]
        else:
            is_proved = False
    return is_proved and not nodes
