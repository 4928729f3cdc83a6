"""Changes to whole vehicles, which moving riders one by one would never find."""

from vspa_core.solvers.kernels.chain import connects
from vspa_core.solvers.kernels.jit import inlined, part, step
from vspa_core.solvers.kernels.legs import leg
from vspa_core.solvers.kernels.records import Instance
from vspa_core.solvers.search.kernels.placing import last_free_by
from vspa_core.solvers.search.kernels.roster import (
    Roster,
    carries_all,
    has_spare,
    link,
    random_below,
    set_crew,
    settle,
    settle_all,
    touch,
    touch_vehicle,
)

# On a large day, trying every vehicle would take longer than the rest of a round.
_MOST_PARTNERS = 16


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
def swap_tails(day: Instance, roster: Roster, before: int, allowance: float) -> bool:
    """A vehicle exchanges the rest of its day, after this trip, with another that can.

    False means that a rule got broken.
    """
    trips, own = roster.trips, roster.trips[before]
    after, crew = trips[own.after], day.crews[roster.vehicles[own.vehicle].crew]
    working = roster.totals[0].working
    offset = random_below(roster, working)
    for index in range(min(working, _MOST_PARTNERS)):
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


@part
def choose_cheapest_crew(day: Instance, roster: Roster, number: int) -> None:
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
