"""The optimum of a tiny day, by trying every vehicle's every day. It uses no solver code."""

import math
from functools import cache
from itertools import pairwise, permutations

from support.builders import DAY
from vspa_core.travel import network_for
from vspa_core.travel.pace import Pace

LOADS = (("passengers", "seats"), *((n, n) for n in ("bags", "wheelchairs", "child_seats")))


def optimum(bookings, settings, network=None):
    """(passengers left behind, cost), least first."""
    roads = _Roads(settings, network or network_for(settings))
    costs = [_cheapest_duties(bookings, settings, kind, roads) for kind in settings.fleet]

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


class _Roads:
    """Between points, each a door's or the depot's place, or an airport's number."""

    def __init__(self, settings, network):
        self._settings, self._network = settings, network
        self._paces = [Pace(settings, lane) for lane in range(1 + 2 * len(settings.airports))]
        self.leg = cache(self._leg)

    def _leg(self, *ends):
        places = (
            self._settings.airports[end].place if isinstance(end, int) else end for end in ends
        )
        return tuple(float(side[0]) for side in self._network.legs([tuple(places)]))

    def arrival(self, start, end, leaving):
        lane = (
            2 + 2 * start if isinstance(start, int) else 1 + 2 * end if isinstance(end, int) else 0
        )
        return self._paces[lane].arrival(leaving, self.leg(start, end)[1])


def _is_trip(aboard, settings, kind, roads):
    """`aboard` is in driving order."""
    if len({(b.direction, b.airport, b.share_group) for b in aboard}) > 1:
        return False
    if len(aboard) > 1 and any(b.private for b in aboard):
        return False
    for carried, room in LOADS:
        most = getattr(kind, room)
        if most is not None and sum(getattr(b, carried) for b in aboard) > most:
            return False
    service, travel = settings.service, settings.travel
    way = 1 if aboard[0].direction == "from" else -1
    nearer = airport = settings.airport_number(aboard[0].airport)
    km = minutes = 0
    for booking in aboard[::way]:
        leg = roads.leg(*(nearer, booking.place)[::way])
        direct = roads.leg(*(airport, booking.place)[::way])
        km, minutes = km + leg[0], minutes + leg[1] * (1 + travel.buffer_percent / 100)
        minutes += travel.boarding_min * (nearer not in (airport, booking.place))
        extra, nearer = minutes - direct[1] * (1 + travel.buffer_percent / 100), booking.place
        if km > service.beta * direct[0] + 1e-9:
            return False
        if service.max_extra_min is not None and extra > service.max_extra_min + 1e-6:
            return False
    return True


def _cheapest_duties(bookings, settings, kind, roads):
    service, operation, clock = settings.service, settings.operation, settings.clock
    depot, boarding = settings.depot.place, settings.travel.boarding_min
    windows = [b.windows(clock).at_level(service.alpha, service.eta) for b in bookings]
    everyone = range(len(bookings))
    trips = [
        stops
        for size in everyone
        for stops in permutations(everyone, size + 1)
        if max(windows[s][0] for s in stops) <= min(windows[s][1] for s in stops) + 1e-6
        and _is_trip([bookings[s] for s in stops], settings, kind, roads)
    ]
    first, last = -math.inf, math.inf
    if kind.break_between:
        first, last = (clock.minutes_at(DAY, end) for end in kind.break_between)
    cheapest = {}

    def drive(stops, origin, free, resting):
        """The trip's last point, when it is over, and its km; or None if it would be late."""
        airport = settings.airport_number(bookings[stops[0]].airport)
        doors, inbound = [bookings[s].place for s in stops], bookings[stops[0]].direction == "to"
        points = [*doors, airport] if inbound else [airport, *doors]
        lead = operation.turnaround_min * (not inbound and origin != airport)
        moment = roads.arrival(origin, points[0], free) + lead
        if resting:
            over = max(free, first) + kind.break_min
            rested_first = roads.arrival(origin, points[0], over) + lead
            moment = (
                min(rested_first, max(moment + kind.break_min, over)) if over <= last else math.inf
            )
        opens, closes = max(windows[s][0] for s in stops), min(windows[s][1] for s in stops)
        at_airport = moment = moment if inbound else max(moment, opens)
        for start, end in pairwise(points):
            moment = roads.arrival(start, end, moment + boarding * (start not in (airport, end)))
        if inbound:
            at_airport = moment = max(moment, opens)
        km = sum(roads.leg(*pair)[0] for pair in pairwise([origin, *points]))
        return (
            None
            if at_airport > closes + 1e-6
            else (points[-1], moment + boarding * (not inbound), km)
        )

    def extend(served, origin, free, rested, driven_km, shift_ends):
        for stops in (trip for trip in trips if served.isdisjoint(trip)):
            for resting in {False, bool(served) and not rested}:
                if not (driven := drive(stops, origin, free, resting)):
                    continue
                end, over, km = driven
                done, km, off_duty, home_km = served | set(stops), driven_km + km, over, 0
                if operation.return_to_depot:
                    off_duty, home_km = roads.arrival(end, depot, over), roads.leg(end, depot)[0]
                if off_duty <= min(shift_ends, math.inf if rested or resting else last) + 1e-6:
                    cost = kind.fixed_cost + kind.cost_per_km * (km + home_km)
                    cheapest[done] = min(cheapest.get(done, math.inf), cost)
                if operation.reuse_vehicles:
                    over += operation.turnaround_min * isinstance(end, int)
                    extend(done, end, over, rested or resting, km, shift_ends)

    for starts, ends in {kind.shift_on(day, clock) for day in (DAY, DAY.replace(day=1))}:
        extend(frozenset(), depot, max(starts, first), True, 0.0, ends)
        if kind.break_between:
            extend(frozenset(), depot, starts, False, 0.0, ends)
    return cheapest
