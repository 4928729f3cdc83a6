import threading
from dataclasses import replace
from itertools import pairwise

import pytest
from support.brute_force import optimum
from support.builders import CrookedRoads, random_day

from vspa_core import check_plan, frontier, generate_instance, solve
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.answers import best_within, free_rise, next_step


def assert_optimal(bookings, settings, network=None, limit_s=5):
    behind, cost = optimum(bookings, settings, network)
    plan = solve(bookings, settings, network=network, time_limit_s=limit_s)
    assert check_plan(plan, bookings, settings, network=network) == ()
    assert sum(b.passengers for b in bookings) - plan.passengers == behind
    assert plan.cost == pytest.approx(cost, rel=1e-4)
    assert plan.lower_bound is None or plan.lower_bound <= cost + 1e-6
    return plan


@pytest.mark.parametrize("crooked", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_single_trips_against_brute_force(seed, crooked):
    network = CrookedRoads(seed) if crooked else None
    assert assert_optimal(*random_day(seed, 6, spread_min=30), network).status == "optimal"


@pytest.mark.parametrize("crooked", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_reuse_types_counts_and_shifts_against_brute_force(seed, crooked):
    bookings, settings = random_day(seed, 5, fleet=True, spread_min=100)
    if seed % 3 == 0:
        speeds = tuple(30 + 25 * (hour % 3) for hour in range(24))
        settings = replace(settings, travel=replace(settings.travel, speed_by_hour=speeds))
    assert_optimal(bookings, settings, CrookedRoads(seed) if crooked else None, limit_s=2)


@pytest.mark.parametrize("fleet", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_no_bound_exceeds_a_plan_from_another_search(seed, fleet):
    bookings, settings = random_day(100 + seed, 40, fleet=fleet, spread_min=180)
    plans = [solve(bookings, settings, time_limit_s=0.25, seed=number) for number in range(2)]
    for plan, other in (plans, plans[::-1]):
        assert plan.passengers > other.passengers or (plan.lower_bound or 0) <= other.cost + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_looser_rules_are_never_dearer(seed):
    bookings, settings = random_day(seed, 10)
    levels = [(1, 1), (0.7, 1), (0.7, 1.4), (0, 1.4), (0, 3)]
    costs = [solve(bookings, settings.with_service(alpha=a, beta=b)).cost for a, b in levels]
    assert all(looser <= stricter * 1.0001 for stricter, looser in pairwise(costs))


def test_progress_brings_valid_plans_that_only_improve():
    bookings, settings = generate_instance(120, seed=4)
    seen = []
    plan = solve(bookings, settings, time_limit_s=1, on_progress=seen.append)
    assert all(check_plan(step, bookings, settings) == () for step in seen)
    for earlier, later in pairwise([*seen, plan]):
        assert later.cost <= earlier.cost + 1e-9
        assert later.lower_bound >= earlier.lower_bound - 1e-9
    assert plan.cost <= min(
        solve(bookings, settings, method=m).cost for m in ("insertion", "savings")
    )


def test_a_cancelled_search_keeps_its_warm_start():
    bookings, settings = generate_instance(150, seed=5)
    good, cancel = solve(bookings, settings, time_limit_s=0.5), threading.Event()
    cancel.set()
    plan = solve(bookings, settings, time_limit_s=3600, warm_start=good, cancel=cancel)
    assert plan.cost == pytest.approx(good.cost)


def test_the_curve_never_falls_and_agrees_with_single_solves():
    bookings, settings = generate_instance(25, seed=3)
    curve = frontier(bookings, settings)
    assert [round(100 * point.alpha) for point in curve] == list(range(30, 101))
    assert all(low.cost <= high.cost + 1e-9 for low, high in pairwise(curve))
    for point in curve[::10]:
        level = settings.with_service(alpha=point.alpha)
        assert point.cost == pytest.approx(solve(bookings, level).cost, rel=2e-4)
        assert point.lower_bound <= point.cost
        assert check_plan(point.plan, bookings, level) == ()


def test_the_managers_answers():
    figures = {
        "beta": 1.5,
        "lower_bound": None,
        "distance_km": 0,
        "mean_satisfaction": 1,
        "lowest_satisfaction": 1,
    }
    curve = [
        CostPoint(alpha=alpha, cost=cost, vehicles=vehicles, unserved=unserved, **figures)
        for alpha, cost, vehicles, unserved in [
            (0.5, 100, 5, 0),
            (0.6, 100, 5, 0),
            (0.7, 110, 5, 0),
            (0.8, 110, 6, 0),
            (0.9, 90, 6, 2),
        ]
    ]
    assert free_rise(curve, curve[0]).alpha == 0.6
    assert next_step(curve, curve[0]).alpha == 0.8
    assert best_within(curve, budget=105).alpha == 0.6
    assert best_within(curve, vehicles=5).alpha == 0.7
    assert best_within(curve, budget=95) is None
