"""Which of an earlier attempt's bounds a retry may keep."""

import pytest

from worker.earlier_attempt import is_better, is_proved, with_bounds_of


def summary(*aims, missed=0):
    """Each aim is (value, bound)."""
    names = ("tardy_weight", "setup_time", "makespan")
    objectives = [
        {"name": name, "value": value, "lower_bound": bound, "optimal": value == bound}
        for name, (value, bound) in zip(names, aims, strict=False)
    ]
    first = {"tardy_weight": aims[0][0], "lower_bound": aims[0][1], "optimal": objectives[0]["optimal"]}
    return first | {"objectives": objectives, "missed_deadlines": missed, "missed_pins": 0}


def test_misses_rank_first_and_then_each_aim_in_turn():
    ranked = [
        summary((2, 0), (9, 0)),
        summary((3, 0), (1, 0)),
        summary((3, 0), (2, 0)),
        summary((0, 0), (0, 0), missed=1),
    ]
    assert [[is_better(one, other) for other in ranked] for one in ranked] == [
        [a < b for b in range(4)] for a in range(4)
    ]


@pytest.mark.parametrize(
    ("earlier", "joined"),
    [
        (summary((3, 3), (5, 4), (9, 9)), summary((3, 3), (5, 4), (9, 9))),
        (summary((3, 2), (6, 5), (9, 9)), summary((3, 2), (5, 5), (9, 1))),
        (summary((4, 4), (5, 5), (9, 9)), summary((3, 1), (5, 1), (9, 1))),
        (summary((3, 3), (5, 5), (9, 9), missed=1), summary((3, 1), (5, 1), (9, 1))),
        ({"tardy_weight": 3, "lower_bound": 3}, summary((3, 3), (5, 1), (9, 1))),
    ],
)
def test_bounds_carry_up_to_the_first_aim_on_which_the_plans_differ(earlier, joined):
    assert with_bounds_of(earlier, summary((3, 1), (5, 1), (9, 1))) == joined


def test_among_plans_that_miss_as_much_the_smaller_overrun_wins_where_both_have_one():
    near, far = summary((5, 0), missed=1) | {"overrun": 3}, summary((1, 0), missed=1) | {"overrun": 900}
    assert is_better(near, far)
    assert not is_better(summary((6, 0), missed=1), near)


def test_a_promises_bound_carries_over_and_proves_it():
    def promised(bound):
        return summary((3, 3)) | {"promise": {"completion": 8, "lower_bound": bound, "optimal": bound == 8}}

    assert not is_proved(promised(5))
    assert with_bounds_of(promised(8), promised(5)) == promised(8)
    assert is_proved(promised(8))


def test_a_proved_first_aim_is_not_enough():
    assert is_proved(summary((3, 3), (5, 5)))
    assert not is_proved(summary((3, 3), (5, 1)))
