"""Who must hear of a change: the plan against what passengers and drivers were last told."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import NamedTuple

from vspa_core.day.day import Day
from vspa_core.day.paperwork import whole_minute
from vspa_core.files.bookings.table import NO_SHOW
from vspa_core.model.commitments import Seat
from vspa_core.model.plan import Plan, Vehicle

# A time planned at the very end of the tolerance may be a rounded millisecond past it.
_ROUNDING_MIN = 2e-3


@dataclass(frozen=True, slots=True)
class PassengerChange:
    """A booking with no seat is unserved, cancelled or not yet made."""

    booking_id: str
    before: Seat | None
    after: Seat | None
    new_time: bool


class _Job(NamedTuple):
    """What a driver's sheet says of one booking."""

    passengers: int
    times: tuple[datetime, datetime]


def seats_of(plan: Plan) -> dict[str, Seat]:
    return {
        stop.booking_id: Seat(vehicle.id, stop.pickup_time)
        for vehicle, trip in plan.trips()
        for stop in trip.stops
    }


def _worth_a_call(day: Day, told: datetime, planned: datetime) -> bool:
    minutes = day.settings.clock.minutes
    shift_min = abs(minutes(planned) - minutes(told))
    beyond = shift_min > day.commitments.tolerance_min + _ROUNDING_MIN
    return beyond and whole_minute(told) != whole_minute(planned)


def passenger_changes(day: Day) -> list[PassengerChange]:
    """Those who were told something else, and those who have had a seat only since the telling.

    The most urgent come first. Nobody is listed who is already collected, or did not turn up.
    """
    if day.announced is None:
        return []
    seats, known, cancelled = seats_of(day.paperwork.plan), seats_of(day.announced), day.cancelled
    told = {key: None for key in seats if key not in known} | dict(day.told)
    changes = []
    for key, before in told.items():
        after = seats.get(key)
        if cancelled.get(key) == NO_SHOW or (after and day.has_passed(after.pickup_time)):
            continue
        if before and after:
            new_time = _worth_a_call(day, before.pickup_time, after.pickup_time)
            if new_time or before.vehicle_id != after.vehicle_id:
                changes.append(PassengerChange(key, before, after, new_time))
        elif before or after:
            changes.append(PassengerChange(key, before, after, new_time=True))

    def urgency(change: PassengerChange) -> tuple[float, str]:
        times = (seat.pickup_time for seat in (change.before, change.after) if seat)
        return min(map(day.settings.clock.minutes, times)), change.booking_id

    return sorted(changes, key=urgency)


def driver_changes(day: Day) -> dict[str, str]:
    """What is different for each vehicle whose sheet has changed."""
    if day.announced is None:
        return {}
    old, new = (
        {vehicle.id: _jobs(vehicle) for vehicle in plan.vehicles}
        for plan in (day.announced, day.paperwork.plan)
    )
    changes = {}
    for vehicle_id in {**new, **old}:
        was, now = old.get(vehicle_id, {}), new.get(vehicle_id, {})
        kept = [key for key in now if key in was and not day.has_passed(now[key].times[1])]
        groups = {
            "also collects": [_at(key, now) for key in now if key not in was],
            "no longer collects": [_at(key, was) for key in was if key not in now],
            "new party size for": [k for k in kept if was[k].passengers != now[k].passengers],
            "now collects": [
                _at(key, now)
                for key in kept
                if any(map(partial(_worth_a_call, day), was[key].times, now[key].times))
            ],
        }
        if words := [f"{verb} {', '.join(keys)}" for verb, keys in groups.items() if keys]:
            changes[vehicle_id] = "; ".join(words)
    return changes


def _at(booking_id: str, jobs: dict[str, _Job]) -> str:
    """A driver finds a job on the sheet by its time."""
    return f"{booking_id} at {jobs[booking_id].times[0]:%H:%M}"


def _jobs(vehicle: Vehicle) -> dict[str, _Job]:
    return {
        stop.booking_id: _Job(stop.passengers, (stop.pickup_time, stop.dropoff_time))
        for trip in vehicle.trips
        for stop in trip.stops
    }
