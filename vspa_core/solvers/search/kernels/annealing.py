"""Local search: take a few related riders out, seat them again, and accept by annealing."""

import math
from typing import NamedTuple

from vspa_core.solvers.kernels.jit import inlined, kernel, part, step
from vspa_core.solvers.kernels.records import Floats, Instance, Ints
from vspa_core.solvers.search.kernels.placing import place_rider
from vspa_core.solvers.search.kernels.roster import (
    SCRATCH,
    Roster,
    begin_change,
    random_below,
    random_share,
    roll_back,
    settle,
    write_trip,
)
from vspa_core.solvers.search.kernels.routes import write_routes
from vspa_core.solvers.search.kernels.vehicles import choose_cheapest_crew, swap_tails

# The chance of overlooking a place. None makes recreation repeat itself, and much makes it poor.
_BLINK = 0.005
# While riders are left out: the share of rounds that try them again, and the most tried at once.
_RETRYING, _MOST_RETRIED = 0.9, 6
# The chance of also taking from the trip before or after, which makes room in time.
_NEXT_TRIP_TOO = 0.3
# Exchanges of the rest of two days in an average round. They pass spare time between vehicles.
_SWAPS = 1.2


class Search(NamedTuple):
    nearest: Ints
    most_taken: int  # in a round, roughly
    reluctance: Floats  # what the search pays for leaving each rider out
    penalty: Floats  # what the objective charges for it
    best_routes: Ints
    # Scratch space, with an entry for each rider.
    left_out: Ints
    loose: Ints
    keys: Floats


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
    if rank < search.nearest.shape[1] and random_share(roster) >= 0.05:
        other = search.nearest[rider, rank]
    if other < 0 and random_share(roster) < 0.1:
        return random_below(roster, day.riders.size)
    if other < 0:
        return own.band_from + random_below(roster, own.band_until - own.band_from)
    return other


@part
def _ruin(day: Instance, roster: Roster, search: Search, centre: int, count: int) -> int:
    """Returns how many riders are then loose, negated if a rule got broken."""
    wanted = count + 2 + random_below(roster, search.most_taken)
    # Each round draws its own style: whole trips or parts, and close neighbours or scattered ones.
    whole, skip = random_share(roster), random_share(roster) * 0.8
    share, rider = random_share(roster), centre
    for rank in range(search.nearest.shape[1] + 8):
        if _movable(day, roster, rider) and (rider == centre or random_share(roster) >= skip):
            trip = roster.trips[roster.trip_of[rider]]
            adjacent = trip.before if random_share(roster) < 0.5 else trip.after
            own_share = 1.0 if random_share(roster) < whole else share
            count = _unseat(day, roster, rider, own_share, search.loose, count)
            if count > 0 and roster.trips[adjacent].size and random_share(roster) < _NEXT_TRIP_TOO:
                rider = roster.stops[adjacent, random_below(roster, roster.trips[adjacent].size)]
                if _movable(day, roster, rider):
                    count = _unseat(day, roster, rider, own_share, search.loose, count)
            if count < 0 or count >= wanted:
                break
        rider = _related(day, roster, search, centre, rank)
    return count


@part
def _swap_touched(day: Instance, roster: Roster, temperature: float) -> bool:
    """Tries exchanges where the ruin has made room. False means that a rule got broken."""
    touched = roster.totals[0].saved_trips
    for _ in range(int(_SWAPS + random_share(roster)) if touched else 0):
        number = roster.old_stops[random_below(roster, touched), -1]
        vehicle = roster.trips[number].vehicle
        if vehicle < 0 or roster.vehicles[vehicle].crew < 0 or number == 2 * vehicle + 1:
            continue
        if not swap_tails(day, roster, number, 2 * temperature * random_share(roster) + 1e-9):
            return False
    return True


@part
def _recreate(day: Instance, roster: Roster, search: Search, count: int, ceiling: float) -> bool:
    """Seats the loose riders. Says whether the cost, with those left out, ends below `ceiling`."""
    # Large parties, far doors or reluctant riders go first, or anyone: no one order is best.
    rule, loose, keys = random_share(roster), search.loose, search.keys
    for index in range(count):
        rider, key = loose[index], random_share(roster)
        if rule < 0.3:
            key += day.riders[rider].party
        elif rule < 0.55:
            key = day.riders[rider].direct_km * (1 + 0.3 * key)
        elif rule < 0.8:
            key += search.reluctance[rider]
        position = index
        while position > 0 and keys[position - 1] < key:
            keys[position], loose[position] = keys[position - 1], loose[position - 1]
            position -= 1
        keys[position], loose[position] = key, rider
    totals = roster.totals[0]
    for index in range(count):
        rider = loose[index]
        if not place_rider(day, roster, rider, search.nearest, search.reluctance[rider], _BLINK):
            return False
        if roster.trip_of[rider] < 0:
            ceiling -= search.reluctance[rider]
        # Seating the rest seldom makes a plan cheaper.
        if totals.cost > ceiling and day.crews.size == 1:
            return False
    for index in range(totals.saved_vehicles if day.crews.size > 1 else 0):
        choose_cheapest_crew(day, roster, roster.saved_vehicles[index])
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
        if missing and random_share(roster) < _RETRYING:
            # Those tried again are moved to the front of the list.
            retried = min(missing, 1 + random_below(roster, _MOST_RETRIED))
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
        sound = sound and (not day.reuse or _swap_touched(day, roster, temperature))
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
