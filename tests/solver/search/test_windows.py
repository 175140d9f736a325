"""Annealing one window of a plan at a time, with windows so short that small shops have many."""

import pytest

from dueline.solver.search.sequence import windows
from dueline.solver.turns import up_to
from tests.solver.parts import finish, model_of, turn_at
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds
from tests.solver.search.test_annealing import Checking

ALL_MIXES = TIED_MIXES | {"flow": MIXES["all"]}
AIMS = (["tardy_weight"], ["weighted_tardiness", "makespan"], ["setup_time", "total_tardiness"])


@pytest.mark.parametrize("mix", ALL_MIXES)
def test_every_spliced_plan_keeps_the_rules_and_most_shops_gain(monkeypatch, mix):
    monkeypatch.setattr(windows, "window_size", lambda _: 16)
    gained = 0
    for seed in seeds(6):
        model = model_of(random_shop(seed, ALL_MIXES[mix], jobs=(30,), stages=(2, 3)) | {"objectives": AIMS[seed % 3]})
        incumbent = Checking(model)
        for rank in {0, model.first_rank}:
            finish(
                up_to(4_000_000, windows.anneal_windows(turn_at(rank, model, incumbent, thread=seed % 2, threads=2)))
            )
        gained += incumbent.cost[: len(model.aims)] < incumbent.first_cost[: len(model.aims)]
    assert gained >= 4
