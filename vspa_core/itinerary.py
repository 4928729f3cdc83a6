"""Measures where vehicles drive. Outside the solvers, direction is settled here alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from vspa_core.model.booking import Booking, Direction
from vspa_core.model.place import Place
from vspa_core.situation import Situation
from vspa_core.travel.pace import TOWN, Pace, lane_of

AT_AIRPORT_KM = 1e-7


class Waypoint(NamedTuple):
    """`airport` is its place in `settings.airports`, or None for a door or the depot."""

    place: Place
    airport: int | None = None


class Leg(NamedTuple):
    km: float
    free_min: float
    pace: Pace

    def arrival(self, leaving: float) -> float:
        return self.pace.arrival(leaving, self.free_min)

    def departure(self, arriving: float) -> float:
        return self.pace.departure(arriving, self.free_min)


class Ride(NamedTuple):
    """One booking's way between its door and the airport."""

    booking: Booking
    km: float
    free_min: float
    others_boarding_min: float
    direct: Leg

    @property
    def detour(self) -> float:
        return self.km / self.direct.km if self.direct.km > AT_AIRPORT_KM else 1.0


@dataclass(frozen=True, slots=True)
class Course:
    """A trip, with the empty drive before it. All is in driving order.

    The vehicle drives `approach` and stands `lead_min`; the trip then begins. At its k-th
    waypoint it stands `stands_min[k]`, and then drives `legs[k]` or, at the last, is free.
    """

    direction: Direction
    airport: int
    rides: tuple[Ride, ...]
    approach: Leg
    lead_min: float
    legs: tuple[Leg, ...]
    stands_min: tuple[float, ...]

    @property
    def airport_index(self) -> int:
        return len(self.legs) if self.direction == "to" else 0

    @property
    def loaded_km(self) -> float:
        return sum(leg.km for leg in self.legs)

    def ends_of_ride(self, position: int) -> tuple[int, int]:
        """The waypoints at which the booking in this position gets in and out."""
        return (position, len(self.legs)) if self.direction == "to" else (0, position + 1)

    def walk(self, start: int, end: int, moment: float) -> float:
        """When waypoint `end` is reached, if `start` is reached at `moment`, with no waiting."""
        for index in range(start, end):
            moment = self.legs[index].arrival(moment + self.stands_min[index])
        for index in range(start - 1, end - 1, -1):
            moment = self.legs[index].departure(moment) - self.stands_min[index]
        return moment

    def times(self, airport_time: float) -> list[float]:
        times = [self.begins(airport_time)]
        for index in range(len(self.legs)):
            times.append(self.walk(index, index + 1, times[-1]))
        times[self.airport_index] = airport_time
        return times

    def begins(self, airport_time: float) -> float:
        return self.walk(self.airport_index, 0, airport_time)

    def frees(self, airport_time: float) -> float:
        return self.walk(self.airport_index, len(self.legs), airport_time) + self.stands_min[-1]

    def if_begun(self, moment: float) -> float:
        """The airport time, and the inverse of `begins`."""
        return self.walk(0, self.airport_index, moment)

    def if_free(self, moment: float) -> float:
        """The airport time, and the inverse of `frees`."""
        return self.walk(len(self.legs), self.airport_index, moment - self.stands_min[-1])

    @property
    def spared_min(self) -> float:
        """The turnaround that a vehicle need not stand when this trip is its last."""
        return self.stands_min[-1] if self.direction == "to" else 0.0


class Itinerary(NamedTuple):
    """One vehicle's day. `home` has no length unless vehicles return to the depot."""

    courses: tuple[Course, ...]
    home: Leg

    @property
    def km(self) -> float:
        return sum(c.approach.km + c.loaded_km for c in self.courses) + self.home.km

    @property
    def has_roads(self) -> bool:
        return math.isfinite(self.km + sum(r.direct.km for c in self.courses for r in c.rides))

    def off_duty(self, last_airport_time: float) -> float:
        last = self.courses[-1]
        return self.home.arrival(last.frees(last_airport_time) - last.spared_min)


