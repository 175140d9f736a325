"""The bounds where whole hours cannot take them: single milliseconds, decades, huge weights and a near horizon."""

from random import Random

import pytest

from dueline.aims import AIMS
from dueline.request import parse_request
from dueline.solver.bounds.tardy_weight import tighten
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from tests.solver.oracle import Oracle
from tests.solver.parts import HORIZON, HOUR, bound_every_aim, dispatched, finish, horizon_to, root_bounds
from tests.solver.random_shops import OBJECTIVES, TIED_MIXES, rescaled, seeds, tiny_shop

WITHOUT_SHIFTS = [rule for rule in TIED_MIXES["everything"] if rule != "shifts"]
DECADES = 40 * 365 * 86_400


def every_bound(request, horizon=1 << 45):
    """In the shop's own weights, from a plan so poor that it hides none."""
    shop = parse_request(request).shop
    model, wide = (Model(shop, OBJECTIVES, horizon_to(end)) for end in (horizon, max(horizon, HORIZON.end)))
    incumbent = Incumbent(model, dispatched(wide).best(), "edd")
    incumbent.cost = (1 << 90,) * len(model.ranking)
    bound_every_aim(model, incumbent)
    if len(model.candidates):
        root_bounds(model, incumbent)
        finish(tighten(model, incumbent))
    return {aim: incumbent.bounds[aim] * (model.weight_unit if AIMS[aim].is_weighted else 1) for aim in model.aims}


def count_met(request, bounds, hour=HOUR, offset=0):
    """How many of the bounds meet an optimum other than 0, where one of the oracle's hours has become `hour`."""
    oracle, met = Oracle(request), 0
    for aim, bound in bounds.items():
        (best,) = oracle.best([aim])
        optimum = best * (1 if aim in ("missed", "tardy_weight") else hour) + offset * (aim == "makespan")
        assert bound <= optimum, (aim, request)
        met += best != 0 and bound == optimum
    return met


@pytest.mark.parametrize(("hour", "offset"), [(0.001, 0), (7, -DECADES), (1_000_003, DECADES)])
def test_no_bound_passes_its_optimum_at_any_scale_of_time_and_weight(hour, offset):
    met = 0
    for seed in seeds(40):
        request = tiny_shop(seed, WITHOUT_SHIFTS, most_steps=6)
        for job in request["jobs"]:
            job["weight"] = Random(f"{seed} {job['id']}").choice([0.001, 1, 999_999.999, 1_000_000])
        bounds = every_bound(rescaled(request, "seconds", hour, offset))
        met += count_met(request, bounds, round(1000 * hour), 1000 * offset)
    assert met >= 40


def test_nor_where_the_calendars_are_expanded_for_only_a_few_hours():
    met = 0
    for seed in seeds(40):
        request = tiny_shop(seed, most_steps=6)
        met += count_met(request, every_bound(request, Random(seed).randrange(5 * HOUR, 40 * HOUR)))
    assert met >= 40
