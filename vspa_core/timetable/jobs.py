"""A trip as its vehicle sees it: the airport times that it allows, and the one that it prefers."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from vspa_core.itinerary import Course
from vspa_core.model.airport_time import best_airport_time
from vspa_core.model.satisfaction import Windows
from vspa_core.situation import Situation

Span = tuple[float, float]


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """`span` is what the trip allows, whatever its vehicle does before and after.

    The vehicle cannot set out for it before `release`. `kept` is a time that people know.
    """

    course: Course
    parties: list[tuple[int, Windows]]
    eta: float
    span: Span
    release: float
    kept: float | None

    @classmethod
    def of(cls, situation: Situation, course: Course, keep_near: datetime | None) -> Self:
        service, minutes = situation.settings.service, situation.clock.minutes
        bookings = [ride.booking for ride in course.rides]
        parties = [(b.passengers, b.windows(situation.clock)) for b in bookings]
        spans = [windows.at_level(service.alpha, service.eta) for _, windows in parties]
        first, last = max(span[0] for span in spans), min(span[1] for span in spans)
        if first > last:
            # The smaller harm: nobody misses a flight, and nobody is left at the airport.
            first = last = last if course.direction == "to" else first
        tolerance, promised = situation.commitments.tolerance_min, []
        for position, booking in enumerate(bookings):
            if (told := situation.told.get(booking.id)) is None:
                continue
            early, exact, late = (
                course.walk(
                    course.ends_of_ride(position)[0], course.airport_index, minutes(told) + by
                )
                for by in (-tolerance, 0, tolerance)
            )
            first = min(last, max(first, early))
            last = max(first, min(last, late))
            promised.append(exact)
        ids = tuple(booking.id for booking in bookings)
        if (locked := situation.locked_at.get(ids)) is not None:
            first = last = locked
        kept = (min(promised) + max(promised)) / 2 if promised else None
        return cls(
            course=course,
            parties=parties,
            eta=service.eta,
            span=(first, last),
            release=-math.inf if ids in situation.under_way else situation.now,
            kept=minutes(keep_near) if keep_near else kept,
        )

    def wish(self, first: float, last: float) -> float:
        if self.kept is not None:
            return min(last, max(first, self.kept))
        return best_airport_time(self.parties, (first, last), self.eta, self.course.direction)

    def regret(self, airport_time: float) -> float:
        """Less is better. A minute from a known time weighs as a passenger wholly displeased."""
        if self.kept is not None:
            return abs(airport_time - self.kept)
        return -sum(size * own.satisfaction(airport_time, self.eta) for size, own in self.parties)
