"""Takes each kernel of the proofs through one call, to compile it."""

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.proof.pairs.search import PairSearch, PairShop
from dueline.solver.proof.set_search import SetSearch
from dueline.solver.proof.shop.excerpts import excerpt_of
from dueline.solver.proof.shop.search import ShopSearch


def call_the_trees(model: Model) -> None:
    """The model must suit the pair tree."""
    PairSearch(PairShop(model), model.candidates).advance(1)
    ShopSearch(model, excerpt_of(model.arrays, model.candidates)).advance(1)


def call_the_set_search(model: Model, incumbent: Incumbent) -> None:
    """The incumbent must not be proved yet."""
    next(SetSearch(model, incumbent, build_relaxation(model, list(find_pools(model)))).passes())
