"""Requests that several tests of the solver share."""

from tests.solver.random_shops import random_shop

# Moore's example in small: both dispatch rules start with the long job and lose two; the best plan loses one.
BEATS_DISPATCH = {
    "stages": [{"machines": 1}],
    "jobs": [
        {"id": "long", "processing_times": [10], "due_date": 10},
        {"id": "a", "processing_times": [3], "due_date": 11},
        {"id": "b", "processing_times": [3], "due_date": 12},
    ],
}


def hard_shop(seed=0):
    """Too large to prove in the few slices that these tests allow."""
    request = random_shop(seed, (), jobs=(60,), stages=(4,), machines=(2,))
    for index, job in enumerate(request["jobs"]):
        job |= {"family": str(index % 7), "due_date": job["due_date"] + 20}
    return request | {"stages": [stage | {"setup": {"default": 4}} for stage in request["stages"]]}
