"""The search over mixes of vehicles, with no proof to help it."""

from dataclasses import replace

import pytest
from support.builders import booking, tiny_settings

from vspa_core.model.settings import Operation, VehicleType
from vspa_core.planning.planner import Planner
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.search import fleets
from vspa_core.solvers.solution import as_routes, carry_over, roster_of, solution_of

CAR, BUS = 0, 1
FLEET = (
    VehicleType(name="car", seats=2, fixed_cost=20, cost_per_km=1),
    VehicleType(name="bus", seats=6, fixed_cost=100, cost_per_km=1),
)


@pytest.fixture
def problem():
    """Three couples at one door, with no time for a second trip. Three cars beat one bus."""
    bookings = [booking(f"b{n}", 1, 0, passengers=2, desired_min=2, margin_min=2) for n in range(3)]
    settings = replace(tiny_settings(), fleet=FLEET, operation=Operation(reuse_vehicles=True))
    return Planner(bookings, settings).problem(settings.service)


def plan_of(problem, *duties):
    return carry_over(problem, as_routes(duties))


def search_from(problem, start, leads=()):
    incumbent = Incumbent(problem, start, Budget.of(600), target_gap=0)
    return incumbent, fleets.FleetSearch(incumbent, 0, leads)


def test_one_large_vehicle_gives_way_to_several_small_ones(problem):
    bus = plan_of(problem, (BUS, [[0, 1, 2]]))
    cars = plan_of(problem, *((CAR, [[n]]) for n in range(3)))
    assert (bus.vehicles, cars.vehicles) == (1, 3)
    assert cars.cost < bus.cost
    incumbent, search = search_from(problem, bus)
    for _ in range(6):
        search._step(incumbent.budget)
    assert incumbent.best.cost == pytest.approx(cars.cost)


def test_a_lead_is_tried_first_with_its_own_vehicles(problem, monkeypatch):
    runs, cool = [], fleets.cool

    def recorded(incumbent, routes, *arguments, counts=None, **options):
        runs.append((sorted(routes.tolist()), counts.tolist()))
        return cool(incumbent, routes, *arguments, counts=counts, **options)

    monkeypatch.setattr(fleets, "cool", recorded)
    cars = plan_of(problem, *((CAR, [[n]]) for n in range(3)))
    incumbent, search = search_from(problem, plan_of(problem, (BUS, [[0, 1, 2]])), [cars])
    search._step(incumbent.budget)
    assert runs == [(sorted(cars.routes.tolist()), [3, 0])]
    assert incumbent.best.cost == pytest.approx(cars.cost)


def test_a_lead_brings_in_larger_vehicles_but_not_fewer(problem):
    cars = plan_of(problem, *((CAR, [[n]]) for n in range(3)))
    _, search = search_from(problem, plan_of(problem, (BUS, [[0, 1, 2]])), [cars])
    assert set(search._trials) == {(3, 0), (2, 1)}


def test_a_lead_may_have_no_vehicles(problem):
    empty = solution_of(problem, roster_of(problem, as_routes([]), seat_all=False))
    incumbent, search = search_from(problem, plan_of(problem, (BUS, [[0, 1, 2]])), [empty])
    for _ in range(3):
        search._step(incumbent.budget)
    assert (empty.vehicles, incumbent.best.left_out) == (0, 0)
