"""A weak bound that takes no search."""

import numpy as np

from vspa_core.solvers.kernels.records import Floats
from vspa_core.solvers.problem import Problem


def seat_prices(problem: Problem) -> Floats:
    """Each rider's share, by seats, of the cheapest trip that could carry it: a bound in sum."""
    day, riders = problem.instance, problem.instance.riders
    empty_km = riders["empty_km"] * problem.straight
    if day.reuse:
        # With one lane, all but a vehicle's first or last trip are matched by an empty drive.
        empty_km = np.minimum(empty_km, riders["direct_km"]) * (
            day.one_lane & (riders["inbound"] == 1) & (riders["pinned"] < 0)
        )
        empty_km = np.minimum(empty_km, riders["depot_km"])
    trip_km = riders["least_ride_km"] + empty_km
    prices = problem.penalties.copy()
    for crew, share in zip(day.crews, problem.seat_shares, strict=True):
        cost = crew["cost_per_km"] * trip_km + (0 if day.reuse else crew["fixed_cost"])
        prices = np.where(share <= 1, np.minimum(prices, share * cost), prices)
    return prices
