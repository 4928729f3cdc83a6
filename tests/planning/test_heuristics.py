import csv
import random
from dataclasses import astuple

import pytest
from support.builders import booking, random_day, shared, shared_day, tiny_settings, trips_of

from benchmarks.plain_insertion import plain_insertion
from vspa_core import Weights, check_plan, generate_instance, solve
from vspa_core.planning.appraisal import Replay


def test_costs_match_the_reference():
    with shared("reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        bookings, settings = shared_day(row["bookings"], row["settings"])
        settings = settings.with_service(alpha=float(row["alpha"]))
        assert solve(bookings, settings, method="savings").cost == pytest.approx(
            float(row["savings"]), rel=0.005
        )
        if row["ci_best"]:
            grid = solve(bookings, settings, method="insertion").grid
            assert astuple(grid)[:2] == pytest.approx(
                (float(row["ci_best"]), float(row["ci_mean"])), rel=0.005
            )


@pytest.mark.parametrize("seed", range(6))
def test_insertion_equals_the_algorithm_in_plain_python(seed):
    bookings, settings = generate_instance(50, seed=seed)
    weights = Weights(seed / 6, 1 - seed / 6)
    plan = solve(bookings, settings, method="insertion", weights=weights)
    assert [plan.cost] == pytest.approx(plain_insertion(bookings, settings, [weights]))


@pytest.mark.parametrize("method", ["insertion", "savings"])
@pytest.mark.parametrize("fleet", [False, True])
def test_every_plan_is_valid_and_row_order_changes_nothing(method, fleet):
    for seed in range(25):
        bookings, settings = random_day(seed, 25, fleet=fleet, spread_min=150)
        plan = solve(bookings, settings, method=method)
        assert check_plan(plan, bookings, settings) == ()
        random.Random(seed).shuffle(bookings)
        assert solve(bookings, settings, method=method).vehicles == plan.vehicles


def test_the_replay_shows_each_candidates_appraisal():
    bookings = [booking("far", 0, 0), booking("on the way", 5, 0), booking("aside", 6, 3)]
    replay = Replay(bookings, tiny_settings(weights=Weights(1, 0.5)))
    assert (replay.step(0).chosen, replay.step(0).seed_rule) == ("far", "farthest from the airport")
    added_km = 45**0.5 + 5 - 10
    assert [(c.booking_id, c.factor) for c in replay.step(1).candidates] == [
        ("on the way", pytest.approx(0 - 0.5 * 5)),
        ("aside", pytest.approx(added_km - 0.5 * 5)),
    ]
    plan = solve(bookings, tiny_settings(), method="insertion", weights=Weights(1, 0.5))
    assert sorted([*replay.step(2).closed, replay.step(2).trip]) == trips_of(plan)


def test_the_generator_is_seeded():
    assert (
        generate_instance(30, seed=1)
        == generate_instance(30, seed=1)
        != generate_instance(30, seed=2)
    )
