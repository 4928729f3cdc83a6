import pytest
from support.builders import tiny_settings
from support.days import confirmed, day_of, seats, to_tell

from vspa_core.day import dispatch, edits, flights
from vspa_core.day.board import Board
from vspa_core.day.changes import driver_changes
from vspa_core.day.suggestions import suggest

ROWS = """
    id,name,x,y,passengers,flight_time
    a,Guest A,2,0,1,10:00
    b,Guest B,6,0,1,10:00
    c,Guest C,14,0,3,12:00
"""


@pytest.fixture
def day():
    return day_of(ROWS, tiny_settings())


def test_nobody_is_listed_until_someone_has_been_told(day):
    moved = dispatch.apply_move(day, suggest(Board(day), "b")[0])
    assert (to_tell(moved), driver_changes(moved)) == ([], {})
    only_c = dispatch.set_confirmed(day, ["c"], True)
    assert to_tell(edits.cancel(only_c, ["a", "c"])) == ["c"]


def test_small_shifts_are_left_out_until_they_add_up(day):
    # b's window at 80% opens 124 minutes before its flight, and the trip arrives at 08:10.
    day = dispatch.set_confirmed(confirmed(day), ["a"], False)
    once = flights.with_flight_time(day, "b", "10:18")
    assert (seats(once)["a"], to_tell(once), driver_changes(once)) == ("08:06, car 1", [], {})
    twice = flights.with_flight_time(dispatch.mark_told(once, [], []), "b", "10:22")
    assert (seats(twice)["a"], to_tell(twice)) == ("08:10, car 1", ["a", "b"])


def test_people_are_ticked_off_one_by_one(day):
    late = {"id": "late", "x": "4", "y": "0", "passengers": "1", "flight_time": "10:00"}
    day = edits.cancel(confirmed(day), ["c"])
    day = edits.with_table(day, day.table.changed({}, [late]))
    assert (to_tell(day), list(driver_changes(day))) == (["late", "c"], ["car 1", "car 2"])
    day = dispatch.mark_told(day, ["c"], ["car 1"])
    assert (to_tell(day), list(driver_changes(day))) == (["late"], ["car 2"])
    day = dispatch.mark_told(day, ["late"], ["car 2"])
    assert (to_tell(day), driver_changes(day)) == ([], {})
    assert "late" in dict(day.commitments.confirmed)


def test_a_cancelled_booking_stays_and_comes_back_with_its_promise(day):
    day = confirmed(day)
    gone = edits.cancel(day, ["a"])
    assert (gone.table.records["a"]["name"], gone.cancelled) == ("Guest A", {"a": "cancelled"})
    assert [(entry.id, entry.cancelled) for entry in gone.plan.unserved] == [("a", True)]
    back = edits.restore(gone, ["a"])
    assert (seats(back), back.commitments, to_tell(back)) == (seats(day), day.commitments, [])
