from datetime import timedelta

import pytest
from support.builders import at, tiny_settings, trips_of
from support.days import confirmed, day_of, seats, to_tell

from vspa_core import PlanePoint
from vspa_core.day import dispatch, edits, flights
from vspa_core.day.changes import driver_changes
from vspa_core.errors import InputError
from vspa_core.model.settings import Operation, Site

ROWS = """
    id,x,y,passengers,flight,flight_time
    a,2,0,1,XY 0101,10:00
    b,6,0,1,xy101,10:00
    c,4,0,1,U2 22,10:05
    d,14,0,3,XY303,12:00
    e,,,1,XY101,10:00
    f,3,3,1,,23:50
"""
TWO_WAY = """
    id,x,y,passengers,flight,flight_time,direction,airport
    a,2,0,1,XY1,08:00,from,
    b,6,0,1,XY1,08:00,from,
    c,4,0,1,XY2,12:00,to,
    d,4,8,1,XY2,14:00,from,NOR
"""


@pytest.fixture
def day():
    return confirmed(day_of(ROWS, tiny_settings()))


@pytest.fixture
def two_way():
    settings = tiny_settings(
        operation=Operation(reuse_vehicles=True),
        other_airports=(Site(PlanePoint(0, 10), code="NOR"),),
    )
    return confirmed(day_of(TWO_WAY, settings))


def with_lines(day, text):
    news, problems = flights.read_news(day, text)
    assert problems == []
    return flights.with_news(day, news)


def test_a_flight_has_its_bookings_however_its_number_is_written(day):
    assert [(f.number, f.times, f.booking_ids) for f in flights.flights_of(day)] == [
        ("XY 0101", (at("10:00"),), ("a", "b", "e")),
        ("U2 22", (at("10:05"),), ("c",)),
        ("XY303", (at("12:00"),), ("d",)),
    ]


def test_a_delay_moves_a_flights_bookings_together_and_nobody_else(day):
    after = with_lines(day, "XY101 11:00")
    assert {after.table.records[key]["flight_time"] for key in "abe"} == {"2026-03-02 11:00"}
    assert trips_of(after.plan) == [("a", "b"), ("c",), ("d",), ("f",)]
    assert {key for key in seats(day) if seats(after)[key] != seats(day)[key]} == {"a", "b"}
    assert (to_tell(after), after.plan.waived) == (["a", "b"], ())


def test_a_trip_that_moves_whole_keeps_its_vehicle(day):
    after = with_lines(day, "XY303 +90")
    assert (seats(day)["d"], seats(after)["d"]) == ("10:06, car 2", "11:36, car 2")
    assert driver_changes(after) == {"car 2": "now collects d at 11:36"}


def test_a_delay_that_the_plan_absorbs_changes_nothing(day):
    day = dispatch.set_locked(day, "a", True)
    after = with_lines(day, "XY101 +5")
    assert (seats(after), after.commitments, to_tell(after)) == (seats(day), day.commitments, [])


def test_a_flight_comes_back_without_those_who_cancelled_by_themselves(day):
    gone = with_lines(edits.cancel(day, ["b"]), "XY101 cancelled")
    assert (list(gone.cancelled), to_tell(gone)) == (["a", "b", "e"], ["a", "b"])
    assert flights.cancelled_with(gone, flights.flights_of(gone)[0]) == ["a", "e"]
    assert list(with_lines(gone, "XY101 15:00").cancelled) == ["b"]


def test_a_cancelled_flight_does_not_undo_a_ride_that_has_begun(day):
    now = day.paperwork.by_booking["a"][1].time + timedelta(minutes=1)
    after = with_lines(dispatch.set_now(day, now), "XY101 cancelled")
    assert (list(after.cancelled), seats(after)["a"]) == (["b", "e"], seats(day)["a"])


def test_times_that_a_row_states_move_with_its_flight():
    rows = "id,x,y,passengers,flight,flight_time,arrive_by\na,2,0,1,XY1,00:30,2026-03-01 23:00"
    after = with_lines(day_of(rows, tiny_settings()), "XY1 02:00")
    assert after.current_plan.unserved == ()
    assert after.reading.by_id["a"].latest == at("00:30")


@pytest.mark.parametrize(
    "line",
    [
        "U222 14:35",
        "u2 022\t2:35 PM",
        '"U2 22","1435"',
        "U2-22; 2026-03-02 14:35",
        "U2 22 +270 min",
        "U2 22 +4:30",
        "U2 22 +4h30",
        "U2 22 Delayed 4 h 30 min",
        "U2 22 delayed by 270",
        "U2 22 270 minutes late",
        "U2 22 delayed 14:35",
        "U2 22 delayed 1435",
        "U2 22 Delayed to 2:35 PM",
        "U2 22 ETA 14:35",
    ],
)
def test_pasted_lines_are_read_as_people_write_them(day, line):
    (news,), problems = flights.read_news(day, f"\n{line}\r\n")
    assert (news.flight.booking_ids, news.time, problems) == (("c",), at("14:35"), [])


def test_lines_that_cannot_be_used_are_named_and_the_rest_are_kept(day):
    text = "ZZ9 10:00\nXY101\nXY101 soon\nXY303 12:30\nXY303 12:45\nXY101 01:00"
    news, problems = flights.read_news(day, text)
    assert [(item.flight.number, item.time) for item in news] == [("XY303", at("12:30"))]
    assert problems == [
        'Line 1: no booking is on the flight in "ZZ9 10:00"',
        "Line 2: XY 0101 has no new time",
        'Line 3: "soon" is not a time',
        "Line 5: an earlier line says otherwise of XY303",
        'Line 6: "01:00" could be earlier that day or on the next. '
        "Add the date, as in 2026-03-03 01:00",
    ]


@pytest.mark.parametrize("text", ["delayed 15", "delayed 1:30", "+1:5", "+2 days"])
def test_a_doubtful_delay_is_refused(day, text):
    with pytest.raises(InputError):
        flights.new_flight_time(day, ["c"], text)


def test_a_delay_may_pass_midnight(day):
    assert flights.new_flight_time(day, ["f"], "00:40") == at("00:40") + timedelta(days=1)
    with pytest.raises(InputError, match="Type the new time"):
        flights.new_flight_time(day, ["f"], " ")


def test_a_late_landing_is_met_later_even_if_the_van_has_left(two_way):
    # Ready at 08:30; the van sets out at 08:20, and by the timetable has them aboard at 08:31.
    for now in ("08:25", "08:31"):
        after = with_lines(dispatch.set_now(two_way, at(now)), "XY1 08:50")
        assert seats(after) == seats(two_way) | dict.fromkeys("ab", "09:20, car 1")
        assert (to_tell(after), after.plan.waived) == (["a", "b"], ())


def test_one_number_at_two_airports_is_two_flights(two_way):
    listed = [(f.number, f.direction, f.airport) for f in flights.flights_of(two_way)]
    assert listed == [("XY1", "from", ""), ("XY2", "to", ""), ("XY2", "from", "NOR")]
    assert "several flights" in flights.read_news(two_way, "XY2 15:00")[1][0]


@pytest.mark.parametrize("cells", [{"direction": "to", "flight_time": "10:20"}, {"airport": "NOR"}])
def test_a_booking_that_changes_its_way_leaves_even_a_locked_trip(two_way, cells):
    day = dispatch.set_locked(two_way, "a", True)
    after = edits.with_table(day, day.table.changed({"a": cells}))
    assert trips_of(after.plan) == [("a",), ("b",), ("c",), ("d",)]
    assert (seats(after)["b"], after.plan.waived) == (seats(day)["b"], ())
