"""Replays a plan hundreds of times, with driving times drawn from their spread.

Drivers keep to the sheet: they set out, collect and leave the airport no sooner than planned, and
otherwise as soon as they can. So a delay passes on to the vehicle's next trips until slack takes
it up, and a quick drive to the airport arrives early.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import Commitments
from vspa_core.model.plan import Plan, Trip, Vehicle
from vspa_core.model.settings import Settings
from vspa_core.model.traffic import SCORES
from vspa_core.planning.errands import errands_of
from vspa_core.situation import Situation
from vspa_core.travel.drives import Drives, Floats, UsualLegs

RUNS = 500
# A day of more bookings than this gets fewer runs, down to a fifth.
_LARGE_DAY = 1_000
# Between the luck of two legs of one trip. A log of direct rides cannot show it, so it is assumed.
CORRELATION = 0.6
# From this chance of missing a limit, a trip is marked. Lower, a tight plan is all marks.
AT_RISK = 0.1
_RARE = 0.05
# Plans keep times to the millisecond.
_ROUNDING_MIN = 1e-3


class TripRisk(NamedTuple):
    """Shares of the runs in which the trip…

    `misses_limit`: is at the airport after the `latest` of a booking, first that of `tightest_id`.
    `below_alpha`: is there too late for the lowest satisfaction.
    `ends_late`: sets down its last passenger later than planned.
    `starts_late`: cannot set out on time, because of the trips before it.
    `bad_delay_min` is the delay at the airport that one run in twenty exceeds.
    """

    vehicle: Vehicle
    trip: Trip
    tightest_id: str
    misses_limit: float
    below_alpha: float
    ends_late: float
    starts_late: float
    bad_delay_min: float


@dataclass(frozen=True, kw_only=True)
class Rehearsal:
    """`trips` are those still to come, the riskiest first. The other figures are by passenger.

    `delivered` is the mean satisfaction, and nine runs in ten lie in `delivered_range`. What is
    missing from 100% is `lost_early` plus `lost_late`.
    """

    runs: int
    trips: tuple[TripRisk, ...] = ()
    planned: float = 1.0
    delivered: float = 1.0
    delivered_range: tuple[float, float] = (1.0, 1.0)
    lost_early: float = 0.0
    lost_late: float = 0.0
    on_time: float = 1.0
    past_limit: float = 0.0

    @property
    def at_risk(self) -> tuple[TripRisk, ...]:
        return tuple(risk for risk in self.trips if risk.misses_limit >= AT_RISK)


class _Times(NamedTuple):
    """A row for each trip and a column for each run."""

    start: Floats
    airport: Floats
    end: Floats


def rehearse(
    plan: Plan,
    bookings: Sequence[Booking],
    settings: Settings,
    *,
    seed: int = 0,
    runs: int | None = None,
    now: datetime | None = None,
) -> Rehearsal:
    """Whatever was planned for before `now` is taken to have gone to plan."""
    trips, clock = list(plan.trips()), settings.clock
    stops = [(number, stop) for number, (_, trip) in enumerate(trips) for stop in trip.stops]
    runs = runs or max(RUNS // 5, min(RUNS, RUNS * _LARGE_DAY // max(1, len(stops))))
    if not stops:
        return Rehearsal(runs=runs)
    situation = Situation.of(bookings, settings, commitments=Commitments(now=now))
    times = _replay(plan, situation, np.random.default_rng(seed), runs)
    of_trip = np.array([number for number, _ in stops])
    party = np.array([stop.passengers for _, stop in stops]) / plan.passengers
    windows = np.array([situation.bookings[stop.booking_id].windows(clock) for _, stop in stops])
    early, late = _losses(windows, times.airport[of_trip], settings.service.eta)
    by_run = 1 - party @ (early + late)
    risks = list(_risks(trips, times, situation))
    coming = [risk for risk in risks if clock.minutes(risk.trip.airport_time) > situation.now]
    coming.sort(key=lambda risk: (-risk.misses_limit, -risk.below_alpha, -risk.bad_delay_min))
    low, high = np.quantile(by_run, [_RARE, 1 - _RARE]).tolist()
    past_limit = times.airport[of_trip] > windows[:, 3:] + _ROUNDING_MIN
    return Rehearsal(
        runs=runs,
        trips=tuple(coming),
        planned=plan.mean_satisfaction,
        delivered=float(by_run.mean()),
        delivered_range=(low, high),
        lost_early=float(party @ early.mean(axis=1)),
        lost_late=float(party @ late.mean(axis=1)),
        on_time=1 - float(party @ np.array([risk.ends_late for risk in risks])[of_trip]),
        past_limit=float(party @ past_limit.mean(axis=1)),
    )


def _replay(plan: Plan, situation: Situation, random: np.random.Generator, runs: int) -> _Times:
    """All vehicles and runs at once: first every vehicle's first errand, then its second…"""
    errands, settings = list(errands_of(plan, situation)), situation.settings
    legs = UsualLegs.of([e.leg for e in errands], [e.lane for e in errands], settings)
    vehicle, turn, trip, not_before, stand_min, due = (
        np.array([getattr(errand, name) for errand in errands])
        for name in ("vehicle", "turn", "trip", "not_before", "stand_min", "due")
    )
    marks = np.array([[name in errand.marks for name in _Times._fields] for errand in errands])
    drives = Drives.of(settings)
    shared = math.sqrt(CORRELATION) * random.standard_normal((trip[-1] + 1, runs))
    times = _Times(*np.empty((3, *shared.shape)))
    free_at = np.full((len(plan.vehicles), runs), -math.inf)
    for step in range(turn.max() + 1):
        own = np.flatnonzero(turn == step)
        moment = np.maximum(free_at[vehicle[own]], not_before[own, None]) + stand_min[own, None]
        if (moving := own[drive := legs.free_min[own] > 0]).size:
            alone = math.sqrt(1 - CORRELATION) * random.standard_normal((moving.size, runs))
            luck = np.interp(shared[trip[moving]] + alone, SCORES, settings.traffic.shape)
            moment[drive] += drives.minutes(legs.at(moving[:, None]), moment[drive], luck)
        past = due[own, None] <= situation.now
        free_at[vehicle[own]] = moment = np.where(past, due[own, None], moment)
        for table, marked in zip(times, marks[own].T, strict=True):
            table[trip[own[marked]]] = moment[marked]
    return times


