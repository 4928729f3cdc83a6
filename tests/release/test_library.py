import threading
from dataclasses import FrozenInstanceError, replace
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

import vspa_core
from vspa_core import (
    Booking,
    GeoPoint,
    Plan,
    PlanePoint,
    Settings,
    VspaError,
    Weights,
    check_plan,
    frontier,
    generate_instance,
    read_bookings,
    read_settings,
    solve,
)
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.travel.network import Legs

EXPORTED = """Booking GeoPoint Plan PlanePoint Settings VspaError Weights check_plan frontier
generate_instance read_bookings read_settings solve"""


def lacking(value, names):
    return [name for name in names.split() if not hasattr(value, name)]


@pytest.fixture
def day(files):
    settings = read_settings(path=files[1])
    return read_bookings(path=str(files[0]), settings=settings), settings


class CityBlocks:
    """A user's own network, with the released methods and no others."""

    def table(self, origins, destinations):
        km = np.array([[self._km(start, end) for end in destinations] for start in origins])
        km = km.reshape(len(origins), len(destinations))
        return Legs(km, 2 * km)

    def legs(self, pairs):
        km = np.array([self._km(*pair) for pair in pairs], dtype=float)
        return Legs(km=km, free_min=2 * km)

    def faults(self, pickups):
        return [None] * len(pickups)

    def paths(self, routes):
        return [[list(leg) for leg in pairwise(route)] for route in routes]

    def _km(self, start, end):
        return float(abs(start.x - end.x) + abs(start.y - end.y))


def test_every_exported_name_is_still_exported():
    assert set(EXPORTED.split()) <= set(vspa_core.__all__)


def test_values_are_built_from_the_same_arguments_and_are_frozen():
    at = datetime(2026, 3, 2, 8)
    window = {"desired_from": at, "desired_until": at, "earliest": at, "latest": at}
    details = {"private": True, "flight_time": at, "extra": (("Voucher", "7"),)}
    details |= dict.fromkeys(("name", "phone", "address", "flight", "notes"), "text")
    booking = Booking("A", GeoPoint(35.9, 14.5), 2, **window, **details)
    place = GeoPoint(lat=35.9, lon=14.5)
    assert booking == Booking(id="A", place=place, passengers=2, **window, **details)
    assert PlanePoint(1, 2) == PlanePoint(x=1, y=2)
    assert Weights(0.7, 0.3) == Weights(alpha1=0.7, alpha3=0.3) == Weights()
    assert Weights().alpha2 == pytest.approx(0.3)
    assert Plan(method="savings", vehicles=()).cost == 0
    with pytest.raises(FrozenInstanceError):
        booking.passengers = 3


def test_the_defaults_are_the_papers():
    _, generated = generate_instance(0)
    settings = Settings(depot=generated.depot, airport=generated.airport)
    service, travel, (car,) = settings.service, settings.travel, settings.fleet
    assert (service.alpha, service.beta, service.eta) == (0.8, 1.5, 1)
    assert (car.name, car.seats, car.fixed_cost, car.cost_per_km) == ("car", 4, 9, 0.45)
    assert (car.count, car.shift, settings.timezone, settings.currency) == (None, None, None, "")
    assert (travel.speed_kmh, travel.road_factor, travel.osrm_url) == (40, 1, None)
    assert (travel.boarding_min, travel.buffer_percent) == (0, 0)
    assert not any(vars(settings.operation).values())
    assert not settings.geocoding.enabled
    assert settings.check_in.desired_minutes_before == (120, 100)
    assert settings.check_in.limit_minutes_before == (140, 80)


def test_the_readers(day):
    reading, settings = day
    assert (settings.date, settings.depot.name) == (date(2026, 3, 2), "Yard")
    assert (settings.most_seats, settings.vehicle_type("van").count) == (6, 3)
    assert settings.with_service(alpha=0.9, beta=2, eta=1).service.alpha == 0.9
    assert not lacking(settings, "clock on_globe weights importing display with_answer")
    assert not lacking(reading, "problems questions days")
    first = reading.by_id["A"]
    assert (first.passengers, first.flight, dict(first.extra)) == (2, "KM100", {"Voucher": "007"})
    assert first.flight_time - first.desired_from == timedelta(minutes=110)
    assert (reading.by_id["B"].passengers, reading.by_id["C"].private) == (1, True)


@pytest.mark.parametrize(
    ("method", "weights", "cost"),
    [
        ("best", None, 187.1423),
        ("insertion", None, 188.6797),
        ("insertion", Weights(0.2, 0.9), 188.6797),
        ("savings", None, 187.1423),
    ],
)
def test_a_generated_day_costs_what_it_did(method, weights, cost):
    bookings, settings = generate_instance(size=14, seed=3)
    plan = solve(bookings, settings, method=method, weights=weights, time_limit_s=60)
    assert (plan.method, plan.cost) == (method, pytest.approx(cost, abs=1e-3))


