import math
import random
import threading
from dataclasses import replace
from datetime import time
from statistics import NormalDist

import numpy as np
import pytest
from support.builders import at, booking, random_day, tiny_settings
from support.rides import town_log, town_settings

from vspa_core import check_plan, solve
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Operation, Travel, VehicleType
from vspa_core.model.traffic import DEFAULT_SPREAD, SCORES, Traffic
from vspa_core.planning.punctuality import price_punctuality, with_on_time
from vspa_core.planning.rehearsal import CORRELATION, rehearse
from vspa_core.travel.learning import learn

ONE_CAR = {"operation": Operation(reuse_vehicles=True), "fleet": (VehicleType(count=1),)}


def planned(bookings, settings):
    plan = solve(bookings, settings, method="insertion", weights=settings.weights)
    assert not plan.unserved
    return plan


def rehearsed(bookings, settings, **options):
    return rehearse(planned(bookings, settings), bookings, settings, **{"runs": 4000} | options)


def with_luck(settings, luck):
    """Every drive of a rehearsal is slower than usual by just that many spreads."""
    return replace(settings, traffic=replace(settings.traffic, shape=(luck,) * len(SCORES)))


def whole_day(seed):
    draw, (bookings, settings) = random.Random(seed), random_day(seed, 14, spread_min=300)
    bookings = [
        replace(b, direction=draw.choice(["to", "from"]), airport=draw.choice(["", "TWO"]))
        for b in bookings
    ]
    bookings[1] = replace(bookings[0], id="next door")
    van = VehicleType(seats=7, fixed_cost=200, break_min=20, break_between=(time(9), time(11)))
    return bookings, town_settings(
        service=settings.service,
        fleet=(van,),
        travel=Travel(boarding_min=draw.choice([0, 2])),
        operation=Operation(reuse_vehicles=True, turnaround_min=draw.choice([0, 5])),
    )


@pytest.mark.parametrize("seed", range(12))
def test_driving_as_planned_delivers_the_plan_and_any_slower_does_not(seed):
    bookings, settings = whole_day(seed)
    settings = with_luck(learn(town_log(150), settings).applied_to(settings, 0.9), 1.2)
    plan = solve(bookings, settings, method="insertion", weights=settings.weights)
    same = rehearse(plan, bookings, settings, runs=2)
    assert same.delivered == pytest.approx(plan.mean_satisfaction, abs=1e-4)
    assert {(t.ends_late, t.starts_late, t.below_alpha) for t in same.trips} == {(0, 0, 0)}
    slower = rehearse(plan, bookings, with_luck(settings, 1.21), runs=2)
    assert {trip.ends_late for trip in slower.trips} == {1}


def test_one_drive_misses_its_limit_as_often_as_its_spread_says():
    # Ten minutes from the depot's door, to arrive at 08:00 and at the latest 08:03.
    result = rehearsed([booking("a", 0, 0, desired_min=0, margin_min=3)], tiny_settings())
    (trip,) = result.trips
    expected = 1 - NormalDist(0, DEFAULT_SPREAD).cdf(math.log(13 / 10))
    assert trip.misses_limit == result.past_limit == pytest.approx(expected, abs=0.015)
    assert trip.ends_late == pytest.approx(0.5, abs=0.03)
    assert trip.bad_delay_min == pytest.approx(3.9, abs=0.3)


@pytest.mark.parametrize("eta", [0.5, 1, 2])
@pytest.mark.parametrize("luck", [-2, -0.5, 0.7, 3])
def test_delivered_satisfaction_is_the_models(eta, luck):
    one, settings = booking("a", 0, 0, desired_min=0, margin_min=3), tiny_settings(eta=eta)
    result = rehearse(planned([one], settings), [one], with_luck(settings, luck))
    arrival = settings.clock.minutes(at("07:50")) + 10 * math.exp(luck * DEFAULT_SPREAD)
    expected = one.windows(settings.clock).satisfaction(arrival, eta)
    assert (result.planned, result.delivered) == pytest.approx((1, expected), abs=1e-4)
    assert (result.lost_late if luck > 0 else result.lost_early) == pytest.approx(
        1 - expected, 1e-3
    )


