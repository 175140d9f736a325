"""Job dominance, held against the plans themselves."""

from itertools import combinations

import numpy as np
import pytest

from dueline.solver.proof.dominance import find_dominance
from tests.solver.oracle import Oracle
from tests.solver.parts import model_of
from tests.solver.random_shops import MIXES, random_shop, seeds


@pytest.mark.parametrize("rules", MIXES.values(), ids=MIXES)
def test_a_dominating_job_can_take_the_others_place(rules):
    swaps = 0
    for seed in seeds(250):
        request = random_shop(seed, rules, jobs=(4,), stages=(1, 1, 2))
        model = model_of(request)
        jobs, dominates = model.candidates, find_dominance(model)
        assert not np.linalg.matrix_power(dominates, len(jobs) + 1).any(), "a cycle"
        if not dominates.any():
            continue
        oracle = Oracle(request)
        for better, worse in jobs[np.argwhere(dominates)].tolist():
            assert oracle.weights[better] >= oracle.weights[worse]
            others = [job for job in range(4) if job not in (better, worse) and model.work[job]]
            for rest in (rest for size in range(3) for rest in combinations(others, size)):
                if oracle.all_on_time([*rest, worse]):
                    swaps += 1
                    assert oracle.all_on_time([*rest, better]), seed
    assert swaps > 50
