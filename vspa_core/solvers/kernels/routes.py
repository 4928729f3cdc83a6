"""Moving plans between route arrays and a roster."""

import math

import numpy as np

from vspa_core.solvers.kernels.data import NEW_TRIP, NEW_VEHICLE, NEXT_STOP, Instance, Ints
from vspa_core.solvers.kernels.jit import kernel, step
from vspa_core.solvers.kernels.placing import add_trip, cheapest_vehicle, place_rider
from vspa_core.solvers.kernels.roster import (
    Roster,
    begin_change,
    has_spare,
    roll_back,
)
from vspa_core.solvers.kernels.trip import leg_km, may_share


@step
def _read_trip(roster: Roster, routes: Ints, row: int) -> int:
    size = 0
    while row + size < len(routes) and (size == 0 or routes[row + size, 1] == NEXT_STOP):
        roster.stops[size] = routes[row + size, 0]
        size += 1
    return size


@kernel
def load_vehicles(day: Instance, roster: Roster, routes: Ints) -> Ints:
    """Adds vehicles as given, and returns the rows at which a trip that did not fit starts."""
    refused, count = np.empty(len(routes), np.int64), int(np.int64(0))
    row, vehicle, before = count, count - 1, count - 1
    while row < len(routes):
        size, crew = _read_trip(roster, routes, row), routes[row, 2]
        if routes[row, 1] == NEW_VEHICLE or not day.reuse or before < 0:
            vehicle, before = roster.order[roster.totals[0].working], -1
        begin_change(roster)
        allowed = before >= 0 or has_spare(day, roster, crew)
        if allowed and add_trip(day, roster, size, vehicle, before, crew):
            before = routes[row, 0]
        else:
            roll_back(day, roster)
            refused[count] = row
            count += 1
        row += size
    return refused[:count]


@kernel
def assign_trips(day: Instance, roster: Roster, routes: Ints, first_rows: Ints) -> None:
    """Hands the trips that start at `first_rows`, in that order, to the cheapest free vehicle."""
    for row in first_rows:
        size = _read_trip(roster, routes, row)
        _, vehicle, before, crew = cheapest_vehicle(day, roster, size, math.inf, 0.0)
        begin_change(roster)
        if vehicle >= 0 and not add_trip(day, roster, size, vehicle, before, crew):
            roll_back(day, roster)


@kernel
def seat_riders(day: Instance, roster: Roster, riders: Ints, nearest: Ints) -> None:
    for rider in riders:
        begin_change(roster)
        if not place_rider(day, roster, rider, nearest, math.inf, 0.0):
            roll_back(day, roster)


@step
def write_routes(roster: Roster, routes: Ints) -> int:
    count = 0
    for index in range(roster.totals[0].working):
        vehicle = roster.vehicles[roster.order[index]]
        head, mark = vehicle.first, NEW_VEHICLE
        while head >= 0:
            rider = head
            while rider >= 0:
                routes[count, 0], routes[count, 1], routes[count, 2] = rider, mark, vehicle.crew
                rider, mark, count = roster.seats[rider].next, NEXT_STOP, count + 1
            head, mark = roster.seats[head].after, NEW_TRIP
    return count


@kernel
def routes_of(roster: Roster) -> Ints:
    routes = np.empty((roster.seats.size, 3), np.int64)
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
            onward = leg_km(day, rider, other) + riders[other].direct_km - own.direct_km
            inward = leg_km(day, other, rider) + own.direct_km - riders[other].direct_km
            gap = min(onward, inward) + 0.25 * (onward + inward)
            if count == width and gap >= gaps[width - 1]:
                continue
            position = min(count, width - 1)
            while position > 0 and gaps[position - 1] > gap:
                gaps[position], nearest[rider, position] = (
                    gaps[position - 1],
                    nearest[rider, position - 1],
                )
                position -= 1
            gaps[position], nearest[rider, position], count = gap, other, min(count + 1, width)
        spacing_km += gaps[min(count, 5) - 1] if count else own.direct_km
    return nearest, spacing_km / riders.size
