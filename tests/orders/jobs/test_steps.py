"""Waits, next steps, crews, shares done, and machines that serve two stages."""

import pytest

from tests.orders.lists import HEADER, STAGES, book, notes, read, refused, times

WITH_STEPS = "Order,Step,Work center,Duration"
SAW = STAGES[:1]


def jobs(content, **settings):
    return {job.pop("id"): job for job in read(content, **settings).request["jobs"]}


@pytest.mark.parametrize(
    "content",
    [
        f"{WITH_STEPS},Min wait (h)\nA,10,Saw,2,1.5\nA,20,Weld,1,\n",
        f"{WITH_STEPS},Wait Time,Move Time\nA,10,Saw,2,60,30\nA,20,Weld,1,0,0\n",
        "Order,Saw,Saw wait (h),Weld\nA,2,1.5,1\n",
    ],
)
def test_a_wait_after_a_step(content):
    assert jobs(content)["A"]["route"] == [
        {"stage": "Saw", "time": 2, "transfer_time": 90},
        {"stage": "Weld", "time": 1},
    ]


@pytest.mark.parametrize(("header", "links"), [("Next step", (30, 30, "")), ("Predecessors", ("", "", "10|20"))])
def test_steps_that_feed_one_step_run_side_by_side(header, links):
    content = f"{WITH_STEPS},Due,{header}\nA,10,Saw,3,9,{links[0]}\nA,20,Weld,4,9,{links[1]}\nA,30,Saw,2,9,{links[2]}\n"
    assert {
        name: (job["processing_times"], job.get("after"), job.get("due_date")) for name, job in jobs(content).items()
    } == {
        "A/10": ([3, 0], None, None),
        "A/20": ([0, 4], None, None),
        "A": ([2, 0], ["A/10", "A/20"], 9),
    }


def test_next_steps_that_make_a_chain_are_one_route_and_a_circle_is_refused():
    content = f"{WITH_STEPS},Next step\nA,10,Weld,3,\nA,20,Saw,4,10\n"
    assert times(content) == {"A": [4, 3]}
    assert "circle" in refused(content.replace("3,\n", "3,20\n"))


def test_a_branch_that_is_done_is_not_waited_for():
    content = f"{WITH_STEPS},Next step,Status\nA,10,Saw,3,30,Done\nA,20,Weld,4,30,Open\nA,30,Saw,2,,Open\n"
    assert {name: job.get("after") for name, job in jobs(content).items()} == {"A/20": None, "A": ["A/20"]}


@pytest.mark.parametrize(
    ("header", "cell"), [("Pcs per person hour", 100), ("Saw (pcs/person/h)", 100), ("Man hours", 12)]
)
def test_one_persons_work_is_shared_by_the_crew(header, cell):
    settings = {"stages": SAW, "columns": {"Saw": header}}
    assert times(f"Order,Qty,{header},Crew size\nA,1200,{cell},4\n", **settings) == {"A": [180]}
    assert "one person was taken" in notes(f"Order,Qty,{header}\nA,1200,{cell}\n", **settings)


def test_a_crew_does_not_shorten_a_machines_time():
    assert times("Order,Saw (min),Crew size\nA,60,4\n", stages=SAW) == {"A": [60]}


@pytest.mark.parametrize("cell", ["25", "25%", "0.25"])
def test_only_the_rest_of_a_step_is_planned_and_a_fresh_list_reports_its_share(cell):
    content = f"{WITH_STEPS},% complete\nA,10,Saw,40,{cell}\nA,20,Weld,60,0\n"
    assert times(content) == {"A": [30, 60]}
    assert book(content).jobs[0]["processing_times"] == [40, 60]
    assert [(each["state"], each["fraction_done"]) for each in book(content).progress] == [("running", 0.25)]


def test_an_orders_share_is_worked_off_from_its_first_step():
    content = f"{HEADER},Percent complete\nA,40,60,9,70\nB,40,60,9,100\nC,40,60,9,\n"
    assert times(content) == {"A": [0, 30], "C": [40, 60]}
    assert times(f"{HEADER},% done\nA,45,15,9,50\n") == {"A": [15, 15]}
    assert times("Order,Remaining time,% complete\nA,40,50\n", stages=SAW) == {"A": [40]}


def test_an_arrival_is_the_release_and_words_rank_themselves_as_weights():
    content = f"{HEADER},Arrival time,Prio\nA,1,2,9,2028-05-15 10:00,Low\nB,1,2,9,,High\n"
    found = jobs(content, columns={"weight": "Prio"})
    assert (found["A"]["release_date"], found["A"]["weight"], found["B"]["weight"]) == ("2028-05-15T10:00:00", 1, 2)


def test_counted_machines_take_the_lists_names():
    content = "Order,Machine,Saw\nA,410,5\nB,520,5\n"
    request = read(content, stages=SAW, columns={"machine": "Machine"}).request
    assert (request["stages"][0]["machines"], request["jobs"][1]["processing_times"]) == (["410", "520"], [{"520": 5}])
    assert "not one of the machines" in refused(content + "C,630,5\n", stages=SAW, columns={"machine": "Machine"})