def test_a_delay_passes_to_the_next_trip_until_slack_takes_it_up():
    times = {"a": "08:00", "b": "08:20", "c": "12:00"}
    bookings = [booking(k, 0, 0, opens=t, desired_min=0, margin_min=0) for k, t in times.items()]
    settings = tiny_settings(**ONE_CAR)
    result = rehearse(
        planned(bookings, settings), bookings, with_luck(settings, math.log(1.5) / 0.2)
    )
    # Each 10 minutes take 15: a's one leg, b's two after a's delay, and c's own two.
    delays = [(t.tightest_id, round(t.bad_delay_min), t.starts_late) for t in result.trips]
    assert result.at_risk == result.trips
    assert delays == [("b", 15, 1), ("c", 10, 0), ("a", 5, 0)]


def test_a_break_is_taken_whole_and_so_hides_no_delay():
    times = {"a": "08:00", "b": "08:50"}
    bookings = [booking(k, 0, 0, opens=t, desired_min=0, margin_min=0) for k, t in times.items()]
    car = VehicleType(count=1, break_min=30, break_between=(time(7, 55), time(8, 45)))
    settings = tiny_settings(**ONE_CAR | {"fleet": (car,)})
    result = rehearse(
        planned(bookings, settings), bookings, with_luck(settings, math.log(1.5) / 0.2)
    )
    assert [round(trip.bad_delay_min) for trip in result.trips] == [15, 5]


def test_legs_of_one_trip_are_slow_together():
    bookings = [booking(str(n), n, 0) for n in range(10)]
    (trip,) = rehearsed(bookings, tiny_settings(fleet=(VehicleType(seats=10),))).trips
    random = np.random.default_rng(0)

    def bad_delay(correlation):
        own, shared = random.normal(size=(10, 20_000)), random.normal(size=20_000)
        delay = 0
        for luck in math.sqrt(correlation) * shared + math.sqrt(1 - correlation) * own:
            delay = np.maximum(delay, 0) + np.exp(DEFAULT_SPREAD * luck) - 1
        return np.quantile(delay, 0.95)

    assert trip.bad_delay_min == pytest.approx(bad_delay(CORRELATION), rel=0.1)
    assert trip.bad_delay_min > 1.5 * bad_delay(0)


def test_what_is_past_is_no_risk_and_holds_nothing_up():
    times = {"a": "08:00", "b": "08:20"}
    bookings = [booking(k, 0, 0, opens=t, desired_min=0, margin_min=0) for k, t in times.items()]
    (trip,) = rehearsed(bookings, tiny_settings(**ONE_CAR), now=at("08:01")).trips
    assert (trip.tightest_id, trip.starts_late) == ("b", 0)


def test_it_is_seeded():
    bookings, settings = random_day(3, 12)
    plan = planned(bookings, settings)
    first, again, other = (rehearse(plan, bookings, settings, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_an_empty_plan_has_no_risk():
    assert rehearse(Plan(method="best", vehicles=()), [], tiny_settings()).trips == ()


def test_predicted_late_rides_are_within_three_points_of_the_real_ones():
    from benchmarks.ride_times import chances_of_being_late

    settings, unseen = town_settings(), town_log(1500, seed=1).rides
    settings = learn(town_log(2000), settings).applied_to(settings, 0.95)
    real = np.array([ride.minutes for ride in unseen])
    for allowed in (25.5, 35.5, 50.5):
        chances = chances_of_being_late(unseen, np.full(real.size, allowed), settings)
        assert chances.mean() == pytest.approx((real > allowed).mean(), abs=0.03)


def test_a_higher_share_costs_more_and_is_late_less():
    times = {"a": "08:00", "b": "08:22"}
    bookings = [booking(k, 0, 0, opens=t, desired_min=0, margin_min=1) for k, t in times.items()]
    settings = tiny_settings(
        operation=Operation(reuse_vehicles=True), fleet=(VehicleType(fixed_cost=100),)
    )
    high, low = price_punctuality(bookings, settings, shares=(0.5, 0.95), time_limit_s=1)
    assert (len(low.plan.vehicles), len(high.plan.vehicles)) == (1, 2)
    assert check_plan(high.plan, bookings, with_on_time(settings, 0.95)) == ()
    assert high.rehearsal.on_time == pytest.approx(0.95, abs=0.03)
    assert low.rehearsal.on_time < 0.6
    (stopped := threading.Event()).set()
    assert list(price_punctuality(bookings, settings, cancel=stopped)) == []


def test_the_first_share_replaces_the_buffer_but_a_later_buffer_stays():
    buffered = tiny_settings(travel=Travel(buffer_percent=30))
    assert with_on_time(buffered, 0.9).travel.buffer_percent == 0
    snowy = replace(buffered, traffic=Traffic(on_time=0.9))
    assert with_on_time(snowy, 0.95).travel.buffer_percent == 30
