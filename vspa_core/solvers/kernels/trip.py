"""Legs, driving times and the rules of a single trip, given as `stops[:size]`."""

import math

import numpy as np

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.data import Floats, Instance, Ints
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.travel.pace import SLOT_MIN


@inlined
def leg_km(day: Instance, start: int, end: int) -> float:
    """Only for riders whose windows meet."""
    a, b = day.riders[start], day.riders[end]
    if day.table_km.size:
        return day.table_km[a.row + end]
    chord = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    sine = chord * day.curvature
    if sine > 0.01:
        return day.road_factor * math.asin(min(1.0, sine)) / day.curvature
    # The series of asin, exact to the last digit at this size.
    square = sine * sine
    return day.road_factor * chord * (1 + square * (1 / 6 + square * (3 / 40 + square * 5 / 112)))


@inlined
def leg_min(day: Instance, start: int, end: int) -> float:
    if day.table_km.size:
        return day.table_min[day.riders[start].row + end]
    return leg_km(day, start, end) * day.min_per_km


@inlined
def fits_window(day: Instance, rider: int, opens: float, closes: float) -> bool:
    own = day.riders[rider]
    return own.opens <= closes + TOUCH_MIN and opens <= own.closes + TOUCH_MIN


@inlined
def may_share(day: Instance, first: int, second: int, seats: int) -> bool:
    a, b = day.riders[first], day.riders[second]
    return (
        fits_window(day, second, a.opens, a.closes)
        and first != second
        and a.party + b.party <= seats
        and a.private + b.private == 0
    )


@inlined
def drive(day: Instance, moment: float, free_min: float, direction: float) -> float:
    rates = day.slot_rates
    if rates.size == 1 or not math.isfinite(moment + free_min):
        return moment + direction * free_min / rates[0]
    slot = math.floor(moment / SLOT_MIN)
    while True:
        rate = rates[min(max(slot - day.first_slot, 0), rates.size - 1)]
        edge = (slot + (1 if direction > 0 else 0)) * float(SLOT_MIN)
        covered = abs(edge - moment) * rate
        if covered >= free_min:
            return moment + direction * free_min / rate
        moment, free_min, slot = edge, free_min - covered, slot + int(direction)


@inlined
def _onward(day: Instance, stops: Ints, size: int, position: int) -> tuple[float, float]:
    """Minutes of boarding at a stop, and of free driving after it."""
    rider = stops[position]
    if position == size - 1:
        return day.boarding_min, day.riders[rider].direct_min
    following = stops[position + 1]
    same_stop = day.riders[rider].place == day.riders[following].place
    return 0.0 if same_stop else day.boarding_min, leg_min(day, rider, following)


@step
def arrival_from_stop(day: Instance, stops: Ints, size: int, position: int, moment: float) -> float:
    for current in range(position, size):
        boarding, free_min = _onward(day, stops, size, current)
        moment = drive(day, moment + boarding, free_min, 1.0)
    return moment


@inlined
def arrival(day: Instance, stops: Ints, size: int, ready: float, from_depot: bool) -> float:
    """The soonest that a vehicle ready at `ready` can finish the trip, windows aside."""
    first = day.riders[stops[0]]
    lead_min = first.depot_min if from_depot else first.back_min
    pickup = drive(day, max(ready, first.release), lead_min, 1.0)
    return arrival_from_stop(day, stops, size, size - size, pickup)  # 0, but not a literal


@step
def first_pickup(day: Instance, stops: Ints, size: int, moment: float) -> float:
    for position in range(size - 1, -1, -1):
        boarding, free_min = _onward(day, stops, size, position)
        moment = drive(day, moment, free_min, -1.0) - boarding
    return moment


@inlined
def airport_departure(day: Instance, stops: Ints, size: int, moment: float) -> float:
    """When a vehicle must leave the airport to be back with this trip at `moment`."""
    pickup = first_pickup(day, stops, size, moment)
    return drive(day, pickup, day.riders[stops[0]].back_min, -1.0)


@step
def keep_promises(
    day: Instance, stops: Ints, size: int, opens: float, closes: float
) -> tuple[float, float]:
    for position in range(size):
        rider = day.riders[stops[position]]
        if math.isfinite(rider.told_from):
            opens = max(opens, arrival_from_stop(day, stops, size, position, rider.told_from))
            closes = min(closes, arrival_from_stop(day, stops, size, position, rider.told_until))
    return opens, closes


@step
def measure(day: Instance, stops: Ints, size: int) -> tuple[bool, int, float, float, float]:
    """Whether the trip keeps its rules, seats aside; then its load, window and loaded km."""
    load, opens, closes, ride_km = 0, -math.inf, math.inf, 0.0
    for position in range(size - 1, -1, -1):
        rider = day.riders[stops[position]]
        opens, closes = max(opens, rider.opens), min(closes, rider.closes)
        load += rider.party
        if opens > closes + TOUCH_MIN or (rider.private and size > 1):
            return False, load, opens, closes, ride_km
        if position == size - 1:
            ride_km = rider.direct_km
        else:
            ride_km += leg_km(day, stops[position], stops[position + 1])
        if ride_km > rider.max_ride_km + TOUCH_KM:
            return False, load, opens, closes, ride_km
    if day.promised:
        opens, closes = keep_promises(day, stops, size, opens, closes)
    return opens <= closes + TOUCH_MIN, load, opens, closes, ride_km


@kernel
def shorten_least_rides(day: Instance, seats: int, least_km: Floats) -> None:
    """Bellman-Ford towards the airport, for tables that break the triangle inequality."""
    for _ in range(day.most_stops - 1):
        changed = False
        for rider in range(day.riders.size):
            for other in range(day.riders[rider].band_from, day.riders[rider].band_until):
                if may_share(day, rider, other, seats):
                    via = leg_km(day, rider, other) + least_km[other]
                    if via < least_km[rider]:
                        least_km[rider], changed = via, True
        if not changed:
            break


@kernel
def all_legs_km(day: Instance) -> Floats:
    """A square table, row by row, for a day on straight lines."""
    size = day.riders.size
    table = np.empty(size * size)
    for start in range(size):
        for end in range(start + 1):
            table[start * size + end] = table[end * size + start] = leg_km(day, start, end)
    return table
