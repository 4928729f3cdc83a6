"""A plan that can be changed quickly and changed back: vehicles as linked lists of riders."""

import math
from typing import NamedTuple

from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.solvers.kernels.data import Instance, Ints, Records, record
from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.trip import airport_departure, arrival, measure

# `next` and `previous` link the stops of a trip, and `head` is its first. The other fields count
# at a head only: the trips `before` and `after`, the `soonest` arrival given those before, the
# `latest` given those after, and the time by which it must then leave the airport (`due`).
SEAT = record(
    floats="opens closes loaded_km soonest latest due",
    ints="vehicle head next previous load before after seen saved",
)
# `position` is the vehicle's place in `Roster.order`, which lists the working ones first.
VEHICLE = record(floats="km cost", ints="crew first peak_load pinned position saved")
TOTALS = record(
    floats="cost saved_cost",
    ints="working most_working saved_seats saved_vehicles change visit random",
)


class Roster(NamedTuple):
    seats: Records
    vehicles: Records
    totals: Records  # one entry
    order: Ints
    type_used: Ints
    stops: Ints  # scratch space for one trip
    seat_copies: Records
    vehicle_copies: Records
    saved_seats: Ints
    saved_vehicles: Ints


@inlined
def random_bits(roster: Roster) -> int:
    totals = roster.totals[0]
    totals.random = totals.random * 6364136223846793005 + 1442695040888963407
    return (totals.random >> 33) & 0x7FFFFFFF


@inlined
def random_below(roster: Roster, limit: int) -> int:
    return (random_bits(roster) * limit) >> 31


@inlined
def random_share(roster: Roster) -> float:
    return (random_bits(roster) + 0.5) / 2147483648.0


@inlined
def save_seat(roster: Roster, rider: int) -> None:
    totals = roster.totals[0]
    if roster.seats[rider].saved != totals.change:
        roster.seat_copies[rider] = roster.seats[rider]
        roster.seats[rider].saved = totals.change
        roster.saved_seats[totals.saved_seats] = rider
        totals.saved_seats += 1


@step
def save_vehicle(roster: Roster, vehicle: int) -> None:
    """Call before changing a vehicle or anyone aboard, so that `roll_back` can restore them."""
    totals = roster.totals[0]
    if roster.vehicles[vehicle].saved == totals.change:
        return
    roster.vehicle_copies[vehicle] = roster.vehicles[vehicle]
    roster.vehicles[vehicle].saved = totals.change
    roster.saved_vehicles[totals.saved_vehicles] = vehicle
    totals.saved_vehicles += 1
    head = roster.vehicles[vehicle].first
    while head >= 0:
        rider = head
        while rider >= 0:
            save_seat(roster, rider)
            rider = roster.seats[rider].next
        head = roster.seats[head].after


@inlined
def begin_change(roster: Roster) -> None:
    totals = roster.totals[0]
    totals.change += 1
    totals.saved_seats, totals.saved_vehicles, totals.saved_cost = 0, 0, totals.cost


@step
def set_crew(day: Instance, roster: Roster, vehicle: int, crew: int) -> None:
    """A crew of -1 sends the vehicle off duty."""
    own, totals = roster.vehicles[vehicle], roster.totals[0]
    if own.crew >= 0:
        roster.type_used[day.crews[own.crew].type] -= 1
    if crew >= 0:
        roster.type_used[day.crews[crew].type] += 1
    if (own.crew >= 0) != (crew >= 0):
        boundary = totals.working if crew >= 0 else totals.working - 1
        other = roster.order[boundary]
        roster.order[own.position], roster.vehicles[other].position = other, own.position
        roster.order[boundary], own.position = vehicle, boundary
        totals.working += 1 if crew >= 0 else -1
    own.crew = crew


@step
def roll_back(day: Instance, roster: Roster) -> None:
    totals = roster.totals[0]
    for index in range(totals.saved_seats):
        rider = roster.saved_seats[index]
        roster.seats[rider] = roster.seat_copies[rider]
    for index in range(totals.saved_vehicles):
        vehicle = roster.saved_vehicles[index]
        copy = roster.vehicle_copies[vehicle]
        if copy.crew != roster.vehicles[vehicle].crew:
            set_crew(day, roster, vehicle, copy.crew)
        copy.position = roster.vehicles[vehicle].position
        roster.vehicles[vehicle] = copy
    totals.cost = totals.saved_cost


