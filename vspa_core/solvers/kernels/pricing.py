"""Generates the trips of least reduced cost, built backwards from the airport.

A trip's anchor is its last pickup. A plan has at most one trip for each anchor, so the sum of
the anchors' floors turns any prices into a valid lower bound, even when the search is cut short.
"""

import math
from typing import NamedTuple

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.data import Floats, Instance, Ints, Record, Records, record
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.trip import (
    airport_departure,
    arrival,
    fits_window,
    keep_promises,
    leg_km,
    leg_min,
    may_share,
)

# `leaves` is the tick at which the trip takes a vehicle from the airport, or -1 from the depot.
# `ready` is the tick from which that vehicle is free again. `key` identifies its set of riders.
COLUMN = record(floats="cost reduced", ints="crew leaves ready key")
# The two cheapest ways to reach a rider that differ in the pickup just before it (`via`).
APPROACH = record(floats="best second", ints="via")
LEVEL = record(floats="ride_km ride_min prize opens closes", ints="rider load key listed")
SEEN = record(floats="ride_km ride_min", ints="key")
FOUND = record(floats="limit floor", ints="start count most worst")


class Prices(NamedTuple):
    """Dual values: of serving each rider, of starting a crew, and of a free vehicle at a tick."""

    riders: Floats
    start: float
    ticks: Floats
    first_tick_at: float
    tick_min: float
    cut_starts: Ints  # see Cuts.by_rider
    cut_partners: Ints
    cut_tolls: Floats


class Output(NamedTuple):
    columns: Records
    stops: Ints
    found: Records  # one entry, for the anchor being searched
    every_time: bool  # list a trip at each tick, not only at its best


@kernel
def approach_costs(
    day: Instance, crew: int, prizes: Floats, from_depot: bool, halt: Ints
) -> Records:
    """For each rider and number of seats, a floor on a trip's reduced cost up to that rider."""
    riders, seats, per_km = day.riders, day.crews[crew].seats, day.crews[crew].cost_per_km
    table = np.empty((seats + 1, riders.size), APPROACH)
    for room in range(seats + 1):
        for rider in range(0 if halt[0] else riders.size):
            own, entry = riders[rider], table[room, rider]
            best, second, via = math.inf, math.inf, -1
            if own.party <= room:
                best = per_km * (own.depot_km if from_depot else own.back_km)
            for other in range(own.band_from, own.band_until if own.party < room else 0):
                if not may_share(day, rider, other, room):
                    continue
                earlier = table[room - own.party, other]
                cost = earlier.second if earlier.via == rider else earlier.best
                if cost >= second:
                    continue
                between = leg_km(day, other, rider)
                if between + own.least_ride_km > riders[other].max_ride_km + TOUCH_KM:
                    continue
                cost += per_km * between
                if cost < best:
                    best, second, via = cost, best, other
                elif cost < second:
                    second = cost
            entry.best, entry.second, entry.via = best - prizes[rider], second - prizes[rider], via
    return table


@inlined
def _tick(prices: Prices, moment: float) -> int:
    return int(
        min(max((moment - prices.first_tick_at) / prices.tick_min, 0), prices.ticks.size - 1)
    )


@step
def _keep(
    out: Output, stops: Ints, size: int, column: tuple[float, float, int, int, int, int]
) -> None:
    found = out.found[0]
    found.floor = min(found.floor, column[1])
    if column[1] >= found.limit:
        return
    row = found.start + found.count if found.count < found.most else found.worst
    entry = out.columns[row]
    entry.cost, entry.reduced, entry.crew, entry.leaves, entry.ready, entry.key = column
    for position in range(out.stops.shape[1]):
        out.stops[row, position] = stops[position] if position < size else -1
    found.count = min(found.count + 1, found.most)
    if found.count == found.most:
        found.limit = -math.inf
        for row in range(found.start, found.start + found.count):
            if out.columns[row].reduced > found.limit:
                found.limit, found.worst = out.columns[row].reduced, row


