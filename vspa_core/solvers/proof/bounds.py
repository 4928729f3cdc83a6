"""Lower bounds. Each holds for any prices, so no solver's tolerance can make one too high."""

import math
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.kernels.records import Floats, Ints, layout
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.columns import Columns, CountLimits, Rows
from vspa_core.solvers.proof.cuts import Cuts
from vspa_core.solvers.proof.kernels.found import Column, Output, Prices
from vspa_core.solvers.proof.kernels.listing import list_trips, onward_costs

_MOST_LISTED = 200_000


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
    alone = np.bincount(riders["circle"])[riders["circle"]] == 1
    prices = problem.penalties.copy()
    for crew in day.crews:
        cost = crew["cost_per_km"] * trip_km + (0 if day.reuse else crew["fixed_cost"])
        share = np.maximum(alone, riders["party"] / crew["seats"])
        prices = np.where(share <= 1, np.minimum(prices, share * cost), prices)
    return prices


@dataclass(frozen=True)
class Pricing:
    """A plan that uses a trip missing from `columns` costs at least `bound + complete_below`."""

    columns: Columns
    bound: float
    complete_below: float


class Pricer:
    def __init__(self, rows: Rows, halt: Ints) -> None:
        self._rows, self._halt = rows, halt
        self._keys = np.random.default_rng(0).integers(1 << 62, size=rows.problem.size)

    def price(
        self,
        duals: Floats,
        counts: CountLimits,
        cuts: Cuts,
        *,
        under: float,
        per_anchor: int,
        work: int,
    ) -> Pricing:
        rows, problem = self._rows, self._rows.problem
        day = problem.instance
        prizes = np.minimum(duals[: problem.size], problem.penalties)
        count_prices = duals[rows.first_count : rows.first_flow]
        room = max(problem.size + 1, min(_MOST_LISTED, problem.size * (per_anchor + 1)))
        stops = np.empty((room, day.most_stops), np.int64)
        out = Output(np.empty(room, layout(Column)), stops)
        floors, tolls = np.zeros(problem.size), cuts.by_rider(problem.size)
        columns, complete_below = Columns.none(problem), under
        for crew in range(day.crews.size):
            start = float(count_prices[day.crews["type"][crew]] + count_prices[-1])
            prices = Prices(prizes, start, self._keys, *tolls)
            onward = onward_costs(day, crew, prizes, self._halt)
            limits = (float(under), per_anchor, max(100, work // (problem.size * day.crews.size)))
            listed, complete = list_trips(
                day, crew, prices, onward, out, limits, floors, self._halt
            )
            columns += Columns(out.columns[:listed], out.stops[:listed])
            complete_below = min(complete_below, complete)
        if self._halt[0]:
            return Pricing(Columns.none(problem), -math.inf, 0.0)
        counted = np.where(count_prices > 0, counts.fewest, counts.most) @ count_prices
        bound = float(prizes.sum() + counted - cuts.tolls.sum() + floors.sum())
        return Pricing(columns.cheapest_orders(), bound, max(0.0, complete_below))
