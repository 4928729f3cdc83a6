"""Moving plans between route arrays and a roster."""

import math

import numpy as np

from vspa_core.solvers.kernels.jit import inlined, kernel, part, step
from vspa_core.solvers.kernels.legs import outward
from vspa_core.solvers.kernels.records import NEW_TRIP, NEW_VEHICLE, NEXT_STOP, Instance, Ints
from vspa_core.solvers.kernels.trip import has_room, may_share, measure
from vspa_core.solvers.search.kernels.placing import apply, cheapest_vehicle, place_rider
from vspa_core.solvers.search.kernels.roster import (
    SCRATCH,
    Roster,
    begin_change,
    has_spare,
    roll_back,
)


@inlined
def _read_trip(day: Instance, roster: Roster, routes: Ints, row: int) -> tuple[int, bool]:
    """Into the scratch trip. Returns its size, and whether it keeps its own rules."""
    size = 0
    while row + size < len(routes) and (size == 0 or routes[row + size, 1] == NEXT_STOP):
        roster.stops[SCRATCH, min(size, day.most_stops)] = routes[row + size, 0]
        size += 1
    fits = size <= day.most_stops
    return size, fits and measure(day, roster.stops[SCRATCH], size, roster.trips[SCRATCH])


@inlined
def _undo(day: Instance, roster: Roster, routes: Ints, start: int, end: int) -> None:
    for row in range(start, end):
        roster.trip_of[routes[row, 0]] = -1
    roll_back(day, roster)


@part
def _load_vehicles(day: Instance, roster: Roster, routes: Ints) -> None:
    """Adds vehicles as given. One that breaks a rule keeps the trips that it can, in order."""
    start = end = 0
    while end < len(routes):
        start, end, crew = end, end + 1, routes[end, 2]
        while end < len(routes) and routes[end, 1] != NEW_VEHICLE:
            end += 1
        vehicle = roster.order[roster.totals[0].working]
        # A day can be valid although its first part is not, so it is first tried whole.
        for one_by_one in range(2 * has_spare(day, roster, crew)):
            begin_change(roster)
            row, sound = start, True
            while row < end:
                size, valid = _read_trip(day, roster, routes, row)
                working = roster.vehicles[vehicle].crew >= 0
                if valid and (day.reuse or not working):
                    if one_by_one:
                        begin_change(roster)
                    before = roster.trips[2 * vehicle + 1].before if working else 2 * vehicle
                    if has_room(day.crews[crew].room, roster.trips[SCRATCH].load):
                        sound = apply(day, roster, (0.0, before, -1, crew), size)
                    if one_by_one and not sound:
                        _undo(day, roster, routes, row, row + size)
                row += size
            if sound or one_by_one:
                break
            _undo(day, roster, routes, start, end)
        own = roster.vehicles[vehicle]
        for row in range(start, end):
            rider = routes[row, 0]
            own.pinned += day.riders[rider].pinned >= 0 and roster.trip_of[rider] >= 0


@part
def _assign_trips(day: Instance, roster: Roster, routes: Ints, first_rows: Ints) -> None:
    """Hands the trips that start at `first_rows`, in that order, to the cheapest free vehicle."""
    for row in first_rows:
        size, valid = _read_trip(day, roster, routes, row)
        if not valid or roster.trip_of[routes[row, 0]] >= 0:
            continue
        placing = cheapest_vehicle(day, roster, math.inf, 0.0)
        if placing[1] >= 0:
            begin_change(roster)
            if not apply(day, roster, placing, size):
                _undo(day, roster, routes, row, row + size)


@part
def _seat_riders(day: Instance, roster: Roster, riders: Ints, nearest: Ints) -> None:
    for rider in riders:
        if roster.trip_of[rider] >= 0:
            continue
        begin_change(roster)
        if not place_rider(day, roster, rider, nearest, math.inf, 0.0):
            roster.trip_of[rider] = -1
            roll_back(day, roster)


@kernel
def fill(
    day: Instance,
    roster: Roster,
    vehicles: Ints,
    trips: Ints,
    first_rows: Ints,
    riders: Ints,
    nearest: Ints,
) -> None:
    """Loads whole vehicles, then places trips, then riders, each unless it is seated by then."""
    _load_vehicles(day, roster, vehicles)
    _assign_trips(day, roster, trips, first_rows)
    _seat_riders(day, roster, riders, nearest)


@step
def write_routes(roster: Roster, routes: Ints) -> int:
    count = 0
    for index in range(roster.totals[0].working):
        vehicle = roster.order[index]
        number, mark = roster.trips[2 * vehicle].after, NEW_VEHICLE
        while roster.trips[number].size:
            for position in range(roster.trips[number].size):
                routes[count, 0], routes[count, 1] = roster.stops[number, position], mark
                routes[count, 2], mark, count = roster.vehicles[vehicle].crew, NEXT_STOP, count + 1
            number, mark = roster.trips[number].after, NEW_TRIP
    return count


@kernel
def routes_of(roster: Roster) -> Ints:
    routes = np.empty((roster.trip_of.size, 3), np.int64)
    return routes[: write_routes(roster, routes)]


@kernel
def find_nearest(day: Instance, seats: int, width: int) -> tuple[Ints, float]:
    """For each rider, those it shares a trip with most cheaply, best first and padded with -1.

    Also returns the mean km between good companions, which is the scale of a small change.
    """
    riders = day.riders
    nearest, gaps = np.full((riders.size, width), -1, np.int64), np.empty(width)
    spacing_km = 0.0
    for rider in range(riders.size):
        own, count = riders[rider], 0
        for other in range(own.band_from, own.band_until):
            if not may_share(day, rider, other, seats):
                continue
            farther_km = own.direct_km - riders[other].direct_km
            passing = outward(day, own.inbound, other, rider)[0] - farther_km
            passed = outward(day, own.inbound, rider, other)[0] + farther_km
            gap = min(passing, passed) + 0.25 * (passing + passed)
            if gap == math.inf or (count == width and gap >= gaps[width - 1]):
                continue
            position = min(count, width - 1)
            while position > 0 and gaps[position - 1] > gap:
                gaps[position] = gaps[position - 1]
                nearest[rider, position] = nearest[rider, position - 1]
                position -= 1
            gaps[position], nearest[rider, position], count = gap, other, min(count + 1, width)
        spacing_km += gaps[min(count, 5) - 1] if count else own.direct_km
    return nearest, spacing_km / riders.size
