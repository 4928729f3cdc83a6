"""Finding the cheapest place in a roster for a rider or a whole trip."""

import math

from vspa_core.model.satisfaction import TOUCH_KM, TOUCH_MIN
from vspa_core.solvers.kernels.data import Instance, Ints
from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.roster import (
    Roster,
    gather,
    has_spare,
    random_below,
    random_share,
    save_vehicle,
    set_crew,
    settle,
    write_trip,
)
from vspa_core.solvers.kernels.trip import arrival, fits_window, leg_km, measure

_NO_PLACE = (math.inf, -1, -1, -1)


@inlined
def _in_time(
    day: Instance,
    roster: Roster,
    size: int,
    window: tuple[float, float],
    crew: int,
    before: int,
    after: int,
) -> bool:
    """Whether the scratch trip fits between two trips of a vehicle."""
    if not day.timed:
        return True
    shift = day.crews[crew]
    ready = roster.seats[before].soonest + day.turnaround_min if before >= 0 else shift.starts
    latest = roster.seats[after].due - day.turnaround_min if after >= 0 else shift.ends
    latest = min(latest, window[1]) + TOUCH_MIN
    if max(window[0], ready) > latest:
        return False
    return arrival(day, roster.stops, size, ready, before < 0) <= latest


@inlined
def _crew_for_load(day: Instance, roster: Roster, vehicle: int, load: int) -> tuple[int, float]:
    """The vehicle's crew, or the cheapest larger one that can take over, with its extra cost."""
    own = roster.vehicles[vehicle]
    current = day.crews[own.crew]
    if load <= current.seats:
        return own.crew, 0.0
    best, best_extra = -1, math.inf
    for crew in range(0 if own.pinned else day.crews.size):
        offer = day.crews[crew]
        if offer.seats >= load and offer.starts <= current.starts and offer.ends >= current.ends:
            extra = offer.fixed_cost + offer.cost_per_km * own.km - own.cost
            if extra < best_extra and has_spare(day, roster, crew):
                best, best_extra = crew, extra
    return best, best_extra


@inlined
def _gather_with(roster: Roster, head: int, rider: int, position: int) -> int:
    size = gather(roster, head)
    for index in range(size, position, -1):
        roster.stops[index] = roster.stops[index - 1]
    roster.stops[position] = rider
    return size + 1


@inlined
def _join(
    day: Instance, roster: Roster, rider: int, head: int, best: tuple[float, int, int, int]
) -> tuple[float, int, int, int]:
    """The better of `best` and joining the trip at `head`: (cost, head, position, crew)."""
    own, trip = day.riders[rider], roster.seats[head]
    if not fits_window(day, rider, trip.opens, trip.closes) or day.riders[head].private:
        return best
    crew, extra = _crew_for_load(day, roster, trip.vehicle, trip.load + own.party)
    if crew < 0:
        return best
    cost_per_km = day.crews[crew].cost_per_km
    previous, following, position = -1, head, 0
    previous_ride, ride, spare = 0.0, trip.loaded_km, math.inf
    while True:
        onward = own.direct_km if following < 0 else leg_km(day, rider, following) + ride
        if onward <= own.max_ride_km + TOUCH_KM:
            if previous >= 0:
                added = leg_km(day, previous, rider) + onward - previous_ride
            elif trip.before < 0:
                added = own.depot_km - day.riders[head].depot_km + onward - ride
            else:
                added = own.back_km - day.riders[head].back_km + onward - ride
            cost = extra + cost_per_km * added
            if added <= spare + TOUCH_KM and cost < best[0]:
                size = _gather_with(roster, head, rider, position)
                sound, _, opens, closes, _ = measure(day, roster.stops, size)
                window = (opens, closes)
                if sound and _in_time(day, roster, size, window, crew, trip.before, trip.after):
                    best = (cost, head, position, crew)
        if following < 0:
            return best
        spare = min(spare, day.riders[following].max_ride_km - ride)
        previous, following, previous_ride = following, roster.seats[following].next, ride
        position += 1
        if following >= 0:
            ride -= leg_km(day, previous, following)


