"""No column is passed over in silence, and no guess is made on values alone."""

import random

import pytest

from tests.orders.lists import HEADER, STAGES, notes, preview, read, refused, times

SHOP = {"start": "2028-05-15T06:00", "timezone": "Europe/Vienna", "stages": None}
HARMLESS = {
    **{header: lambda draw: draw.randint(1, 9999) for header in ("Item no", "Drawing number", "Customer ID", "Artnr")},
    **{header: lambda draw: draw.randint(1, 40) for header in ("Pallets", "No. of moulds", "Box count", "Revision")},
    **{header: lambda draw: draw.randint(5, 900) / 4 for header in ("Price", "Cost per hour", "Value (EUR)", "Net €")},
    **{header: lambda draw: draw.randint(0, 100) for header in ("Yield %", "Scrap (%)", "Margin", "Efficiency")},
    **{header: lambda draw: draw.randint(2, 90) for header in ("Width (m)", "Cut length", "Stock min", "Paint cost")},
    "Discount": lambda draw: f"{draw.randint(0, 30)}%",
    "Customer": lambda draw: draw.choice(["North", "South"]),
}


def day(draw, first=20):
    return f"2028-05-{draw.randint(first, first + 4)}"


def by_order(draw):
    return [
        {
            "Order": f"WO-{number}",
            "Qty": draw.randint(2, 50),
            "Saw (min/pc)": draw.randint(1, 9),
            "Saw set-up (min)": draw.randint(5, 30),
            "Weld (h)": draw.randint(1, 9) / 2,
            "Release date": day(draw, 15),
            "Due date": day(draw),
            "Weight": draw.randint(1, 5),
            "Status": "Closed" if number == 3 else "Open",
            "Depends on": "WO-0" if number == 2 else "",
            "Mould": f"M{number % 2 + 1}",
        }
        for number in range(draw.randint(5, 9))
    ]


def by_operation(draw):
    orders = [(f"WO-{number}", day(draw)) for number in range(draw.randint(3, 6))]
    return [
        {
            "Order": order,
            "Step": step,
            "Work center": centre,
            "Setup (min)": draw.randint(5, 30),
            "Duration (min)": draw.randint(10, 90),
            "Min wait (h)": draw.randint(1, 4),
            "Next step": 30 if step < 30 else "",
            "Due date": due,
        }
        for order, due in orders
        for step, centre in zip((10, 20, 30), draw.sample(["Saw", "Weld", "Paint"], 3), strict=True)
    ]


def as_text(rows, headers, names=None):
    lines = [
        [(names or {}).get(header, header) for header in headers],
        *([row[each] for each in headers] for row in rows),
    ]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def as_a_new_user(content):
    """The suggested stages, and the request's jobs without their metadata."""
    stages = [{"name": stage["name"], "machines": 1} for stage in preview(content, **SHOP)["suggested_stages"]]
    jobs = read(content, stages=stages).request["jobs"]
    return stages, [{name: value for name, value in job.items() if name != "metadata"} for job in jobs]


@pytest.mark.parametrize("layout", [by_order, by_operation])
def test_harmless_columns_change_neither_the_plan_nor_the_questions(layout):
    for seed in range(15):
        draw = random.Random(seed)
        rows = layout(draw)
        headers = list(rows[0])
        plain = as_text(rows, headers)
        for header in draw.sample(sorted(HARMLESS), draw.randint(1, 8)):
            headers.insert(draw.randint(0, len(headers)), header)
            rows = [{**row, header: HARMLESS[header](draw)} for row in rows]
        assert as_a_new_user(as_text(rows, headers)) == as_a_new_user(plain), (seed, headers)
        assert preview(as_text(rows, headers), **SHOP)["questions"] == preview(plain, **SHOP)["questions"], headers


