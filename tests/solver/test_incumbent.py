"""The best plan and bounds, shared between threads."""

import sys
import threading

import numpy as np

from dueline.solver.dispatch.list_scheduling import list_schedule
from tests.solver.named_shops import hard_shop
from tests.solver.parts import model_of, poor_incumbent


def test_threads_that_offer_at_once_leave_the_best_plan_and_the_best_bound():
    model = model_of(hard_shop())
    random, incumbent = np.random.default_rng(0), poor_incumbent(model)
    offers = [list_schedule(model, random.permutation(model.candidates), skip_late=True) for _ in range(200)]
    offers.sort(key=lambda offer: offer[1])

    def offer_every_fourth(first):
        for index in range(first, len(offers), 4):
            incumbent.offer_partial(*offers[index], "local_search")
            incumbent.cap_on_time_weight(model.candidate_weight - index % 5)
            incumbent.best()

    threads = [threading.Thread(target=offer_every_fourth, args=(first,)) for first in range(4)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert incumbent.best().totals.tardy_weight == incumbent.tardy_weight <= model.tardy_weight_with(offers[-1][1])
    assert incumbent.bounds["tardy_weight"] == model.lost_weight + 4
