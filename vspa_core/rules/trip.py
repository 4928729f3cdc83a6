"""The rules of one trip."""

import math
from collections.abc import Iterator

from vspa_core.model.loads import LOADS
from vspa_core.model.plan import Violation
from vspa_core.rules.cases import SLACK_KM, SLACK_MIN, TripCase, misstated


def one_way(case: TripCase) -> Iterator[Violation]:
    """A trip has one airport and one direction."""
    situation, trip = case.situation, case.trip
    airport = situation.settings.airport_number(trip.airport)
    for booking, *_ in case.course.rides:
        if (booking.direction, situation.airport_of(booking)) != (trip.direction, airport):
            site = situation.settings.airport_named(booking.airport)
            message = f"goes {booking.direction} {site.label or 'the airport'}; this trip does not"
            yield Violation(rule="airport", message=message, amount=1, booking_id=booking.id)


def room(case: TripCase) -> Iterator[Violation]:
    """Parties fit the seats (8), and each other load fits the room for it."""
    for load in LOADS:
        if (most := getattr(case.kind, load.room)) is None:
            continue
        aboard = sum(getattr(ride.booking, load.carried) for ride in case.course.rides)
        if aboard > most:
            verb = "seats" if load.room == "seats" else "takes"
            message = f"would carry {load.counted(aboard)}; it {verb} {most}"
            yield Violation(rule=load.room, message=message, amount=aboard - most)


def privacy(case: TripCase) -> Iterator[Violation]:
    """A private booking rides alone."""
    others = len(case.course.rides) - 1
    for booking, *_ in case.course.rides:
        if booking.private and others:
            message = "booked a private ride but would share it"
            yield Violation(rule="private", message=message, amount=others, booking_id=booking.id)


def one_group(case: TripCase) -> Iterator[Violation]:
    """Bookings share a trip only with their own group. Blank is a group too."""
    if len(groups := {ride.booking.share_group for ride in case.course.rides}) > 1:
        names = " and ".join(f'"{name}"' if name else "the public" for name in sorted(groups))
        yield Violation(rule="group", message=f"would mix {names}", amount=len(groups) - 1)


def windows(case: TripCase) -> Iterator[Violation]:
    """The airport time satisfies everyone aboard at least α (10, 11)."""
    clock, service = case.situation.clock, case.situation.settings.service
    moment = clock.minutes(case.trip.airport_time)
    # A vehicle that loses a stop on its way to the airport cannot help being early.
    hurried = case.trip.direction == "to" and case.trip.booking_ids in case.situation.under_way
    for stop, (booking, *_) in zip(case.trip.stops, case.course.rides, strict=True):
        own = booking.windows(clock)
        opens, closes = own.at_level(service.alpha, service.eta)
        if (miss := max(0 if hurried else opens - moment, moment - closes)) > SLACK_MIN:
            verb = "arrive" if booking.direction == "to" else "leave"
            side = "early" if moment < opens else "late"
            message = f"would {verb} {miss:.1f} min too {side} for {service.alpha:.0%} satisfaction"
            yield Violation(rule="window", message=message, amount=miss, booking_id=booking.id)
        scores = [
            own.satisfaction(moment + nudge, service.eta, SLACK_MIN)
            for nudge in (-2 * SLACK_MIN, 0, 2 * SLACK_MIN)
        ]
        if not min(scores) - 1e-6 <= stop.satisfaction <= max(scores) + 1e-6:
            yield misstated("satisfaction", stop.satisfaction, scores[1], booking.id)


def detours(case: TripCase) -> Iterator[Violation]:
    """Nobody rides more than β times their direct distance (9)."""
    beta = case.situation.settings.service.beta
    for stop, ride in zip(case.trip.stops, case.course.rides, strict=True):
        if ride.km > beta * ride.direct.km + SLACK_KM:
            away = ride.direct.km > SLACK_KM
            message = (
                f"would ride {ride.detour:.2f} times the direct distance; the limit is {beta:g}"
                if away
                else f"is at the airport already but would ride {ride.km:.1f} km"
            )
            amount = ride.detour - beta if away else ride.km
            yield Violation(
                rule="detour", message=message, amount=amount, booking_id=stop.booking_id
            )
        if not math.isclose(stop.detour, ride.detour, rel_tol=1e-6, abs_tol=1e-6):
            yield misstated("detour", stop.detour, ride.detour, stop.booking_id)


def time_aboard(case: TripCase) -> Iterator[Violation]:
    """Detours and other stops add at most `max_extra_min` to anyone's direct drive."""
    if (most := case.situation.settings.service.max_extra_min) is None:
        return
    for ride in case.course.rides:
        rate = case.situation.slowest_rate(ride.booking, ride.direct.free_min)
        extra = (ride.free_min - ride.direct.free_min) / rate + ride.others_boarding_min
        if extra > most + SLACK_MIN:
            yield Violation(
                rule="aboard",
                message=f"would be aboard {extra:.1f} min longer than on a direct ride; "
                f"the limit is {most:g} min",
                amount=extra - most,
                booking_id=ride.booking.id,
            )


def timetable(case: TripCase) -> Iterator[Violation]:
    """Each time follows from the one before, with no waiting but the driver's break (7)."""
    trip, course, minutes = case.trip, case.course, case.situation.clock.minutes
    times, leaving = course.times(minutes(trip.airport_time)), minutes(trip.departure_time)
    rest_min = 0.0
    if case.vehicle.break_span:
        start, end = map(minutes, case.vehicle.break_span)
        rest_min = max(0.0, min(end, times[0]) - max(start, leaving))
    misses = [course.approach.arrival(leaving) + course.lead_min + rest_min - times[0]]
    for position, stop in enumerate(trip.stops):
        gets_in, gets_out = course.ends_of_ride(position)
        misses += (
            minutes(stop.pickup_time) - times[gets_in],
            minutes(stop.dropoff_time) - times[gets_out],
        )
    if not all(map(math.isfinite, misses)):
        yield Violation(rule="timetable", message="has a leg with no road", amount=math.inf)
    elif (miss := max(map(abs, misses))) > SLACK_MIN:
        message = f"has a time that is {miss:.1f} min from what the drive takes"
        yield Violation(rule="timetable", message=message, amount=miss)


def promises(case: TripCase) -> Iterator[Violation]:
    """A confirmed pickup moves by no more than the tolerance."""
    minutes, tolerance = case.situation.clock.minutes, case.situation.commitments.tolerance_min
    for stop in case.trip.stops:
        if (told := case.situation.told.get(stop.booking_id)) is None:
            continue
        if (moved := abs(minutes(stop.pickup_time) - minutes(told))) > tolerance + SLACK_MIN:
            yield Violation(
                rule="promise",
                message=f"would be collected {moved:.1f} min from the confirmed "
                f"{told:%H:%M}; the tolerance is {tolerance:g} min",
                amount=moved - tolerance,
                booking_id=stop.booking_id,
            )


def may_start(case: TripCase) -> Iterator[Violation]:
    """A trip that has not left needs a vehicle in service, and cannot leave in the past."""
    situation = case.situation
    if case.trip.booking_ids in situation.under_way:
        return
    if case.vehicle.id in situation.commitments.out_of_service:
        yield Violation(rule="out_of_service", message="is out of service")
    if (past := situation.now - situation.clock.minutes(case.trip.departure_time)) > SLACK_MIN:
        message = f"would have had to leave {past:.1f} min ago"
        yield Violation(rule="now", message=message, amount=past)


TRIP_RULES = (
    one_way,
    room,
    privacy,
    one_group,
    windows,
    detours,
    time_aboard,
    timetable,
    promises,
    may_start,
)
