import pytest
from support.builders import at, booking, tiny_settings, trips_of
from support.days import planned_day, replanned, seats

from vspa_core.day import breakdown, dispatch, edits, flights
from vspa_core.day.board import Board
from vspa_core.day.changes import driver_changes, passenger_changes
from vspa_core.day.suggestions import hand_over, suggest, why_not
from vspa_core.errors import InputError
from vspa_core.exports.driver_sheets import driver_sheets
from vspa_core.exports.tables import trips_table
from vspa_core.files.bookings import mends
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.settings import Operation, VehicleType

LATE = {
    "id": "late",
    "x": "4",
    "y": "0",
    "passengers": "1",
    "desired_from": "08:00",
    "desired_until": "08:20",
}


@pytest.fixture
def day():
    """a and b ride along the axis; c comes from beyond the airport, alone."""
    return planned_day(
        [booking("a", 2, 0), booking("b", 6, 0), booking("c", 14, 0, 3, flight_time=at("10:00"))],
        tiny_settings(),
    )


def vehicle_of(day, key):
    return day.paperwork.by_booking[key][0].vehicle.id


def test_suggestions_give_cost_and_shifts(day):
    (own_car,), with_c = suggest(Board(day), "b"), why_not(Board(day), "b", vehicle_of(day, "c"))
    assert (own_car.extra_cost, own_car.shifts, own_car.violations) == (
        pytest.approx(9 + 10),
        (),
        (),
    )
    assert with_c.violations[0].rule == "detour"
    assert trips_of(dispatch.apply_move(day, own_car).plan) == [("a",), ("b",), ("c",)]


def test_a_forced_move_stays_marked_and_survives_planning_again(day):
    move = why_not(Board(day), "a", vehicle_of(day, "c"))
    # a rides 12 km out and 4 km back, against 8 km direct.
    words = "a would ride 2.00 times the direct distance; the limit is 1.5"
    with pytest.raises(InputError, match=words):
        dispatch.apply_move(day, move)
    forced = replanned(dispatch.apply_move(day, move, force=True))
    assert [violation.describe() for violation in forced.plan.waived] == [words]
    assert words in driver_sheets(forced.paperwork)
    assert any(words in row for row in trips_table(forced.paperwork).rows)


def test_a_late_booking_is_fitted_in_and_only_those_affected_are_listed(day):
    day = dispatch.set_confirmed(day, "abc", True)
    after = edits.with_table(day, day.table.changed({}, [LATE]))
    assert trips_of(after.current_plan) == [("a", "late", "b"), ("c",)]
    assert [change.booking_id for change in passenger_changes(after)] == ["late"]
    assert driver_changes(after) == {
        vehicle_of(day, "a"): f"also collects late at {seats(after)['late'][:5]}"
    }
    assert passenger_changes(dispatch.mark_told(after, ["late"], [])) == []


def test_before_any_promise_an_edit_is_planned_afresh(day):
    assert edits.with_table(day, day.table.changed({}, [LATE])).current_plan is None


def test_a_confirmed_passenger_never_loses_a_seat_to_a_larger_party():
    day = planned_day([booking("a", 2, 0)], tiny_settings(fleet=(VehicleType(count=1),)))
    day = dispatch.set_confirmed(day, "a", True)
    after = replanned(edits.with_table(day, day.table.changed({}, [LATE | {"passengers": "4"}])))
    assert trips_of(after.plan) == [("a",)]


def test_a_new_flight_time_moves_the_window_and_lifts_the_confirmation(day):
    after = flights.with_flight_time(dispatch.set_confirmed(day, "abc", True), "c", "11:30")
    assert after.reading.by_id["c"].desired_from == at("09:30")
    assert [key for key, _ in after.commitments.confirmed] == ["a", "b"]
    assert after.plan.waived == ()


def test_a_trip_that_has_left_is_not_touched(day):
    day = dispatch.set_now(day, at("08:01"))
    after = replanned(edits.with_table(day, day.table.changed({}, [LATE])))
    assert (
        after.paperwork.by_booking["a"][0].trip.stops == day.paperwork.by_booking["a"][0].trip.stops
    )
    assert ("late",) in trips_of(after.plan)


def test_trips_move_between_vehicles_and_off_one_that_is_out_of_service():
    settings = tiny_settings(operation=Operation(reuse_vehicles=True))
    day = dispatch.set_locked(
        planned_day([booking("a", 2, 0), booking("b", 6, 0, opens="10:00")], settings), "b", True
    )
    trip = day.paperwork.by_booking["b"][0].trip
    handed = dispatch.apply_move(day, hand_over(Board(day), trip, "car 2"))
    assert [(lock.vehicle_id, lock.airport_time) for lock in handed.commitments.locked] == [
        ("car 2", trip.airport_time)
    ]
    broken_down = replanned(breakdown.take_out_of_service(day, "car 1"))
    assert ([vehicle.id for vehicle in broken_down.plan.vehicles], broken_down.plan.unserved) == (
        ["car 2"],
        (),
    )


def test_a_newer_export_merges_by_id_and_keeps_pins():
    old = BookingTable().changed(
        {},
        [{"id": key, "address": key, "lat": "1", "lon": "2", "passengers": "1"} for key in "abc"],
    )
    newer = BookingTable().changed(
        {},
        [
            {"id": "a", "address": "a", "passengers": "2"},
            {"id": "b", "address": "moved", "passengers": "1"},
            {"id": "d"},
        ],
    )
    merge = edits.compare_exports(old, newer)
    assert (merge.added, merge.missing, merge.changed["a"]) == (
        ("d",),
        ("c",),
        (("passengers", "1", "2"),),
    )
    merged = merge.applied_to(old, merge.missing)
    assert {key: (row["lat"], row["status"]) for key, row in merged.records.items()} == {
        "a": ("1", ""),
        "b": ("", ""),
        "c": ("1", "cancelled"),
        "d": ("", ""),
    }
    assert edits.compare_exports(merged, newer).missing == ()


def test_a_newer_export_clears_a_doubt_and_keeps_a_no_show():
    old = BookingTable().changed({}, [{"id": "a", "status": "no-show", "row_doubt": "Which day?"}])
    newer = BookingTable().changed({}, [{"id": "a", "status": "confirmed"}])
    assert edits.compare_exports(old, newer).changed == {"a": (("row_doubt", "Which day?", ""),)}


def test_mends():
    table = BookingTable().changed({}, [{"id": "big", "lat": "1", "lon": "2", "passengers": "9"}])
    assert {
        key: row["passengers"] for key, row in mends.split_party(table, "big", 4).records.items()
    } == {"big/1": "3", "big/2": "3", "big/3": "3"}
    assert mends.swap_coordinates(table, ["big"]).records["big"]["lat"] == "2"
