"""Both directions, several airports, loads and breaks, against independent answers."""

import subprocess
import sys
from dataclasses import replace
from datetime import time, timedelta

import pytest
from support.brute_force import optimum
from support.builders import (
    ROOT,
    CrookedRoads,
    at,
    booking,
    random_whole_day,
    shared,
    tiny_settings,
    trips_of,
)
from support.rides import town_log, town_settings

from vspa_core import PlanePoint, check_plan, solve
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.model.plan import METHODS
from vspa_core.model.settings import Operation, Site, Travel, VehicleType
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.paper.heuristics import savings
from vspa_core.solvers.proof.master import Master
from vspa_core.solvers.proof.pricers import Labeller
from vspa_core.solvers.proof.slots import slots_of
from vspa_core.travel.learning import learn

REUSE = Operation(reuse_vehicles=True, turnaround_min=5)
ONE_CAR = (VehicleType(fixed_cost=100, cost_per_km=1),)
BY_HOUR = tuple(30 + 25 * (hour % 3) for hour in range(24))


@pytest.mark.parametrize("crooked", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_and_the_bound_against_brute_force(seed, crooked):
    bookings, settings = random_whole_day(seed, 5)
    if seed % 3 == 0:
        settings = replace(settings, travel=replace(settings.travel, speed_by_hour=BY_HOUR))
        settings = settings.with_service(max_extra_min=None)
    network = CrookedRoads(seed) if crooked else None
    behind, cost = optimum(bookings, settings, network)
    plan = solve(bookings, settings, network=network, time_limit_s=1)
    assert sum(b.passengers for b in bookings) - plan.passengers == behind
    assert plan.cost == pytest.approx(cost, rel=1e-4)
    assert plan.lower_bound is None or plan.lower_bound <= cost + 1e-6


def mirrored(own):
    def flip(moment):
        return at("12:00") - (moment - at("12:00"))

    return replace(
        own,
        direction="from" if own.direction == "to" else "to",
        earliest=flip(own.latest),
        desired_from=flip(own.desired_until),
        desired_until=flip(own.desired_from),
        latest=flip(own.earliest),
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_a_day_and_its_mirror_in_time_cost_the_same(seed, method):
    bookings, settings = random_whole_day(seed, 6)
    # Chaining the paper's trips is greedy in time, so only the optimiser's chains are symmetric.
    operation = Operation(reuse_vehicles=method == "best", return_to_depot=True)
    fleet = (VehicleType(seats=5, bags=6, fixed_cost=20, cost_per_km=1),)
    settings = replace(settings, operation=operation, fleet=fleet)
    there, back = (
        solve(day, settings, method=method, time_limit_s=1)
        for day in (bookings, [*map(mirrored, bookings)])
    )
    assert there.cost == pytest.approx(back.cost, rel=2e-4)


@pytest.mark.parametrize("seed", range(12))
def test_planning_again_keeps_locks_promises_and_departed_trips(seed):
    bookings, settings = random_whole_day(seed, 30, spread_min=240)
    fleet = tuple(replace(kind, count=None) for kind in settings.fleet)
    settings = replace(settings, fleet=fleet)
    if seed % 2:
        town = town_settings()
        settings = replace(
            settings, traffic=learn(town_log(200), town).applied_to(town, 0.9).traffic
        )
    first = solve(bookings, settings, method="savings")
    promises = Commitments(
        locked=tuple(LockedTrip.of(*pair) for pair in list(first.trips())[::4]),
        confirmed=tuple((s.booking_id, s.pickup_time) for s in list(first.stops())[::2]),
        now=at("09:00"),
    ).with_departures(first, settings.clock)
    again = solve(bookings, settings, warm_start=first, commitments=promises, time_limit_s=0.3)
    assert check_plan(again, bookings, settings, commitments=promises) == ()
    assert (-again.passengers, again.cost) <= (-first.passengers, first.cost + 1e-6)


def test_a_vehicle_sets_down_and_collects_at_one_visit():
    exact = {"desired_min": 0, "margin_min": 0}
    out = booking("out", 2, 0, opens="08:00", **exact)
    back = booking("back", 4, 0, opens="08:05", direction="from", **exact)
    plan = solve([out, back], tiny_settings(operation=REUSE, fleet=ONE_CAR), time_limit_s=1)
    assert plan.cost == pytest.approx(100 + 2 + 8 + 6)
    trip = plan.vehicles[0].trips[1]
    assert (trip.departure_time, trip.stops[0].pickup_time) == (at("08:05"), at("08:05"))
    assert trip.stops[0].dropoff_time == at("08:11")


def test_a_vehicle_goes_from_its_last_drop_off_to_the_next_pickup():
    back, out = booking("back", 2, 0, direction="from"), booking("out", 2, 3, opens="09:00")
    plan = solve([back, out], tiny_settings(operation=REUSE, fleet=ONE_CAR), time_limit_s=1)
    first, second = plan.vehicles[0].trips
    # It takes the earliest of equal times, and stands its turnaround after coming empty.
    assert (first.departure_time, first.airport_time) == (at("07:45"), at("08:00"))
    assert (first.empty_km, second.empty_km) == (10, 3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "difference",
    [
        {"direction": "from"},
        {"airport": "B"},
        {"share_group": "crew"},
        {"bags": 2},
        {"child_seats": 1},
    ],
)
def test_what_keeps_two_neighbours_apart(method, difference):
    settings = tiny_settings(
        other_airports=(Site(PlanePoint(10, 1), code="B"),),
        fleet=(VehicleType(bags=3, child_seats=1),),
    )
    a, b = booking("a", 2, 0, bags=2, child_seats=1), booking("b", 3, 0)
    assert trips_of(solve([a, b], settings, method=method)) == [("a", "b")]
    apart = solve([a, replace(b, **difference)], settings, method=method)
    assert trips_of(apart) == [("a",), ("b",)]


@pytest.mark.parametrize("method", METHODS)
def test_other_stops_count_as_time_aboard(method):
    day, settings = [booking("a", 2, 0), booking("b", 3, 0)], tiny_settings()
    settings = replace(settings, travel=Travel(speed_kmh=60, boarding_min=3))
    for cap, trips in ((3, 1), (2.9, 2)):
        assert (
            len(trips_of(solve(day, settings.with_service(max_extra_min=cap), method=method)))
            == trips
        )


def test_a_break_moves_trips_within_their_windows():
    kind = replace(ONE_CAR[0], break_min=30, break_between=(time(8, 10), time(8, 50)))
    day = [booking("a", 2, 0), booking("b", 2, 0, opens="08:55", margin_min=0)]
    (vehicle,) = solve(day, tiny_settings(operation=REUSE, fleet=(kind,)), time_limit_s=1).vehicles
    start, end = vehicle.break_span
    assert end - start == timedelta(minutes=30)
    assert vehicle.trips[0].airport_time + timedelta(minutes=5) <= start
    assert vehicle.trips[1].stops[0].pickup_time >= end


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"airport": "XXX"}, 'The settings have no airport "XXX"'),
        ({"bags": 10}, "10 bags; no vehicle takes more than 9"),
        ({"child_seats": 1}, "1 child seat; no vehicle takes any"),
        (
            {"bags": 5, "wheelchairs": 1},
            "No vehicle takes 1 passenger and 5 bags and 1 wheelchair at once",
        ),
    ],
)
def test_a_booking_that_cannot_ride_is_unserved_with_its_cause(change, reason):
    fleet = (
        VehicleType(name="van", bags=9, wheelchairs=0, child_seats=0),
        VehicleType(name="ramp", bags=2, wheelchairs=1, child_seats=0),
    )
    plan = solve([booking("a", 2, 0), booking("b", 3, 0, **change)], tiny_settings(fleet=fleet))
    assert [(entry.id, entry.reason) for entry in plan.unserved] == [("b", reason)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("day", "fleet"),
    [("jfk_both200", "jfk7"), ("three300", "three7"), ("lga_loads200", "lga_loads")],
)
def test_real_days_pass_the_separate_checker(tmp_path, day, fleet, method):
    files = shared(f"fleet/{day}.csv"), shared(f"fleet/{fleet}.toml")
    options = "--method", method, "--time-limit", "1", "--out", tmp_path / "plan.json"
    command = sys.executable, "-m", "vspa_app", "solve", files[0], "--settings", files[1], *options
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    check = sys.executable, "-B", shared("../reference/check.py"), *files, tmp_path / "plan.json"
    assert subprocess.run(check, capture_output=True, text=True).stdout == "no faults\n"


@pytest.mark.parametrize("bands", [0, 1, 4])
@pytest.mark.parametrize("seed", range(24))
def test_each_relaxation_stays_below_brute_force(seed, bands):
    bookings, settings = random_whole_day(100 + seed, 5)
    operation = replace(settings.operation, reuse_vehicles=seed % 4 > 0)
    settings = replace(settings, operation=operation)
    network = CrookedRoads(seed) if seed % 2 else None
    behind, cost = optimum(bookings, settings, network)
    problem = Planner(bookings, settings, network=network).problem(settings.service)
    refused = sum(own.passengers for own in bookings) - problem.priorities.sum()
    # A target below zero keeps it from stopping at the plan's cost.
    incumbent = Incumbent(problem, savings(problem), Budget(), target_gap=-0.5)
    slots = slots_of(problem, surplus=seed % 3 / 2)
    master = Master(incumbent, Labeller(problem, incumbent.halt, slots, bands))
    bound = master.approach(Budget.of(0.3), 3e-3).bound
    assert bound <= cost + (behind - refused) * problem.passenger_penalty + 1e-6
