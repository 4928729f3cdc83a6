"""Gives times, distances and costs to vehicles whose trips and stops are already chosen.

Drafts that break rules get times too, so that the rule checker can say what is wrong.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from vspa_core.errors import InputError
from vspa_core.itinerary import Course, Itinerary, measure
from vspa_core.model.plan import Stop, Trip, Vehicle
from vspa_core.situation import Situation
from vspa_core.timetable.choosing import Schedule, schedule
from vspa_core.timetable.jobs import Job

_ROUNDING_MIN = 1e-4


@dataclass(frozen=True, slots=True)
class TripDraft:
    """Stops in driving order. The airport time stays as close to `keep_near` as the rules allow."""

    booking_ids: tuple[str, ...]
    keep_near: datetime | None = None


@dataclass(frozen=True, slots=True)
class VehicleDraft:
    id: str
    type_name: str
    trips: tuple[TripDraft, ...]

    @classmethod
    def of(cls, vehicle: Vehicle) -> Self:
        """The vehicle as it is, with times that move only if they must."""
        trips = (TripDraft(trip.booking_ids, trip.airport_time) for trip in vehicle.trips)
        return cls(vehicle.id, vehicle.type_name, tuple(trips))


def timetable(situation: Situation, drafts: Sequence[VehicleDraft]) -> tuple[Vehicle, ...]:
    """A locked trip keeps its airport time. Raises InputError for stops that no road links."""
    itineraries = measure(situation, [[t.booking_ids for t in draft.trips] for draft in drafts])
    return tuple(_vehicle(situation, *pair) for pair in zip(drafts, itineraries, strict=True))


def _vehicle(situation: Situation, draft: VehicleDraft, itinerary: Itinerary) -> Vehicle:
    if not itinerary.has_roads:
        stops = (key for trip in draft.trips for key in trip.booking_ids)
        raise InputError(f"No road links the stops {', '.join(stops)}")
    kind, moment = situation.settings.vehicle_type(draft.type_name), situation.clock.moment
    jobs = [
        Job.of(situation, course, trip.keep_near)
        for trip, course in zip(draft.trips, itinerary.courses, strict=True)
    ]
    chosen = schedule(situation, kind, itinerary, jobs)
    returns = situation.settings.operation.return_to_depot
    return Vehicle(
        id=draft.id,
        type_name=kind.name,
        trips=tuple(_trip(situation, job, chosen, index) for index, job in enumerate(jobs)),
        cost=kind.fixed_cost + kind.cost_per_km * itinerary.km,
        home_km=itinerary.home.km,
        home_time=moment(itinerary.off_duty(chosen.times[-1])) if returns else None,
        break_span=chosen.rest and (moment(chosen.rest.start), moment(chosen.rest.end)),
    )


def _trip(situation: Situation, job: Job, chosen: Schedule, index: int) -> Trip:
    moment, course, airport_time = situation.clock.moment, job.course, chosen.times[index]
    times = course.times(airport_time)
    moments, stops = [*map(moment, times)], []
    for position, (ride, (_, windows)) in enumerate(zip(course.rides, job.parties, strict=True)):
        gets_in, gets_out = course.ends_of_ride(position)
        stops.append(
            Stop(
                booking_id=ride.booking.id,
                passengers=ride.booking.passengers,
                pickup_time=moments[gets_in],
                dropoff_time=moments[gets_out],
                satisfaction=windows.satisfaction(airport_time, job.eta, _ROUNDING_MIN),
                detour=ride.detour,
                ride_km=ride.km,
            )
        )
    rest = chosen.rest
    held_min = (
        rest.end - rest.start if rest and rest.before_trip == index and rest.on_the_way else 0
    )
    leaving = _departure(course, airport_time, held_min)
    soonest, latest = (_departure(course, end, held_min) for end in chosen.spans[index])
    reached = times[0] - course.lead_min
    if rest and held_min and rest.start >= course.approach.arrival(leaving) - _ROUNDING_MIN:
        reached = course.approach.arrival(leaving)
    return Trip(
        stops=tuple(stops),
        departure_time=moment(leaving),
        airport_time=moments[course.airport_index],
        departure_range=(moment(soonest), moment(latest)),
        empty_km=course.approach.km,
        loaded_km=course.loaded_km,
        empty_until=moment(reached),
        direction=course.direction,
        airport=situation.settings.airports[course.airport].code,
    )


def _departure(course: Course, airport_time: float, held_min: float) -> float:
    return course.approach.departure(course.begins(airport_time) - course.lead_min - held_min)
