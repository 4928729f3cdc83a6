"""Lists the trips of least reduced cost, outward from the airport, each with a vehicle of its own.

A trip's anchor is its stop nearest the airport. A plan has at most one trip for each anchor, so
the sum of the anchors' floors turns any prices into a bound, even when the search is cut short.
"""

import math

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM
from vspa_core.solvers.kernels.chain import fits_between
from vspa_core.solvers.kernels.jit import inlined, kernel
from vspa_core.solvers.kernels.legs import outward
from vspa_core.solvers.kernels.records import Floats, Instance, Ints, Records, Trip, layout
from vspa_core.solvers.kernels.trip import fits_window, has_room, may_ride, may_share, measure
from vspa_core.solvers.proof.kernels.found import Column, Harvest, Output, Prices, keep, prize_of


class Onward:
    """The two cheapest ways on from a rider that differ in the next stop (`via`)."""

    best: float
    second: float
    via: int


class Level:
    """The trip so far, out to `rider`."""

    ride_km: float
    free_min: float
    prize: float
    opens: float
    closes: float
    rider: int
    calls: int
    load: int
    party: int
    key: int
    listed: int


_ONWARD, _LEVEL, _TRIP, _COLUMN, _HARVEST = map(layout, (Onward, Level, Trip, Column, Harvest))


@kernel
def onward_costs(day: Instance, crew: int, prizes: Floats, halt: Ints) -> Records:
    """For each number of seats and rider, a floor on a trip's reduced cost from that rider out."""
    riders, seats, per_km = day.riders, day.crews[crew].seats, day.crews[crew].cost_per_km
    table = np.empty((seats + 1, riders.size), _ONWARD)
    for room in range(seats + 1):
        for rider in range(0 if halt[0] else riders.size):
            own, entry = riders[rider], table[room, rider]
            best, second, via = math.inf, math.inf, -1
            if own.party <= room:
                best = per_km * own.empty_km
            for other in range(own.band_from, own.band_until if own.party < room else 0):
                if not may_share(day, rider, other, room):
                    continue
                beyond = table[room - own.party, other]
                cost = beyond.second if beyond.via == rider else beyond.best
                if cost >= second:
                    continue
                between = outward(day, own.inbound, rider, other)[0]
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
def _extend(day: Instance, level: Level, rider: int, prize: float, key: int, child: Level) -> None:
    own = day.riders[rider]
    child.rider, child.key, child.prize = rider, level.key + key, level.prize + prize
    child.load, child.party = level.load + own.load, level.party + own.party
    child.opens, child.closes = max(level.opens, own.opens), min(level.closes, own.closes)
    km, free_min, child.calls = own.direct_km, own.direct_min, 0
    if level.rider >= 0:
        km, free_min = outward(day, own.inbound, level.rider, rider)
        child.calls = level.calls + (own.door != day.riders[level.rider].door)
    child.ride_km, child.free_min = level.ride_km + km, level.free_min + free_min


@inlined
def _dominated(day: Instance, seen: Records, level: Level) -> bool:
    """Whether the same riders, with the same one farthest, were met in an order no longer."""
    if day.timed and (day.promised or not day.steady):
        return False
    key = level.key + level.rider * 0x2545F4914F6CDD1D
    slot = key & (seen.size - 1)
    old = seen[slot]
    no_slower = old.free_min <= level.free_min and old.calls <= level.calls
    if (
        old.key == key
        and old.ride_km <= level.ride_km
        and (no_slower or not (day.timed or day.strict))
    ):
        return True
    old.key, old.ride_km, old.free_min, old.calls = key, level.ride_km, level.free_min, level.calls
    return False


