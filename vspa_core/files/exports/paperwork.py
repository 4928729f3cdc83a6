"""A plan joined with its bookings, as every export and screen needs it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import groupby

from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.booking import Booking
from vspa_core.model.place import Place
from vspa_core.model.plan import Plan, Stop, Trip, Vehicle
from vspa_core.model.settings import Settings


def whole_minute(moment: datetime) -> datetime:
    """Never later than the plan's time, so that passengers are ready when the vehicle comes."""
    return moment.replace(second=0, microsecond=0)


@dataclass(frozen=True, slots=True)
class Pickup:
    """Bookings at one place in a row share a `number`."""

    number: int
    stop: Stop
    booking: Booking


@dataclass(frozen=True, slots=True)
class Run:
    """One trip of one vehicle. `number` counts from 1, and `warnings` are the rules it breaks."""

    vehicle: Vehicle
    number: int
    trip: Trip
    pickups: tuple[Pickup, ...]
    route: tuple[Place, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Paperwork:
    title: str
    table: BookingTable
    bookings: Mapping[str, Booking]
    settings: Settings
    plan: Plan

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        return tuple(run for vehicle in self.plan.vehicles for run in self._runs_of(vehicle))

    @cached_property
    def by_booking(self) -> dict[str, tuple[Run, Pickup]]:
        return {pickup.booking.id: (run, pickup) for run in self.runs for pickup in run.pickups}

    def _runs_of(self, vehicle: Vehicle) -> Iterator[Run]:
        depot, airport = self.settings.depot.place, self.settings.airport.place
        broken = [violation for violation in self.plan.waived if violation.vehicle_id == vehicle.id]
        for index, trip in enumerate(vehicle.trips):
            places, pickups = [], []
            for place, stops in groupby(trip.stops, lambda s: self.bookings[s.booking_id].place):
                places.append(place)
                pickups += [Pickup(len(places), s, self.bookings[s.booking_id]) for s in stops]
            warnings = tuple(v.describe() for v in broken if v.trip_index in (index, None))
            route = (airport if index else depot, *places, airport)
            yield Run(vehicle, index + 1, trip, tuple(pickups), route, warnings)


def proof_words(plan: Plan) -> str:
    if plan.status == "optimal":
        return "Proven optimal"
    if plan.gap is None or plan.gap > 0.25:
        return "No close bound on the optimum"
    # Rounded up, so that the claim stays true.
    places = 2 if plan.gap < 0.001 else 1
    percent = -(-100 * plan.gap * 10**places // 1) / 10**places
    return f"At most {percent:.{places}f}% above the optimum"
