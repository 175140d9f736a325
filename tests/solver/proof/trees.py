"""Runs the complete searches on whole shops."""

from itertools import count

import numpy as np

from dueline.solver.model.timetable import timetable_of
from dueline.solver.proof.pairs.search import PairSearch, as_pair_shop
from dueline.solver.proof.shop.excerpts import excerpt_of, loosened, mirrored, one_stage
from dueline.solver.proof.shop.search import ShopSearch
from dueline.solver.proof.status import FOUND, PAUSED
from tests.solver.parts import MOST_WORK, faults_of, model_of


def verdict(tree, most_work=MOST_WORK):
    """The first slices are tiny, so that pausing and the memo's growth are tested too."""
    for step in count():
        status = tree.advance(min(300 << 2 * step, most_work // 4))
        if status != PAUSED or tree.work > most_work:
            return status
    raise AssertionError


def shop_search(model):
    """Where late jobs may help, it searches a relaxation."""
    return ShopSearch(model, excerpt_of(loosened(model, keeps_resources=True), model.open_jobs))


def pair_search(model):
    return PairSearch(as_pair_shop(model), model.candidates)


def assert_finds_a_plan(search, request):
    model = model_of(request)
    tree = search(model)
    assert verdict(tree) == FOUND, request
    if model.relaxed_setups is model.arrays:
        timetable = timetable_of(model, tree.places())
        assert (faults_of(model, timetable), timetable.totals.tardy_jobs) == ([], 0)


def looser_views(model):
    whole = excerpt_of(loosened(model, keeps_resources=True), model.open_jobs)
    views = [whole, *(one_stage(whole, stage) for stage in np.unique(model.arrays.operations["stage"]))]
    return views if model.has_setups or model.has_calendars else [*views, *map(mirrored, views)]
