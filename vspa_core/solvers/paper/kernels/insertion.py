"""The paper's sequential insertion (CI), for the riders of one lane."""

import math

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.legs import outward
from vspa_core.solvers.kernels.records import (
    LOAD_MASK,
    NEW_VEHICLE,
    NEXT_STOP,
    Floats,
    Instance,
    Ints,
    Trip,
    layout,
)
from vspa_core.solvers.kernels.trip import has_room, measure

_TRIP = layout(Trip)
_TIE = 1e-9
_TRIPS_BETWEEN_SWEEPS = 8
_ANY_TIME = 1e300
# Columns of the trace, which has a row for each candidate that fits at one chosen step.
TRACE_COLUMNS = (
    5  # rider, position from the far end, added km D, candidates lost L, appraisal factor
)


@inlined
def _count_below(ascending: Floats, size: int, limit: float) -> int:
    low = 0
    while size > 1:
        half = size // 2
        low += half * (ascending[low + half - 1] < limit)
        size -= half
    return low + (ascending[low] < limit)


@step
def _keeps_rules(
    day: Instance, stops: Ints, size: int, rider: int, position: int, trip: Trip
) -> bool:
    """The second row of `stops` is scratch space."""
    for index in range(size):
        stops[1, index + (index >= position)] = stops[0, index]
    stops[1, position] = rider
    return measure(day, stops[1], size + 1, trip)


@inlined
def _cheapest_position(
    day: Instance, rider: int, stops: Ints, size: int, ride_km: Floats, spare_km: Floats, trip: Trip
) -> tuple[int, float]:
    """Equation (15). `spare_km[k]` is the detour that everyone from stop k out can still take."""
    own = day.riders[rider]
    best_position, best_added = -1, math.inf
    for position in range(size, -1, -1):
        own_km = own.direct_km
        if position:
            nearer = stops[0, position - 1]
            own_km = outward(day, own.inbound, nearer, rider)[0] + ride_km[position - 1]
        if own_km > own.max_ride_km + TOUCH_KM:
            continue
        if position == size:
            added = (
                own.depot_km + own_km - day.riders[stops[0, size - 1]].depot_km - ride_km[size - 1]
            )
        else:
            added = (
                outward(day, own.inbound, rider, stops[0, position])[0] + own_km - ride_km[position]
            )
            if added > spare_km[position] + TOUCH_KM:
                continue
        if added < best_added - _TIE and (
            not day.strict or _keeps_rules(day, stops, size, rider, position, trip)
        ):
            best_position, best_added = position, added
    return best_position, best_added


@inlined
def _measure_rides(day: Instance, stops: Ints, size: int, ride: Floats, spare: Floats) -> None:
    first = day.riders[stops[0]]
    ride[0] = first.direct_km
    for position in range(1, size):
        hop_km = outward(day, first.inbound, stops[position - 1], stops[position])[0]
        ride[position] = ride[position - 1] + hop_km
    least = math.inf
    for position in range(size - 1, -1, -1):
        least = min(least, day.riders[stops[position]].max_ride_km - ride[position])
        spare[position] = least


@inlined
def _narrow(source: Ints, size: int, kept: Ints, spans: Floats, opens: float, closes: float) -> int:
    """Keeps the riders whose span meets the window. A branch here could not be predicted."""
    count = 0
    for index in range(size):
        rider = source[index]
        kept[count] = rider
        count += (spans[rider, 0] <= closes + TOUCH_MIN) & (opens <= spans[rider, 1] + TOUCH_MIN)
    return count


