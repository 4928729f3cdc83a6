"""Gives listed trips the times and the vehicles that the prices favour."""

import math

import numpy as np

from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel
from vspa_core.solvers.kernels.records import Floats, Instance, Ints, Records, Trip, layout
from vspa_core.solvers.kernels.trip import measure, walk
from vspa_core.solvers.proof.kernels.found import Column, Output, Prices, keep, prize_of
from vspa_core.solvers.proof.kernels.stands import Market, cell_of, describe, time_price, worth

# Trips out to one rider share a floor on their vehicle's price, until they are this much longer.
_FLOOR_STEP_MIN = 1.0
_TRIP, _COLUMN = layout(Trip), layout(Column)


@inlined
def _best_time(
    day: Instance, market: Market, stops: Ints, trip: Trip, span: Floats, column: Column
) -> tuple[float, int]:
    """Sets the column's times. Returns the price of its vehicle, and the cell it begins in."""
    rider, shift = stops[trip.size - 1], day.crews[column.crew]
    stand, supply = market.stands[market.stand_of[rider]], market.supply[rider]
    soonest, latest = max(trip.first, span[0]) - TOUCH_MIN, min(trip.last, span[1]) + TOUCH_MIN
    best, best_cell, cheapest = math.inf, 0, math.inf
    low = cell_of(market, rider, soonest)
    for cell in range(low, cell_of(market, rider, latest) + 1 if soonest <= latest else 0):
        # Only a cheaper vehicle is worth waiting for.
        if supply[cell] >= cheapest:
            continue
        cheapest = supply[cell]
        begins = market.first_cell[rider] + cell * market.cell_min if cell > low else soonest
        ends = begins + trip.busy_min - trip.spared_min
        if not day.steady:
            ends = walk(day, stops, trip.size, begins, 1.0)
        if ends > shift.ends + TOUCH_MIN:
            break
        ready = ends + trip.spared_min
        price = cheapest - worth(market, stand, ready)
        if price < best:
            best, best_cell, column.begins, column.ready = price, cell, begins, ready
    return best + shift.cost_per_km * stand.home_km, best_cell


@kernel
def time_trips(
    day: Instance,
    crew: int,
    prices: Prices,
    market: Market,
    listed: tuple[Output, Floats, Floats],
    harvests: Records,
    out: Output,
) -> None:
    """Fills the harvests, one for each farthest rider, from a crew's listed trips.

    `listed` has the trips, by their farthest rider and shortest first; for each rider, the span
    in which its trip must begin; and for each trip a charge, to which a floor on its reduced cost
    is added.
    """
    trips, spans, reduced = listed
    scratch, columns, span = np.zeros(1, _TRIP), np.zeros(1, _COLUMN), np.empty(2)
    rider, floor, floor_min = -1, 0.0, 0.0
    for number in range(trips.columns.size):
        own, stops, column = trips.columns[number], trips.stops[number], columns[0]
        if own.crew != crew or reduced[number] == math.inf:
            continue
        if own.farthest != rider or own.least_min > floor_min + _FLOOR_STEP_MIN:
            rider, floor_min = own.farthest, own.least_min
            floor = time_price(day, crew, market, rider, (-math.inf, math.inf), floor_min)[0]
        harvest, size, cost = harvests[rider], 0, reduced[number] + own.cost
        while size < stops.size and stops[size] >= 0:
            cost, size = cost - prices.riders[stops[size]], size + 1
        reduced[number] = cost + floor
        if cost + floor >= harvest.limit:
            continue
        span[0], span[1] = -math.inf, math.inf
        for position in range(size):
            aboard = stops[position]
            span[0], span[1] = max(span[0], spans[aboard, 0]), min(span[1], spans[aboard, 1])
            cost += prices.riders[aboard] - prize_of(prices, stops, position, aboard)
        measure(day, stops, size, scratch[0])
        columns[0] = own
        price, cell = _best_time(day, market, stops, scratch[0], span, column)
        column.reduced = reduced[number] = cost + price
        if column.reduced < harvest.limit:
            column.slot = number
            describe(day, market, rider, cell, column)
            keep(out, harvest, stops, size, column)
