"""Learned times and rehearsals against New York's real rides: fitted on some, tried on others."""

import random
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.common import DATA, header, load, row, run_parts
from vspa_core import Booking, Settings, read_settings, solve
from vspa_core.files.ride_log import read_ride_log
from vspa_core.model.booking import WINDOW_FIELDS
from vspa_core.model.plan import Plan, Stop, Trip, Vehicle
from vspa_core.model.rides import Ride, RideLog
from vspa_core.planning.punctuality import price_punctuality
from vspa_core.planning.rehearsal import rehearse
from vspa_core.travel.drives import Floats
from vspa_core.travel.learning import TimedRides, Trial, learn

SETTINGS, LOG = "fleet/three7.toml", "fleet/ride_log.csv"


def halves(seed: int = 0) -> tuple[list[Ride], list[Ride], Settings]:
    settings = read_settings(DATA / SETTINGS)
    rides = list(read_ride_log((DATA / LOG).read_bytes(), settings).rides)
    random.Random(seed).shuffle(rides)
    return rides[::2], rides[1::2], settings


def learned(rides: Sequence[Ride], settings: Settings, on_time: float = 0.95) -> Settings:
    return learn(RideLog(tuple(rides)), settings).applied_to(settings, on_time)


def tried(rides: Sequence[Ride], settings: Settings) -> Trial:
    timed, real = TimedRides(rides, settings), np.array([ride.minutes for ride in rides])
    return Trial(real, timed.minutes(None), timed.minutes(settings.traffic.on_time))


def accuracy() -> None:
    """Padding is of all the minutes together, and then of the median ride."""
    seen, unseen, settings = halves()
    started = time.perf_counter()
    lesson = learn(read_ride_log((DATA / LOG).read_bytes(), settings), settings)
    print(f"Read and learned {lesson.traffic.rides:,} in {time.perf_counter() - started:.1f} s")
    half = learned(seen, settings)
    header("Fitted on", "Asked for", "Median error", "On time", "Padding", "Median padding")
    for share in (0.5, 0.8, 0.9, 0.95, 0.99):
        padded = replace(half, traffic=replace(half.traffic, on_time=share))
        for name, trial in (("4 in 5", lesson.trial(share)), ("half", tried(unseen, padded))):
            median = np.median(trial.planned / trial.usual) - 1
            figures = trial.median_error, trial.on_time, trial.padding, median
            row(name, f"{share:.0%}", *(f"{figure:.1%}" for figure in figures))


def short_logs() -> None:
    """The lowest, middle and highest of 20 logs of each size, at 95% on time."""
    seen, unseen, settings = halves()
    header("Rides", "Median error", "On time", "Padding")
    for size in (10, 50, 200, 1000):
        logs = (random.Random(seed).sample(seen, size) for seed in range(20))
        trials = [tried(unseen, learned(log, settings)) for log in logs]
        figures = np.quantile(
            [(t.median_error, t.on_time, t.padding) for t in trials], [0, 0.5, 1], 0
        )
        row(size, *(" / ".join(f"{value:.1%}" for value in own) for own in figures.T))


def chances_of_being_late(rides: Sequence[Ride], allowed_min: Floats, settings: Settings) -> Floats:
    """Rehearses a plan in which each ride starts when it did, and is allowed so many minutes."""
    settings = replace(settings, travel=replace(settings.travel, boarding_min=0))
    bookings, vehicles = [], []
    for number, (ride, minutes) in enumerate(zip(rides, allowed_min.tolist(), strict=True)):
        start, end = map(settings.clock.moment, (ride.start, ride.start + minutes))
        key, code = str(number), settings.airports[ride.airport_number].code
        at = end if ride.direction == "to" else start
        # The real vehicle was there when the ride began, so this one sets out long before.
        out = start - timedelta(hours=12)
        windows: dict[str, Any] = dict.fromkeys(WINDOW_FIELDS, at)
        bookings.append(
            Booking(key, ride.door, 1, direction=ride.direction, airport=code, **windows)
        )
        stop = Stop(
            booking_id=key, passengers=1, pickup_time=start, dropoff_time=end,
            satisfaction=1, detour=1, ride_km=0,
        )  # fmt: skip
        trip = Trip(
            stops=(stop,), departure_time=out, airport_time=at, departure_range=(out, out),
            empty_km=0, loaded_km=0, empty_until=start, direction=ride.direction, airport=code,
        )  # fmt: skip
        vehicles.append(Vehicle(id=key, type_name="", trips=(trip,), cost=0))
    rehearsal = rehearse(Plan(method="best", vehicles=tuple(vehicles)), bookings, settings)
    chances = {int(risk.vehicle.id): risk.ends_late for risk in rehearsal.trips}
    return np.array([chances[number] for number in range(len(rides))])


def calibration() -> None:
    seen, unseen, settings = halves()
    fitted = learned(seen, settings)
    real, timed = tried(unseen, fitted).real, TimedRides(unseen, fitted)
    one_speed = TimedRides(unseen, settings).minutes(None)
    plans = {f"Learned, {share:.0%} on time": timed.minutes(share) for share in (0.5, 0.8, 0.95)}
    plans |= {"One speed": one_speed, "One speed and a 35% buffer": 1.35 * one_speed}

    def compare(name: str, chances: Floats, late: NDArray[np.bool_]) -> None:
        row(name, f"{late.size:,}", f"{chances.mean():.1%}", f"{late.mean():.1%}")

    header("Planned with", "Rides", "Predicted late", "Really late")
    for name, allowed in plans.items():
        compare(name, chances_of_being_late(unseen, allowed, fitted), real > allowed)
    header("Chance, at one speed", "Rides", "Predicted late", "Really late")
    chances = chances_of_being_late(unseen, one_speed, fitted)
    for fifth in range(5):
        own = np.minimum(chances * 5, 4).astype(int) == fifth
        compare(f"{fifth / 5:.0%} to {(fifth + 1) / 5:.0%}", chances[own], (real > one_speed)[own])


def speed() -> None:
    seen, _, three = halves()
    traffic = learned(seen, three).traffic
    header("Day", "Bookings", "Runs", "Rehearsal (s)")
    for name in ("nyc/lga_morning220.csv", "fleet/three1500.csv", "fleet/lga_both_day.csv"):
        bookings, settings = load(name, SETTINGS)
        settings = replace(settings, traffic=traffic)
        plan = solve(bookings, settings, method="insertion", weights=settings.weights)
        started = time.perf_counter()
        runs = rehearse(plan, bookings, settings).runs
        row(name, len(bookings), runs, f"{time.perf_counter() - started:.2f}")


def prices() -> None:
    seen, _, three = halves()
    bookings, _ = load("fleet/three300.csv", SETTINGS)
    header("Padded for", "Cost", "Vehicles", "On time", "Past limit", "Planned", "Delivered")
    for share, plan, own in price_punctuality(bookings, learned(seen, three), time_limit_s=5):
        figures = own.on_time, own.past_limit, own.planned, own.delivered
        row(f"{share:.0%}", f"{plan.cost:,.0f}", len(plan.vehicles), *(f"{f:.1%}" for f in figures))


if __name__ == "__main__":
    run_parts(accuracy, short_logs, calibration, speed, prices)
