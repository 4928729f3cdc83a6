"""Finding the cheapest place in a roster for a rider or a whole trip."""

import math

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.chain import fits_between
from vspa_core.solvers.kernels.jit import inlined, part, step
from vspa_core.solvers.kernels.legs import lead_min, leg, outward
from vspa_core.solvers.kernels.records import Instance, Ints, Rider, Trip
from vspa_core.solvers.kernels.trip import fits_window, has_room, measure
from vspa_core.solvers.search.kernels.roster import (
    SCRATCH,
    Roster,
    carries_all,
    has_spare,
    open_trip,
    random_below,
    random_share,
    set_crew,
    settle,
    settle_all,
    write_trip,
)

# A cost, a trip, a position in it or -1 for a new trip after it, and the crew that then drives.
Placing = tuple[float, int, int, int]
# When speeds vary, a trip's spare minutes are only an estimate, and may be short by this much.
_ESTIMATE_MIN = 3.0
# Joins that add up to this share of a ride are often taken without a look at every vehicle.
_FILLING = 0.6


@step
def _larger_crew(day: Instance, roster: Roster, number: int, load: int) -> tuple[int, float]:
    """The cheapest spare crew that can take over a vehicle and this load, with its extra cost."""
    own, best, best_extra = roster.vehicles[number], -1, math.inf
    now = day.crews[own.crew]
    for crew in range(0 if own.pinned else day.crews.size):
        offer = day.crews[crew]
        extra = offer.fixed_cost + offer.cost_per_km * own.km - own.cost
        if (
            extra < best_extra
            and has_room(offer.room, load)
            and has_spare(day, roster, crew)
            and offer.starts <= now.starts
            and offer.ends >= now.ends
            and offer.break_min <= now.break_min
            and offer.break_from <= now.break_from
            and offer.break_until >= now.break_until
            and carries_all(roster, offer.room, roster.trips[2 * number].after)
        ):
            best, best_extra = crew, extra
    return best, best_extra


@inlined
def _crew_for(day: Instance, roster: Roster, number: int, load: int) -> tuple[int, float]:
    crew = roster.vehicles[number].crew
    if has_room(day.crews[crew].room, load):
        return crew, 0.0
    return _larger_crew(day, roster, number, load) if day.crews.size > 1 else (-1, math.inf)


@inlined
def _gather_with(roster: Roster, number: int, rider: int, position: int) -> int:
    size = roster.trips[number].size
    for index in range(size):
        roster.stops[SCRATCH, index + (index >= position)] = roster.stops[number, index]
    roster.stops[SCRATCH, position] = rider
    return size + 1


@inlined
def _spare_min(day: Instance, own: Rider, before: Trip, trip: Trip, after: Trip) -> float:
    """The most free minutes that the trip could grow by, once it has this rider's window."""
    if not day.reuse:
        return math.inf
    if own.inbound:
        latest = min(trip.latest, trip.last - trip.closes + own.closes)
        spare = latest - before.free - trip.approach_min / day.fastest_rate
    else:
        free = max(trip.free, own.opens + trip.busy_min)
        spare = after.latest - free - after.approach_min / day.fastest_rate
    return spare + 2 * TOUCH_MIN if day.steady else (spare + _ESTIMATE_MIN) * day.fastest_rate


@part
def _join(
    day: Instance, roster: Roster, rider: int, number: int, best: Placing, blink: float
) -> Placing:
    """The better of `best` and joining a trip."""
    own, trip = day.riders[rider], roster.trips[number]
    if not fits_window(own, trip.opens, trip.closes):
        return best
    crew, extra = _crew_for(day, roster, trip.vehicle, trip.load + own.load)
    if crew < 0:
        return best
    before, after = roster.trips[trip.before], roster.trips[trip.after]
    spare_min, spare_km = _spare_min(day, own, before, trip, after), math.inf
    # Outward, the empty drive at the door end is just one more leg.
    farther, ride_km = before.end if own.inbound else after.start, trip.km
    for position in range(trip.size, -1, -1):
        nearer = roster.stops[number, position - 1] if position else own.airport
        old_km, old_min = outward(day, own.inbound, nearer, farther)
        if position < trip.size:
            spare_km = min(spare_km, day.riders[farther].max_ride_km - ride_km)
            ride_km -= old_km
        in_km, in_min = outward(day, own.inbound, nearer, rider)
        out_km, out_min = outward(day, own.inbound, rider, farther)
        added_km, farther = in_km + out_km - old_km, nearer
        cost = extra + day.crews[crew].cost_per_km * added_km
        boarding_min = day.boarding_min if in_km > 0 and out_km > 0 and day.steady else 0.0
        if (
            cost < best[0]
            and in_min + out_min - old_min + boarding_min <= spare_min
            and added_km <= spare_km + 2 * TOUCH_KM
            and ride_km + in_km <= own.max_ride_km + 2 * TOUCH_KM
            and random_share(roster) >= blink
        ):
            size, stops = _gather_with(roster, number, rider, position), roster.stops[SCRATCH]
            scratch, driver = roster.trips[SCRATCH], day.crews[roster.vehicles[trip.vehicle].crew]
            if measure(day, stops, size, scratch) and fits_between(
                day, driver, before, scratch, stops, after
            ):
                best = (cost, number, position, crew)
    return best


