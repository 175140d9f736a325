"""Steps, machines and tools."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.orders.lists import STAGES, book, notes, read, refused, times

WITH_STEPS = "Order,Step,Work center,Duration"


def route_of(job):
    if "route" in job:
        return [(step["stage"], step["time"]) for step in job["route"]]
    return [(stage["name"], time) for stage, time in zip(STAGES, job["processing_times"], strict=True) if time]


def routes(content, **settings):
    return {job["id"]: route_of(job) for job in book(content, **settings).jobs}


@pytest.mark.parametrize(
    "labels",
    [
        ("9", "10", "100"),
        ("OP9", "OP10", "Op 100"),
        ("0010", "0020", "0030"),
        ("1.0", "2.0", "10.0"),
        ("10", "10A", "20"),
    ],
)
def test_steps_run_in_the_order_of_their_numbers_whatever_the_stages(labels):
    content = f"{WITH_STEPS}\nA,{labels[2]},Weld,3\nA,{labels[0]},Weld,1\nA,{labels[1]},Saw,2\n"
    assert routes(content) == {"A": [("Weld", 1), ("Saw", 2), ("Weld", 3)]}


def test_two_steps_at_one_stage_both_run_and_one_step_on_two_machines_is_a_choice():
    content = f"{WITH_STEPS}\nA,10,Saw-1,60\nA,20,Saw-2,45\nB,10,Saw-1,60\nB,10,Saw-2,45\n"
    both = [("Saw", {"Saw-1": 60}), ("Saw", {"Saw-2": 45})]
    assert routes(content) == {"A": both, "B": [("Saw", {"Saw-1": 60, "Saw-2": 45})]}


def test_without_step_numbers_a_name_or_another_stage_between_tells_steps_apart():
    assert len(routes("Order,Operation,Work center,Duration\nA,Rough,Saw-1,6\nA,Finish,Saw-2,4\n")["A"]) == 2
    assert len(routes("Order,Work center,Duration\nA,Saw-1,6\nA,Weld,1\nA,Saw-2,4\n")["A"]) == 3
    assert routes("Order,Work center,Duration\nA,Saw,6\nA,Saw,6\n")["A"] == [("Saw", 6), ("Saw", 6)]


def test_without_step_numbers_the_rows_are_the_route_unless_the_list_is_sorted_by_work_centre():
    rows = ["A,Weld,1", "A,Saw,2", "B,Weld,3", "B,Saw,4"]
    assert routes("\n".join(["Order,Work center,Duration", *rows]))["A"] == [("Weld", 1), ("Saw", 2)]
    assert routes("\n".join(["Order,Work center,Duration", *rows[::2], *rows[1::2]]))["A"] == [("Saw", 2), ("Weld", 1)]


@pytest.mark.parametrize(
    "content",
    [
        f"{WITH_STEPS},Material\nA,10,Saw,2,Bar\nA,10,Saw,2,Oil\nA,20,Weld,1,Wire\n",
        "Order,Work center,Duration,Component\nA,Saw,2,Bar\nA,Saw,2,Oil\nA,Weld,1,Wire\n",
        "Order,Line,Step,Work center,Duration,Component\nA,1,10,Saw,2,Bar\nA,2,10,Saw,2,Oil\nA,3,20,Weld,1,Wire\n",
    ],
)
def test_an_operation_listed_for_each_component_is_planned_once(content):
    assert times(content) == {"A": [2, 1]}
    assert "planned once: row 3" in notes(content)


def test_the_lines_of_an_order_have_routes_of_their_own():
    assert times("Order,Line,Step,Work center,Duration\nA,1,10,Saw,2\nA,2,10,Saw,2\n") == {"A/1": [2, 0], "A/2": [2, 0]}


def test_where_operations_have_due_dates_the_last_is_the_orders():
    content = f"{WITH_STEPS},Due\nA,20,Weld,1,9\nA,10,Saw,1,5\nB,10,Saw,1,6\nB,20,Weld,1,8\n"
    assert [job["due_date"] for job in read(content).request["jobs"]] == [9, 8]


PLACES = st.sampled_from(["Saw", "Saw-1", "Saw-2", "Weld"])


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(st.sampled_from("AB"), st.integers(1, 4), PLACES), min_size=1, max_size=8),
    st.sampled_from(["{}0", "OP{}0", ""]),
)
def test_no_rows_time_goes_missing(operations, label):
    """Each row has a time of its own, so each must turn up once, in its order, at its place and in its turn."""
    rows = [(order, step, place, time) for time, (order, step, place) in enumerate(operations, start=1)]
    lines = [f"{order},{label.format(step)},{place},{time}" for order, step, place, time in rows]
    found = Counter()
    for order, route in routes("\n".join([WITH_STEPS, *lines])).items():
        choices = [time if isinstance(time, dict) else {stage: time} for stage, time in route]
        found.update((order, place, time) for choice in choices for place, time in choice.items())
        if label:
            steps = [{rows[time - 1][1] for time in choice.values()} for choice in choices]
            assert all(len(numbers) == 1 for numbers in steps)
            assert list(map(min, steps)) == sorted(map(min, steps))
    assert found == Counter((order, place, time) for order, _, place, time in rows)


@pytest.mark.parametrize("cell", ["Saw-1;Saw-2", '"saw 1, SAW 2"', "Saw-1/Saw-2", "Saw-1 or Saw-2", "Saw-1 Saw-2"])
def test_a_machine_cell_may_list_several(cell):
    both = {"Saw-1": 5, "Saw-2": 5}
    columns = {"machine": "On"}
    assert times(f"Order,On,Saw,Weld\nA,{cell},5,1\nB,,5,1\n", columns=columns) == {"A": [both, 1], "B": [5, 1]}
    assert times(f"Order,Stage,On,Duration\nA,Saw,{cell},5\n", columns=columns) == {"A": [both, 0]}
    assert times(f"Order,Work center,Duration\nA,{cell},5\n") == {"A": [both, 0]}


def test_a_machine_that_the_shop_lacks_is_refused():
    message = refused("Order,On,Saw,Weld\nA,Saw-3,5,1\n", columns={"machine": "On"})
    assert message.startswith('/file: Row 2, column B (On), order "A": "Saw-3" names "Saw-3", which is not one')


@pytest.mark.parametrize("name", ["step", "stage", "duration", "release_time", "step_name", "actual_end_time"])
def test_a_named_column_that_nothing_would_use_is_refused(name):
    assert f'as "{name}", but' in refused("Order,X,Saw,Weld,Due\nA,1,5,1,9\n", columns={name: "X"})


def test_a_tool_is_a_resource_of_which_there_is_one():
    fresh = book('Order,Step,Work center,Duration,Fixture\nA,10,Saw,1,F1\nA,20,Weld,1,\nB,10,Saw,1,"f1, F2"\n')
    assert [[step.get("uses") for step in job["route"]] for job in fresh.jobs] == [[["F1"], None], [["F1", "F2"]]]
    assert fresh.resources == [{"name": "F1", "capacity": 1}, {"name": "F2", "capacity": 1}]


@pytest.mark.parametrize(("header", "held"), [("Tool no.", [True, True]), ("Weld fixture", [False, True])])
def test_with_a_row_per_order_a_tool_is_held_where_its_header_says(header, held):
    assert ["uses" in step for step in book(f"Order,Saw,Weld,{header}\nA,1,2,F1\n").jobs[0]["route"]] == held


def test_routes_tools_parts_and_the_settings_about_them_make_a_request():
    content = f"{WITH_STEPS},Mould,After,Due,Must ship by\nA,10,Weld,1,M1,B,5,9\nA,20,Saw,2,,,,\nB,10,Saw,3,M1,,5,\n"
    more = {"resources": [{"name": "m1", "capacity": 2}], "objectives": ["makespan"], "tardiness_limit": 60}
    shop = read(content, pinned=[{"job": "B", "stage": "Saw", "machine": "Saw-2"}], **more).parsed.shop
    assert [(step.stage, step.uses) for step in shop.jobs[0].route] == [(1, ((0, 1),)), (0, ())]
    assert (list(shop.jobs[0].after), [job.deadline // 60_000 for job in shop.jobs]) == ([1], [9, 65])
    assert (len(shop.pins), [each.capacity for each in shop.resources]) == (1, [2])


def test_orders_that_wait_for_each_other_are_refused_by_their_row():
    assert refused("Order,Saw,Weld,After\nA,1,1,B\nB,1,1,A\n").startswith("/file: Row ")


@pytest.mark.parametrize(
    "pair", ["Op {0},Time {0}", "Work center {0},Minutes", "Machine{0},Run time {0} (min)", "Op{0}_Machine,Op{0}_Time"]
)
def test_a_route_across_the_row(pair):
    content = f"Order,{','.join(map(pair.format, '123'))}\nA,Weld,1,Saw,2,Weld,3\nB,Saw,4,,,,\n"
    assert routes(content) == {"A": [("Weld", 1), ("Saw", 2), ("Weld", 3)], "B": [("Saw", 4)]}


def test_odoos_components_beside_two_like_work_orders_are_no_repeat():
    content = "Order,Work Orders/Work Center,Work Orders/Expected Duration,Components\nA,Saw,30,Leg\n,Saw,30,Top\n"
    assert routes(content) == {"A": [("Saw", 30), ("Saw", 30)]}


def test_epicors_assemblies_are_routes_of_their_own():
    assert list(routes("Job,Asm,Opr,Resource Group,Prod Hours\nA,0,10,Saw,2\nA,1,10,Saw,2\n")) == ["A/0", "A/1"]
