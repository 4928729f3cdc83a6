import pytest
from support.builders import booking, tiny_settings
from support.days import new_day, quickly_planned

from vspa_core.day import edits
from vspa_core.day.baseline import unshared
from vspa_core.model.settings import Operation, VehicleType

BOOKINGS = [booking("a", 2, 0), booking("b", 6, 0), booking("c", 6, 0, opens="11:00")]


def day_with(*, reuse, count=None):
    fleet = (VehicleType(fixed_cost=100, cost_per_km=1, count=count),)
    settings = tiny_settings(fleet=fleet, operation=Operation(reuse_vehicles=reuse))
    return quickly_planned(new_day(BOOKINGS, settings))


def test_without_reuse_each_booking_takes_a_car():
    assert unshared(day_with(reuse=False).paperwork) == (pytest.approx(3 * 110), 3, False)


def test_with_reuse_the_same_cars_make_several_trips():
    # One car: 10 km for a, then there and back, 4 km each way, for b and again for c.
    assert unshared(day_with(reuse=True).paperwork) == (pytest.approx(100 + 10 + 8 + 8), 1, False)


def test_a_fleet_too_small_for_that_is_said_to_be():
    assert unshared(day_with(reuse=False, count=2).paperwork) == (pytest.approx(330), 3, True)


def test_only_those_who_ride_are_counted():
    day = quickly_planned(edits.cancel(day_with(reuse=False), ["c"]))
    assert unshared(day.paperwork).vehicles == 2
