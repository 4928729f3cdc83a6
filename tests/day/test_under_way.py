"""Breakdowns, no-shows and cancellations once vehicles are on the road."""

from dataclasses import replace
from datetime import timedelta

import pytest
from support.builders import at, booking, tiny_settings, trips_of
from support.days import confirmed, new_day, quickly_planned, replanned, seats, to_tell

from vspa_core.day import breakdown, dispatch, edits
from vspa_core.day.changes import driver_changes
from vspa_core.errors import InputError
from vspa_core.exports.driver_sheets import driver_sheets
from vspa_core.model.settings import VehicleType


@pytest.fixture
def day():
    """car 1 leaves at 08:00, collects a at 08:02 and b at 08:06, and arrives at 08:10."""
    bookings = [booking("a", 2, 0), booking("b", 6, 0)]
    return confirmed(quickly_planned(new_day(bookings, tiny_settings())))


def broken_at(day, clock):
    return breakdown.take_out_of_service(dispatch.set_now(day, at(clock)), "car 1")


def test_a_van_that_has_collected_nobody_hands_everyone_over(day):
    after = broken_at(day, "08:01")
    assert seats(after) == {"a": "08:03, car 2", "b": "08:07, car 2"}
    assert (after.rescues, after.plan.waived, to_tell(after)) == ((), (), ["a", "b"])
    assert driver_changes(after) == {
        "car 2": "also collects a at 08:03, b at 08:07",
        "car 1": "no longer collects a at 08:02, b at 08:06",
    }


def test_those_aboard_are_flagged_and_those_waiting_are_planned_again(day):
    after = broken_at(day, "08:03")
    for own in (after, replanned(after)):
        assert seats(own) == {"a": "08:02, car 1", "b": "08:09, car 2"}
        assert ([mark.booking_id for mark in own.rescues], to_tell(own)) == (["a"], ["b"])
    assert "needs rescue" in driver_sheets(after.paperwork, ["car 1"])
    assert breakdown.mark_rescued(after, ["a"]).rescues == ()
    assert breakdown.return_to_service(after, "car 1").stranded == ()


def test_a_finished_trip_is_left_alone(day):
    after = broken_at(day, "08:11")
    assert (seats(after), after.rescues) == (seats(day), ())


def test_a_confirmed_time_gives_way_to_a_ride(day):
    after = broken_at(dispatch.set_tolerance(day, 1), "08:05")
    assert (seats(after)["b"], to_tell(after), after.plan.waived) == ("08:11, car 2", ["b"], ())


def test_then_the_lowest_satisfaction_gives_way_and_is_marked():
    bookings = [booking("a", 6, 0, desired_min=0, margin_min=10)]
    day = confirmed(quickly_planned(new_day(bookings, tiny_settings())))
    # Leaving at 07:55 arrives at 08:05; 80% satisfaction ends at 08:02, and the limit at 08:10.
    after = replanned(broken_at(day, "07:55"))
    assert seats(after) == {"a": "08:01, car 2"}
    assert [(v.rule, round(v.amount)) for v in after.plan.waived] == [("window", 3)]


def test_with_no_other_vehicle_they_are_unserved_and_listed(day):
    day = replace(day, settings=replace(day.settings, fleet=(VehicleType(count=1, cost_per_km=1),)))
    after = broken_at(day, "08:01")
    assert ([entry.id for entry in after.plan.unserved], to_tell(after)) == (["a", "b"], ["a", "b"])
    assert trips_of(breakdown.return_to_service(after, "car 1").plan) == [("a", "b")]


@pytest.mark.parametrize(("absent", "other"), [("a", "b"), ("b", "a")])
def test_a_no_show_on_the_road_moves_nobody_else(absent, other):
    bookings = [booking("a", 1, 2), booking("b", 6, -1)]
    day = confirmed(quickly_planned(new_day(bookings, tiny_settings())))
    day = dispatch.set_now(day, day.paperwork.by_booking[absent][1].time)
    after = replanned(edits.cancel(day, [absent], "no-show"))
    assert (seats(after), after.plan.waived) == ({other: seats(day)[other]}, ())
    assert (after.binding.departed_ids, to_tell(after)) == ({other}, [])
    assert driver_changes(after) == {
        "car 1": f"no longer collects {absent} at {seats(day)[absent][:5]}"
    }
    assert dispatch.set_now(after, None).binding.locked == ()


def test_those_aboard_keep_their_pickup_time_when_a_long_way_round_falls_away():
    bookings = [booking("a", 0, 1, margin_min=0), booking("b", 5, 16, margin_min=0)]
    day = confirmed(quickly_planned(new_day(bookings, tiny_settings(beta=4))))
    day = dispatch.set_now(day, day.paperwork.by_booking["a"][1].time + timedelta(minutes=1))
    for after in (edits.cancel(day, ["b"]), breakdown.take_out_of_service(day, "car 1")):
        assert (seats(after)["a"], to_tell(after), after.plan.waived) == (
            seats(day)["a"],
            ["b"],
            (),
        )


def test_a_confirmed_time_that_a_cancellation_makes_impossible_is_a_call_and_no_broken_rule():
    bookings = [booking("a", 0, 1), booking("b", 4, 12), booking("c", 9, 1)]
    day = confirmed(quickly_planned(new_day(bookings, tiny_settings(beta=4))))
    assert trips_of(day.plan) == [("a", "b", "c")]
    after = edits.cancel(day, ["b"])
    assert (len(to_tell(after)), len(after.commitments.confirmed), after.plan.waived) == (2, 1, ())


def test_the_clock_of_another_day_is_refused(day):
    with pytest.raises(InputError, match="not for today"):
        dispatch.follow_clock(day, at("08:00").replace(month=4))
