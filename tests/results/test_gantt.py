from pydantic import TypeAdapter

from dueline.results.gantt import MAX_CLOSED_BARS, Gantt, gantt
from dueline.results.vis_timeline import VisTimeline, vis_timeline
from tests.support.by_hand import MINUTE, MONDAY, described, fact, job, pin, request, routed, shift, stage, was


def test_bars_show_work_setups_and_closed_time_and_idle_machines_have_rows():
    data = request(job("A", 60, due_date=1), stages=[stage("Cut", 2)], start=MONDAY, shifts=[shift("01:00", "16:00")])
    chart = gantt(*described(data, [[(0, 60, 70, 130)]]))
    machines = {row["id"]: row["machine"] for row in chart["rows"]}
    assert [(bar["kind"], machines[bar["row"]], bar["start"], bar["end"], bar["tardy"]) for bar in chart["bars"]] == [
        ("setup", "Cut-1", 60, 70, True),
        ("operation", "Cut-1", 70, 130, True),
        ("closed", "Cut-1", 0, 60, False),
        ("closed", "Cut-2", 0, 60, False),
    ]
    assert len({bar["id"] for bar in chart["bars"]}) == 4
    assert (chart["start"], chart["bars"][2]["end_at"]) == ("2027-03-01T00:00:00+00:00", "2027-03-01T01:00:00+00:00")
    assert TypeAdapter(Gantt).validate_python(chart, strict=True) == chart
    assert "closed_until" not in chart


def test_closed_bars_stop_when_there_would_be_too_many():
    late = 50 * 365 * 1440
    data = request(stages=[stage("Cut", 200)], start=MONDAY, shifts=[shift("00:00", "16:00")])
    chart = gantt(*described(data, [[(0, late, late + 10)]]))
    closed = [bar for bar in chart["bars"] if bar["kind"] == "closed"]
    assert MAX_CLOSED_BARS / 2 < len(closed) <= MAX_CLOSED_BARS
    assert max(bar["end"] for bar in closed) <= chart["closed_until"] < late


def test_vis_timeline_escapes_text_and_needs_no_start():
    data = request(job("<img>", 10, due_date=1), stages=[stage("<b>")], downtime=[{"start": 0, "end": 2}])
    timeline = vis_timeline(*described(data, [[(0, 2, 12)]]))
    operation, closed = timeline["items"]
    assert timeline["groups"] == [{"id": operation["group"], "content": "&lt;b&gt;-1", "order": 0}]
    assert (operation["content"], operation["title"]) == ("&lt;img&gt;", "&lt;img&gt; (late)")
    assert (operation["start"], operation["end"], closed["type"]) == (2 * MINUTE, 12 * MINUTE, "background")
    assert TypeAdapter(VisTimeline).validate_python(timeline, strict=True) == timeline


def test_overtime_bars_are_what_the_shifts_and_downtime_leave_of_it():
    hours = {"shifts": [shift("00:00", "01:00")], "overtime": [{"start": 30, "end": 200}]}
    data = request(job("A", 120), start=MONDAY, downtime=[{"start": 70, "end": 80}], **hours)
    bars = gantt(*described(data, [[(0, 0, 130)]]))["bars"][1:]
    assert [(bar["kind"], bar["start"], bar["end"]) for bar in bars] == [
        ("closed", 70, 80),
        ("overtime", 60, 70),
        ("overtime", 80, 130),
    ]


def test_bars_show_steps_pins_and_frozen_work_and_the_chart_each_resource_s_use():
    data = request(
        routed("A", ("Cut", 10), ("Cut", 10, {"name": "Trim", "uses": ["Crew"]})),
        job("B", 10),
        stages=[stage("Cut", 2, uses=["Crew"])],
        resources=[{"name": "Crew", "capacity": 3}, {"name": "Spare"}],
        now=5,
        fixed=[fact("A", "Cut", 0, 10, step=0)],
        pinned=[pin("A", "Cut", step=1, start=8)],
        previous=[was("B", "Cut", 5, "Cut-2")],
        freeze_until=6,
        start=MONDAY,
    )
    chart = gantt(*described(data, [[(0, 0, 10), (0, 10, 20)], [(1, 5, 15)]]))
    first, second, other = chart["bars"]
    assert (first["step"], first["fixed"], other["frozen"]) == (0, True, True)
    assert (second["step"], second["step_name"], second["uses"]) == (1, "Trim", {"Crew": 2})
    assert second["pin"] == {"machine": None, "start": 8, "missed": True}
    assert (chart["now"], chart["now_at"], chart["freeze_until"]) == (5, "2027-03-01T00:05:00+00:00", 6)
    crew, spare = ([(use["start"], use["end"], use["units"]) for use in each["use"]] for each in chart["resources"])
    assert (crew, spare) == ([(0, 5, 1), (5, 10, 2), (10, 15, 3), (15, 20, 2)], [])
    assert TypeAdapter(Gantt).validate_python(chart, strict=True) == chart
