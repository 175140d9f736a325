"""What every way of installing must be able to do."""

# One machine a stage. A alone takes 4 + 3 = 7 and B 2 + 2 = 4, so whichever goes second is late; C fits after either.
REQUEST = {
    "stages": [{"name": "Cut", "machines": 1}, {"name": "Pack", "machines": 1}],
    "jobs": [
        {"id": "A", "processing_times": [4, 3], "due_date": 7},
        {"id": "B", "processing_times": [2, 2], "due_date": 4},
        {"id": "C", "processing_times": [1, 1], "due_date": 20},
    ],
}
ORDER_LIST = "Order,Cut,Pack,Due date\nA,4,3,7\nB,2,2,4\nC,1,1,20\n"


def assert_solved(schedule):
    assert schedule["status"] == "completed"
    summary = schedule["summary"]
    assert (summary["tardy_jobs"], summary["lower_bound"], summary["stop_reason"]) == (1, 1, "optimal")


def do_main_job(client):
    posted = client.post("/schedules", json=REQUEST)
    assert posted.status_code == 202, posted.text
    address = posted.headers["Location"]
    assert_solved(client.get(address, params={"wait": 60}).json())
    assert len(client.get(f"{address}/gantt").json()["bars"]) == 6
    return address
