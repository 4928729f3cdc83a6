"""A plan that can be changed quickly and changed back: each vehicle is a linked list of trips.

Vehicle v's list runs from trip 2v to trip 2v + 1, which have no stops. The last trip is scratch.
"""

from typing import NamedTuple

from vspa_core.solvers.kernels.chain import connects, follow, precede
from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.records import Instance, Ints, Records, Trip
from vspa_core.solvers.kernels.trip import has_room, measure

SCRATCH = -1


class Vehicle:
    km: float
    cost: float
    crew: int  # -1 while off duty
    pinned: int  # how many locked trips it has
    position: int  # in `Roster.order`
    cursor: int  # the trip at which it was last searched
    saved: int  # the change in which it was last copied


class Totals:
    cost: float
    saved_cost: float
    working: int
    most_working: int
    saved_trips: int
    saved_vehicles: int
    change: int
    placing: int
    next_trip: int
    random: int


class Roster(NamedTuple):
    trips: Records
    stops: Ints  # a row for each trip
    trip_of: Ints  # for each rider; -1 while it is left out
    vehicles: Records
    order: Ints  # of the vehicles, the working ones first
    type_used: Ints
    totals: Records  # one entry
    # What the present change has touched, as it was.
    old_trips: Records
    old_stops: Ints  # each row ends with the trip's number
    old_vehicles: Records
    saved_vehicles: Ints


@inlined
def random_share(roster: Roster) -> float:
    totals = roster.totals[0]
    totals.random = totals.random * 6364136223846793005 + 1442695040888963407
    return (((totals.random >> 33) & 0x7FFFFFFF) + 0.5) / 2147483648.0


@inlined
def random_below(roster: Roster, limit: int) -> int:
    return int(random_share(roster) * limit)


@inlined
def begin_change(roster: Roster) -> None:
    totals = roster.totals[0]
    totals.change += 1
    totals.saved_trips, totals.saved_vehicles, totals.saved_cost = 0, 0, totals.cost


@inlined
def touch(roster: Roster, number: int) -> Trip:
    """The trip, copied first so that `roll_back` can restore it."""
    totals, trip = roster.totals[0], roster.trips[number]
    if trip.saved != totals.change:
        row = totals.saved_trips
        roster.old_trips[row], roster.old_stops[row, -1] = trip, number
        for position in range(trip.size):
            roster.old_stops[row, position] = roster.stops[number, position]
        trip.saved, totals.saved_trips = totals.change, row + 1
    return trip


@inlined
def touch_vehicle(roster: Roster, number: int) -> Vehicle:
    totals, vehicle = roster.totals[0], roster.vehicles[number]
    if vehicle.saved != totals.change:
        roster.old_vehicles[number], roster.saved_vehicles[totals.saved_vehicles] = vehicle, number
        vehicle.saved, totals.saved_vehicles = totals.change, totals.saved_vehicles + 1
    return vehicle


@step
def _count_crew(day: Instance, roster: Roster, number: int, crew: int) -> None:
    own, totals = roster.vehicles[number], roster.totals[0]
    if own.crew >= 0:
        roster.type_used[day.crews[own.crew].type] -= 1
    if crew >= 0:
        roster.type_used[day.crews[crew].type] += 1
    if (own.crew >= 0) != (crew >= 0):
        boundary = totals.working if crew >= 0 else totals.working - 1
        other = roster.order[boundary]
        roster.order[own.position], roster.vehicles[other].position = other, own.position
        roster.order[boundary], own.position = number, boundary
        totals.working += 1 if crew >= 0 else -1
    own.crew = crew


@step
def roll_back(day: Instance, roster: Roster) -> None:
    """Riders that the change has seated must be unseated first."""
    totals = roster.totals[0]
    for row in range(totals.saved_trips):
        number, old = roster.old_stops[row, -1], roster.old_trips[row]
        roster.trips[number] = old
        for position in range(old.size):
            rider = roster.old_stops[row, position]
            roster.stops[number, position], roster.trip_of[rider] = rider, number
    for index in range(totals.saved_vehicles):
        number = roster.saved_vehicles[index]
        own, old = roster.vehicles[number], roster.old_vehicles[number]
        if old.crew != own.crew:
            _count_crew(day, roster, number, old.crew)
        own.km, own.cost, own.pinned = old.km, old.cost, old.pinned
    totals.cost = totals.saved_cost


@inlined
def link(roster: Roster, before: int, after: int) -> None:
    touch(roster, before).after = after
    touch(roster, after).before = before


