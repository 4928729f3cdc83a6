"""The proof for reused vehicles, on its own, so that no search hides a bound that is too high."""

from dataclasses import replace

import pytest
from support.brute_force import optimum
from support.builders import CrookedRoads, random_whole_day

from vspa_core import solve
from vspa_core.model.settings import Operation, VehicleType
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.proof import catalogue
from vspa_core.solvers.proof.prover import Prover
from vspa_core.solvers.solution import as_routes, carry_over

BY_HOUR = tuple(30 + 25 * (hour % 3) for hour in range(24))
VANS = (VehicleType(seats=7, fixed_cost=40, cost_per_km=1),)


def reused(seed, size, **options):
    bookings, settings = random_whole_day(seed, size, **options)
    return bookings, replace(settings, operation=replace(settings.operation, reuse_vehicles=True))


@pytest.mark.parametrize("seed", range(36))
def test_the_bound_stays_below_brute_force(seed):
    bookings, settings = reused(200 + seed, 5)
    if seed % 3 == 0:
        settings = replace(settings, travel=replace(settings.travel, speed_by_hour=BY_HOUR))
        settings = settings.with_service(max_extra_min=None)
    network = CrookedRoads(seed) if seed % 2 else None
    behind, cost = optimum(bookings, settings, network)
    problem = Planner(bookings, settings, network=network).problem(settings.service)
    refused = sum(own.passengers for own in bookings) - problem.priorities.sum()
    incumbent = Incumbent(problem, carry_over(problem, as_routes([])), Budget(), target_gap=1e-5)
    # It keeps its first plan, so the proof cannot end at the optimum's cost.
    incumbent.offer = lambda _: None
    pricer = catalogue.Catalogue.of(problem, incumbent.halt)
    Prover(incumbent, pricer, Budget.of(0.6), seed).run()
    assert incumbent.bound <= cost + (behind - refused) * problem.passenger_penalty + 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_a_small_two_way_day_is_proven(seed):
    bookings, settings = reused(seed, 16, spread_min=180)
    settings = replace(settings, fleet=VANS, operation=Operation(reuse_vehicles=True))
    assert solve(bookings, settings, time_limit_s=60).status == "optimal"


def test_a_day_with_too_many_trips_to_list_still_gets_a_bound(monkeypatch):
    bookings, settings = reused(0, 16, spread_min=180)
    settings = replace(settings, fleet=VANS)
    monkeypatch.setattr(catalogue, "_MOST_TRIPS", 1)
    problem = Planner(bookings, settings).problem(settings.service)
    incumbent = Incumbent(problem, carry_over(problem, as_routes([])), Budget(), target_gap=0)
    assert catalogue.Catalogue.of(problem, incumbent.halt) is None
    assert solve(bookings, settings, time_limit_s=3).gap < 0.3


def test_a_brief_search_lists_fewer_trips(monkeypatch):
    bookings, settings = reused(0, 16, spread_min=180)
    problem = Planner(bookings, replace(settings, fleet=VANS)).problem(settings.service)
    incumbent = Incumbent(problem, carry_over(problem, as_routes([])), Budget(), target_gap=0)
    monkeypatch.setattr(catalogue, "_TRIPS_A_SECOND", 2)
    assert catalogue.Catalogue.of(problem, incumbent.halt, seconds=1) is None
    assert catalogue.Catalogue.of(problem, incumbent.halt, seconds=10_000) is not None
