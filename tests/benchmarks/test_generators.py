from collections import Counter

import pytest

from benchmarks.generators import GROUPS, paper_design, two_stage
from dueline.request import parse_request


def test_the_papers_design_has_ten_problems_in_each_of_96_classes():
    problems = list(paper_design())
    classes = Counter(problem["name"].rpartition("-")[0] for problem in problems)
    assert (len(classes), set(classes.values())) == (96, {10})
    times = {time for problem in problems for job in problem["jobs"] for time in job["processing_times"]}
    assert times == set(range(10, 41))


@pytest.mark.parametrize(("dates", "low", "high"), [("loose", 0.6, 0.8), ("tight", 0.2, 0.4)])
def test_due_dates_fill_their_share_of_the_makespan_estimate(dates, low, high):
    jobs = two_stage(1000, (2, 4), dates)["jobs"]
    first, second = (sum(job["processing_times"][k] for job in jobs) / count for k, count in enumerate((2, 4)))
    estimate = (first + second + 999 * first) / 1000
    shares = [job["due_date"] / estimate for job in jobs]
    assert (min(shares), max(shares)) == pytest.approx((low, high), abs=0.003)


def test_a_problem_depends_on_its_seed_and_not_on_what_else_is_generated():
    wanted = two_stage(12, (2, 3), "tight", repeat=1, seed=5)
    assert wanted in paper_design(seed=5)
    assert wanted in paper_design(seed=5, sizes=[12], repeats=2)
    assert wanted not in paper_design(seed=6)


@pytest.mark.parametrize("group", GROUPS)
def test_every_group_makes_valid_requests(group):
    body = next(iter(GROUPS[group](0)))
    assert len(parse_request(body).shop.jobs) == len(body["jobs"])