@step
def _close_trip(
    day: Instance, crew: int, prices: Prices, out: Output, levels: Records, size: int, stops: Ints
) -> tuple[float, float]:
    """Offers the trip as it stands. Returns floors on what its vehicle and times can cost any
    longer trip, from the depot and from the airport."""
    level, shift = levels[size - 1], day.crews[crew]
    first = day.riders[level.rider]
    for position in range(size):
        stops[position] = levels[size - 1 - position].rider
    opens, closes = level.opens, min(level.closes, shift.ends)
    if day.promised:
        opens, closes = keep_promises(day, stops, size, opens, closes)
    if opens > closes + TOUCH_MIN:
        return math.inf, math.inf
    closes += TOUCH_MIN
    hire = shift.fixed_cost - prices.start
    soonest = max(opens, arrival(day, stops, size, shift.starts, size > 0)) if day.timed else opens
    if soonest <= closes:
        ready = _tick(prices, soonest + day.turnaround_min - 2 * TOUCH_MIN)
        cost = shift.fixed_cost + shift.cost_per_km * (first.depot_km + level.ride_km)
        reduced = cost - level.prize - prices.start - prices.ticks[ready]
        _keep(out, stops, size, (cost, reduced, crew, ready - ready - 1, ready, level.key))
    if not day.reuse:
        return hire, math.inf
    hire -= prices.ticks[_tick(prices, opens + day.turnaround_min - 2 * TOUCH_MIN)]
    soonest = max(opens, arrival(day, stops, size, shift.starts, size < 0))
    cost = shift.cost_per_km * (first.back_km + level.ride_km)
    best, best_leaves, best_ready, least_time_cost = math.inf, 0, 0, math.inf
    last_ready = _tick(prices, closes + day.turnaround_min)
    for ready in range(_tick(prices, opens + day.turnaround_min - 2 * TOUCH_MIN), last_ready + 1):
        # Rounding both ends down to a tick loses no real plan.
        tick_ends = prices.first_tick_at + (ready + 1) * prices.tick_min - day.turnaround_min
        moment = closes if ready == last_ready else tick_ends - TOUCH_MIN / 4
        if day.slot_rates.size == 1:
            pickup = moment - level.ride_min
            leaving = pickup - first.back_min / day.slot_rates[0]
        else:
            pickup, leaving = moment, airport_departure(day, stops, size, moment)
        # A longer trip leaves before this pickup; on straight lines, before this trip leaves.
        at_latest = pickup if day.table_km.size or day.slot_rates.size > 1 else leaving
        least_time_cost = min(
            least_time_cost, prices.ticks[_tick(prices, at_latest)] - prices.ticks[ready]
        )
        if moment < soonest - TOUCH_MIN:
            continue
        leaves = _tick(prices, leaving)
        reduced = cost - level.prize + prices.ticks[leaves] - prices.ticks[ready]
        if out.every_time:
            _keep(out, stops, size, (cost, reduced, crew, leaves, ready, level.key))
        elif reduced < best:
            best, best_leaves, best_ready = reduced, leaves, ready
    _keep(out, stops, size, (cost, best, crew, best_leaves, best_ready, level.key))
    return hire, least_time_cost


@inlined
def _step_back(
    day: Instance, level: Record, rider: int, prize: float, key: int, child: Record
) -> None:
    own = day.riders[rider]
    child.rider, child.load, child.key = rider, level.load + own.party, level.key + key
    child.opens, child.closes = max(level.opens, own.opens), min(level.closes, own.closes)
    child.prize = level.prize + prize
    if level.rider < 0:
        between_km, free_min, boarding = own.direct_km, own.direct_min, day.boarding_min
    else:
        between_km, free_min = leg_km(day, rider, level.rider), leg_min(day, rider, level.rider)
        boarding = 0.0 if own.place == day.riders[level.rider].place else day.boarding_min
    child.ride_km = level.ride_km + between_km
    child.ride_min = level.ride_min + boarding + free_min / day.slot_rates[0]


@inlined
def _prize(prices: Prices, levels: Records, size: int, rider: int) -> float:
    """A rider's price, less the toll of each cut in which it would be the second aboard."""
    prize = prices.riders[rider]
    for entry in range(prices.cut_starts[rider], prices.cut_starts[rider + 1]):
        aboard = 0
        for depth in range(size):
            aboard += levels[depth].rider == prices.cut_partners[entry, 0]
            aboard += levels[depth].rider == prices.cut_partners[entry, 1]
        if aboard == 1:
            prize -= prices.cut_tolls[entry]
    return prize


@inlined
def _dominated(day: Instance, seen: Records, level: Record) -> bool:
    """Whether the same riders, with the same one first, were already met in no longer an order."""
    if day.timed and (day.promised or day.slot_rates.size > 1):
        return False
    key = level.key + level.rider * 0x2545F4914F6CDD1D
    entry = seen[key & (seen.size - 1)]
    no_slower = not day.timed or entry.ride_min <= level.ride_min
    if entry.key == key and entry.ride_km <= level.ride_km and no_slower:
        return True
    entry.key, entry.ride_km, entry.ride_min = key, level.ride_km, level.ride_min
    return False