@inlined
def gather(roster: Roster, head: int) -> int:
    """Copies a trip into the scratch space and returns its size."""
    size = 0
    while head >= 0:
        roster.stops[size] = head
        head, size = roster.seats[head].next, size + 1
    return size


@inlined
def link(roster: Roster, vehicle: int, before: int, after: int) -> None:
    if before >= 0:
        roster.seats[before].after = after
    else:
        roster.vehicles[vehicle].first = after
    if after >= 0:
        roster.seats[after].before = before


@step
def write_trip(
    day: Instance, roster: Roster, size: int, vehicle: int, before: int, after: int
) -> bool:
    """Puts the scratch trip between two others, unless it breaks a rule of its own."""
    sound, load, opens, closes, loaded_km = measure(day, roster.stops, size)
    if not sound:
        return False
    head = roster.stops[0]
    for position in range(size):
        save_seat(roster, roster.stops[position])
        seat = roster.seats[roster.stops[position]]
        seat.vehicle, seat.head, seat.load = vehicle, head, load
        seat.previous = roster.stops[position - 1] if position else -1
        seat.next = roster.stops[position + 1] if position + 1 < size else -1
    trip = roster.seats[head]
    trip.opens, trip.closes, trip.loaded_km = opens, closes, loaded_km
    link(roster, vehicle, before, head)
    link(roster, vehicle, head, after)
    return True


@step
def settle(day: Instance, roster: Roster, vehicle: int) -> bool:
    """Works out a changed vehicle's cost and times, and says whether it keeps the rules."""
    own, seats = roster.vehicles[vehicle], roster.seats
    roster.totals[0].cost -= own.cost
    own.km, own.cost, own.peak_load, own.pinned = 0.0, 0.0, 0, 0
    if own.first < 0:
        set_crew(day, roster, vehicle, own.first)
        return True
    crew = day.crews[own.crew]
    head, last, ready, on_time = own.first, -1, crew.starts, True
    while head >= 0:
        trip, rider = seats[head], day.riders[head]
        own.km += trip.loaded_km + (rider.depot_km if last < 0 else rider.back_km)
        own.peak_load = max(own.peak_load, trip.load)
        own.pinned += rider.pinned >= 0
        if day.timed:
            size = gather(roster, head)
            trip.soonest = max(trip.opens, arrival(day, roster.stops, size, ready, last < 0))
            on_time &= trip.soonest <= min(trip.closes, crew.ends) + TOUCH_MIN
            ready = trip.soonest + day.turnaround_min
        last, head = head, trip.after
    own.cost = crew.fixed_cost + crew.cost_per_km * own.km
    roster.totals[0].cost += own.cost
    latest = crew.ends
    while day.reuse and last >= 0:
        trip = seats[last]
        trip.latest = min(trip.closes, latest)
        trip.due = airport_departure(day, roster.stops, gather(roster, last), trip.latest)
        if trip.due < day.riders[last].release - TOUCH_MIN:
            trip.due = -math.inf
        latest, last = trip.due - day.turnaround_min, trip.before
    return on_time and own.peak_load <= crew.seats


@inlined
def has_spare(day: Instance, roster: Roster, crew: int) -> bool:
    kind = day.crews[crew].type
    return roster.type_used[kind] < day.type_counts[kind]


@step
def choose_cheapest_crew(day: Instance, roster: Roster, vehicle: int) -> None:
    own = roster.vehicles[vehicle]
    if own.crew < 0 or own.pinned:
        return
    for crew in range(day.crews.size):
        offer, current = day.crews[crew], own.crew
        if (
            offer.seats >= own.peak_load
            and offer.fixed_cost + offer.cost_per_km * own.km < own.cost - 1e-9
            and has_spare(day, roster, crew)
        ):
            set_crew(day, roster, vehicle, crew)
            if not settle(day, roster, vehicle):
                set_crew(day, roster, vehicle, current)
                settle(day, roster, vehicle)
