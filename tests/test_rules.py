"""Each rule catches a plan that breaks it alone, and passes the nearest plan that keeps it."""

from dataclasses import replace
from datetime import time, timedelta

import pytest
from support.builders import at, booking, tiny_settings

from vspa_core import Plan, PlanePoint, check_plan
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.model.settings import Operation, Site, Travel, VehicleType
from vspa_core.situation import Situation
from vspa_core.timetable import TripDraft, VehicleDraft, timetable

A, B = booking("a", 2, 0), booking("b", 6, 0)
REUSE = Operation(reuse_vehicles=True, turnaround_min=5)


def plan_of(bookings, settings, *vehicles):
    drafts = [
        VehicleDraft(f"car {number}", "car", tuple(TripDraft(tuple(trip)) for trip in trips))
        for number, trips in enumerate(vehicles, start=1)
    ]
    return Plan(method="best", vehicles=timetable(Situation.of(bookings, settings), drafts))


def broken(bookings, settings, *vehicles, **commitments):
    return faults(plan_of(bookings, settings, *vehicles), bookings, settings, **commitments)


def faults(plan, bookings, settings, **commitments):
    return [
        (v.rule, round(v.amount, 3))
        for v in check_plan(plan, bookings, settings, commitments=Commitments(**commitments))
    ]


def exactly(key, x, clock, **more):
    """A booking that accepts one airport time."""
    return booking(key, x, 0, opens=clock, desired_min=0, margin_min=0, **more)


def with_vehicle(plan, **changes):
    (vehicle,) = plan.vehicles
    return replace(plan, vehicles=(replace(vehicle, **changes),))


def test_a_sound_plan_breaks_nothing():
    assert broken([A, B], tiny_settings(), ["ab"]) == []


def test_everyone_rides_once():
    assert broken([A, B], tiny_settings(), ["a"]) == [("once", 0)]
    assert broken([A], tiny_settings(), ["a"], ["a"]) == [("once", 2)]


def test_a_trip_goes_one_way():
    arriving = replace(B, direction="from")
    assert broken([A, arriving], tiny_settings(), ["ab"]) == [("airport", 1)]
    assert broken([replace(A, direction="from"), arriving], tiny_settings(), ["ba"]) == []


def test_a_trip_has_one_airport():
    settings = tiny_settings(other_airports=(Site(PlanePoint(12, 0), "East", "E"),))
    east = replace(B, airport="E")
    assert broken([A, east], settings, ["ab"]) == [("airport", 1)]
    assert broken([replace(A, airport="East"), east], settings, ["ab"]) == []


@pytest.mark.parametrize(
    ("carried", "room"),
    [
        ("passengers", "seats"),
        ("bags", "bags"),
        ("wheelchairs", "wheelchairs"),
        ("child_seats", "child_seats"),
    ],
)
def test_each_load_must_fit(carried, room):
    bookings = [replace(A, **{carried: 3}), replace(B, **{carried: 2})]
    small, enough = (tiny_settings(fleet=(VehicleType(**{room: n}),)) for n in (4, 5))
    assert broken(bookings, small, ["ab"]) == [(room, 1)]
    assert broken(bookings, enough, ["ab"]) == []


def test_a_load_that_the_fleet_does_not_state_has_no_limit_and_takes_no_seat():
    laden = replace(A, passengers=4, bags=50, wheelchairs=2, child_seats=2)
    assert broken([laden], tiny_settings(), ["a"]) == []


def test_privacy():
    bookings = [A, replace(B, private=True)]
    assert broken(bookings, tiny_settings(), ["ab"]) == [("private", 1)]
    assert broken(bookings, tiny_settings(), ["a"], ["b"]) == []


@pytest.mark.parametrize(
    ("other", "expected"), [("tour", [("group", 1)]), ("", [("group", 1)]), ("crew", [])]
)
def test_groups_ride_apart(other, expected):
    bookings = [replace(A, share_group="crew"), replace(B, share_group=other)]
    assert broken(bookings, tiny_settings(), ["ab"]) == expected


def test_windows():
    # At 80%, a's window ends at 08:24 and b's starts at 08:56.
    assert broken([A, booking("b", 6, 0, opens="09:00")], tiny_settings(), ["ab"]) == [
        ("window", 32)
    ]
    assert broken([A, booking("b", 6, 0, opens="08:28")], tiny_settings(), ["ab"]) == []


