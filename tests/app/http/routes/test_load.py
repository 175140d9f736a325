import uuid

from tests.support.shops import assert_problem, ended, post, small_shop


def test_the_load_has_all_the_work_of_each_stage(embedded):
    schedule = ended(embedded, post(embedded, small_shop()))
    path = f"/schedules/{schedule['id']}/load"
    for query, by, minutes in (("", "day", 1440), ("?by=week", "week", 10080)):
        load = embedded.client.get(path + query).json()
        assert (load["by"], load["periods"]) == (by, [{"start": 0, "end": minutes}])
        for stage in load["stages"]:
            work = sum(each["end"] - each["start"] for each in schedule["operations"] if each["stage"] == stage["name"])
            assert (stage["open"], stage["work"]) == ([minutes], [work])
    for listed in ("people", "materials"):
        assert embedded.client.get(f"/schedules/{schedule['id']}/{listed}").json()[listed] == []
    assert_problem(embedded.client.get(f"{path}?by=month"), 422)
    assert_problem(embedded.client.get(f"/schedules/{uuid.uuid4()}/load"), 404)
