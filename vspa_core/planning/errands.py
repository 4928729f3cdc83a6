"""A plan as each driver's list of things to do, for replaying it at other speeds."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import count, pairwise
from typing import NamedTuple

from vspa_core.model.booking import Booking
from vspa_core.model.place import Place
from vspa_core.model.plan import Plan, Trip, Vehicle
from vspa_core.model.settings import Settings
from vspa_core.travel.pace import TOWN, lane_of


class Errand(NamedTuple):
    """Wait until `not_before`, stand for `stand_min`, then drive the `leg`, which may be no way.

    It is planned to end at `due`, where the plan says. `marks` names what its end is to its trip:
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


def errands_of(plan: Plan, bookings: Mapping[str, Booking], settings: Settings) -> Iterator[Errand]:
    trips = count()
    for number, vehicle in enumerate(plan.vehicles):
        driver, turns = _Driver(vehicle, bookings, settings), count()
        for trip, index in zip(vehicle.trips, trips, strict=False):
            for errand in driver.errands(trip):
                yield errand._replace(vehicle=number, turn=next(turns), trip=index)


class _Driver:
    """Goes through one vehicle's trips in order, and remembers where the last one ended."""

    def __init__(
        self, vehicle: Vehicle, bookings: Mapping[str, Booking], settings: Settings
    ) -> None:
        self._bookings, self._settings, self._break = bookings, settings, vehicle.break_span
        self._minutes = settings.clock.minutes
        self._place = settings.depot.place
        self._at_airport: int | None = None

    def errands(self, trip: Trip) -> Iterator[Errand]:
        airport = self._settings.airport_number(trip.airport) or 0
        doors = [self._bookings[key].place for key in trip.booking_ids]
        yield from self._rest(before=trip.departure_time)
        yield self._wait(trip.departure_time, "start")
        yield from (self._to if trip.direction == "to" else self._from)(trip, doors, airport)

    def _to(self, trip: Trip, doors: list[Place], airport: int) -> Iterator[Errand]:
        yield self._drive(doors[0], None, trip.empty_until)
        yield from self._rest(before=trip.loaded_from)
        for (stop, following), (door, onward) in zip(
            pairwise(trip.stops), pairwise(doors), strict=True
        ):
            errand = self._drive(onward, None, following.pickup_time)
            yield self._after_boarding(errand, stop.pickup_time, door != onward)
        errand = self._drive(self._settings.airports[airport].place, airport, trip.airport_time)
        errand = self._after_boarding(errand, trip.stops[-1].pickup_time, True)
        yield errand._replace(marks=("airport", "end"))
        yield self._stand(self._settings.operation.turnaround_min)

    def _from(self, trip: Trip, doors: list[Place], airport: int) -> Iterator[Errand]:
        boarding = self._settings.travel.boarding_min
        if self._at_airport != airport:
            yield self._drive(self._settings.airports[airport].place, airport, trip.empty_until)
            yield self._stand(self._settings.operation.turnaround_min)
        yield from self._rest(before=trip.airport_time)
        yield self._wait(trip.airport_time, "airport")
        for position, (stop, door) in enumerate(zip(trip.stops, doors, strict=True)):
            moves_on = position > 0 and door != self._place
            errand = self._drive(door, None, stop.dropoff_time)
            last = position == len(doors) - 1
            yield errand._replace(stand_min=boarding * moves_on, marks=("end",) * last)
        yield self._stand(boarding)

    def _drive(self, end: Place, airport: int | None, due: datetime) -> Errand:
        if self._at_airport is not None:
            lane = lane_of(self._at_airport, "from")
        else:
            lane = TOWN if airport is None else lane_of(airport, "to")
        errand = Errand((self._place, end), lane, due=self._minutes(due))
        self._place, self._at_airport = end, airport
        return errand

    def _after_boarding(self, errand: Errand, pickup_time: datetime, moves_on: bool) -> Errand:
        boarding = self._settings.travel.boarding_min * moves_on
        return errand._replace(not_before=self._minutes(pickup_time), stand_min=boarding)

    def _stand(self, minutes: float) -> Errand:
        return Errand((self._place, self._place), stand_min=minutes)

    def _wait(self, until: datetime, mark: str) -> Errand:
        due = self._minutes(until)
        return self._stand(0)._replace(not_before=due, due=due, marks=(mark,))

    def _rest(self, *, before: datetime) -> Iterator[Errand]:
        """The break is taken whole, however late it starts."""
        if self._break:
            first, last = map(self._minutes, self._break)
            if (first + last) / 2 < self._minutes(before):
                self._break = None
                yield self._stand(last - first)._replace(not_before=first, due=last)