def measure(situation: Situation, days: Sequence[Sequence[Sequence[str]]]) -> list[Itinerary]:
    """From each vehicle's trips' booking ids, with one question to the network."""
    booked = [[[situation.bookings[key] for key in trip] for trip in day] for day in days]
    routes = [[_route(situation, trip) for trip in day] for day in booked]
    wanted = [pair for day in routes for pair in _pairs(situation, day)]
    if not wanted:
        return []
    found = situation.network.legs([(start.place, end.place) for start, end in wanted])
    legs = iter(
        Leg(km, free_min, situation.paces[_lane(*pair)])
        for pair, km, free_min in zip(
            wanted, found.km.tolist(), found.free_min.tolist(), strict=True
        )
    )
    itineraries = []
    for trips, own in zip(booked, routes, strict=True):
        origins = [None, *(route[-1] for route in own)]
        courses = [
            _course(situation, *parts, legs) for parts in zip(trips, own, origins, strict=False)
        ]
        itineraries.append(Itinerary(tuple(courses), next(legs)))
    return itineraries


def route_of(situation: Situation, trip: Sequence[Booking]) -> list[Place]:
    return [waypoint.place for waypoint in _route(situation, trip)]


def _route(situation: Situation, trip: Sequence[Booking]) -> list[Waypoint]:
    number = situation.airport_of(trip[0])
    airport = Waypoint(situation.settings.airports[number].place, number)
    doors = [Waypoint(booking.place) for booking in trip]
    return [*doors, airport] if trip[0].direction == "to" else [airport, *doors]


def _pairs(
    situation: Situation, routes: list[list[Waypoint]]
) -> Iterator[tuple[Waypoint, Waypoint]]:
    """In the order that `_course` reads them; then the way home."""
    at = depot = Waypoint(situation.settings.depot.place)
    for route in routes:
        yield from pairwise([at, *route])
        if route[0].airport is None:
            yield from ((door, route[-1]) for door in route[:-1])
        else:
            yield from ((route[0], door) for door in route[1:])
        at = route[-1]
    yield at, depot if situation.settings.operation.return_to_depot else at


def _lane(start: Waypoint, end: Waypoint) -> int:
    if start.airport is not None:
        return lane_of(start.airport, "from")
    return TOWN if end.airport is None else lane_of(end.airport, "to")


def _course(
    situation: Situation,
    trip: list[Booking],
    route: list[Waypoint],
    origin: Waypoint | None,
    measured: Iterator[Leg],
) -> Course:
    turnaround_min = situation.settings.operation.turnaround_min
    boarding_min, direction = situation.settings.travel.boarding_min, trip[0].direction
    approach, legs = next(measured), tuple(next(measured) for _ in trip)
    direct = [next(measured) for _ in trip]
    # Bookings at one place in a row are one stop.
    at_doors = [*(boarding_min * (a.place != b.place) for a, b in pairwise(trip)), boarding_min]
    outward = -1 if direction == "to" else 1
    stops_passed = accumulate((a.place != b.place for a, b in pairwise(trip[::outward])), initial=0)
    rides = zip(
        trip[::outward],
        accumulate(leg.km for leg in legs[::outward]),
        accumulate(leg.free_min for leg in legs[::outward]),
        (boarding_min * count for count in stops_passed),
        direct[::outward],
        strict=True,
    )
    return Course(
        direction=direction,
        airport=situation.airport_of(trip[0]),
        rides=tuple(map(Ride._make, rides))[::outward],
        approach=approach,
        lead_min=turnaround_min if direction == "from" and origin != route[0] else 0.0,
        legs=legs,
        stands_min=(*at_doors, turnaround_min) if direction == "to" else (0.0, *at_doors),
    )
