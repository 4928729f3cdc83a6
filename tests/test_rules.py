from dataclasses import replace
from datetime import time, timedelta

import pytest
from support.builders import at, booking, tiny_settings

from vspa_core import Plan, check_plan
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.model.settings import Operation, VehicleType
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
    plan = plan_of(bookings, settings, *vehicles)
    return [
        (v.rule, round(v.amount, 3))
        for v in check_plan(plan, bookings, settings, commitments=Commitments(**commitments))
    ]


def test_a_sound_plan_breaks_nothing():
    assert broken([A, B], tiny_settings(), ["ab"]) == []


def test_everyone_rides_once():
    assert broken([A, B], tiny_settings(), ["a"]) == [("once", 0)]
    assert broken([A], tiny_settings(), ["a"], ["a"]) == [("once", 2)]


def test_seats():
    assert broken([booking("a", 2, 0, 3), booking("b", 6, 0, 2)], tiny_settings(), ["ab"]) == [
        ("seats", 1)
    ]


def test_privacy():
    assert broken([A, replace(B, private=True)], tiny_settings(), ["ab"]) == [("private", 1)]


def test_windows():
    # At 80%, a's window ends at 08:24 and b's starts at 08:56.
    assert broken([A, booking("b", 6, 0, opens="09:00")], tiny_settings(), ["ab"]) == [
        ("window", 32)
    ]


def test_detour_gives_the_ratio_and_the_limit():
    # b rides 4 km back and 8 km on, against 4 km direct.
    (violation,) = check_plan(plan_of([A, B], tiny_settings(), ["ba"]), [A, B], tiny_settings())
    assert violation.describe() == "b would ride 3.00 times the direct distance; the limit is 1.5"


def test_fleet_size():
    assert broken([A, B], tiny_settings(fleet=(VehicleType(count=1),)), ["a"], ["b"]) == [
        ("fleet", 1)
    ]


def test_a_second_trip_needs_reuse():
    assert broken([A, booking("b", 6, 0, opens="10:00")], tiny_settings(), ["a", "b"]) == [
        ("reuse", 0)
    ]


def test_turnaround():
    # Both must arrive at 08:00; the second trip needs 5 + 4 + 4 minutes after the first.
    exact = [booking(key, 6, 0, desired_min=0, margin_min=0) for key in "ab"]
    assert broken(exact, tiny_settings(operation=REUSE), ["a", "b"]) == [("turnaround", 13)]


def test_shift():
    # The last arrival at 80% is 08:24, so the vehicle leaves by 08:14.
    late = (VehicleType(shift=(time(9), time(17))),)
    assert broken([A], tiny_settings(fleet=late), ["a"]) == [("shift", 46)]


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
    (vehicle,) = plan_of([A], tiny_settings(), ["a"]).vehicles
    trip = replace(vehicle.trips[0], stops=(replace(vehicle.trips[0].stops[0], **change),))
    forged = Plan(method="best", vehicles=(replace(vehicle, trips=(trip,)),))
    assert rule in {violation.rule for violation in check_plan(forged, [A], tiny_settings())}


def test_a_wrong_cost_is_caught():
    (vehicle,) = plan_of([A], tiny_settings(), ["a"]).vehicles
    forged = Plan(method="best", vehicles=(replace(vehicle, cost=18),))
    assert [(v.rule, v.amount) for v in check_plan(forged, [A], tiny_settings())] == [("figure", 1)]
