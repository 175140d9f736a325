"""What the bounds and proofs assume about set-ups."""

from itertools import combinations, permutations

from dueline.solver.model import setups
from dueline.solver.model.arrays import DENSE_SETUP, SPARSE_SETUP
from tests.solver.oracle import Oracle
from tests.solver.parts import HOUR, assert_checked, model_of, solved
from tests.solver.random_shops import SETUP_RULES, random_shop, seeds, tightest_shops, tiny_shop


def setup_of(rule, before, after):
    usual = rule.get("same_family" if before is not None and before == after else "default", 0)
    return HOUR * rule.get("matrix", {}).get(before, {}).get(after, usual)


def test_no_set_up_is_shorter_than_its_least_or_its_entry_and_some_set_up_is_as_short():
    entries = 0
    for seed in seeds(150):
        request = tiny_shop(seed, (*SETUP_RULES, "routes"))
        arrays = model_of(request).arrays
        for index, stage in enumerate(request["stages"]):
            own = arrays.operations[arrays.operations["stage"] == index]
            families = [request["jobs"][job].get("family") for job in own["job"]]
            seen = [[] for _ in own]
            for machine, row in zip(stage["machines"], arrays.machines[arrays.machines["stage"] == index], strict=True):
                rule = machine.get("setup", stage.get("setup", {}))
                for times, operation, family in zip(seen, own, families, strict=True):
                    times.append(first := setup_of(rule, machine.get("family"), family))
                    assert first >= row["least_first_setup"], seed
                    assert first >= operation["least_setup"] + operation["entry_extra"] - row["first_setup_saving"], (
                        seed
                    )
                for before, after in permutations(range(len(own)), 2):
                    seen[after].append(setup_of(rule, families[before], families[after]))
                    if families[before] != families[after]:
                        assert seen[after][-1] >= own[after]["least_setup"] + own[after]["entry_extra"], seed
            assert own["least_setup"].tolist() == [min(times) for times in seen], seed
            entries += own["entry_extra"].any()
    assert entries > 15


def test_late_jobs_are_left_out_of_a_proof_only_where_they_cannot_help():
    helped = 0
    for seed in seeds(250):
        request = random_shop(seed, (*SETUP_RULES, "releases"), jobs=(3,), stages=(1, 1, 2), machines=(1,))
        for tight in tightest_shops(request, 4):
            oracle, model = Oracle(tight), model_of(tight)
            if not all(oracle.all_on_time(pair) for pair in combinations(range(3), 2)):
                helped += 1
                assert model.relaxed_setups is not model.arrays, tight
    assert helped > 10


def test_a_sparse_matrix_gives_the_same_plans_as_a_dense_one(monkeypatch):
    sparse_shops = 0
    for seed in seeds(20):
        request = random_shop(seed, (*SETUP_RULES * 3, "routes"), jobs=(4, 12))
        # A sparse matrix hides the grid of whole hours from the proofs, so neither solve gets one.
        request["jobs"][0]["due_date"] += 1 / HOUR
        dense, kinds = solved(request, most_work=4_000_000), model_of(request).arrays.machines["setup_kind"]
        with monkeypatch.context() as patch:
            patch.setattr(setups, "MOST_DENSE_CELLS", 0)
            sparse, sparse_kinds = solved(request, most_work=4_000_000), model_of(request).arrays.machines["setup_kind"]
        assert ((kinds == DENSE_SETUP) == (sparse_kinds == SPARSE_SETUP)).all(), seed
        assert (sparse.plan.start.tolist(), sparse.totals) == (dense.plan.start.tolist(), dense.totals), seed
        assert_checked(request, sparse)
        sparse_shops += SPARSE_SETUP in sparse_kinds
    assert sparse_shops > 10