@pytest.mark.parametrize(
    ("direction", "has_left", "expected"),
    [("to", True, []), ("to", False, [("window", 6)]), ("from", True, [("window", 6)])],
)
def test_only_a_trip_on_its_way_to_the_airport_may_be_early(direction, has_left, expected):
    bookings, settings = [replace(A, direction=direction)], tiny_settings()
    lock = LockedTrip(
        vehicle_id="car 1",
        type_name="car",
        booking_ids=("a",),
        airport_time=at("07:50"),
        has_left=has_left,
    )
    situation = Situation.of(bookings, settings, commitments=Commitments(locked=(lock,)))
    vehicles = timetable(situation, [VehicleDraft("car 1", "car", (TripDraft(("a",)),))])
    plan = Plan(method="best", vehicles=vehicles)
    assert faults(plan, bookings, settings, locked=(lock,)) == expected


def test_detour_gives_the_ratio_and_the_limit():
    # b rides 4 km back and 8 km on, against 4 km direct.
    (violation,) = check_plan(plan_of([A, B], tiny_settings(), ["ba"]), [A, B], tiny_settings())
    assert violation.describe() == "b would ride 3.00 times the direct distance; the limit is 1.5"


@pytest.mark.parametrize(("direction", "order"), [("to", "ba"), ("from", "ab")])
def test_detour_in_either_direction(direction, order):
    bookings = [replace(one, direction=direction) for one in (A, B)]
    assert broken(bookings, tiny_settings(beta=2.5), [order]) == [("detour", 0.5)]
    assert broken(bookings, tiny_settings(beta=3), [order]) == []


@pytest.mark.parametrize(
    ("direction", "order", "extra_min"),
    [("to", "ab", 2), ("from", "ba", 2), ("to", "ba", 10), ("from", "ab", 10)],
)
def test_minutes_aboard_count_the_detour_and_the_other_stops(direction, order, extra_min):
    # The other stop takes 2 minutes, and the wrong order adds 8 km.
    bookings = [replace(one, direction=direction) for one in (A, B)]
    settings = tiny_settings(beta=3, travel=Travel(speed_kmh=60, boarding_min=2))
    tight, enough = (settings.with_service(max_extra_min=extra_min - n) for n in (1, 0))
    assert broken(bookings, tight, [order]) == [("aboard", 1)]
    assert broken(bookings, enough, [order]) == []


def test_fleet_size():
    one, two = (tiny_settings(fleet=(VehicleType(count=n),)) for n in (1, 2))
    assert broken([A, B], one, ["a"], ["b"]) == [("fleet", 1)]
    assert broken([A, B], two, ["a"], ["b"]) == []


def test_a_vehicle_is_listed_once():
    plan = plan_of([A, B], tiny_settings(), ["a"], ["b"])
    twins = replace(plan, vehicles=tuple(replace(one, id="car 1") for one in plan.vehicles))
    assert faults(twins, [A, B], tiny_settings()) == [("fleet", 2)]


def test_a_vehicle_needs_a_known_type_a_known_airport_and_a_trip():
    settings = tiny_settings()
    plan = plan_of([A], settings, ["a"])
    assert faults(with_vehicle(plan, type_name="bus"), [A], settings) == [("unknown", 0)]
    assert faults(plan, [replace(A, airport="XYZ")], settings) == [("unknown", 0)]
    assert faults(with_vehicle(plan, trips=()), [], settings) == [("unknown", 0)]


def test_a_second_trip_needs_reuse():
    bookings = [A, booking("b", 6, 0, opens="10:00")]
    assert broken(bookings, tiny_settings(), ["a", "b"]) == [("reuse", 0)]
    assert broken(bookings, tiny_settings(operation=REUSE), ["a", "b"]) == []


@pytest.mark.parametrize(
    ("first", "second", "needed_min"),
    [
        ("to", "to", 5 + 4 + 4),  # turnaround, empty to the door, loaded
        ("to", "from", 5),  # one turnaround serves both trips
        ("from", "to", 8 + 4 + 4),  # loaded, empty from door to door, loaded
        ("from", "from", 8 + 8 + 5),  # loaded, empty to the airport, turnaround
    ],
)
def test_a_vehicle_needs_time_between_trips(first, second, needed_min):
    def with_gap(minutes):
        a = exactly("a", 2, "08:00", direction=first)
        b = exactly("b", 6, f"08:{minutes:02}", direction=second)
        return broken([a, b], tiny_settings(operation=REUSE), ["a", "b"])

    assert with_gap(needed_min - 1) == [("turnaround", 1)]
    assert with_gap(needed_min) == []


