"""Local search: take a few related riders out, seat them again, and accept by annealing."""

import math
from typing import NamedTuple

from vspa_core.solvers.kernels.chain import connects
from vspa_core.solvers.kernels.jit import inlined, kernel, step
from vspa_core.solvers.kernels.legs import leg
from vspa_core.solvers.kernels.records import Floats, Instance, Ints
from vspa_core.solvers.search.kernels.placing import last_free_by, place_rider
from vspa_core.solvers.search.kernels.roster import (
    SCRATCH,
    Roster,
    begin_change,
    carries_all,
    has_spare,
    link,
    random_below,
    random_share,
    roll_back,
    set_crew,
    settle,
    settle_all,
    touch,
    touch_vehicle,
    write_trip,
)
from vspa_core.solvers.search.kernels.routes import write_routes


class Search(NamedTuple):
    nearest: Ints
    reluctance: Floats  # what the search pays for leaving each rider out
    penalty: Floats  # what the objective charges for it
    best_routes: Ints
    # Scratch space, with an entry for each rider.
    left_out: Ints
    loose: Ints
    keys: Floats
    tune: Floats


@step
def _unseat(
    day: Instance, roster: Roster, rider: int, share: float, loose: Ints, count: int
) -> int:
    """Takes out a rider, and each companion with chance `share`.

    Returns how many are then loose, negated if a rule got broken.
    """
    number = roster.trip_of[rider]
    trip, kept = roster.trips[number], 0
    for position in range(trip.size):
        other = roster.stops[number, position]
        if other != rider and random_share(roster) >= share:
            roster.stops[SCRATCH, kept], kept = other, kept + 1
        else:
            loose[count], count = other, count + 1
    if not write_trip(day, roster, number, kept):
        for position in range(kept):
            loose[count + position] = roster.stops[SCRATCH, position]
        number, count = trip.after, count + kept
    return count if settle(day, roster, number, number) else -count


@inlined
def _movable(day: Instance, roster: Roster, rider: int) -> bool:
    return roster.trip_of[rider] >= 0 and day.riders[rider].pinned < 0


@inlined
def _related(day: Instance, roster: Roster, search: Search, rider: int, rank: int) -> int:
    """A good companion, or else someone whose vehicle is wanted at about the same time."""
    own, other = day.riders[rider], -1
    if rank < search.nearest.shape[1] and random_share(roster) >= search.tune[0]:
        other = search.nearest[rider, rank]
    if other < 0 and random_share(roster) < search.tune[1]:
        return random_below(roster, day.riders.size)
    if other < 0:
        return own.band_from + random_below(roster, own.band_until - own.band_from)
    return other


@step
def _ruin(day: Instance, roster: Roster, search: Search, centre: int, count: int) -> int:
    """Returns how many riders are then loose, negated if a rule got broken."""
    wanted = count + 2 + random_below(roster, int(search.tune[2]))
    whole, skip = random_share(roster) * search.tune[3], random_share(roster) * search.tune[4]
    share, rider = random_share(roster) * search.tune[12], centre
    for rank in range(search.nearest.shape[1] + 8):
        if _movable(day, roster, rider) and (rider == centre or random_share(roster) >= skip):
            trip = roster.trips[roster.trip_of[rider]]
            adjacent = trip.before if random_share(roster) < 0.5 else trip.after
            own_share = 1.0 if random_share(roster) < whole else share
            count = _unseat(day, roster, rider, own_share, search.loose, count)
            if count > 0 and roster.trips[adjacent].size and random_share(roster) < search.tune[5]:
                rider = roster.stops[adjacent, random_below(roster, roster.trips[adjacent].size)]
                if _movable(day, roster, rider):
                    count = _unseat(day, roster, rider, own_share, search.loose, count)
            if count < 0 or count >= wanted:
                break
        rider = _related(day, roster, search, centre, rank)
    return count


@inlined
def _hand_over(day: Instance, roster: Roster, number: int, before: int, vehicle: int) -> bool:
    """Makes a trip and those after it the rest of a vehicle's day. False if one is locked."""
    free = True
    while roster.trips[number].size:
        trip = touch(roster, number)
        touch_vehicle(roster, trip.vehicle).km -= trip.km + trip.approach_km
        touch_vehicle(roster, vehicle).km += trip.km + trip.approach_km
        trip.vehicle, free = vehicle, free and day.riders[roster.stops[number, 0]].pinned < 0
        link(roster, before, number)
        before, number = number, trip.after
    link(roster, before, 2 * vehicle + 1)
    return free


@step
def _swap_tails(day: Instance, roster: Roster, before: int, allowance: float) -> bool:
    """A vehicle exchanges the rest of its day, after this trip, with another that can.

    False means that a rule got broken.
    """
    trips, own = roster.trips, roster.trips[before]
    after, crew = trips[own.after], day.crews[roster.vehicles[own.vehicle].crew]
    working = roster.totals[0].working
    offset = random_below(roster, working)
    for index in range(min(working, 16)):
        vehicle = roster.order[(offset + index) % working]
        other_before = last_free_by(roster, vehicle, after.latest)
        other, other_crew = trips[other_before], day.crews[roster.vehicles[vehicle].crew]
        other_after = trips[other.after]
        if vehicle == own.vehicle or other_after.latest < own.free:
            continue
        if not (after.size or other_after.size) or (
            not (own.size or other.size) and crew.type == other_crew.type
        ):
            continue
        added_km = leg(day, own.end, other_after.start)[0] + leg(day, other.end, after.start)[0]
        if crew.cost_per_km * (added_km - after.approach_km - other_after.approach_km) > allowance:
            continue
        if not (connects(day, crew, own, other_after) and connects(day, other_crew, other, after)):
            continue
        if crew.room != other_crew.room and not (
            carries_all(roster, crew.room, other.after)
            and carries_all(roster, other_crew.room, own.after)
        ):
            continue
        tail, other_tail, first = own.after, other.after, own.vehicle
        sound = _hand_over(day, roster, other_tail, before, first)
        sound &= _hand_over(day, roster, tail, other_before, vehicle)
        sound &= settle(day, roster, own.after, 2 * first + 1)
        return settle(day, roster, other.after, 2 * vehicle + 1) and sound
    return True