def _losses(windows: Floats, arrivals: Floats, eta: float) -> tuple[Floats, Floats]:
    """One less `Windows.satisfaction`, for arriving before the desired window and after it."""
    earliest, desired_from, desired_until, latest = windows.T[:, :, None]

    def loss(outside_min: Floats, room_min: Floats) -> Floats:
        share = np.clip(1 - outside_min / np.maximum(room_min, _ROUNDING_MIN), 0, 1)
        return np.where(outside_min > _ROUNDING_MIN, 1 - share**eta, 0)

    return (
        loss(desired_from - arrivals, desired_from - earliest),
        loss(arrivals - desired_until, latest - desired_until),
    )


def _risks(
    trips: Sequence[tuple[Vehicle, Trip]], times: _Times, situation: Situation
) -> Iterator[TripRisk]:
    clock, bookings = situation.clock, situation.bookings
    tightest, dues = [], []
    for _, trip in trips:
        latest, key = min((clock.minutes(bookings[key].latest), key) for key in trip.booking_ids)
        closes = min(situation.window(bookings[key])[1] for key in trip.booking_ids)
        planned = trip.loaded_until, trip.departure_time, trip.airport_time
        tightest.append(key)
        dues.append([latest, closes, *map(clock.minutes, planned)])
    *limits, airport_time = np.array(dues).T[:, :, None]
    moments = times.airport, times.airport, times.end, times.start
    chances = [
        (m > due + _ROUNDING_MIN).mean(axis=1) for m, due in zip(moments, limits, strict=True)
    ]
    delays = np.maximum(0, np.quantile(times.airport - airport_time, 1 - _RARE, axis=1))
    figures = np.column_stack([*chances, delays]).tolist()
    for (vehicle, trip), key, own in zip(trips, tightest, figures, strict=True):
        yield TripRisk(vehicle, trip, key, *own)
