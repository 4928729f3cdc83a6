"""The rules of a single trip, given as `stops[:size]`, and what it asks of a vehicle."""

import math

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.legs import drive, outward
from vspa_core.solvers.kernels.records import LOAD_GUARDS, Floats, Instance, Ints, Rider, Trip
from vspa_core.travel.pace import TOWN


@inlined
def has_room(room: int, load: int) -> bool:
    return ((room | LOAD_GUARDS) - load) & LOAD_GUARDS == LOAD_GUARDS and not load & LOAD_GUARDS


@inlined
def fits_window(rider: Rider, opens: float, closes: float) -> bool:
    return rider.opens <= closes + TOUCH_MIN and opens <= rider.closes + TOUCH_MIN


@inlined
def may_share(day: Instance, first: int, second: int, seats: int) -> bool:
    a, b = day.riders[first], day.riders[second]
    return (
        a.circle == b.circle
        and fits_window(b, a.opens, a.closes)
        and first != second
        and a.party + b.party <= seats
    )


@inlined
def may_ride(day: Instance, rider: Rider, km: float, free_min: float, calls: int) -> bool:
    """Whether it accepts a ride this long, with this many other stops on the way."""
    if km > rider.max_ride_km + TOUCH_KM:
        return False
    if not day.strict:
        return True
    extra_min = (free_min - rider.direct_min) / rider.extra_rate + calls * day.boarding_min
    return extra_min <= day.max_extra_min + TOUCH_MIN


@inlined
def _hop(day: Instance, stops: Ints, position: int) -> tuple[float, float, bool]:
    """The km and free minutes out to a stop, and whether it is a new place."""
    rider = day.riders[stops[position]]
    if position == 0:
        return rider.direct_km, rider.direct_min, True
    km, free_min = outward(day, rider.inbound, stops[position - 1], stops[position])
    return km, free_min, rider.door != day.riders[stops[position - 1]].door


@step
def walk(day: Instance, stops: Ints, size: int, moment: float, sign: float) -> float:
    """From one end of the trip to the other: from its beginning, or with a `sign` of -1 its end.

    Boarding is at the far end of each leg, so it comes first on the way to the airport.
    """
    first = day.riders[stops[0]]
    going_out = (sign > 0) != (first.inbound == 1)
    for count in range(size):
        position = count if going_out else size - 1 - count
        _, free_min, new_place = _hop(day, stops, position)
        lane, boarding = TOWN if position else first.lane, sign * day.boarding_min * new_place
        if going_out:
            moment = drive(day, lane, moment, free_min, sign) + boarding
        else:
            moment = drive(day, lane, moment + boarding, free_min, sign)
    return moment


@step
def measure(day: Instance, stops: Ints, size: int, trip: Trip) -> bool:
    """Fills in what depends on the stops alone. Says whether they keep the rules, room aside."""
    first = day.riders[stops[0]]
    load, opens, closes, km, free_min, calls = 0, -math.inf, math.inf, 0.0, 0.0, -1
    for position in range(size):
        rider = day.riders[stops[position]]
        hop_km, hop_min, new_place = _hop(day, stops, position)
        km, free_min, calls = km + hop_km, free_min + hop_min, calls + new_place
        opens, closes, load = max(opens, rider.opens), min(closes, rider.closes), load + rider.load
        if rider.circle != first.circle or load & LOAD_GUARDS:
            return False
        if not may_ride(day, rider, km, free_min, calls):
            return False
        if day.promised and math.isfinite(rider.told_from):
            between = (position + 1) * first.inbound
            opens = max(opens, walk(day, stops, between, rider.told_from, 1.0))
            closes = min(closes, walk(day, stops, between, rider.told_until, 1.0))
    if opens > closes + TOUCH_MIN:
        return False
    trip.size, trip.load, trip.km, trip.opens, trip.closes = size, load, km, opens, closes
    trip.release, trip.spared_min = first.release, day.turnaround_min * first.inbound
    minutes = free_min + (calls + 1) * day.boarding_min
    if first.inbound:
        trip.start, trip.end = stops[size - 1], first.airport
        trip.first, trip.last = opens - minutes, closes - minutes
        if day.timed and not day.steady:
            trip.first = walk(day, stops, size, opens, -1.0)
            trip.last = walk(day, stops, size, closes, -1.0)
            minutes = closes - trip.last
    else:
        trip.start, trip.end, trip.first, trip.last = first.airport, stops[size - 1], opens, closes
        if day.timed and not day.steady:
            minutes = walk(day, stops, size, opens, 1.0) - opens
    trip.busy_min = minutes + trip.spared_min
    return True


@kernel
def shorten_least_rides(day: Instance, seats: int, least_km: Floats) -> None:
    """Bellman-Ford from the airport, for tables that break the triangle inequality."""
    for _ in range(day.most_stops - 1):
        changed = False
        for rider in range(day.riders.size):
            own = day.riders[rider]
            for other in range(own.band_from, own.band_until):
                if may_share(day, rider, other, seats):
                    via = least_km[other] + outward(day, own.inbound, other, rider)[0]
                    if via < least_km[rider]:
                        least_km[rider], changed = via, True
        if not changed:
            break
