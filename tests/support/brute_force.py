"""The optimum of a tiny day, by trying every vehicle's every day. It uses no solver code."""

import math
from functools import cache
from itertools import pairwise, permutations

from support.builders import DAY
from vspa_core.travel import network_for
from vspa_core.travel.pace import Pace


def optimum(bookings, settings, network=None):
    """(passengers left behind, cost), least first."""
    network = network or network_for(settings)
    costs = [_cheapest_duties(bookings, settings, kind, network) for kind in settings.fleet]

    @cache
    def best(waiting, spare):
        if not waiting:
            return 0, 0.0
        first = min(waiting)
        behind, cost = best(waiting - {first}, spare)
        options = [(behind + bookings[first].passengers, cost)]
        for number, duties in enumerate(costs):
            fewer = tuple(count - (n == number) for n, count in enumerate(spare))
            for served, own in duties.items():
                if spare[number] and first in served and served <= waiting:
                    behind, cost = best(waiting - served, fewer)
                    options.append((behind, cost + own))
        return min(options)

    counts = tuple(len(bookings) if kind.count is None else kind.count for kind in settings.fleet)
    return best(frozenset(range(len(bookings))), counts)


def _cheapest_duties(bookings, settings, kind, network):
    service, operation, pace = settings.service, settings.operation, Pace(settings)
    depot, airport = settings.depot.place, settings.airport.place
    windows = [b.windows(settings.clock).at_level(service.alpha, service.eta) for b in bookings]
    leg = cache(lambda start, end: tuple(float(side[0]) for side in network.legs([(start, end)])))
    home_km, home_min = leg(airport, depot) if operation.return_to_depot else (0, 0)

    def is_trip(stops):
        aboard = [bookings[stop] for stop in stops]
        if sum(b.passengers for b in aboard) > kind.seats or (
            len(aboard) > 1 and any(b.private for b in aboard)
        ):
            return False
        ride_km, following = 0, airport
        for booking in reversed(aboard):
            ride_km, following = ride_km + leg(booking.place, following)[0], booking.place
            if ride_km > service.beta * leg(booking.place, airport)[0] + 1e-9:
                return False
        return max(windows[s][0] for s in stops) <= min(windows[s][1] for s in stops) + 1e-6

    everyone = range(len(bookings))
    trips = [
        stops for size in everyone for stops in permutations(everyone, size + 1) if is_trip(stops)
    ]
    cheapest = {}

    def extend(served, origin, ready, driven_km, shift_ends):
        for stops in (trip for trip in trips if served.isdisjoint(trip)):
            places = [origin, *(bookings[stop].place for stop in stops), airport]
            moment, km = ready, driven_km
            for position, (start, end) in enumerate(pairwise(places)):
                if position and (start != end or position == len(stops)):
                    moment += settings.travel.boarding_min
                moment, km = pace.arrival(moment, leg(start, end)[1]), km + leg(start, end)[0]
            moment = max(moment, *(windows[stop][0] for stop in stops))
            if (
                moment > min(windows[stop][1] for stop in stops) + 1e-6
                or pace.arrival(moment, home_min) > shift_ends + 1e-6
            ):
                continue
            done = served | set(stops)
            cheapest[done] = min(
                cheapest.get(done, math.inf), kind.fixed_cost + kind.cost_per_km * (km + home_km)
            )
            if operation.reuse_vehicles:
                extend(done, airport, moment + operation.turnaround_min, km, shift_ends)

    for starts, ends in {kind.shift_on(day, settings.clock) for day in (DAY, DAY.replace(day=1))}:
        extend(frozenset(), depot, starts, 0.0, ends)
    return cheapest
