from dataclasses import replace
from itertools import pairwise, product

import pytest
from support.builders import at, booking, random_day, tiny_settings

from vspa_core import check_plan, frontier, solve
from vspa_core.model.commitments import Commitments
from vspa_core.model.settings import Service, VehicleType
from vspa_core.planning import pool as pools
from vspa_core.planning.answers import is_settled
from vspa_core.planning.planner import Planner
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.surface import explore
from vspa_core.solvers.budget import Budget

# Their desired windows are 10 minutes apart. Sharing, they meet halfway, at a satisfaction of 75%.
PAIR = [booking("a", 2, 0), booking("b", 6, 3, opens="08:30")]
ALPHAS = [percent / 100 for percent in range(50, 61)]


def level(alpha, beta=1.5):
    return Service(alpha=alpha, beta=beta)


def priced(cost):
    """A plan that holds at no level but the one that it is pooled at, and those below."""
    plan = solve(PAIR[:1], tiny_settings(), method="savings")
    (vehicle,) = plan.vehicles
    (trip,) = vehicle.trips
    trip = replace(trip, stops=(replace(trip.stops[0], satisfaction=0),))
    return replace(plan, vehicles=(replace(vehicle, cost=cost, trips=(trip,)),))


def test_a_plan_serves_every_level_that_it_satisfies_and_no_other():
    pool, settings = PlanPool(), tiny_settings(alpha=0.7, beta=3)
    pool.add(shared := solve(PAIR, settings), settings.service)
    # The first passenger rides 5 + 5 km in place of 8.
    assert [stop.detour for stop in shared.stops()] == pytest.approx([1.25, 1])
    assert pool.best(level(0.1, 1.26)) is pool.best(level(0.7, 5)) is shared
    assert pool.best(level(0.7, 1.24)) is pool.best(level(0.76, 3)) is None


def test_a_bound_serves_stricter_levels_only():
    pool = PlanPool()
    pool.add(priced(120), level(1, 1))
    pool.add(replace(priced(100), lower_bound=90), level(0.6))
    bounds = {(p.alpha, p.beta): p.lower_bound for p in pool.points([0.5, 0.9], [1.2, 2])}
    assert bounds == {(0.5, 1.2): None, (0.9, 1.2): 90, (0.5, 2): None, (0.9, 2): None}


def test_promises_and_then_passengers_come_before_cost():
    bookings = [booking("a", 2, 0, private=True), booking("b", 6, 3, 3, private=True)]
    settings = tiny_settings(fleet=(VehicleType(count=1),))
    small, large = (solve([one], settings) for one in bookings)
    promise = Commitments(confirmed=(("a", at("08:00")),))
    for pool, wanted in ((PlanPool(), large), (PlanPool(promise), small)):
        for plan in (small, large):
            pool.add(plan, settings.service)
        assert pool.best(settings.service) is wanted


def test_a_full_pool_drops_the_plan_that_saves_least(monkeypatch):
    monkeypatch.setattr(pools, "_MOST_PLANS", 3)
    pool = PlanPool()
    for alpha, cost in ((1, 200), (0.8, 150), (0.7, 149), (0.5, 100)):
        pool.add(priced(cost), level(alpha))
    assert [p.cost for p in pool.points([0.5, 0.7, 0.8, 1], [1.5])] == [100, 150, 150, 200]


def test_a_level_is_unfinished_until_searched_and_a_cliff_until_searched_twice():
    pool = PlanPool()
    for alpha, cost in ((0.6, 136), (0.55, 121)):
        pool.add(priced(cost), level(alpha))

    def searched():
        return [point.searched for point in pool.points(ALPHAS, [1.5])]

    assert not any(searched())
    pool.count_search(level(0.51))
    assert searched() == [False] + [True] * 5 + [False] * 5
    pool.count_search(level(0.56))
    assert searched() == [False] + [True] * 5 + [False] * 5
    curve = pool.points(ALPHAS, [1.5])
    assert [is_settled(curve, curve[1], curve[last]) for last in (4, 5)] == [True, False]
    pool.count_search(level(0.56))
    assert searched() == [False] + [True] * 10


def test_after_edits_the_old_plans_are_mended_before_any_search():
    bookings, settings = random_day(4, 12)
    old = PlanPool()
    explore(Planner(bookings, settings), old, ALPHAS, [1.5], Budget.of(60))
    new = PlanPool(earlier=PlanPool(earlier=old))
    assert new.points(ALPHAS, [1.5]) == ()
    outline = new.outline(ALPHAS, 1.5)
    assert [(p.cost, p.searched) for p in outline] == [
        (p.cost, False) for p in old.points(ALPHAS, [1.5])
    ]
    budget = Budget.of(60)
    explore(
        Planner(bookings[1:], settings),
        new,
        ALPHAS,
        [1.5],
        budget,
        on_progress=lambda: new.sketched and budget.cancel.set(),
    )
    assert new.outline(ALPHAS, 1.5) == ()
    for before, after in zip(outline, new.points(ALPHAS, [1.5]), strict=True):
        assert after.cost <= before.cost + 1e-9
        assert bookings[0].id not in {stop.booking_id for stop in after.plan.stops()}


@pytest.mark.parametrize("seed", range(8))
def test_every_point_of_a_surface_is_valid_and_no_looser_level_is_worse(seed):
    bookings, settings = random_day(seed, 9, fleet=seed % 2)
    alphas, betas = [0, 0.35, 0.8, 0.805, 1], [1, 1.3, 2]
    points = frontier(bookings, settings, alphas=alphas, betas=betas, time_limit_s=1)
    assert [(p.beta, p.alpha) for p in points] == list(product(betas, alphas))
    for point in points:
        here = settings.with_service(alpha=point.alpha, beta=point.beta)
        assert check_plan(point.plan, bookings, here) == ()
        rival = solve(bookings, here, time_limit_s=0.05)
        if rival.passengers >= point.plan.passengers:
            assert (point.lower_bound or 0) <= rival.cost + 1e-6
    ranks = [(-point.plan.passengers, round(point.cost, 6)) for point in points]
    rows = [ranks[start : start + len(alphas)] for start in range(0, len(ranks), len(alphas))]
    assert all(row == sorted(row) for row in rows)
    assert all(a >= b for low, high in pairwise(rows) for a, b in zip(low, high, strict=True))
