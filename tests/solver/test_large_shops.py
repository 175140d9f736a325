"""Kernels run unchecked, and some of their code is only reached past a few hundred jobs. Here bounds are checked."""

import os
import subprocess
import sys

from benchmarks.generators.flow_shops import no_wait_line
from benchmarks.generators.mixed_rules import PLANT_RULES, RULES, mixed_shop
from benchmarks.measurements.large_shops import AIMS, Case, findings, nearly_punctual_shop

WORK = 150_000_000
MIXES = [
    (2100, 0.85, [], None),
    (520, 3.0, ["weights", "releases"], None),
    (260, 1.3, ["unequal-machines", "skips", "transfers", "undated"], "tardy_weight"),
    (1100, 1.0, ["many-families", "weights"], "weighted_tardiness"),
    (300, 0.4, ["setups", "machine-setups"], "setup_time"),
    (400, 1.0, ["shifts", "downtime", "overtime", "setups", "fixed"], None),
    (260, 1.0, ["routes"], "makespan"),
    (520, 1.3, ["routes", "after", "setups"], "total_tardiness"),
    (300, 0.85, ["resources", "fixed", "setups"], None),
    (200, 1.3, ["pins", "deadlines"], "max_tardiness"),
    (260, 1.0, ["previous", "setups"], "changes"),
    (300, 1.0, ["freeze", "routes", "fixed"], None),
    (200, 0.85, ["promise", "setups"], None),
    (200, 0.85, ["variation", "resources"], "expected_tardy_weight"),
    (260, 1.3, ["commitments", "just-in-time", "shifts"], "broken_commitments"),
    (1100, 1.0, ["routes", "resources", "after", "pins"], "setup_time"),
    (400, 1.0, [rule for rule in RULES if rule not in PLANT_RULES], None),
    (400, 1.0, [rule for rule in RULES if rule not in ("keep", "promise", *PLANT_RULES)], None),
    (260, 1.0, ["routes", "setups", *PLANT_RULES], None),
    (260, 1.0, list(RULES), None),
    (260, 1.0, [rule for rule in RULES if rule not in ("keep", "promise")], None),
    # The exact search under the plant's rules takes no more jobs than these.
    (12, 2.0, ["setups", "previous", *PLANT_RULES], "total_tardiness"),
]


def test_the_mixes_have_every_rule_and_aim():
    assert {rule for _, _, rules, _ in MIXES if len(rules) < 10 for rule in rules} == set(RULES) - {"keep"}
    assert {aim for *_, aim in MIXES} == {None, *AIMS}


def test_no_kernel_leaves_its_arrays_and_no_plan_is_faulty():
    cases = [Case(nearly_punctual_shop(300, seed), 4 * WORK, threads=1 + seed % 2) for seed in range(2)]
    cases.append(Case(no_wait_line(130, 5), WORK))
    for jobs, load, rules, aim in MIXES:
        cases.append(Case(mixed_shop(jobs, load, rules) | {"objectives": aim and [aim]}, WORK))
    found = list(findings(cases))
    assert not "\n".join(f"{case.body['name']}: {finding.fault}" for case, finding in found if finding.fault)
    assert sum(finding.improved for _, finding in found) > len(cases) / 2, "too little work to reach the searches"


def test_the_search_on_critical_paths_stays_in_its_arrays():
    """It is in this file so that the checked kernels are compiled only once."""
    code = "from tests.solver.search.test_critical_path import search_large_shops; search_large_shops()"
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, check=True)