@kernel
def price_trips(
    day: Instance,
    crew: int,
    prices: Prices,
    approaches: tuple[Records, Records],
    keys: Ints,
    out: Output,
    limits: tuple[float, int, int],
    floors: Floats,
    halt: Ints,
) -> tuple[int, float]:
    """Lists trips and lowers each anchor's floor to the least reduced cost that it can have.

    `limits` are the reduced cost to stay under, the trips kept for each anchor, and the work
    allowed for each. Returns the number listed, and the reduced cost below which none is missing.
    """
    riders, shift, found = day.riders, day.crews[crew], out.found[0]
    from_depot, from_airport = approaches
    threshold, per_anchor, work_allowed = limits
    depth_limit = day.most_stops + 1
    levels, stops = np.zeros(depth_limit + 1, LEVEL), np.empty(depth_limit, np.int64)
    # A record keeps no array alive, so the empty trip lives in one that is used to the end.
    root = levels[depth_limit]
    root.rider, root.opens, root.closes = -1, -math.inf, math.inf
    candidates = np.empty((depth_limit, riders.size), np.int64)
    bounds = np.empty((depth_limit, riders.size))
    seen = np.zeros(1 << (16 if day.most_stops > 4 else 12), SEEN)
    listed, complete_below, credit = 0, threshold, 0
    for anchor in range(riders.size):
        own = riders[anchor]
        if halt[0] or own.party > shift.seats or (own.pinned >= 0 and own.pinned != shift.type):
            continue
        found.start, found.count, found.limit, found.floor = listed, 0, threshold, math.inf
        found.most = max(1, min(per_anchor, out.columns.size - listed - (riders.size - anchor)))
        _step_back(day, root, anchor, prices.riders[anchor], keys[anchor], levels[0])
        depth, entering = 0, True
        credit = min(max(credit, 0), 8 * work_allowed) + work_allowed
        while depth >= 0:
            level = levels[depth]
            if entering:
                entering, level.listed = False, 0
                hire, time_cost = _close_trip(day, crew, prices, out, levels, depth + 1, stops)
                room, current = shift.seats - level.load, riders[level.rider]
                choices = levels[depth - 1].listed if depth else own.band_until - own.band_from
                if room == 0 or own.private or depth + 1 == day.most_stops:
                    choices = 0
                credit -= choices + (40 if day.reuse else 8)
                for index in range(choices):
                    rider = candidates[depth - 1, index] if depth else own.band_from + index
                    other = riders[rider]
                    if other.party > room or other.private or rider == level.rider:
                        continue
                    if not fits_window(day, rider, level.opens, level.closes):
                        continue
                    ride_km, bound = level.ride_km + leg_km(day, rider, level.rider), math.inf
                    # Riders at one place are taken in one order only.
                    in_order = other.place != current.place or rider < level.rider
                    if in_order and ride_km <= other.max_ride_km + TOUCH_KM:
                        way = from_depot[room, rider]
                        bound = hire + (way.second if way.via == level.rider else way.best)
                        if day.reuse:
                            way = from_airport[room, rider]
                            lead = way.second if way.via == level.rider else way.best
                            bound = min(bound, time_cost + lead)
                        bound += shift.cost_per_km * ride_km - level.prize
                    candidates[depth, level.listed], bounds[depth, level.listed] = rider, bound
                    level.listed += 1
            choice, bound = -1, math.inf
            for index in range(level.listed):
                if bounds[depth, index] < bound:
                    choice, bound = index, bounds[depth, index]
            credit -= level.listed // 8
            if bound >= found.limit or credit <= 0:
                found.floor, complete_below = min(found.floor, bound), min(complete_below, bound)
                depth -= 1
                continue
            rider, bounds[depth, choice] = candidates[depth, choice], math.inf
            prize = _prize(prices, levels, depth + 1, rider)
            _step_back(day, level, rider, prize, keys[rider], levels[depth + 1])
            if depth < 1 or not _dominated(day, seen, levels[depth + 1]):
                depth, entering = depth + 1, True
        floors[anchor] = min(floors[anchor], found.floor)
        listed, complete_below = listed + found.count, min(complete_below, found.limit)
    return listed, complete_below
