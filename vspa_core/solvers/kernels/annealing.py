"""Local search: take a few related riders out, seat them again, and accept by annealing."""

import math
from typing import NamedTuple

import numpy as np

from vspa_core.solvers.kernels.data import Floats, Instance, Ints
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.placing import add_trip, cheapest_vehicle, place_rider
from vspa_core.solvers.kernels.roster import (
    Roster,
    begin_change,
    choose_cheapest_crew,
    gather,
    link,
    random_below,
    random_share,
    roll_back,
    save_seat,
    save_vehicle,
    settle,
    write_trip,
)
from vspa_core.solvers.kernels.routes import write_routes

_MOST_TAKEN = 10
_MOST_RETRIED = 6
_NOISE = 0.15


class Search(NamedTuple):
    nearest: Ints
    reluctance: Floats  # what the search pays for leaving each rider out
    penalty: Floats  # what the objective charges for it
    best_routes: Ints


@step
def _unseat(day: Instance, roster: Roster, rider: int, share: float) -> bool:
    """Takes out a rider, and each companion with chance `share`."""
    seats = roster.seats
    trip = seats[seats[rider].head]
    vehicle, before, after = trip.vehicle, trip.before, trip.after
    save_vehicle(roster, vehicle)
    kept = 0
    for position in range(gather(roster, seats[rider].head)):
        other = roster.stops[position]
        seats[other].vehicle = -1
        if other != rider and random_share(roster) >= share:
            roster.stops[kept] = other
            kept += 1
    if not kept or not write_trip(day, roster, kept, vehicle, before, after):
        link(roster, vehicle, before, after)
    return settle(day, roster, vehicle)


@inlined
def _movable(day: Instance, roster: Roster, rider: int) -> bool:
    return rider >= 0 and roster.seats[rider].vehicle >= 0 and day.riders[rider].pinned < 0


@inlined
def _contemporary(day: Instance, roster: Roster, rider: int) -> int:
    own = day.riders[rider]
    if random_share(roster) < 0.1:
        return random_below(roster, day.riders.size)
    return own.band_from + random_below(roster, own.band_until - own.band_from)