@inlined
def last_free_by(roster: Roster, number: int, moment: float) -> int:
    """The vehicle's last trip that can be over by then, or the start of its day."""
    trips, vehicle = roster.trips, roster.vehicles[number]
    at = vehicle.cursor if trips[vehicle.cursor].vehicle == number else 2 * number
    while trips[at].size and trips[at].free > moment:
        at = trips[at].before
    while trips[trips[at].after].size and trips[trips[at].after].free <= moment:
        at = trips[at].after
    vehicle.cursor = at
    return at


@step
def cheapest_vehicle(day: Instance, roster: Roster, limit: float, blink: float) -> Placing:
    """Where the measured scratch trip costs least, if under `limit`."""
    trips, totals, stops = roster.trips, roster.totals[0], roster.stops[SCRATCH]
    trip, best = trips[SCRATCH], (limit, -1, -1, -1)
    if totals.working < totals.most_working:
        # Greed alone would never open the larger vehicle that pays once it fills.
        favoured = random_below(roster, day.crews.size) if random_share(roster) < 10 * blink else -1
        km = trip.km + day.riders[stops[trip.size - 1]].empty_km
        for crew in range(day.crews.size):
            offer, ends = day.crews[crew], day.day_ends[crew]
            cost = offer.fixed_cost + offer.cost_per_km * km
            if (
                (cost < best[0] or (crew == favoured and cost < limit))
                and has_room(offer.room, trip.load)
                and has_spare(day, roster, crew)
                and fits_between(day, offer, ends[0], trip, stops, ends[1])
            ):
                best = (cost, 2 * roster.order[totals.working], -1, crew)
                if crew == favoured:
                    break
    best_idle, soonest_free = math.inf, trip.first + trip.busy_min * day.steady - trip.spared_min
    for index in range(totals.working if day.reuse else 0):
        number = roster.order[index]
        at = last_free_by(roster, number, trip.last + TOUCH_MIN)
        while at >= 0 and trips[trips[at].after].latest >= soonest_free - TOUCH_MIN:
            before, after, gap = trips[at], trips[trips[at].after], at
            at = before.before if before.size else -1
            in_km, in_min = leg(day, before.end, trip.start)
            ready = before.free + in_min / day.fastest_rate + lead_min(day, before.end, trip.start)
            if ready > trip.last + TOUCH_MIN:
                continue
            crew, extra = _crew_for(day, roster, number, trip.load)
            if crew < 0:
                break
            added_km = in_km + trip.km + leg(day, trip.end, after.start)[0] - after.approach_km
            cost = extra + day.crews[crew].cost_per_km * added_km
            # Of equal places, the one that leaves a vehicle idle least keeps others free.
            idle = trip.first - ready if before.size else 0.0
            if (
                (cost < best[0] - 1e-9 or (cost <= best[0] + 1e-9 and idle < best_idle))
                and random_share(roster) >= blink
                and fits_between(
                    day, day.crews[roster.vehicles[number].crew], before, trip, stops, after
                )
            ):
                best, best_idle = (cost, gap, -1, crew), idle
    return best


@step
def apply(day: Instance, roster: Roster, placing: Placing, size: int) -> bool:
    """Puts the scratch stops in their place. False means that a rule got broken."""
    _, number, position, crew = placing
    vehicle = roster.trips[number].vehicle if roster.trips[number].size else number // 2
    recrewed = crew != roster.vehicles[vehicle].crew
    if recrewed:
        set_crew(day, roster, vehicle, crew)
    if position < 0:
        number = open_trip(roster, number)
    write_trip(day, roster, number, size)
    return settle_all(day, roster, vehicle) if recrewed else settle(day, roster, number, number)


@step
def place_rider(
    day: Instance, roster: Roster, rider: int, nearest: Ints, limit: float, blink: float
) -> bool:
    """Seats a rider where it costs least, if under `limit`. False means that a rule got broken.

    Each place is overlooked with chance `blink`.
    """
    trips, totals, own = roster.trips, roster.totals[0], day.riders[rider]
    totals.placing += 1
    best, width = (limit, -1, -1, -1), nearest.shape[1]
    # Trips that this change has touched are the likeliest to have room, near or not.
    crowded = nearest[rider, width - 1] >= 0
    for index in range(width + totals.saved_trips * crowded):
        if index < width:
            other = nearest[rider, index]
            if other < 0:
                break
            number = roster.trip_of[other]
        else:
            number = roster.old_stops[index - width, -1]
            if not trips[number].size or day.riders[roster.stops[number, 0]].circle != own.circle:
                continue
        if number >= 0 and trips[number].seen != totals.placing:
            trips[number].seen = totals.placing
            best = _join(day, roster, rider, number, best, blink)
    size = 1
    # A trip of its own adds at least the rider's way, unless it fills another lane's empty drive.
    added_km = own.direct_km * (1.0 if day.one_lane else _FILLING * random_share(roster))
    if best[1] < 0 or best[0] > day.crews[best[3]].cost_per_km * added_km:
        roster.stops[SCRATCH, 0] = rider
        if measure(day, roster.stops[SCRATCH], size, trips[SCRATCH]):
            alone = cheapest_vehicle(day, roster, best[0], blink)
            best = alone if alone[1] >= 0 else best
    if best[1] < 0:
        return True
    if best[2] >= 0:
        size = _gather_with(roster, best[1], rider, best[2])
    return apply(day, roster, best, size)
