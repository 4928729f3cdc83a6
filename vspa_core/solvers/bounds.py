"""Lower bounds. Each holds for any prices, so no solver's tolerance can make one too high."""

import math
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.columns import Columns, CountLimits, Rows
from vspa_core.solvers.cuts import Cuts
from vspa_core.solvers.kernels.data import Floats, Ints
from vspa_core.solvers.kernels.pricing import (
    COLUMN,
    FOUND,
    Output,
    Prices,
    approach_costs,
    price_trips,
)
from vspa_core.solvers.problem import Problem

_MOST_LISTED = 200_000


def seat_prices(problem: Problem) -> Floats:
    """Each rider's share, by seats, of the cheapest trip that could carry it: a bound in sum."""
    day, riders = problem.day, problem.day.riders
    lead_km = np.minimum(riders["depot_km"], riders["back_km"]) if day.reuse else riders["depot_km"]
    trip_km = riders["least_ride_km"] + (0 if day.table_km.size else lead_km)
    prices = problem.penalties.copy()
    for crew in day.crews:
        cost = crew["cost_per_km"] * trip_km + (0 if day.reuse else crew["fixed_cost"])
        share = np.where(riders["private"], 1, riders["party"] / crew["seats"])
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
        every_time: bool = False,
    ) -> Pricing:
        rows, problem = self._rows, self._rows.problem
        day = problem.day
        prizes = np.minimum(duals[: problem.size], problem.penalties)
        count_prices = duals[rows.first_count : rows.first_flow]
        room = max(problem.size + 1, min(_MOST_LISTED, problem.size * (per_anchor + 1)))
        stops = np.empty((room, day.most_stops), np.int64)
        out = Output(np.empty(room, COLUMN), stops, np.zeros(1, FOUND), every_time)
        floors, tolls = np.zeros(problem.size), cuts.by_rider(problem.size)
        columns, complete_below = Columns.none(problem), under
        for crew in range(day.crews.size):
            start = float(count_prices[day.crews["type"][crew]] + count_prices[-1])
            ticks = self._tick_prices(duals, crew)
            prices = Prices(prizes, start, ticks, rows.first_tick_at, float(rows.tick_min), *tolls)
            from_depot = approach_costs(day, crew, prizes, True, self._halt)
            from_airport = from_depot
            if day.reuse:
                from_airport = approach_costs(day, crew, prizes, False, self._halt)
            limits = (float(under), per_anchor, max(100, work // (problem.size * day.crews.size)))
            listed, complete = price_trips(
                day,
                crew,
                prices,
                (from_depot, from_airport),
                self._keys,
                out,
                limits,
                floors,
                self._halt,
            )
            columns += Columns(out.columns[:listed], out.stops[:listed])
            complete_below = min(complete_below, complete)
        if self._halt[0]:
            return Pricing(Columns.none(problem), -math.inf, 0.0)
        counted = np.where(count_prices > 0, counts.fewest, counts.most) @ count_prices
        bound = float(prizes.sum() + counted - cuts.tolls.sum() + floors.sum())
        return Pricing(columns.cheapest_orders(), bound, max(0.0, complete_below))

    def _tick_prices(self, duals: Floats, crew: int) -> Floats:
        """A vehicle that is free sooner is never worth less, and none is worth below 0."""
        rows = self._rows
        if not rows.ticks:
            return np.zeros(1)
        own = duals[rows.first_flow + crew * rows.ticks :][: rows.ticks]
        return np.maximum.accumulate(np.maximum(own, 0)[::-1])[::-1].copy()