@kernel
def list_trips(
    day: Instance,
    crew: int,
    prices: Prices,
    onward: Records,
    out: Output,
    limits: tuple[float, int, int],
    floors: Floats,
    halt: Ints,
) -> tuple[int, float]:
    """Lists trips and lowers each anchor's floor to the least reduced cost that it can have.

    `limits` are the reduced cost to stay under, the trips kept for each anchor, and the work
    allowed for each. Returns the number listed, and the reduced cost below which none is missing.
    With no such limit on the reduced cost, it gives up as soon as an anchor has too many.
    """
    riders, shift, ends = day.riders, day.crews[crew], day.day_ends[crew]
    threshold, per_anchor, work_allowed = limits
    depth_limit, hire = day.most_stops + 1, shift.fixed_cost - prices.start
    levels, stops = np.zeros(depth_limit + 1, _LEVEL), np.empty(depth_limit, np.int64)
    # A record keeps no array alive, so each is indexed where it is used.
    harvest, column, trip = np.zeros(1, _HARVEST), np.zeros(1, _COLUMN), np.zeros(1, _TRIP)
    root = levels[depth_limit]
    root.rider, root.opens, root.closes = -1, -math.inf, math.inf
    candidates = np.empty((depth_limit, riders.size), np.int64)
    bounds = np.empty((depth_limit, riders.size))
    seen = np.zeros(1 << (16 if day.most_stops > 4 else 12), _LEVEL)
    listed, complete_below, credit = 0, threshold, 0
    for anchor in range(riders.size):
        own, found = riders[anchor], harvest[0]
        if halt[0] or not has_room(shift.room, own.load):
            continue
        found.start, found.count, found.limit, found.floor = listed, 0, threshold, math.inf
        found.most = max(1, min(per_anchor, out.columns.size - listed - (riders.size - anchor)))
        _extend(day, root, anchor, prices.riders[anchor], prices.keys[anchor], levels[0])
        depth, entering = 0, True
        credit = min(max(credit, 0), 8 * work_allowed) + work_allowed
        while depth >= 0:
            level = levels[depth]
            if entering:
                entering, level.listed, stops[depth] = False, 0, level.rider
                current, offer = riders[level.rider], column[0]
                sound = not (day.timed or day.strict) or measure(day, stops, depth + 1, trip[0])
                if sound and (
                    day.reuse
                    or not day.timed
                    or fits_between(day, shift, ends[0], trip[0], stops, ends[1])
                ):
                    offer.cost = shift.fixed_cost + shift.cost_per_km * (
                        current.empty_km + level.ride_km
                    )
                    offer.reduced = offer.cost - level.prize - prices.start
                    offer.crew, offer.origin, offer.key = crew, -1, level.key
                    offer.farthest, boarding_min = level.rider, (level.calls + 1) * day.boarding_min
                    offer.least_min = level.free_min / day.fastest_rate + boarding_min
                    keep(out, found, stops, depth + 1, offer)
                    if threshold == math.inf and found.count == found.most:
                        return listed, 0.0
                room = shift.seats - level.party
                choices = levels[depth - 1].listed if depth else own.band_until - own.band_from
                if room == 0 or depth + 1 == day.most_stops or not sound:
                    choices = 0
                credit -= choices + 8
                for index in range(choices):
                    rider = candidates[depth - 1, index] if depth else own.band_from + index
                    other = riders[rider]
                    if other.circle != own.circle or not has_room(
                        shift.room, level.load + other.load
                    ):
                        continue
                    if rider == level.rider or not fits_window(other, level.opens, level.closes):
                        continue
                    km, free_min = outward(day, own.inbound, level.rider, rider)
                    km, free_min, bound = level.ride_km + km, level.free_min + free_min, math.inf
                    # Riders at one place are taken in one order only.
                    new_place = other.door != current.door
                    if (new_place or rider < level.rider) and may_ride(
                        day, other, km, free_min, level.calls + new_place
                    ):
                        way = onward[room, rider]
                        bound = hire + (way.second if way.via == level.rider else way.best)
                        bound += shift.cost_per_km * km - level.prize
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
            prize = prize_of(prices, stops, depth + 1, rider)
            _extend(day, level, rider, prize, prices.keys[rider], levels[depth + 1])
            if depth < 1 or not _dominated(day, seen, levels[depth + 1]):
                depth, entering = depth + 1, True
        floors[anchor] = min(floors[anchor], harvest[0].floor)
        listed, complete_below = listed + found.count, min(complete_below, harvest[0].limit)
    return listed, complete_below
