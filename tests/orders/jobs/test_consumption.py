import pytest

from tests.orders.lists import HEADER, book, notes, preview, read, refused

MATERIALS = [{"name": "Steel", "stock": 99}, {"name": "Wire", "stock": 99}]
STEPS = "Order,Step,Work centre,Time,Component,Component qty"


def consumed(content, **settings):
    """The first job's own, and then each step's."""
    job = read(content, materials=MATERIALS, **settings).request["jobs"][0]
    return [each.get("consumes") for each in (job, *job.get("route", ()))]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"{HEADER},Consumes\nA,1,2,9,Steel: 2.5; wire: 8\n", [{"Steel": 2.5, "Wire": 8}]),
        (f"{HEADER},Material,Material qty\nA,1,2,9,steel,2.5 kg\n", [{"Steel": 2.5}]),
        (f"{STEPS}\nA,10,Saw,2,Steel,3\nA,20,Weld,1,Steel,3\n", [{"Steel": 3}]),
        (f"{STEPS}\nA,10,Saw,2,,\nA,20,Weld,1,Wire,1\nA,20,Weld,1,Steel,3\n", [None, None, {"Wire": 1, "Steel": 3}]),
        (f"{STEPS},Status\nA,10,Saw,2,Steel,3,done\nA,20,Weld,1,Steel,3,open\n", [None]),
    ],
    ids=["one cell", "two columns", "repeated on each row", "by step", "taken already"],
)
def test_what_an_order_consumes(content, expected):
    assert consumed(content) == expected


def test_a_quantity_for_one_piece():
    content = f"{HEADER},Qty,Material,Steel per piece\nA,1,2,9,10,Steel,0.25\n"
    assert consumed(content, columns={"material_quantity": "Steel per piece"}) == [{"Steel": 2.5}]


def test_a_material_without_a_stock_entry_is_refused_with_its_row():
    detail = refused(f"{HEADER},Material,Material qty\nA,1,2,9,Stel,1\n", materials=MATERIALS)
    assert all(words in detail for words in ("Row 2", 'order "A"', "no stock entry", '"Steel"'))


def test_without_any_stock_a_list_reads_as_before_and_says_so():
    content = f"{HEADER},Material,Material qty\nA,1,2,9,Steel,1\n"
    assert "no stock is given" in notes(content)
    assert "consumes" not in book(content).job_fields
    assert "column materials" in [question["key"] for question in preview(content)["questions"]]
    assert "no stock is given" in refused(content, columns={"material": "Material"})


def test_the_settings_give_ovens_and_people_and_a_tool_may_be_a_skill():
    stages = [{"name": "Saw", "machines": 1, "batch_capacity": 4, "max_wait": 30}, {"name": "Weld", "machines": 1}]
    people = [{"name": "Ann", "skills": ["TIG"], "shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}]}]
    shop = read(f"{HEADER},Weld tool\nA,1,2,9,tig\n", stages=stages, resources=people).parsed.shop
    assert [step.needs[0].skill if step.needs else step.max_wait for step in shop.jobs[0].route] == [1_800_000, "TIG"]
    assert [resource.name for resource in shop.resources] == ["Ann"]
