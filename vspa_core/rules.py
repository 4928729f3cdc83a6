"""The one judge of a plan. It shares no code with the solvers and trusts no stated figure."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.place import Place
from vspa_core.model.plan import Plan, Trip, Vehicle, Violation
from vspa_core.model.settings import Settings, VehicleType
from vspa_core.travel import network_for
from vspa_core.travel.network import Network
from vspa_core.travel.pace import Pace

# Plans keep times to the millisecond; slow hours can stretch that rounding.
SLACK_MIN = 1e-3
SLACK_KM = 1e-7


def check_plan(
    plan: Plan,
    bookings: Sequence[Booking],
    settings: Settings,
    *,
    commitments: Commitments = NO_COMMITMENTS,
    network: Network | None = None,
) -> tuple[Violation, ...]:
    """Every rule that `plan` breaks; empty when it is valid."""
    judge = Judge(bookings, settings, commitments=commitments, network=network)
    return (
        *judge.everyone_once(plan),
        *judge.fleet_size(plan),
        *judge.locks_kept(plan),
        *judge.vehicles(plan.vehicles),
    )


class Judge:
    """One method for each rule. `vehicles` judges some vehicles without the rest of their plan."""

    def __init__(
        self,
        bookings: Sequence[Booking],
        settings: Settings,
        *,
        commitments: Commitments = NO_COMMITMENTS,
        network: Network | None = None,
    ) -> None:
        self._bookings = {booking.id: booking for booking in bookings}
        self._settings = settings
        self._commitments = commitments
        self._network = network or network_for(settings)
        self._clock = settings.clock
        self._pace = Pace(settings)
        self._types = {kind.name: kind for kind in settings.fleet}
        self._confirmed = dict(commitments.confirmed)
        self._left = {trip.booking_ids for trip in commitments.locked if trip.has_left}
        self._km: dict[tuple[Place, Place], float] = {}
        self._free_min: dict[tuple[Place, Place], float] = {}

    def everyone_once(self, plan: Plan) -> Iterator[Violation]:
        listed = Counter(stop.booking_id for stop in plan.stops())
        listed.update(entry.id for entry in plan.unserved)
        for booking_id in self._bookings:
            if (times := listed[booking_id]) != 1:
                message = f"is listed {times} times" if times else "is missing from the plan"
                yield Violation(rule="once", message=message, amount=times, booking_id=booking_id)

    def fleet_size(self, plan: Plan) -> Iterator[Violation]:
        for vehicle_id, times in Counter(vehicle.id for vehicle in plan.vehicles).items():
            if times > 1:
                message = f"is listed {times} times"
                yield Violation(rule="fleet", message=message, amount=times, vehicle_id=vehicle_id)
        off = self._commitments.out_of_service
        used = Counter(vehicle.type_name for vehicle in plan.vehicles if vehicle.id not in off)
        for kind in self._settings.fleet:
            if kind.count is None:
                continue
            spare = self._commitments.spare_count(kind.name, kind.count)
            if used[kind.name] > spare:
                message = f"uses {used[kind.name]} of type {kind.name}; {spare} are in service"
                yield Violation(rule="fleet", message=message, amount=used[kind.name] - spare)

    def locks_kept(self, plan: Plan) -> Iterator[Violation]:
        arrivals = {(v.id, trip.booking_ids): trip.airport_time for v, trip in plan.trips()}
        minutes = self._clock.minutes
        for lock in self._commitments.locked:
            arrival = arrivals.get((lock.vehicle_id, lock.booking_ids))
            if arrival is None or abs(minutes(arrival) - minutes(lock.airport_time)) > SLACK_MIN:
                message = f"would change the locked trip that arrives at {lock.airport_time:%H:%M}"
                yield Violation(rule="lock", message=message, vehicle_id=lock.vehicle_id)

    def vehicles(self, vehicles: Sequence[Vehicle]) -> list[Violation]:
        faults = [list(self._well_formed(vehicle)) for vehicle in vehicles]
        sound = [vehicle for vehicle, found in zip(vehicles, faults, strict=True) if not found]
        self._measure(sound)
        return [fault for found in faults for fault in found] + [
            replace(violation, vehicle_id=vehicle.id)
            for vehicle in sound
            for violation in self._vehicle_rules(vehicle)
        ]

    def _well_formed(self, vehicle: Vehicle) -> Iterator[Violation]:
        messages = [
            f"collects {booking_id}, which is not a booking"
            for trip in vehicle.trips
            for booking_id in trip.booking_ids
            if booking_id not in self._bookings
        ]
        if vehicle.type_name not in self._types:
            messages.append(f"is a {vehicle.type_name}, which the fleet does not have")
        if not vehicle.trips or not all(trip.stops for trip in vehicle.trips):
            messages.append("collects nobody")
        return (Violation(rule="unknown", message=m, vehicle_id=vehicle.id) for m in messages)

    def _route(self, trip: Trip, index: int) -> list[Place]:
        depot, airport = self._settings.depot.place, self._settings.airport.place
        pickups = [self._bookings[stop.booking_id].place for stop in trip.stops]
        return [airport if index else depot, *pickups, airport]

    def _measure(self, vehicles: Sequence[Vehicle]) -> None:
        airport = self._settings.airport.place
        wanted = {(airport, self._settings.depot.place)}
        for vehicle in vehicles:
            for index, trip in enumerate(vehicle.trips):
                route = self._route(trip, index)
                wanted.update(pairwise(route), ((place, airport) for place in route[1:-2]))
        pairs = [pair for pair in wanted if pair not in self._km]
        if pairs:
            legs = self._network.legs(pairs)
            self._km.update(zip(pairs, legs.km.tolist(), strict=True))
            self._free_min.update(zip(pairs, legs.free_min.tolist(), strict=True))

    def _vehicle_rules(self, vehicle: Vehicle) -> Iterator[Violation]:
        kind = self._types[vehicle.type_name]
        driven_km = 0.0
        for index, trip in enumerate(vehicle.trips):
            route = self._route(trip, index)
            leg_kms = [self._km[leg] for leg in pairwise(route)]
            driven_km += sum(leg_kms)
            for violation in (
                *self._seats(trip, kind),
                *self._privacy(trip),
                *self._windows(trip),
                *self._detours(trip, route, leg_kms),
                *self._timetable(trip, route),
                *self._promises(trip),
                *self._may_start(trip, vehicle),
                *(self._turnaround(vehicle.trips[index - 1], trip) if index else ()),
            ):
                yield replace(violation, trip_index=index)
        yield from self._shift(vehicle, kind)
        yield from self._price(vehicle, kind, driven_km)

    def _seats(self, trip: Trip, kind: VehicleType) -> Iterator[Violation]:
        """Equation (8)."""
        aboard = sum(self._bookings[stop.booking_id].passengers for stop in trip.stops)
        if aboard > kind.seats:
            message = f"would carry {aboard} passengers; it seats {kind.seats}"
            yield Violation(rule="seats", message=message, amount=aboard - kind.seats)

    def _privacy(self, trip: Trip) -> Iterator[Violation]:
        for stop in trip.stops:
            if self._bookings[stop.booking_id].private and len(trip.stops) > 1:
                yield Violation(
                    rule="private",
                    message="booked a private ride but would share it",
                    amount=len(trip.stops) - 1,
                    booking_id=stop.booking_id,
                )

    def _windows(self, trip: Trip) -> Iterator[Violation]:
        """Equations (10) and (11)."""
        service = self._settings.service
        arrival = self._clock.minutes(trip.airport_time)
        for stop in trip.stops:
            windows = self._bookings[stop.booking_id].windows(self._clock)
            opens, closes = windows.at_level(service.alpha, service.eta)
            if (miss := max(opens - arrival, arrival - closes)) > SLACK_MIN:
                side = "early" if arrival < opens else "late"
                message = (
                    f"would arrive {miss:.1f} min too {side} for {service.alpha:.0%} satisfaction"
                )
                yield Violation(
                    rule="window", message=message, amount=miss, booking_id=stop.booking_id
                )
            scores = [
                windows.satisfaction(arrival + nudge, service.eta, SLACK_MIN)
                for nudge in (-2 * SLACK_MIN, 0, 2 * SLACK_MIN)
            ]
            if not min(scores) - 1e-6 <= stop.satisfaction <= max(scores) + 1e-6:
                yield _misstated("satisfaction", stop.satisfaction, scores[1], stop.booking_id)

    def _detours(self, trip: Trip, route: list[Place], leg_kms: list[float]) -> Iterator[Violation]:
        """Equation (9)."""
        beta = self._settings.service.beta
        for position, stop in enumerate(trip.stops, start=1):
            ride_km, direct_km = sum(leg_kms[position:]), self._km[route[position], route[-1]]
            detour = ride_km / direct_km if direct_km > SLACK_KM else 1.0
            if ride_km > beta * direct_km + SLACK_KM:
                message = (
                    f"would ride {detour:.2f} times the direct distance; the limit is {beta:g}"
                    if direct_km > SLACK_KM
                    else f"is at the airport already but would ride {ride_km:.1f} km"
                )
                amount = detour - beta if direct_km > SLACK_KM else ride_km
                yield Violation(
                    rule="detour", message=message, amount=amount, booking_id=stop.booking_id
                )
            if not math.isclose(stop.detour, detour, rel_tol=1e-6, abs_tol=1e-6):
                yield _misstated("detour", stop.detour, detour, stop.booking_id)

    def _timetable(self, trip: Trip, route: list[Place]) -> Iterator[Violation]:
        """Equation (7): each time follows from the one before, with no waiting."""
        stated = (trip.departure_time, *(s.pickup_time for s in trip.stops), trip.airport_time)
        times = [self._clock.minutes(moment) for moment in stated]
        for position, leg in enumerate(pairwise(route)):
            same_stop = position < len(trip.stops) and leg[0] == leg[1]
            boarding = self._settings.travel.boarding_min if position and not same_stop else 0
            reached = self._pace.arrival(times[position] + boarding, self._free_min[leg])
            if (miss := abs(reached - times[position + 1])) > SLACK_MIN:
                message = (
                    f"has a time that is {miss:.1f} min from what the drive takes"
                    if math.isfinite(miss)
                    else "has a leg with no road"
                )
                yield Violation(rule="timetable", message=message, amount=miss)

    def _promises(self, trip: Trip) -> Iterator[Violation]:
        tolerance = self._commitments.tolerance_min
        for stop in trip.stops:
            if (told := self._confirmed.get(stop.booking_id)) is None:
                continue
            moved = abs(self._clock.minutes(stop.pickup_time) - self._clock.minutes(told))
            if moved > tolerance + SLACK_MIN:
                yield Violation(
                    rule="promise",
                    message=f"would be collected {moved:.1f} min from the confirmed "
                    f"{told:%H:%M}; the tolerance is {tolerance:g} min",
                    amount=moved - tolerance,
                    booking_id=stop.booking_id,
                )

    def _may_start(self, trip: Trip, vehicle: Vehicle) -> Iterator[Violation]:
        if trip.booking_ids in self._left:
            return
        if vehicle.id in self._commitments.out_of_service:
            yield Violation(rule="out_of_service", message="is out of service")
        if (now := self._commitments.now) is not None:
            past = self._clock.minutes(now) - self._clock.minutes(trip.departure_time)
            if past > SLACK_MIN:
                message = f"would have had to leave {past:.1f} min ago"
                yield Violation(rule="now", message=message, amount=past)

    def _turnaround(self, before: Trip, trip: Trip) -> Iterator[Violation]:
        operation = self._settings.operation
        if not operation.reuse_vehicles:
            yield Violation(rule="reuse", message="would make a second trip, but reuse is off")
            return
        ready = self._clock.minutes(before.airport_time) + operation.turnaround_min
        if (short := ready - self._clock.minutes(trip.departure_time)) > SLACK_MIN:
            message = f"would have to leave {short:.1f} min before it is ready from its last trip"
            yield Violation(rule="turnaround", message=message, amount=short)

    def _shift(self, vehicle: Vehicle, kind: VehicleType) -> Iterator[Violation]:
        if kind.shift is None:
            return
        leaving = vehicle.trips[0].departure_time
        start = self._clock.minutes(leaving)
        end = self._clock.minutes(vehicle.trips[-1].airport_time)
        if self._settings.operation.return_to_depot:
            home = self._settings.airport.place, self._settings.depot.place
            end = self._pace.arrival(end, self._free_min[home])
        days = (leaving.date() + timedelta(days=offset) for offset in (-1, 0, 1))
        shifts = (kind.shift_on(day, self._clock) for day in days)
        outside = min(max(opens - start, 0) + max(end - closes, 0) for opens, closes in shifts)
        if outside > SLACK_MIN:
            hours = f"{kind.shift[0]:%H:%M}–{kind.shift[1]:%H:%M}"
            message = f"would work {outside:.1f} min outside its shift of {hours}"
            yield Violation(rule="shift", message=message, amount=outside)

    def _price(self, vehicle: Vehicle, kind: VehicleType, driven_km: float) -> Iterator[Violation]:
        """Equation (2)."""
        if self._settings.operation.return_to_depot:
            driven_km += self._km[self._settings.airport.place, self._settings.depot.place]
        cost = kind.fixed_cost + kind.cost_per_km * driven_km
        for name, stated, true in (
            ("distance", vehicle.distance_km, driven_km),
            ("cost", vehicle.cost, cost),
        ):
            if not math.isclose(stated, true, rel_tol=1e-8, abs_tol=1e-6):
                yield _misstated(name, stated, true)


def _misstated(name: str, stated: float, true: float, booking_id: str | None = None) -> Violation:
    message = f"has a stated {name} of {stated:.3f}; it is {true:.3f}"
    return Violation(
        rule="figure", message=message, amount=abs(stated - true), booking_id=booking_id
    )
