"""The bound that builds no trips."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest
from support.brute_force import optimum
from support.builders import CrookedRoads, at, booking, random_whole_day, tiny_settings

from vspa_core import solve
from vspa_core.model.settings import Operation, Travel, VehicleType
from vspa_core.planning.planner import Planner
from vspa_core.solvers.proof.workload import workload_bound


def bound_of(bookings, settings, network=None):
    return workload_bound(Planner(bookings, settings, network=network).problem(settings.service))


def shuttling(seed, size, seats=1):
    """Full trips at fixed times, which leave the bound little room to be wrong in."""
    draw = random.Random(seed)
    bookings = [
        replace(
            booking(
                f"b{number}",
                draw.randint(-20, 9),
                draw.choice([0, 0, 6]),
                draw.choice([1, seats]),
                opens=f"{at('08:00') + timedelta(minutes=draw.randint(0, 12 * size)):%H:%M}",
                desired_min=draw.choice([0, 0, 15]),
                margin_min=0,
            ),
            direction=draw.choice(["to", "from", ["to", "from"][seed % 2]]),
        )
        for number in range(size)
    ]
    by_hour = tuple(draw.choice([50, 60]) for _ in range(24)) if seed % 5 == 0 else None
    return bookings, tiny_settings(
        beta=2,
        fleet=(VehicleType(seats=seats, fixed_cost=draw.choice([0, 30, 500]), cost_per_km=1),),
        travel=Travel(speed_kmh=60, boarding_min=draw.choice([0, 3]), speed_by_hour=by_hour),
        operation=Operation(
            reuse_vehicles=True,
            turnaround_min=draw.choice([0, 10]),
            return_to_depot=draw.random() < 0.5,
        ),
    )


@pytest.mark.parametrize("seed", range(40))
def test_it_stays_below_brute_force(seed):
    bookings, settings = shuttling(seed, 5, 1 + seed % 3) if seed % 4 else random_whole_day(seed, 5)
    settings = replace(settings, operation=replace(settings.operation, reuse_vehicles=True))
    behind, cost = optimum(bookings, settings, None)
    assert bound_of(bookings, settings) <= cost + 1e-6 or behind


@pytest.mark.parametrize("seed", range(6))
def test_it_stays_below_a_plan_for_a_longer_day(seed):
    bookings, settings = shuttling(seed, 60, 1 + seed % 2)
    assert 0 < bound_of(bookings, settings) <= solve(bookings, settings, time_limit_s=0.3).cost


def test_it_counts_the_vehicles_and_the_empty_drives_of_a_steady_shuttle():
    """A 10 km ride every 5 minutes takes four cars, which drive back empty."""
    times = (at("06:00") + timedelta(minutes=5 * number) for number in range(120))
    bookings = [
        booking(f"b{number}", 0, 0, opens=f"{time:%H:%M}", desired_min=0, margin_min=0)
        for number, time in enumerate(times)
    ]
    settings = tiny_settings(
        fleet=(VehicleType(seats=1, fixed_cost=500, cost_per_km=1),),
        operation=Operation(reuse_vehicles=True),
    )
    cost = 4 * 500 + 120 * 20 - 4 * 10
    assert 0.97 * cost < bound_of(bookings, settings) <= cost


def test_it_claims_nothing_on_roads_with_short_cuts():
    assert bound_of(*shuttling(1, 5), CrookedRoads(1)) == 0