@kernel
def insert_all(
    day: Instance, orders: Ints, room: int, alpha1: float, alpha3: float, trace_step: int
) -> tuple[Ints, float, Ints, Floats]:
    """Returns the trips, their cost, the riders in the order chosen, and the trace.

    Each trip has a vehicle of the first crew to itself, and is priced so.

    `orders` lists the riders by each of the two rules for seeds, then by opening and by closing.
    """
    riders, total = day.riders, orders.shape[1]
    routes, chosen = np.zeros((total, 3), np.int64), np.empty(total, np.int64)
    trace, traced = np.empty((total, TRACE_COLUMNS)), 0
    # Each rider's window, which opens at infinity once the rider is planned.
    spans, cursors = np.empty((riders.size, 2)), np.zeros(2, np.int64)
    for rider in range(riders.size):
        spans[rider, 0], spans[rider, 1] = riders[rider].opens, riders[rider].closes
    by_opening, by_closing = np.empty(total, np.int64), np.empty(total, np.int64)
    openings, closings = np.empty(total), np.empty(total)
    seats = room & LOAD_MASK
    both, trip = np.empty((2, seats + 1), np.int64), np.empty(1, _TRIP)
    stops = both[0]
    ride_km, spare_km = np.empty(seats + 1), np.empty(seats + 1)
    waiting, listed = orders[2:].copy(), total  # Planned riders are swept out now and then.
    done, trips, cost = 0, 0, 0.0
    while done < total:
        rule, trips = trips % 2, trips + 1
        if trips % _TRIPS_BETWEEN_SWEEPS == 0:
            _narrow(waiting[0], listed, waiting[0], spans, -_ANY_TIME, _ANY_TIME)
            listed = _narrow(waiting[1], listed, waiting[1], spans, -_ANY_TIME, _ANY_TIME)
        while spans[orders[rule, cursors[rule]], 0] == math.inf:
            cursors[rule] += 1
        seed = orders[rule, cursors[rule]]
        stops[0], spans[seed, 0], chosen[done] = seed, math.inf, seed
        size, load = 1, riders[seed].load
        opens, closes = riders[seed].opens, riders[seed].closes
        count = listed
        while load & LOAD_MASK < seats:
            _narrow(by_closing if size > 1 else waiting[1], count, by_closing, spans, opens, closes)
            source = by_opening if size > 1 else waiting[0]
            count = _narrow(source, count, by_opening, spans, opens, closes)
            for index in range(count):
                openings[index] = -riders[by_opening[count - 1 - index]].opens
                closings[index] = riders[by_closing[index]].closes
            _measure_rides(day, stops, size, ride_km, spare_km)
            alpha2 = 0.0 if seats - (load & LOAD_MASK) == 1 else 1 - alpha1
            best, best_position, best_factor = -1, -1, math.inf
            for index in range(count):
                rider = by_opening[index]
                own = riders[rider]
                if not has_room(room, load + own.load) or own.circle != riders[seed].circle:
                    continue
                position, added = _cheapest_position(
                    day, rider, both, size, ride_km, spare_km, trip[0]
                )
                if position < 0:
                    continue
                factor = alpha1 * added - alpha3 * own.direct_km
                if factor > best_factor + _TIE and done + size != trace_step:
                    continue
                lost = _count_below(closings, count, own.opens - TOUCH_MIN)
                lost += _count_below(openings, count, -own.closes - TOUCH_MIN)
                factor += alpha2 * lost
                if done + size == trace_step:
                    trace[traced, 0], trace[traced, 1], trace[traced, 2] = (
                        rider,
                        size - position,
                        added,
                    )
                    trace[traced, 3], trace[traced, 4] = lost, factor
                    traced += 1
                if factor < best_factor - _TIE or (
                    factor <= best_factor + _TIE and own.rank < riders[best].rank
                ):
                    best, best_position, best_factor = rider, position, factor
            if best < 0:
                break
            for position in range(size, best_position, -1):
                stops[position] = stops[position - 1]
            stops[best_position], spans[best, 0], chosen[done + size] = best, math.inf, best
            size, load = size + 1, load + riders[best].load
            opens, closes = max(opens, riders[best].opens), min(closes, riders[best].closes)
        for position in range(size):
            routes[done + position, 0] = stops[position]
            routes[done + position, 1] = NEXT_STOP if position else NEW_VEHICLE
        _measure_rides(day, stops, size, ride_km, spare_km)
        trip_km, done = riders[stops[size - 1]].empty_km + ride_km[size - 1], done + size
        if day.crews.size:
            cost += day.crews[0].fixed_cost + day.crews[0].cost_per_km * trip_km
    return routes, cost, chosen, trace[:traced]


@kernel
def insert_each(day: Instance, orders: Ints, room: int, weights: Floats) -> tuple[Ints, Floats]:
    """Trips and cost for each row of (α₁, α₃). Taking the GIL between runs would idle a core."""
    routes, costs = np.empty((len(weights), orders.shape[1], 3), np.int64), np.empty(len(weights))
    no_trace = int(np.int64(-1))  # A literal would compile twice.
    for run in range(len(weights)):
        trips, costs[run], _, _ = insert_all(
            day, orders, room, weights[run, 0], weights[run, 1], no_trace
        )
        for stop in range(len(trips)):
            for column in range(3):
                routes[run, stop, column] = trips[stop, column]
    return routes, costs