def test_solve_takes_every_argument_and_its_plan_has_every_part(day):
    reading, settings = day
    first, seen = solve(reading.bookings, settings, method="insertion"), []
    held = LockedTrip.of(*next(first.trips()))
    promises = Commitments(
        locked=(held,), confirmed=(), tolerance_min=5, now=None, out_of_service=("van 3",)
    )
    plan = solve(
        bookings=reading.bookings,
        settings=settings,
        method="best",
        weights=Weights(),
        time_limit_s=0.5,
        seed=1,
        warm_start=first,
        commitments=promises,
        unusable=reading.unusable,
        on_progress=seen.append,
        cancel=threading.Event(),
        network=None,
    )
    assert {type(one) for one in (*seen[:1], plan)} == {Plan}
    assert seen
    assert first.grid.best <= first.grid.mean + 1e-9 <= first.grid.worst + 2e-9
    assert [(entry.id, entry.for_want_of_vehicle) for entry in plan.unserved] == [("E", False)]
    assert sorted(stop.booking_id for stop in plan.stops()) == list("ABCD")
    assert held.booking_ids in [trip.booking_ids for _, trip in plan.trips()]
    vehicle, trip = next(plan.trips())
    for part, names in (
        (plan, "vehicles lower_bound seconds weights grid waived distance_km passengers"),
        (plan, "mean_satisfaction lowest_satisfaction gap status"),
        (plan.unserved[0], "reason"),
        (vehicle, "id type_name trips cost home_km home_time distance_km"),
        (trip, "stops departure_time airport_time departure_range empty_km loaded_km"),
        (trip, "passengers distance_km"),
        (trip.stops[0], "passengers pickup_time satisfaction detour ride_km"),
    ):
        assert not lacking(part, names)
    checked = {"bookings": reading.bookings, "settings": settings, "commitments": promises}
    assert check_plan(plan=plan, network=None, **checked) == ()


def test_check_plan_explains_a_broken_rule(day):
    reading, settings = day
    plan = solve(reading.bookings, settings, method="savings")
    smaller = replace(settings, fleet=(replace(settings.fleet[0], seats=2),))
    broken = next(v for v in check_plan(plan, reading.bookings, smaller) if v.rule == "seats")
    assert broken.amount == 1
    assert broken.message in broken.describe()
    assert not lacking(broken, "vehicle_id trip_index booking_id")


@pytest.mark.parametrize("method", ["best", "insertion", "savings"])
def test_a_users_own_network(method):
    (bookings, settings), blocks = generate_instance(8), CityBlocks()
    plan = solve(bookings, settings, method=method, time_limit_s=0.5, network=blocks)
    assert check_plan(plan, bookings, settings, network=blocks) == ()
    places, trip = {b.id: b.place for b in bookings}, plan.vehicles[0].trips[0]
    route = [settings.depot.place, *map(places.get, trip.booking_ids), settings.airport.place]
    assert trip.distance_km == pytest.approx(blocks.legs(list(pairwise(route))).km.sum())
    (point,) = frontier(bookings, settings, method="savings", alphas=[0.5], network=blocks)
    assert check_plan(point.plan, bookings, settings.with_service(alpha=0.5), network=blocks) == ()


def test_frontier_takes_every_argument():
    (bookings, settings), seen = generate_instance(8), []
    points = frontier(
        bookings=bookings,
        settings=settings,
        method="best",
        weights=None,
        alphas=[0.5, 0.9],
        betas=[1.2, 1.5],
        time_limit_s=2,
        seed=1,
        commitments=Commitments(),
        on_progress=seen.append,
        cancel=threading.Event(),
        network=None,
    )
    assert [(p.beta, p.alpha) for p in points] == [(1.2, 0.5), (1.2, 0.9), (1.5, 0.5), (1.5, 0.9)]
    assert seen
    names = "cost lower_bound vehicles distance_km mean_satisfaction lowest_satisfaction unserved"
    assert not lacking(points[0], names + " plan gap")


def test_errors_raised_on_purpose_share_one_base(tmp_path):
    bookings, settings = generate_instance(1)
    for mistake in (
        lambda: GeoPoint(91, 0),
        lambda: read_settings(tmp_path / "missing.toml"),
        lambda: read_bookings(tmp_path / "missing.csv", settings),
        lambda: solve(bookings, settings, method="fastest"),
    ):
        with pytest.raises(VspaError):
            mistake()
