from pydantic import TypeAdapter

from dueline.results.gantt import MAX_CLOSED_BARS, Gantt, gantt
from dueline.results.vis_timeline import VisTimeline, vis_timeline
from tests.support.by_hand import MINUTE, MONDAY, described, job, request, shift, stage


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