@step
def _ruin(day: Instance, roster: Roster, nearest: Ints, centre: int) -> bool:
    wanted = 2 + random_below(roster, _MOST_TAKEN // 2)
    share, skip = random_share(roster) * 1.2, random_share(roster) * 0.8
    sound, rider = True, centre
    for index in range(nearest.shape[1] + wanted):
        if _movable(day, roster, rider) and (rider == centre or random_share(roster) >= skip):
            trip = roster.seats[roster.seats[rider].head]
            adjacent = trip.before if random_share(roster) < 0.5 else trip.after
            sound &= _unseat(day, roster, rider, share)
            if _movable(day, roster, adjacent) and random_share(roster) < 0.3:
                sound &= _unseat(day, roster, adjacent, share)
            wanted -= 1
            if wanted == 0:
                break
        rider = nearest[centre, index] if index < nearest.shape[1] else -1
        if rider < 0 or random_share(roster) < 0.05:
            rider = _contemporary(day, roster, centre)
    return sound


@step
def _recreate(day: Instance, roster: Roster, search: Search, queue: Ints, keys: Floats) -> bool:
    rule, count = random_below(roster, 10), 0
    for index in range(roster.totals[0].saved_seats):
        rider = roster.saved_seats[index]
        if roster.seats[rider].vehicle >= 0:
            continue
        own, key = day.riders[rider], random_share(roster)
        if rule < 4:
            key += own.party
        elif rule < 7:
            key = own.direct_km * (1 + 0.3 * key)
        elif rule < 8:
            key += search.reluctance[rider]
        position = count
        while position > 0 and keys[position - 1] < key:
            keys[position], queue[position] = keys[position - 1], queue[position - 1]
            position -= 1
        keys[position], queue[position], count = key, rider, count + 1
    for index in range(count):
        rider = queue[index]
        if not place_rider(day, roster, rider, search.nearest, search.reluctance[rider], _NOISE):
            return False
    return True


@step
def _move_trip(day: Instance, roster: Roster, rider: int) -> bool:
    head = roster.seats[rider].head
    if not _unseat(day, roster, rider, 1.0):
        return False
    size = gather(roster, head)
    _, vehicle, before, crew = cheapest_vehicle(day, roster, size, math.inf, 1.0)
    return vehicle >= 0 and add_trip(day, roster, size, vehicle, before, crew)


@inlined
def _hand_over(roster: Roster, head: int, vehicle: int) -> None:
    while head >= 0:
        rider = head
        while rider >= 0:
            roster.seats[rider].vehicle = vehicle
            rider = roster.seats[rider].next
        head = roster.seats[head].after


@step
def _swap_tails(day: Instance, roster: Roster, rider: int) -> bool:
    """Two vehicles exchange the rest of their day, from this rider's trip on."""
    seats, totals = roster.seats, roster.totals[0]
    head, vehicle = seats[rider].head, seats[rider].vehicle
    before = seats[head].before
    ready = seats[before].soonest + day.turnaround_min if before >= 0 else -math.inf
    for _ in range(8):
        other = roster.order[random_below(roster, totals.working)]
        if other == vehicle or roster.vehicles[vehicle].pinned or roster.vehicles[other].pinned:
            continue
        other_before, other_head = -1, roster.vehicles[other].first
        while other_head >= 0 and seats[other_head].soonest + day.turnaround_min <= seats[head].due:
            other_before, other_head = other_head, seats[other_head].after
        if other_head >= 0 and seats[other_head].due < ready:
            continue
        save_vehicle(roster, vehicle)
        save_vehicle(roster, other)
        link(roster, vehicle, before, other_head)
        link(roster, other, other_before, head)
        _hand_over(roster, other_head, vehicle)
        _hand_over(roster, head, other)
        return settle(day, roster, vehicle) and settle(day, roster, other)
    return False


@step
def _list_left_out(roster: Roster, left_out: Ints) -> int:
    count = 0
    for rider in range(roster.seats.size):
        if roster.seats[rider].vehicle < 0:
            left_out[count] = rider
            count += 1
    return count


@kernel
def dismiss_vehicle(day: Instance, roster: Roster, vehicle: int) -> None:
    begin_change(roster)
    while roster.vehicles[vehicle].first >= 0:
        _unseat(day, roster, roster.vehicles[vehicle].first, 1.0)


@kernel
def anneal(
    day: Instance,
    roster: Roster,
    search: Search,
    rounds: int,
    temperature: float,
    impatience: float,
    to_beat: float,
) -> int:
    """Returns how many rows of `best_routes` hold a plan under `to_beat`, or -1 for none.

    Each round, a rider left out grows more reluctant by `impatience`.
    """
    total, totals = day.riders.size, roster.totals[0]
    left_out, queue, keys = np.empty(total, np.int64), np.empty(total, np.int64), np.empty(total)
    missing, best_rows = _list_left_out(roster, left_out), -1
    for _ in range(rounds):
        begin_change(roster)
        centre, kind = random_below(roster, total), random_share(roster)
        if day.reuse and kind < 0.5 and _movable(day, roster, centre):
            sound = (
                _swap_tails(day, roster, centre) if kind < 0.35 else _move_trip(day, roster, centre)
            )
        else:
            if missing and random_share(roster) < 0.5:
                centre = left_out[random_below(roster, missing)]
                save_seat(roster, centre)
                search.reluctance[centre] += impatience
            for _ in range(min(missing, _MOST_RETRIED)):
                if missing > _MOST_RETRIED or random_share(roster) < 0.5:
                    save_seat(roster, left_out[random_below(roster, missing)])
            sound = _ruin(day, roster, search.nearest, centre)
            sound = sound and _recreate(day, roster, search, queue, keys)
        if sound and day.crews.size > 1:
            for index in range(totals.saved_vehicles):
                choose_cheapest_crew(day, roster, roster.saved_vehicles[index])
        worsening, swapped = totals.cost - totals.saved_cost, False
        for index in range(totals.saved_seats):
            rider = roster.saved_seats[index]
            is_out, was_out = roster.seats[rider].vehicle < 0, roster.seat_copies[rider].vehicle < 0
            if is_out != was_out:
                worsening += search.reluctance[rider] if is_out else -search.reluctance[rider]
                swapped = True
        if not (sound and worsening < -temperature * math.log(random_share(roster))):
            roll_back(day, roster)
            continue
        if swapped:
            missing = _list_left_out(roster, left_out)
        objective = totals.cost
        for index in range(missing):
            objective += search.penalty[left_out[index]]
        if objective < to_beat - 1e-7:
            to_beat, best_rows = objective, write_routes(roster, search.best_routes)
    return best_rows
