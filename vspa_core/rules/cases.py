"""What a rule is given to judge: the plan's word, beside the measured roads."""

from typing import NamedTuple

from vspa_core.itinerary import Course, Itinerary
from vspa_core.model.plan import Trip, Vehicle, Violation
from vspa_core.model.settings import VehicleType
from vspa_core.situation import Situation

# Plans keep times to the millisecond; slow hours can stretch that rounding.
SLACK_MIN = 1e-3
SLACK_KM = 1e-7


class TripCase(NamedTuple):
    situation: Situation
    vehicle: Vehicle
    kind: VehicleType
    trip: Trip
    course: Course


class VehicleCase(NamedTuple):
    situation: Situation
    vehicle: Vehicle
    kind: VehicleType
    itinerary: Itinerary


def misstated(name: str, stated: float, true: float, booking_id: str | None = None) -> Violation:
    message = f"has a stated {name} of {stated:.3f}; it is {true:.3f}"
    return Violation(
        rule="figure", message=message, amount=abs(stated - true), booking_id=booking_id
    )