@step
def settle(day: Instance, roster: Roster, first: int, last: int) -> bool:
    """Spreads a change to trips `first` to `last` through their vehicle's times and cost.

    Says whether the vehicle keeps the rules between trips.
    """
    trips, number = roster.trips, roster.trips[first].vehicle
    vehicle = touch_vehicle(roster, number)
    crew, at, beyond = day.crews[vehicle.crew], first, False
    while at >= 0:
        trip = touch(roster, at)
        km, free, rested = trip.approach_km, trip.free, trip.free_rested
        follow(day, crew, trips[trip.before], trip, roster.stops[at])
        vehicle.km += trip.approach_km - km
        if beyond and trip.free == free and trip.free_rested == rested:
            break
        beyond, at = beyond or at == last, trip.after
    at, beyond = last if trips[last].size else trips[last].before, not trips[first].size
    while day.timed and trips[at].size:
        trip = touch(roster, at)
        latest, owing = trip.latest, trip.latest_owing
        precede(day, crew, trip, roster.stops[at], trips[trip.after])
        if beyond and trip.latest == latest and trip.latest_owing == owing:
            break
        beyond, at = beyond or at == first, trip.before
    cost, sound = 0.0, True
    if trips[trips[2 * number].after].size:
        cost = crew.fixed_cost + crew.cost_per_km * vehicle.km
        sound = connects(day, crew, trips[trips[first].before], trips[first])
    else:
        vehicle.km = touch(roster, 2 * number + 1).approach_km = 0.0
        _count_crew(day, roster, number, -1)
    roster.totals[0].cost += cost - vehicle.cost
    vehicle.cost = cost
    return sound


@step
def set_crew(day: Instance, roster: Roster, number: int, crew: int) -> None:
    """The vehicle must then be settled from end to end."""
    on_duty = touch_vehicle(roster, number).crew >= 0
    _count_crew(day, roster, number, crew)
    for side in range(2):
        own, template = touch(roster, 2 * number + side), day.day_ends[crew, side]
        own.first, own.last, own.start, own.end = (
            template.first, template.last, template.start, template.end,
        )  # fmt: skip
        own.free, own.free_rested, own.vehicle = template.free, template.free_rested, number
        own.latest, own.latest_owing = template.latest, template.latest_owing
    if not on_duty:
        link(roster, 2 * number, 2 * number + 1)


@inlined
def settle_all(day: Instance, roster: Roster, number: int) -> bool:
    return settle(day, roster, roster.trips[2 * number].after, 2 * number + 1)


@inlined
def open_trip(roster: Roster, before: int) -> int:
    """Links a trip with no stops yet after another."""
    totals, trips = roster.totals[0], roster.trips
    while trips[totals.next_trip].vehicle >= 0:
        totals.next_trip += 1
        if totals.next_trip == trips.size - 1:
            totals.next_trip = 2 * roster.vehicles.size
    number = totals.next_trip
    trip = touch(roster, number)
    trip.vehicle, trip.km, trip.approach_km = trips[before].vehicle, 0.0, 0.0
    link(roster, number, trips[before].after)
    link(roster, before, number)
    return number


@step
def write_trip(day: Instance, roster: Roster, number: int, size: int) -> bool:
    """Gives a trip the scratch stops. With none, or if they break a rule, the trip goes.

    The vehicle must then be settled.
    """
    trip = touch(roster, number)
    vehicle = touch_vehicle(roster, trip.vehicle)
    vehicle.km -= trip.km
    for position in range(trip.size):
        roster.trip_of[roster.stops[number, position]] = -1
    if size and measure(day, roster.stops[SCRATCH], size, trip):
        for position in range(size):
            rider = roster.stops[SCRATCH, position]
            roster.stops[number, position], roster.trip_of[rider] = rider, number
        vehicle.km += trip.km
        return True
    vehicle.km -= trip.approach_km
    trip.vehicle, trip.size = -1, 0
    link(roster, trip.before, trip.after)
    return False


@inlined
def has_spare(day: Instance, roster: Roster, crew: int) -> bool:
    kind = day.crews[crew].type
    return roster.type_used[kind] < day.type_counts[kind]


@inlined
def carries_all(roster: Roster, room: int, number: int) -> bool:
    """Whether that room takes a trip and each one after it."""
    while roster.trips[number].size:
        if not has_room(room, roster.trips[number].load):
            return False
        number = roster.trips[number].after
    return True