@step
def _choose_cheapest_crew(day: Instance, roster: Roster, number: int) -> None:
    own = roster.vehicles[number]
    for crew in range(day.crews.size if own.crew >= 0 and not own.pinned else 0):
        offer, current = day.crews[crew], own.crew
        if (
            offer.fixed_cost + offer.cost_per_km * own.km < own.cost - 1e-9
            and has_spare(day, roster, crew)
            and carries_all(roster, offer.room, roster.trips[2 * number].after)
        ):
            set_crew(day, roster, number, crew)
            if not settle_all(day, roster, number):
                set_crew(day, roster, number, current)
                settle_all(day, roster, number)


@step
def _recreate(day: Instance, roster: Roster, search: Search, count: int, ceiling: float) -> bool:
    """Seats the loose riders. Says whether the cost, with those left out, ends below `ceiling`."""
    rule, loose, keys = random_share(roster), search.loose, search.keys
    for index in range(count):
        rider, key = loose[index], random_share(roster)
        if rule < search.tune[6]:
            key += day.riders[rider].party
        elif rule < search.tune[7]:
            key = day.riders[rider].direct_km * (1 + 0.3 * key)
        elif rule < search.tune[8]:
            key += search.reluctance[rider]
        position = index
        while position > 0 and keys[position - 1] < key:
            keys[position], loose[position] = keys[position - 1], loose[position - 1]
            position -= 1
        keys[position], loose[position] = key, rider
    totals = roster.totals[0]
    for index in range(count):
        rider = loose[index]
        if not place_rider(
            day, roster, rider, search.nearest, search.reluctance[rider], search.tune[9]
        ):
            return False
        if roster.trip_of[rider] < 0:
            ceiling -= search.reluctance[rider]
        # Seating the rest seldom makes a plan cheaper.
        if totals.cost > ceiling and day.crews.size == 1:
            return False
    for index in range(totals.saved_vehicles if day.crews.size > 1 else 0):
        _choose_cheapest_crew(day, roster, roster.saved_vehicles[index])
    return totals.cost < ceiling


@inlined
def _keep_left_out(
    roster: Roster, source: Ints, start: int, end: int, kept: Ints, count: int
) -> int:
    for index in range(start, end):
        if roster.trip_of[source[index]] < 0:
            kept[count], count = source[index], count + 1
    return count


@kernel
def anneal(
    day: Instance,
    roster: Roster,
    search: Search,
    rounds: int,
    temperature: float,
    impatience: float,
    to_beat: float,
) -> tuple[int, float]:
    """Returns how many rows of `best_routes` hold a plan under `to_beat`, or -1; and its objective.

    Each round, one rider left out grows more reluctant by `impatience`.
    """
    total, totals, left_out, loose = (
        day.riders.size,
        roster.totals[0],
        search.left_out,
        search.loose,
    )
    for rider in range(total):
        left_out[rider] = rider
    missing = _keep_left_out(roster, left_out, 0, total, left_out, 0)
    best_rows, next_record = -1, 0
    for number in range(rounds):
        begin_change(roster)
        centre, retried = random_below(roster, total), 0
        if missing and random_share(roster) < search.tune[10]:
            # Those tried again are moved to the front of the list.
            retried = min(missing, 1 + random_below(roster, int(search.tune[13])))
            for index in range(retried):
                chosen = index + random_below(roster, missing - index)
                left_out[index], left_out[chosen] = left_out[chosen], left_out[index]
                loose[index] = left_out[index]
            centre = loose[0]
            search.reluctance[centre] += impatience
        ceiling = totals.cost - temperature * math.log(random_share(roster))
        for index in range(retried):
            ceiling += search.reluctance[loose[index]]
        count = _ruin(day, roster, search, centre, retried)
        sound, count = count >= 0, abs(count)
        for _ in range(
            int(search.tune[11] + random_share(roster)) if day.reuse and totals.saved_trips else 0
        ):
            touched = roster.old_stops[random_below(roster, totals.saved_trips), -1]
            vehicle = roster.trips[touched].vehicle
            if (
                sound
                and vehicle >= 0
                and roster.vehicles[vehicle].crew >= 0
                and touched != 2 * vehicle + 1
            ):
                sound = _swap_tails(
                    day,
                    roster,
                    touched,
                    search.tune[14] * temperature * random_share(roster) + 1e-9,
                )
        if not (sound and _recreate(day, roster, search, count, ceiling)):
            for index in range(count):
                roster.trip_of[loose[index]] = -1
            roll_back(day, roster)
            continue
        before, missing = missing, _keep_left_out(roster, left_out, retried, missing, left_out, 0)
        missing = _keep_left_out(roster, loose, 0, count, left_out, missing)
        objective = totals.cost
        for index in range(missing):
            objective += search.penalty[left_out[index]]
        # Writing a large plan out takes as long as many rounds.
        if objective < to_beat - 1e-7 and (number >= next_record or missing < before):
            to_beat, best_rows = objective, write_routes(roster, search.best_routes)
            next_record = number + total // 200
    return best_rows, to_beat
