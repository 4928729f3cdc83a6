"""The rules of one vehicle's day."""

import math
from collections.abc import Iterator
from datetime import timedelta

from vspa_core.model.plan import Vehicle, Violation
from vspa_core.rules.cases import SLACK_MIN, VehicleCase, misstated
from vspa_core.situation import Situation


def well_formed(situation: Situation, vehicle: Vehicle) -> Iterator[Violation]:
    """What must hold before a vehicle's day can be measured at all."""
    messages = []
    for key in (key for trip in vehicle.trips for key in trip.booking_ids):
        if key not in situation.bookings:
            messages.append(f"collects {key}, which is not a booking")
        elif situation.airport_of(situation.bookings[key]) < 0:
            messages.append(f"carries {key}, whose airport is not in the settings")
    if all(kind.name != vehicle.type_name for kind in situation.settings.fleet):
        messages.append(f"is a {vehicle.type_name}, which the fleet does not have")
    if not vehicle.trips or not all(trip.stops for trip in vehicle.trips):
        messages.append("collects nobody")
    return (Violation(rule="unknown", message=m, vehicle_id=vehicle.id) for m in messages)


def _gaps(case: VehicleCase) -> Iterator[tuple[float, float]]:
    """Between each two trips: when the first frees the vehicle, and when the second begins."""
    courses, minutes = case.itinerary.courses, case.situation.clock.minutes
    times = [minutes(trip.airport_time) for trip in case.vehicle.trips]
    for index in range(1, len(courses)):
        yield courses[index - 1].frees(times[index - 1]), courses[index].begins(times[index])


def _on_duty(case: VehicleCase) -> tuple[float, float]:
    trips, minutes = case.vehicle.trips, case.situation.clock.minutes
    end = case.itinerary.off_duty(minutes(trips[-1].airport_time))
    return minutes(trips[0].departure_time), end


def one_trip_at_a_time(case: VehicleCase) -> Iterator[Violation]:
    """A vehicle sets out again only if it is reused, and once its last trip has freed it."""
    for index, (free, _) in enumerate(_gaps(case), start=1):
        short = free - case.situation.clock.minutes(case.vehicle.trips[index].departure_time)
        if not case.situation.settings.operation.reuse_vehicles:
            message = "would make a second trip, but reuse is off"
            yield Violation(rule="reuse", message=message, trip_index=index)
        elif short > SLACK_MIN:
            message = f"would have to leave {short:.1f} min before it is ready from its last trip"
            yield Violation(rule="turnaround", message=message, amount=short, trip_index=index)


def shift(case: VehicleCase) -> Iterator[Violation]:
    """A vehicle's day lies within one shift."""
    if (hours := case.kind.shift) is None:
        return
    start, end = _on_duty(case)
    day = case.vehicle.trips[0].departure_time.date()
    shifts = (case.kind.shift_on(day + timedelta(days=n), case.situation.clock) for n in (-1, 0, 1))
    outside = min(max(opens - start, 0) + max(end - closes, 0) for opens, closes in shifts)
    if outside > SLACK_MIN:
        message = (
            f"would work {outside:.1f} min outside its shift of {hours[0]:%H:%M}–{hours[1]:%H:%M}"
        )
        yield Violation(rule="shift", message=message, amount=outside)


def drivers_break(case: VehicleCase) -> Iterator[Violation]:
    """A vehicle that is out all through `break_between` stands still in it, between two trips."""
    kind, clock = case.kind, case.situation.clock
    if kind.break_between is None or not kind.break_min:
        return
    start, end = _on_duty(case)
    rest = [clock.minutes(moment) for moment in case.vehicle.break_span or ()] or [start, start]
    for first, last in kind.break_windows(start, end, clock):
        if start > first - SLACK_MIN or end < last + SLACK_MIN:
            continue
        taken = (min(rest[1], last, b) - max(rest[0], first, a) for a, b in _gaps(case))
        if (short := kind.break_min - max(0.0, *taken, 0.0)) > SLACK_MIN:
            opens, closes = kind.break_between
            message = (
                f"would have no {kind.break_min:g} min break between "
                f"{opens:%H:%M} and {closes:%H:%M}"
            )
            yield Violation(rule="break", message=message, amount=short)


def price(case: VehicleCase) -> Iterator[Violation]:
    """The stated distance and cost (2) are true."""
    km = case.itinerary.km
    for name, stated, true in (
        ("distance", case.vehicle.distance_km, km),
        ("cost", case.vehicle.cost, case.kind.fixed_cost + case.kind.cost_per_km * km),
    ):
        if not math.isclose(stated, true, rel_tol=1e-8, abs_tol=1e-6):
            yield misstated(name, stated, true)


VEHICLE_RULES = (one_trip_at_a_time, shift, drivers_break, price)
