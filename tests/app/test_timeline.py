from dataclasses import replace
from datetime import time

import pytest
from support.builders import at, booking, tiny_settings
from support.days import planned_day

from vspa_app.views.timeline import timeline_figure, trip_states
from vspa_core.day import dispatch
from vspa_core.model.settings import Operation, VehicleType

REUSED = Operation(reuse_vehicles=True)


def drawn(day, selected=None):
    figure = timeline_figure(day.paperwork, day.paperwork.runs, selected, day.binding)
    return {trace["meta"]: trace for trace in figure["data"] if "meta" in trace}, figure["layout"]


def spans(day, trace):
    moment = day.settings.clock.moment
    ends = zip(trace["base"], trace["x"], strict=True)
    return [f"{moment(start):%H:%M}-{moment(start + length):%H:%M}" for start, length in ends]


@pytest.fixture
def morning():
    """One car takes a, b, c and d to the airport, an hour apart."""
    parties = [booking(key, 4, 0, opens=f"{8 + n:02}:00") for n, key in enumerate("abcd")]
    fleet = (VehicleType(fixed_cost=100),)
    return planned_day(parties, tiny_settings(operation=REUSED, fleet=fleet))


def test_each_promise_has_its_own_mark_and_now_its_line(morning):
    day = dispatch.set_confirmed(dispatch.set_locked(morning, "b", True), ["a", "c"], True)
    day = dispatch.set_now(day, at("08:30"))
    states = trip_states(day.paperwork.runs, day.binding, {"d": 0.2})
    assert states == [["departed"], ["locked"], ["confirmed"], ["may be late"]]
    layers, layout = drawn(day)
    assert len(set(layers["marks"]["text"])) == 3
    assert [line["x0"] for line in layout["shapes"]] == [day.settings.clock.minutes(at("08:30"))]


def test_a_now_beyond_the_day_is_named_at_the_edge_and_does_not_stretch_the_axis(morning):
    _, layout = drawn(dispatch.set_now(morning, at("23:00")))
    assert layout["xaxis"]["range"] == drawn(morning)[1]["xaxis"]["range"]
    assert layout["annotations"][0]["text"] == "Now 23:00 →"


def test_only_the_selected_trip_shows_windows_and_its_names_stay_text(morning):
    assert "desired" not in drawn(morning)[0]
    day = replace(morning, table=morning.table.changed({"b": {"name": "<i>Bo</i>"}}))
    layers, layout = drawn(day, "b")
    assert spans(day, layers["desired"]) == ["09:00-09:20"]
    assert spans(day, layers["limits"]) == ["08:40-09:40"]
    assert "&lt;i&gt;Bo&lt;/i&gt;: 09:00–09:20" in layout["annotations"][0]["text"]


def test_directions_differ_in_shape_and_the_wait_and_the_break_are_drawn():
    parties = [
        booking("out", 4, 0, opens="08:00", desired_min=0, margin_min=0),
        booking("home", 7, 0, opens="10:00", desired_min=0, margin_min=0, direction="from"),
    ]
    van = VehicleType(fixed_cost=100, break_min=30, break_between=(time(8, 30), time(9)))
    day = planned_day(parties, tiny_settings(operation=REUSED, fleet=(van,)))
    layers, _ = drawn(day)
    assert {name: spans(day, layers[name]) for name in ("empty", "to", "break", "from")} == {
        "empty": ["07:50-07:54"],
        "to": ["07:54-08:00"],
        "break": ["08:30-09:00"],
        "from": ["10:00-10:03"],
    }
    assert sum(layers["waiting"]["x"]) == pytest.approx(120)
    assert layers["to"]["marker"]["line"]["width"] == 0 < layers["from"]["marker"]["line"]["width"]
    assert layers["airport to"]["marker"]["symbol"] != layers["airport from"]["marker"]["symbol"]
