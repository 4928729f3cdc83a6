"""What a dispatcher has fixed or promised, and planning again must respect."""

from collections.abc import Container
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from vspa_core.model.checks import require_number
from vspa_core.model.clock import Clock
from vspa_core.model.plan import Plan, Trip, Vehicle


@dataclass(frozen=True, slots=True, kw_only=True)
class LockedTrip:
    """Keeps its vehicle, its stops in order, and its pickup and airport times."""

    vehicle_id: str
    type_name: str
    booking_ids: tuple[str, ...]
    airport_time: datetime
    has_left: bool = False

    @classmethod
    def of(cls, vehicle: Vehicle, trip: Trip, *, has_left: bool = False) -> Self:
        return cls(
            vehicle_id=vehicle.id,
            type_name=vehicle.type_name,
            booking_ids=trip.booking_ids,
            airport_time=trip.airport_time,
            has_left=has_left,
        )


@dataclass(frozen=True, slots=True)
class Seat:
    """What a passenger is told."""

    vehicle_id: str
    pickup_time: datetime

    def describe(self) -> str:
        return f"{self.pickup_time:%H:%M}, {self.vehicle_id}"


@dataclass(frozen=True, kw_only=True)
class Commitments:
    """`confirmed` pairs a booking id with the pickup time that its passengers were told.

    Vehicle ids are "<type name> <number>". No trip may start before `now` unless it has left.
    """

    locked: tuple[LockedTrip, ...] = ()
    confirmed: tuple[tuple[str, datetime], ...] = ()
    tolerance_min: float = 5.0
    now: datetime | None = None
    out_of_service: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_number("The tolerance for confirmed times", self.tolerance_min, 0, 1440)

    def with_departures(self, plan: Plan | None, clock: Clock) -> Self:
        """Also locks every trip of `plan` that has left by `now`.

        A lock that already says so stands, as a trip that loses a stop is timed to leave later.
        """
        if plan is None or self.now is None:
            return self
        # A trip planned to leave right now may be a rounded millisecond early.
        now = clock.minutes(self.now) - 1e-3
        known = self.departed_ids
        left = tuple(
            LockedTrip.of(vehicle, trip, has_left=True)
            for vehicle, trip in plan.trips()
            if clock.minutes(trip.departure_time) < now and known.isdisjoint(trip.booking_ids)
        )
        gone = {booking_id for trip in left for booking_id in trip.booking_ids}
        waiting = tuple(trip for trip in self.locked if gone.isdisjoint(trip.booking_ids))
        return replace(self, locked=left + waiting)

    @property
    def departed_ids(self) -> set[str]:
        """The bookings on trips that are locked for having left."""
        return {key for trip in self.locked if trip.has_left for key in trip.booking_ids}

    def without_confirmations(self, booking_ids: Container[str]) -> Self:
        return replace(self, confirmed=tuple(p for p in self.confirmed if p[0] not in booking_ids))

    def limited_to(self, booking_ids: Container[str], type_names: Container[str]) -> Self:
        """Forgets what concerns bookings and vehicle types that are gone."""
        trips = (
            replace(trip, booking_ids=tuple(key for key in trip.booking_ids if key in booking_ids))
            for trip in self.locked
            if trip.type_name in type_names
        )
        return replace(
            self,
            locked=tuple(trip for trip in trips if trip.booking_ids),
            confirmed=tuple(pair for pair in self.confirmed if pair[0] in booking_ids),
        )

    def spare_count(self, type_name: str, count: int) -> int:
        """How many of a type's `count` vehicles are in service."""
        owned = (vehicle_name(type_name, number) for number in range(1, count + 1))
        return count - len(set(self.out_of_service).intersection(owned))


def vehicle_name(type_name: str, number: int) -> str:
    return f"{type_name} {number}"


def vehicle_number(vehicle_id: str) -> int:
    number = vehicle_id.rpartition(" ")[2]
    return int(number) if number.isdecimal() else 0


NO_COMMITMENTS = Commitments()