@step
def cheapest_vehicle(
    day: Instance, roster: Roster, size: int, limit: float, noise: float
) -> tuple[float, int, int, int]:
    """Where the scratch trip costs least, if under `limit`: (cost, vehicle, trip before, crew)."""
    best = (limit, -1, -1, -1)
    sound, load, opens, closes, loaded_km = measure(day, roster.stops, size)
    if not sound:
        return best
    first, totals, window = day.riders[roster.stops[0]], roster.totals[0], (opens, closes)
    none = best[1]
    if totals.working < totals.most_working:
        # Greed alone would never open the larger vehicle that pays once it fills.
        favoured = random_below(roster, day.crews.size) if random_share(roster) < noise else -1
        for crew in range(day.crews.size):
            offer = day.crews[crew]
            cost = offer.fixed_cost + offer.cost_per_km * (first.depot_km + loaded_km)
            if (
                (cost < best[0] or (crew == favoured and cost < limit))
                and offer.seats >= load
                and has_spare(day, roster, crew)
                and _in_time(day, roster, size, window, crew, none, none)
            ):
                best = (cost, roster.order[totals.working], -1, crew)
                if crew == favoured:
                    break
    if not day.reuse:
        return best
    best_idle = math.inf
    for index in range(totals.working):
        vehicle = roster.order[index]
        crew, extra = _crew_for_load(day, roster, vehicle, load)
        if crew < 0:
            continue
        before, after = none, roster.vehicles[vehicle].first
        while before < 0 or roster.seats[before].soonest <= closes:
            if after < 0 or roster.seats[after].due >= opens:
                lead_km, idle = first.back_km, 0.0
                if before < 0:
                    displaced = day.riders[after]
                    lead_km = first.depot_km + displaced.back_km - displaced.depot_km
                else:
                    idle = opens - roster.seats[before].soonest
                idle *= 1 + 4 * noise * random_share(roster)
                cost = extra + day.crews[crew].cost_per_km * (lead_km + loaded_km)
                better = cost < best[0] - 1e-9 or (cost <= best[0] + 1e-9 and idle < best_idle)
                if better and _in_time(day, roster, size, window, crew, before, after):
                    best, best_idle = (cost, vehicle, before, crew), idle
            if after < 0:
                break
            before, after = after, roster.seats[after].after
    return best


@step
def add_trip(
    day: Instance, roster: Roster, size: int, vehicle: int, before: int, crew: int
) -> bool:
    save_vehicle(roster, vehicle)
    set_crew(day, roster, vehicle, crew)
    after = roster.seats[before].after if before >= 0 else roster.vehicles[vehicle].first
    written = write_trip(day, roster, size, vehicle, before, after)
    return settle(day, roster, vehicle) and written


@step
def place_rider(
    day: Instance, roster: Roster, rider: int, nearest: Ints, limit: float, noise: float
) -> bool:
    """Seats a rider where it costs least, if under `limit`. False means a rule got broken."""
    seats, totals, own = roster.seats, roster.totals[0], day.riders[rider]
    totals.visit += 1
    best = (limit, -1, -1, -1)
    room = 0
    for crew in range(0 if own.private else day.crews.size):
        room = max(room, day.crews[crew].seats - own.party)
    # Trips that this change has touched are the likeliest to have room, near or not.
    for index in range((nearest.shape[1] + totals.saved_seats) if room else 0):
        if index < nearest.shape[1]:
            other = nearest[rider, index]
        else:
            other = roster.saved_seats[index - nearest.shape[1]]
        if other < 0 or seats[other].load > room or seats[other].vehicle < 0:
            continue
        head = seats[other].head
        if seats[head].seen != totals.visit:
            seats[head].seen = totals.visit
            if random_share(roster) >= 0.1 * noise:
                best = _join(day, roster, rider, head, best)
    roster.stops[0] = rider
    alone = _NO_PLACE
    size = gather(roster, alone[1]) + 1
    shortest_km = own.direct_km + min(own.depot_km, own.back_km)
    if best[1] < 0 or best[0] > 0.5 * day.crews[best[3]].cost_per_km * shortest_km:
        alone = cheapest_vehicle(day, roster, size, best[0], noise)
    if alone[1] >= 0:
        return add_trip(day, roster, size, alone[1], alone[2], alone[3])
    if best[1] < 0:
        return True
    trip = seats[best[1]]
    vehicle, before, after = trip.vehicle, trip.before, trip.after
    save_vehicle(roster, vehicle)
    if best[3] != roster.vehicles[vehicle].crew:
        set_crew(day, roster, vehicle, best[3])
    size = _gather_with(roster, best[1], rider, best[2])
    written = write_trip(day, roster, size, vehicle, before, after)
    return settle(day, roster, vehicle) and written
