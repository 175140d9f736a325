"""Takes each kernel of the proofs through one call, to compile it."""

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.proof.pairs.search import PairSearch, as_pair_shop
from dueline.solver.proof.set_search import SetSearch
from dueline.solver.proof.shop.excerpts import excerpt_of
from dueline.solver.proof.shop.search import ShopSearch


def call_the_shop_tree(model: Model) -> None:
    ShopSearch(model, excerpt_of(model.arrays, model.candidates)).advance(1)


def call_the_set_search(model: Model, incumbent: Incumbent) -> None:
    """The model must suit the pair tree, and the incumbent must not be proved yet."""
    pairs = as_pair_shop(model)
    assert pairs
    PairSearch(pairs, model.candidates).advance(1)
    next(SetSearch(model, incumbent, build_relaxation(model, list(find_pools(model)))).passes())