@pytest.mark.parametrize("has_stages", [False, True])
@pytest.mark.parametrize("layout", [by_order, by_operation])
def test_a_column_that_matters_and_is_renamed_to_nonsense_is_asked_about(layout, has_stages):
    for seed in range(4):
        draw = random.Random(seed)
        rows = layout(draw)
        headers = list(rows[0])
        stages = as_a_new_user(as_text(rows, headers))[0] if has_stages else None
        for header in headers:
            nonsense = "Zq" + "".join(draw.choices("bcfgjkvwxz", k=4))
            found = preview(as_text(rows, headers, {header: nonsense}), stages=stages)
            assert any(nonsense in question["text"] for question in found["questions"]), (seed, header)


def questions(content, **settings):
    return {question["key"]: question for question in preview(content, **settings)["questions"]}


def answer(question, label):
    return next(each["settings"] for each in question["answers"] if label in each["label"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Order date", ("2028-05-16", "2028-05-17")),
        ("Lead time (h)", (3, 4)),
        ("Zqx", (3, 4)),
        ("Zqx", ("Saw-1", "Saw-2")),
        ("Zqx", ("", "A")),
        ("Progress", (40, 0)),
        ("Paint (min)", (3, "")),
    ],
)
def test_every_answer_that_is_offered_can_be_read_and_settles_the_question(header, cells):
    content = f"{HEADER},{header}\nA,1,2,2028-05-18,{cells[0]}\nB,1,2,2028-05-18,{cells[1]}\n"
    (question,) = [each for each in questions(content).values() if header in each["text"]]
    assert header in notes(content)
    assert len(question["answers"]) > 1
    for each in question["answers"]:
        is_same = read(content, **each["settings"]).request == read(content).request
        assert is_same == (each["assumed"] or each["label"] == "Quantity"), each
        assert question["key"] not in questions(content, **each["settings"])


@pytest.mark.parametrize("cells", [("", "", 4), ("tbc", "tbc", 4), (1, 2, 4)])
def test_a_column_of_times_that_no_stage_takes_is_asked_about(cells):
    content = f"{HEADER},Cut to length (min)\n" + "".join(f"J{n},1,2,9,{cell}\n" for n, cell in enumerate(cells))
    settings = answer(questions(content)["stage cut to length (min)"], "stage")
    assert settings["stages"] == [*STAGES, {"name": "Cut to length", "machines": 1}]
    assert times(content.replace("tbc", "0"), **settings)["J2"] == [1, 2, 4]


def test_numbers_under_headers_that_say_nothing_are_no_stages_until_that_is_said():
    content = "Order,Alfa,Brava,Carla,Dora,Due (h)\nA,1,2,3,4,9\n"
    found = preview(content, stages=None)
    assert (found["suggested_stages"], len(found["missing"])) == ([], 1)
    assert times(content, **answer(found["questions"][0], "Each is a stage")) == {"A": [1, 2, 3, 4]}


@pytest.mark.parametrize(
    ("content", "stages"),
    [
        ("Order,Weld hours,Progress,Due\nA,6,40,9", ["Weld"]),
        ("Job,M1,M2,Moulds\nA,6,4,2", ["M1", "M2"]),
        ("Order,Task,Minutes,Due\nA,Saw,5,9\nA,Weld,5,9", ["Saw", "Weld"]),
        ("job_id,op_no,machine_id,proc_time\nA,1,L1,9\nA,2,L2,4", ["L1", "L2"]),
        ("Order,Step,Required machine,Hours\nA,OP10,Saw,3\nA,OP20,Mill,2", ["Saw", "Mill"]),
        ("Order,Operation type,Required machine type,Hours\nA,Facing,Lathe,3\nA,Turning,Lathe,2", ["Lathe"]),
        ("Order,Step,Hours\nA,OP10,3\nA,OP20,2", []),
        ("Order,Step,Machine,Hours\nA,1,M1,3\nA,1,M2,2\nA,2,M3,2", ["M1 / M2", "M3"]),
    ],
)
def test_the_layout_is_decided_first_and_stages_need_evidence(content, stages):
    assert [stage["name"] for stage in preview(content + "\n", stages=None)["suggested_stages"]] == stages