def test_a_machine_that_serves_two_stages_runs_one_operation_at_a_time():
    content = "Order,Work center,Machine,Duration\nA,Saw,Bench,5\nB,Weld,Bench,5\nC,Saw,Big,5\n"
    request = read(content, columns={"machine": "Machine"}).request
    assert request["resources"] == [{"name": "Bench", "capacity": 1}]
    assert [job["route"][0]["uses"] for job in request["jobs"] if "route" in job] == [["Bench"], ["Bench"]]
    assert "resources" not in read(content, columns={"machine": "Machine"}, shared_machines=False).request


@pytest.mark.parametrize(
    ("content", "settings", "minutes"),
    [
        (
            "Order,Step,Work center,Run Time,Lot Size,Input Quantity\nA,1,Saw,30,10,100",
            {"times_per": "piece"},
            [300, 0],
        ),
        ("Job,Opr,Resource Group,Prod. Std,Std. Format,Run Qty\nA,1,Saw,2,MP,10\nA,2,Weld,30,PH,10", {}, [20, 20]),
        ("Order,Workstation,Expected Time Required (In Mins),Total Time in Mins\nA,Saw,60,0\nA,Weld,9,0", {}, [60, 9]),
        (
            "Ref,Expected Duration,Work Orders/Work Center,Work Orders/Expected Duration\nA,5,Saw,2\n,,Weld,3",
            {},
            [2, 3],
        ),
        ("ID,Workstation (Operations),Time (Operations)\nA,Saw,2\n,Weld,3", {}, [2, 3]),
    ],
    ids=["Business Central", "Epicor", "ERPNext job cards", "Odoo", "ERPNext work orders"],
)
def test_the_operations_own_time_among_an_exports_others(content, settings, minutes):
    assert times(content + "\n", **settings) == {"A": minutes}


def test_a_job_among_a_thousand_stages_has_only_its_own_steps():
    stages = [{"name": f"WC {number}", "machines": 1} for number in range(1000)]
    content = f"{WITH_STEPS}\n" + "".join(f"J{number // 2},{number},WC {number},5\n" for number in range(1000))
    assert jobs(content, stages=stages)["J499"] == {"route": [{"stage": f"WC {at}", "time": 5} for at in (998, 999)]}


def test_a_named_wait_adds_to_one_that_is_known():
    content = f"{WITH_STEPS},Move time,Queue\nA,10,Saw,2,5,7\nA,20,Weld,1,,\n"
    assert jobs(content, columns={"wait_after": "Queue"})["A"]["route"][0]["transfer_time"] == 12


def test_machines_that_are_numbered_anew_at_each_stage_are_not_shared():
    stages = [{"name": "1", "machines": 2}, {"name": "2", "machines": 1}]
    request = read(
        "Job,Stage,Machine,Time\nA,1,1,5\nA,1,2,6\nA,2,1,4\n", stages=stages, columns={"machine": "Machine"}
    ).request
    assert request["jobs"][0]["processing_times"] == [{"1": 5, "2": 6}, {"1": 4}]


def test_an_order_that_is_named_like_a_step_is_no_step_before():
    content = f"{WITH_STEPS},Predecessor\n2,1,Saw,1,\n2,2,Weld,1,\n3,1,Saw,1,2\n3,2,Weld,1,2\n"
    assert times(content) == {"2": [1, 1], "3": [1, 1]}


def test_a_tick_commits_an_order():
    found = jobs(f"{HEADER},Committed\nA,1,2,9,yes\nB,1,2,9,no\nC,1,2,9,\n")
    assert [job.get("committed") for job in found.values()] == [True, False, None]


def test_a_longest_wait_and_transfer_lots():
    content = f"{WITH_STEPS},Max wait (h),Transfer lots\nA,10,Saw,2,1,4\nA,20,Weld,1,0,\nA,30,Saw,1,,\n"
    steps = jobs(content)["A"]["route"]
    assert [(step.get("max_wait"), step.get("transfer_lots")) for step in steps] == [(60, 4), (0, None), (None, None)]


def test_the_room_that_an_order_takes_in_a_batch():
    content, stages = "Order,Saw,Size\nA,5,3\n", [{**SAW[0], "batch_capacity": 4}]
    assert jobs(content, stages=stages, columns={"size": "Size"})["A"]["route"][0]["size"] == 3
    assert "route" not in jobs(content, stages=stages)["A"]


@pytest.mark.parametrize(
    "content",
    [
        f"{WITH_STEPS},Family\nA,10,Saw,2,Bar\nA,20,Weld,1,TIG\n",
        "Order,Saw,Saw family,Weld,Weld family\nA,2,Bar,1,TIG\n",
    ],
)
def test_a_family_for_each_step(content):
    assert [step["family"] for step in jobs(content)["A"]["route"]] == ["Bar", "TIG"]
