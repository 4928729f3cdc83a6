"""Distances and driving times between places."""

import math

from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.records import ANYWHERE, FIRST_AIRPORT, Instance, Spot
from vspa_core.travel.pace import SLOT_MIN, TOWN


@step
def _straight(
    a: Spot, b: Spot, road_factor: float, curvature: float, min_per_km: float, exponent: float
) -> tuple[float, float]:
    chord = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    sine = chord * curvature
    if sine > 0.01:
        km = road_factor * math.asin(min(1.0, sine)) / curvature
    else:
        # The series of asin, exact to the last digit at this size.
        square = sine * sine
        km = road_factor * chord * (1 + square * (1 / 6 + square * (3 / 40 + square * 5 / 112)))
    length = km if exponent == 1 else km**exponent
    return km, min_per_km * length * a.slowness * b.slowness


@inlined
def leg(day: Instance, start: int, end: int) -> tuple[float, float]:
    """Km and free minutes."""
    if end == ANYWHERE:
        return 0.0, 0.0
    own = day.spots[start]
    if not day.table.size:
        return _straight(
            own, day.spots[end], day.road_factor, day.curvature, day.min_per_km, day.length_exponent
        )
    entry = own.row + end if end < 0 else (own.row + end - own.low) * (own.low <= end < own.high)
    return day.table[2 * entry], day.table[2 * entry + 1]


@inlined
def outward(day: Instance, inbound: int, nearer: int, farther: int) -> tuple[float, float]:
    """The leg between two places of a trip, in the direction that it is driven."""
    return leg(day, farther if inbound else nearer, nearer if inbound else farther)


@inlined
def lane_between(start: int, end: int) -> int:
    """As `lane_of` numbers them."""
    if start <= FIRST_AIRPORT:
        return 2 + 2 * (FIRST_AIRPORT - start)
    return 1 + 2 * (FIRST_AIRPORT - end) if end <= FIRST_AIRPORT else TOWN


@step
def _drive_by_hour(day: Instance, lane: int, moment: float, free_min: float, sign: float) -> float:
    if not math.isfinite(moment + free_min):
        return moment + sign * free_min
    slot = math.floor(moment / SLOT_MIN)
    while True:
        rate = day.rates[lane, min(max(slot - day.first_slot, 0), day.rates.shape[1] - 1)]
        edge = (slot + (1 if sign > 0 else 0)) * float(SLOT_MIN)
        covered = abs(edge - moment) * rate
        if covered >= free_min:
            return moment + sign * free_min / rate
        moment, free_min, slot = edge, free_min - covered, slot + int(sign)


@inlined
def drive(day: Instance, lane: int, moment: float, free_min: float, sign: float) -> float:
    """The arrival on leaving at `moment`; with a `sign` of -1, the departure to arrive then."""
    if day.steady:
        return moment + sign * free_min
    return _drive_by_hour(day, lane, moment, free_min, sign)


@inlined
def lead_min(day: Instance, start: int, end: int) -> float:
    """A vehicle that comes empty to an airport stands there too."""
    return day.turnaround_min if end <= FIRST_AIRPORT and start != end else 0.0
