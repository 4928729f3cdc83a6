"""A plan as each driver's list of things to do, for replaying it at other speeds."""

import math
from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

from vspa_core.itinerary import Course, measure, route_of
from vspa_core.model.place import Place
from vspa_core.model.plan import Plan, Trip
from vspa_core.situation import Situation
from vspa_core.travel.pace import TOWN

# Setting out, the empty drive, and the turnaround after it.
_BEFORE_LOADING = 3


class Errand(NamedTuple):
    """Wait until `not_before`, stand for `stand_min`, then drive the `leg`, which may be no way.

    It is planned to end at `due`, if that is known. `marks` names what its end is to its trip:
    "start", "airport" or "end". `turn` is its place in its vehicle's list.
    """

    leg: tuple[Place, Place]
    lane: int = TOWN
    not_before: float = -math.inf
    stand_min: float = 0.0
    due: float = math.inf
    marks: tuple[str, ...] = ()
    vehicle: int = 0
    turn: int = 0
    trip: int = 0


def errands_of(plan: Plan, situation: Situation) -> Iterator[Errand]:
    days = measure(situation, [[trip.booking_ids for trip in v.trips] for v in plan.vehicles])
    trips, minutes = count(), situation.clock.minutes
    for number, (vehicle, day) in enumerate(zip(plan.vehicles, days, strict=True)):
        turns, origin = count(), situation.settings.depot.place
        rest = [*map(minutes, vehicle.break_span or ())]
        for trip, course, index in zip(vehicle.trips, day.courses, trips, strict=False):
            route = route_of(situation, [ride.booking for ride in course.rides])
            errands = list(_errands(trip, course, [origin, *route], situation))
            if rest and (middle := sum(rest) / 2) < minutes(trip.loaded_from):
                # The break is taken whole, before setting out or once the empty drive is done.
                pause = Errand((origin, origin), TOWN, rest[0], rest[1] - rest[0], rest[1])
                errands.insert(_BEFORE_LOADING * (middle > minutes(trip.departure_time)), pause)
                rest = []
            for errand in errands:
                yield errand._replace(vehicle=number, turn=next(turns), trip=index)
            origin = route[-1]


def _errands(
    trip: Trip, course: Course, route: list[Place], situation: Situation
) -> Iterator[Errand]:
    """The route begins where the vehicle sets out. Nobody is collected before their time."""
    minutes, here = situation.clock.minutes, (route[0], route[0])
    # The plan's own times, as it may have been made for other speeds.
    times = [minutes(trip.door_time(stop)) for stop in trip.stops]
    times.insert(course.airport_index, minutes(trip.airport_time))
    leaves = minutes(trip.departure_time)
    approach, *legs = pairwise(route)

    def marks(waypoint: int) -> tuple[str, ...]:
        return ("airport",) * (waypoint == course.airport_index) + ("end",) * (
            waypoint == len(legs)
        )

    yield Errand(here, not_before=leaves, due=leaves, marks=("start",))
    yield Errand(approach, course.approach.pace.lane, due=minutes(trip.empty_until))
    yield Errand(here, stand_min=course.lead_min)
    yield Errand(here, not_before=times[0], due=times[0], marks=marks(0))
    for index, (ends, leg) in enumerate(zip(legs, course.legs, strict=True)):
        waits = times[index] if index < course.airport_index else -math.inf
        stand_min, due = course.stands_min[index], times[index + 1]
        yield Errand(ends, leg.pace.lane, waits, stand_min, due, marks(index + 1))
    yield Errand(here, stand_min=course.stands_min[-1])
