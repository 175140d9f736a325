"""What differs between two plans that are spelled out."""

from dueline.results.compare import compare
from tests.support.by_hand import described, fact, job, pin, request, routed, stage


def queue(order, machines="", **fields):
    """Ten minutes each on Cut-1, or on Cut-2 for those in `machines`. A is due at 10, B at 20, and so on."""
    jobs = [job(name, 10, due_date=10 * (ord(name) - 64)) for name in order]
    rows = [[(int(name in machines), 10 * place, 10 * place + 10)] for place, name in enumerate(order)]
    return described(request(*jobs, stages=[stage("Cut", 2)], **fields), rows)


def names(entries):
    return "".join(entry.get("id") or entry["job"] for entry in entries)


def test_one_job_that_jumps_the_queue_is_one_move():
    found = compare(queue("ABCD")[1], *queue("DABC"))
    assert (names(found["moved"]), names(found["became_late"]), found["became_on_time"]) == ("D", "ABC", [])
    assert (found["moved"][0]["before"]["start"], found["moved"][0]["after"]["start"]) == (30, 0)
    assert found["headline"] == "3 orders became late, 1 operation moved."


def test_sliding_and_new_work_are_no_moves_but_another_machine_is():
    found = compare(queue("BCAF")[1], *queue("EBCD", machines="C"))
    assert [names(found[part]) for part in ("moved", "added", "removed")] == ["C", "ED", "AF"]
    assert found["headline"] == "2 orders were added, 2 were removed, 1 operation moved."


def test_of_two_that_changed_places_the_pinned_one_moved():
    for name in "AB":
        found = compare(queue("BA")[1], *queue("AB", pinned=[pin(name, "Cut", machine="Cut-1")]))
        assert names(found["moved"]) == name
    assert found["headline"] == "1 order is back on time, 1 operation moved."


def test_fixed_work_has_not_moved():
    found = compare(queue("AB")[1], *queue("AB", machines="A", fixed=[fact("A", "Cut", 0, 10, "Cut-2")]))
    assert found["headline"] == "No order became late, no operation moved."


def test_a_route_without_its_finished_steps_is_matched_from_the_end():
    stages = [stage("Cut", 2), stage("Sew")]
    whole = request(routed("A", ("Cut", 5), ("Sew", 5), ("Cut", 5)), stages=stages)
    before = described(whole, [[(0, 0, 5), (0, 5, 10), (1, 10, 15)]])[1]
    rest = request(routed("A", ("Cut", 5)), stages=stages)
    assert compare(before, *described(rest, [[(1, 10, 15)]]))["moved"] == []
    assert compare(before, *described(rest, [[(0, 10, 15)]]))["moved"][0]["before"]["step"] == 2