def test_the_empty_drive_from_a_drop_off_cannot_be_left_out():
    bookings = [exactly("a", 2, "08:00", direction="from"), exactly("b", 6, "08:12")]
    settings = tiny_settings(operation=REUSE)
    plan = plan_of(bookings, settings, ["a", "b"])
    first, second = plan.vehicles[0].trips
    # a gets out at 08:08, just when b gets in, 4 km away.
    forged = with_vehicle(plan, trips=(first, replace(second, departure_time=at("08:08"))))
    assert faults(forged, bookings, settings) == [("timetable", 4)]


def test_shift():
    # The last arrival at 80% is 08:24, so the vehicle leaves by 08:14.
    late = (VehicleType(shift=(time(9), time(17))),)
    assert broken([A], tiny_settings(fleet=late), ["a"]) == [("shift", 46)]
    in_time = (VehicleType(shift=(time(8, 14), time(17))),)
    assert broken([A], tiny_settings(fleet=in_time), ["a"]) == []


def test_the_way_home_is_part_of_the_shift():
    bookings, fleet = [exactly("a", 2, "08:00")], (VehicleType(shift=(time(6), time(8))),)
    home = Operation(return_to_depot=True)
    assert broken(bookings, tiny_settings(fleet=fleet, operation=home), ["a"]) == [("shift", 10)]
    assert broken(bookings, tiny_settings(fleet=fleet), ["a"]) == []


def with_break(until):
    kind = VehicleType(break_min=30, break_between=(time(8), time.fromisoformat(until)))
    return tiny_settings(fleet=(kind,), operation=REUSE)


@pytest.mark.parametrize(
    ("second", "until", "expected"),
    [
        ("08:43", "08:40", []),  # 5 of turnaround, 30 of break and 8 of driving
        ("08:42", "08:40", [("break", 30)]),
        ("08:42", "08:45", []),  # The day ends before the span does, so no break is due.
    ],
)
def test_a_driver_who_is_out_all_through_the_span_needs_a_break(second, until, expected):
    bookings = [exactly("a", 2, "08:00"), exactly("b", 6, second)]
    assert broken(bookings, with_break(until), ["a", "b"]) == expected


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        (("08:05", "08:35"), []),
        (("08:05", "08:34"), [("break", 1)]),  # too short
        (("08:03", "08:33"), [("break", 2)]),  # begins in the turnaround
        (("08:13", "08:43"), [("break", 3)]),  # ends too late
        (None, [("break", 30)]),
    ],
)
def test_a_stated_break_is_not_trusted(span, expected):
    bookings, settings = [exactly("a", 2, "08:00"), exactly("b", 6, "10:00")], with_break("08:40")
    plan = plan_of(bookings, settings, ["a", "b"])
    forged = with_vehicle(plan, break_span=span and tuple(map(at, span)))
    assert faults(forged, bookings, settings) == expected


def test_commitments():
    # Alone, a arrives at 08:10, is collected at 08:02, and its car leaves at 08:00.
    settings = tiny_settings()
    lock = LockedTrip(
        vehicle_id="car 2", type_name="car", booking_ids=("a",), airport_time=at("08:10")
    )
    assert broken([A], settings, ["a"], confirmed=(("a", at("08:09")),)) == [("promise", 2)]
    assert broken([A], settings, ["a"], now=at("08:01")) == [("now", 1)]
    assert broken([A], settings, ["a"], out_of_service=("car 1",)) == [("out_of_service", 0)]
    assert broken([A], settings, ["a"], locked=(lock,)) == [("lock", 0)]
    kept = {
        "confirmed": (("a", at("08:07")),),
        "now": at("08:00"),
        "out_of_service": ("car 2",),
        "locked": (replace(lock, vehicle_id="car 1"),),
    }
    assert broken([A], settings, ["a"], **kept) == []


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("timetable", {"pickup_time": at("08:02") + timedelta(minutes=1)}),
        ("figure", {"satisfaction": 0.9}),
        ("figure", {"detour": 1.1}),
        ("unknown", {"booking_id": "z"}),
    ],
)
def test_no_stated_figure_is_trusted(rule, change):
    plan = plan_of([A], tiny_settings(), ["a"])
    (trip,) = plan.vehicles[0].trips
    forged = with_vehicle(plan, trips=(replace(trip, stops=(replace(trip.stops[0], **change),)),))
    assert rule in {violation.rule for violation in check_plan(forged, [A], tiny_settings())}


@pytest.mark.parametrize("change", [{"cost": 18}, {"home_km": 1}])
def test_a_wrong_cost_or_distance_is_caught(change):
    forged = with_vehicle(plan_of([A], tiny_settings(), ["a"]), **change)
    assert faults(forged, [A], tiny_settings()) == [("figure", 1)]
