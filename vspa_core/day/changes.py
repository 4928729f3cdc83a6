"""How two plans differ for the people in them."""

from dataclasses import dataclass
from datetime import datetime

from vspa_core.files.exports.paperwork import whole_minute
from vspa_core.model.plan import Plan, Vehicle


@dataclass(frozen=True, slots=True)
class Seat:
    vehicle_id: str
    pickup_time: datetime

    def describe(self) -> str:
        return f"{self.pickup_time:%H:%M}, {self.vehicle_id}"


@dataclass(frozen=True, slots=True)
class PassengerChange:
    """A booking with no seat is unserved, cancelled or not yet made."""

    booking_id: str
    before: Seat | None
    after: Seat | None


def _seats(plan: Plan) -> dict[str, Seat]:
    return {
        stop.booking_id: Seat(vehicle.id, whole_minute(stop.pickup_time))
        for vehicle, trip in plan.trips()
        for stop in trip.stops
    }


def passenger_changes(before: Plan, after: Plan) -> list[PassengerChange]:
    """By the minute, as passengers are told their times."""
    old, new = _seats(before), _seats(after)
    return [
        PassengerChange(key, old.get(key), new.get(key))
        for key in sorted(old.keys() | new.keys())
        if old.get(key) != new.get(key)
    ]


def driver_changes(before: Plan, after: Plan) -> dict[str, str]:
    """What is different for each vehicle whose sheet has changed."""
    old, new = (
        {vehicle.id: _duty(vehicle) for vehicle in plan.vehicles} for plan in (before, after)
    )
    changes = {}
    for vehicle_id in {**new, **old}:
        was, now = old.get(vehicle_id, {}), new.get(vehicle_id, {})
        groups = {
            "also collects": [key for key in now if key not in was],
            "no longer collects": [key for key in was if key not in now],
            "new times for": [key for key in now if was.get(key, now[key]) != now[key]],
        }
        if words := [f"{verb} {', '.join(keys)}" for verb, keys in groups.items() if keys]:
            changes[vehicle_id] = "; ".join(words)
    return changes


def _duty(vehicle: Vehicle) -> dict[str, tuple[object, ...]]:
    return {
        stop.booking_id: (
            whole_minute(stop.pickup_time),
            stop.passengers,
            None if position else whole_minute(trip.departure_time),
        )
        for trip in vehicle.trips
        for position, stop in enumerate(trip.stops)
    }
