from datetime import time

import pytest
from support.builders import at, booking, tiny_settings, trips_of

from vspa_core import VspaError, solve
from vspa_core.model.plan import METHODS
from vspa_core.model.settings import Operation, Travel, VehicleType
from vspa_core.planning.shortfall import find_remedies

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
def test_no_bookings(method):
    plan = solve([], tiny_settings(), method=method)
    assert (plan.cost, plan.vehicles, plan.unserved) == (0, (), ())


@every_method
def test_one_booking(method):
    plan = solve([booking("a", 4, 3)], tiny_settings(), method=method)
    ((_, trip),) = plan.trips()
    direct_km = (6**2 + 3**2) ** 0.5
    assert plan.cost == pytest.approx(9 + 5 + direct_km)
    assert trip.airport_time == at("08:10")
    assert (trip.airport_time - trip.stops[0].pickup_time).total_seconds() == pytest.approx(
        60 * direct_km, abs=0.01
    )
    # At 80% the arrival may run from 07:56 to 08:24.
    assert (trip.departure_range[1] - trip.departure_range[0]).total_seconds() == pytest.approx(
        28 * 60
    )


@every_method
@pytest.mark.parametrize(("beta", "trips"), [(1.4, 1), (1.399, 2)])
def test_a_ride_of_exactly_beta_times_the_direct_one(method, beta, trips):
    # a is 5 km from the airport, and rides 3 + 4 km by way of b.
    pair = [booking("a", 7, 4), booking("b", 10, 4)]
    assert len(trips_of(solve(pair, tiny_settings(beta=beta), method=method))) == trips


@every_method
@pytest.mark.parametrize(
    ("alpha", "opens", "trips"),
    [
        (0.8, "08:28", 1),
        (0.8, "08:29", 2),
        (1, "08:20", 1),
        (1, "08:21", 2),
        (0, "09:00", 1),
        (0, "09:01", 2),
    ],
)
def test_windows_that_only_touch(method, alpha, opens, trips):
    pair = [booking("a", 2, 0), booking("b", 6, 0, opens=opens)]
    assert len(trips_of(solve(pair, tiny_settings(alpha=alpha), method=method))) == trips


@every_method
def test_a_full_car_and_a_party_too_large(method):
    parties = [booking("full", 2, 0, 4), booking("one", 6, 0), booking("big", 3, 0, 5)]
    plan = solve(parties, tiny_settings(), method=method)
    assert trips_of(plan) == [("full",), ("one",)]
    assert [(u.id, u.reason) for u in plan.unserved] == [
        ("big", "Party of 5; the largest vehicle seats 4")
    ]


@every_method
def test_bookings_at_one_place_are_one_stop(method):
    hotel = [booking(key, 6, 0) for key in "ab"]
    ((_, trip),) = solve(
        hotel,
        tiny_settings(travel=Travel(speed_kmh=60, boarding_min=3, buffer_percent=50)),
        method=method,
    ).trips()
    # 3 minutes to board, and 4 km at one and a half minutes each.
    assert [stop.pickup_time for stop in trip.stops] == [at("08:01")] * 2


@every_method
def test_a_reused_vehicle_pays_its_fixed_cost_once(method):
    settings = tiny_settings(operation=Operation(reuse_vehicles=True, return_to_depot=True))
    plan = solve([booking("a", 6, 0), booking("b", 7, 0, opens="10:00")], settings, method=method)
    assert plan.cost == pytest.approx(9 + 10 + (3 + 3) + 10)


def test_a_small_fleet_serves_the_most_passengers_and_says_what_would_serve_the_rest():
    parties = [booking("one", 6, 0), booking("three", -9, 0, 3, opens="08:40")]
    settings = tiny_settings(fleet=(VehicleType(count=1),))
    plan = solve(parties, settings)
    assert trips_of(plan) == [("three",)]
    remedies = find_remedies(parties, settings, plan, time_limit_s=10)
    # The windows are 20 minutes apart, and each widens by 20 × (1 − α).
    assert (remedies.more_vehicles, remedies.alpha) == ((("car", 1),), 0.5)


def test_a_booking_outside_every_shift_does_not_hide_the_other_remedies():
    parties = [booking("a", 6, 0, 3), booking("b", 5, 0, 3), booking("night", 6, 0, opens="22:00")]
    settings = tiny_settings(fleet=(VehicleType(count=1, shift=(time(7), time(12))),))
    remedies = find_remedies(parties, settings, solve(parties, settings), time_limit_s=1)
    assert (remedies.more_vehicles, remedies.off_shift) == ((("car", 1),), 1)


def test_repeated_ids_are_refused():
    with pytest.raises(VspaError, match="2 bookings have the id 'a'"):
        solve([booking("a", 1, 1)] * 2, tiny_settings())