def test_machines_in_several_rows_with_no_step_are_a_route_or_a_choice():
    content = "Order,Machine,Minutes\nA,M1,3\nA,M2,2\n"
    choice = answer(questions(content, stages=None)["machine rows"], "Any one")
    assert times(content, **choice) == {"A": [{"M1": 3, "M2": 2}]}
    assert times(content, **answer(questions(content, **choice)["machine rows"], "each in turn")) == {"A": [3, 2]}


def test_each_column_has_its_role_unit_samples_and_basis():
    content = "Job,Qty,Saw (min/100 pcs),Welding,Wanted,Customer\nA,10,2,3,5,North\nB,10,4,3,5,North\n"
    found = preview(content, columns={"due_date": "Wanted"}, dates_in="days")["columns"]
    assert [(each["stage"] or each["field"], each["unit"], each["basis"], each["samples"]) for each in found] == [
        ("id", None, "known", ["A", "B"]),
        ("quantity", None, "known", ["10"]),
        ("Saw", "minutes per 100 pieces", "known", ["2", "4"]),
        ("Weld", "minutes", "guessed", ["3"]),
        ("due_date", "days from the start", "setting", ["5"]),
        (None, None, "unused", ["North"]),
    ]


def test_the_unit_of_due_dates_that_are_numbers_is_asked_and_noted():
    content = f"{HEADER}\nA,1,2,3\n"
    assert "in minutes. If not, set `dates_in`" in notes(content)
    assert read(content, **answer(questions(content)["unit dates"], "Days")).request["jobs"][0]["due_date"] == 4320


@pytest.mark.parametrize(
    ("content", "key", "label", "minutes"),
    [
        ("Order,Qty,Run rate\nA,30,60", "unit runrate", "Pieces per hour", 30),
        ("Order,Saw (min)\nA,1:30", "unit clock", "Minutes and seconds", 1.5),
        ("Order;Saw (min)\nA;1.500", "spelling decimal_mark", "comma", 1500),
        ("Order,Saw (min),Saw (h)\nA,1,2", "column Saw", "Saw (h)", 120),
    ],
)
def test_what_would_be_refused_is_a_question_with_no_answer_assumed(content, key, label, minutes):
    question = questions(content + "\n", stages=STAGES[:1])[key]
    assert refused(content + "\n", stages=STAGES[:1])
    assert not any(each["assumed"] for each in question["answers"])
    assert times(content + "\n", stages=STAGES[:1], **answer(question, label)) == {"A": [minutes]}


def test_a_stage_with_a_set_up_asks_for_the_family():
    content, stages = (
        f"{HEADER},Colour\nA,1,2,9,Red\nB,1,2,9,Red\n",
        [{**STAGES[0], "setup": {"default": 5}}, STAGES[1]],
    )
    assert "column family" not in questions(content)
    settings = answer(questions(content, stages=stages)["column family"], "Colour")
    assert read(content, stages=stages, **settings).request["jobs"][0]["family"] == "Red"


def test_a_column_confirmed_as_unused_may_be_gone_from_the_next_list():
    assert times(f"{HEADER}\nA,1,2,9\n", columns={"Order date": None}) == {"A": [1, 2]}
    assert 'Did you mean "due_date"' in refused(f"{HEADER}\nA,1,2,9\n", columns={"duedate": None})


def test_a_known_column_with_mostly_bad_cells_is_not_passed_over():
    assert '"?" is not a number' in refused("Order,Qty,Saw (min/pc)\nA,?,1\nB,2,1\n", stages=STAGES[:1])
    assert "column setup" in questions("Order,Setup,Saw\nA,?,1\nB,2,1\n", stages=STAGES[:1])


def test_a_column_that_changes_within_an_order_is_not_offered_as_the_orders():
    (question,) = questions("Order,Work center,Minutes,Due (h),Zq\nA,Saw,1,9,5\nA,Weld,1,9,6\n").values()
    assert not any("Weight" in each["label"] or "Earliest" in each["label"] for each in question["answers"])
