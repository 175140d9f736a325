"""Adding a plan up."""

from itertools import accumulate

import pytest

from tests.solver.parts import assert_checked, solved


@pytest.mark.parametrize("count", [4, 40])
def test_a_weighted_tardiness_beyond_64_bits_is_exact_and_is_lessened(count):
    """All are late, so the best order is by time over weight. The due dates ask for the opposite."""
    times = [3 * 10**8 // count - 1000 * n for n in range(count)]
    weights = [999_999_999 - 10**7 * (count - n) for n in range(count)]
    jobs = [{"id": n, "processing_times": [times[n]], "due_date": n, "weight": weights[n] / 1000} for n in range(count)]
    request = {"time_unit": "seconds", "stages": [{"machines": 1}], "jobs": jobs, "objectives": ["weighted_tardiness"]}
    outcome = solved(request, most_work=60_000_000)
    ends = list(accumulate(reversed(times)))[::-1]
    least = sum(1000 * weights[n] * (ends[n] - n) for n in range(count))
    assert 2**64 < least <= outcome.totals.weighted_tardiness <= least * 1.001 < outcome.baseline.weighted_tardiness
    assert outcome.lower_bounds["weighted_tardiness"] <= least
    assert_checked(request, outcome)
