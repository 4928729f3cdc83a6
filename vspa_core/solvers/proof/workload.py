"""A bound for reused vehicles that builds no trips, and so suits days of any size.

Each rider pays its share, by seats, of a trip straight to its door. That trip pays for its km, for
the empty km that it makes necessary, and for the minutes in which it holds a vehicle. A day's
minutes cost one vehicle in all, and are dearest when it is busiest.
"""

from typing import NamedTuple

import numpy as np

from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.solvers.kernels.records import DEPOT, FIRST_AIRPORT, Floats
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.flows import empty_drives

# Doors count as no farther out than this share of them, as a vehicle may end its day at any.
_NEAR_DOORS = 0.95
_KNOT_MIN, _MOST_KNOTS, _KNOTS_IN_A_WINDOW = 20.0, 200, 6
_ROUNDS, _STEP, _MOST_SAMPLED = 40, 0.4, 3_000


class _Jobs(NamedTuple):
    """Spans of so many minutes, each of which begins between two times."""

    soonest: Floats
    latest: Floats
    minutes: Floats


def workload_bound(problem: Problem) -> float:
    """On straight lines only: it needs every drive to be as long as its change of reach."""
    if not problem.straight:
        return 0.0
    day, riders = problem.instance, problem.instance.riders
    doors, airports = np.arange(problem.size), range(day.spots.size - problem.size - 1)
    reach_km = np.min([empty_drives(day, doors, FIRST_AIRPORT - n)[0] for n in airports], axis=0)
    reach_km = np.minimum(reach_km, np.quantile(reach_km, _NEAR_DOORS))
    # The first and the last drive of a vehicle may cover less than the trips are charged for.
    first_km = max(0.0, (reach_km - riders["depot_km"]).max())
    ends_km = first_km + (first_km if day.day_ends[0, 1]["start"] == DEPOT else reach_km.max())

    crews = day.crews[:, None]
    per_km, shares = crews["cost_per_km"], problem.seat_shares
    per_empty_km = np.minimum(per_km, crews["fixed_cost"] / max(ends_km, 1e-9))
    per_day = crews["fixed_cost"] - per_empty_km * ends_km
    fits, least_shares = shares <= 1, shares.min(axis=0)
    empty_km = _empty_km(problem, reach_km, least_shares)
    driving = per_km * riders["direct_km"] + per_empty_km * empty_km
    same_door = np.bincount(riders["door"])[riders["door"]]
    bounds = []
    for way in (-1, 1):
        jobs = _jobs(problem, reach_km, way)
        held, boarding = np.split(_day_shares(jobs, np.append(least_shares, 1 / same_door)), 2)
        prices = shares * (driving + per_day * held) + per_day * boarding / same_door
        bounds.append(np.where(fits, prices, np.inf).min(axis=0).clip(max=problem.penalties).sum())
    return float(max(bounds))


def _empty_km(problem: Problem, reach_km: Floats, shares: Floats) -> Floats:
    """Until some time, a trip to an airport pays for a drive out, and one from it saves that.

    From then on it is the other way round.
    """
    riders = problem.instance.riders
    inbound = riders["inbound"] == 1
    times = np.where(inbound, riders["closes"] + 2 * TOUCH_MIN, riders["opens"] - 2 * TOUCH_MIN)
    before_km, order = np.where(inbound, reach_km, -reach_km), np.argsort(times)
    gains = np.append(0, (shares * before_km)[order].cumsum())
    turn = np.append(times[order], np.inf)[gains.argmax()]
    return np.where(times < turn, before_km, -before_km)


def _least_min_per_km(problem: Problem, longest_km: float) -> float:
    day, riders = problem.instance, problem.instance.riders
    if day.length_exponent > 1:
        return 0.0
    pace = day.min_per_km * day.spots["slowness"].min() ** 2
    pace *= max(longest_km, 1.0) ** (day.length_exponent - 1)
    locked = (riders["direct_min"] + 1e-9) / (riders["direct_km"] + 1e-9)
    return float(min(pace, locked.min()) / day.fastest_rate)


def _jobs(problem: Problem, reach_km: Floats, way: int) -> _Jobs:
    """Each rider's drive, and then each rider's boarding, on a clock that no drive turns back.

    With a `way` of 1 it shows when a vehicle could be at an airport, and with -1 when it must have
    left one. So the trips of one direction hold their vehicles both there and back.
    """
    day, riders = problem.instance, problem.instance.riders
    outward = 1 - 2 * riders["inbound"]
    standing_min = day.turnaround_min * (outward == way)
    pace = _least_min_per_km(problem, riders["direct_km"].max())
    held_min = pace * (riders["direct_km"] + way * outward * reach_km) + standing_min
    minutes = np.append(held_min, np.full(problem.size, day.boarding_min))
    # All of a trip's boarding is counted next to its airport time, and puts its drive off.
    all_boarding_min = day.boarding_min * day.most_stops
    soonest = riders["opens"] - outward * standing_min - all_boarding_min * riders["inbound"]
    spare_min = riders["closes"] - riders["opens"] + all_boarding_min
    soonest = np.tile(soonest, 2) - minutes * np.tile(riders["inbound"], 2)
    return _Jobs(soonest, soonest + np.tile(spare_min, 2), minutes)


def _day_shares(jobs: _Jobs, weights: Floats) -> Floats:
    """The least of the day's price that each job must pay, at prices that make the sum large."""
    first, last = jobs.soonest.min(), (jobs.latest + jobs.minutes).max()
    widest_min = (jobs.latest - jobs.soonest).max()
    gap_min = max(_KNOT_MIN, (last - first) / _MOST_KNOTS, widest_min / _KNOTS_IN_A_WINDOW)
    knots = first + gap_min * np.arange((last - first) // gap_min + 2)
    chosen = np.random.default_rng(0).permutation(weights.size)[: 2 * _MOST_SAMPLED]
    sample, weights = _Jobs(*(own[chosen] for own in jobs)), weights[chosen]
    loads, mean_prices = np.zeros(knots.size - 1), np.zeros(knots.size - 1)
    for number in range(1, _ROUNDS + 1):
        # Multiplicative weights: minutes grow dearer where the jobs have crowded so far.
        prices = np.exp((loads - loads.max()) * _STEP * number / max(loads.max(), 1e-9))
        mean_prices += number * prices / prices.sum()
        begins, _ = _cheapest(sample, knots, prices)
        edges = np.append(begins, begins + sample.minutes)
        order = np.argsort(edges)
        busy = np.append(weights, -weights)[order].cumsum()
        worked = np.append(0, (busy[:-1] * np.diff(edges[order])).cumsum())
        loads += np.diff(np.interp(knots, edges[order], worked))
    return _cheapest(jobs, knots, mean_prices)[1]


def _cheapest(jobs: _Jobs, knots: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """When each job is cheapest to begin, and its share of all prices then.

    That is at an end of its window, or where it begins or ends at a knot.
    """
    gap_min, paid = knots[1] - knots[0], np.append(0, prices.cumsum()) / prices.sum()
    soonest, latest, minutes = (own[:, None] for own in jobs)
    steps = gap_min * np.arange((latest - soonest).max() // gap_min + 3)
    behind = [(soonest + shift - knots[0]) % gap_min for shift in (0, minutes)]
    begins = np.hstack([soonest - back + steps for back in behind]).clip(soonest, latest)
    shares = np.interp(begins + minutes, knots, paid) - np.interp(begins, knots, paid)
    best = np.arange(len(begins)), shares.argmin(axis=1)
    return begins[best], shares[best]
