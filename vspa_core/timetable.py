"""Gives times, distances and costs to vehicles whose trips and stops are already chosen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from typing import Self

from vspa_core.errors import InputError
from vspa_core.model.arrival import best_arrival
from vspa_core.model.booking import Booking
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments
from vspa_core.model.plan import Stop, Trip, Vehicle
from vspa_core.model.satisfaction import TOUCH_MIN, Windows
from vspa_core.model.settings import Settings, VehicleType
from vspa_core.travel import network_for
from vspa_core.travel.network import Network
from vspa_core.travel.pace import Pace

_AT_AIRPORT_KM = 1e-7
_ROUNDING_MIN = 1e-4
Span = tuple[float, float]


@dataclass(frozen=True, slots=True)
class TripDraft:
    """Stops in order. The airport time stays as close to `keep_near` as the rules allow."""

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


@dataclass(slots=True)
class _Run:
    """A measured trip. Leg 0 is the empty drive, and leg k leaves the k-th booking."""

    draft: TripDraft
    bookings: list[Booking]
    parties: list[tuple[int, Windows]]
    leg_km: list[float]
    leg_free_min: list[float]
    leg_boarding_min: list[float]
    direct_km: list[float]


class Timetabler:
    """Drafts that break rules get times too, so that the rule checker can say what is wrong.

    A draft with the stops of a locked trip keeps that trip's airport time.
    """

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
        self._network = network or network_for(settings)
        self._clock = clock = settings.clock
        self._pace = Pace(settings)
        self._locked = {t.booking_ids: clock.minutes(t.airport_time) for t in commitments.locked}
        self._told = {key: clock.minutes(moment) for key, moment in commitments.confirmed}
        self._tolerance_min = commitments.tolerance_min
        self._now = clock.minutes(commitments.now) if commitments.now else -math.inf
        self._home_km = self._home_free_min = 0.0
        if settings.operation.return_to_depot:
            home = self._network.legs([(settings.airport.place, settings.depot.place)])
            self._home_km, self._home_free_min = float(home.km[0]), float(home.free_min[0])

    def vehicles(self, drafts: Sequence[VehicleDraft]) -> tuple[Vehicle, ...]:
        """Raises InputError when two stops in a row have no road between them."""
        runs = iter(self._measure(drafts))
        return tuple(self._vehicle(draft, [next(runs) for _ in draft.trips]) for draft in drafts)

    def _measure(self, drafts: Sequence[VehicleDraft]) -> list[_Run]:
        depot, airport = self._settings.depot.place, self._settings.airport.place
        trips = [
            (trip, airport if index else depot, [self._bookings[key] for key in trip.booking_ids])
            for draft in drafts
            for index, trip in enumerate(draft.trips)
        ]
        pairs = []
        for _, origin, aboard in trips:
            places = [booking.place for booking in aboard]
            pairs += [*pairwise([origin, *places, airport]), *((p, airport) for p in places)]
        legs = self._network.legs(pairs)
        km, free_min = legs.km.tolist(), legs.free_min.tolist()
        boarding = self._settings.travel.boarding_min
        runs, start = [], 0
        for trip, _, aboard in trips:
            middle, end = start + len(aboard) + 1, start + 2 * len(aboard) + 1
            if not math.isfinite(sum(km[start:end])):
                raise InputError(f"No road links the stops {', '.join(trip.booking_ids)}")
            between = [0.0 if a.place == b.place else boarding for a, b in pairwise(aboard)]
            runs.append(
                _Run(
                    draft=trip,
                    bookings=aboard,
                    parties=[(b.passengers, b.windows(self._clock)) for b in aboard],
                    leg_km=km[start:middle],
                    leg_free_min=free_min[start:middle],
                    leg_boarding_min=[0.0, *between, boarding],
                    direct_km=km[middle:end],
                )
            )
            start = end
        return runs

    def _arrival(self, run: _Run, moment: float, from_leg: int = 0) -> float:
        for leg in range(from_leg, len(run.leg_km)):
            moment = self._pace.arrival(moment + run.leg_boarding_min[leg], run.leg_free_min[leg])
        return moment

    def _times(self, run: _Run, arrival: float) -> list[float]:
        """The departure, then each pickup."""
        times = []
        for leg in reversed(range(len(run.leg_km))):
            arrival = self._pace.departure(arrival, run.leg_free_min[leg])
            arrival -= run.leg_boarding_min[leg]
            times.append(arrival)
        return times[::-1]

    def _own_span(self, run: _Run) -> Span:
        """The arrivals that the trip allows, whatever its vehicle does before and after."""
        if (locked := self._locked.get(run.draft.booking_ids)) is not None:
            return locked, locked
        service = self._settings.service
        spans = [windows.at_level(service.alpha, service.eta) for _, windows in run.parties]
        first, last = max(span[0] for span in spans), min(span[1] for span in spans)
        if first > last:
            # Being early is the smaller harm: nobody misses a flight.
            first = last
        for leg, booking in enumerate(run.bookings, start=1):
            if (told := self._told.get(booking.id)) is not None:
                first = min(last, max(first, self._arrival(run, told - self._tolerance_min, leg)))
                last = max(first, min(last, self._arrival(run, told + self._tolerance_min, leg)))
        return min(last, max(first, self._arrival(run, self._now))), last

    def _chain(self, runs: list[_Run], own: list[Span], shift: Span) -> tuple[list[Span], float]:
        """Each trip's arrivals that leave room for the others, and the minutes that do not fit."""
        turnaround = self._settings.operation.turnaround_min
        firsts, ready, misfit = [], shift[0], 0.0
        for run, (first, last) in zip(runs, own, strict=True):
            first = max(first, self._arrival(run, ready))
            misfit += max(0.0, first - last)
            firsts.append(min(first, last))
            ready = firsts[-1] + turnaround
        due = self._pace.departure(shift[1], self._home_free_min)
        misfit += max(0.0, firsts[-1] - due)
        spans = []
        for run, first, (_, last) in zip(runs[::-1], firsts[::-1], own[::-1], strict=True):
            spans.append((first, max(first, min(last, due))))
            due = self._times(run, spans[-1][1])[0] - turnaround
        return spans[::-1], misfit

    def _spans(self, runs: list[_Run], kind: VehicleType) -> list[Span]:
        own = [self._own_span(run) for run in runs]
        if kind.shift is None:
            return self._chain(runs, own, (-math.inf, math.inf))[0]
        day = self._clock.moment(own[0][1]).date()
        shifts = [kind.shift_on(day - timedelta(days=back), self._clock) for back in (0, 1, 2)]
        return min((self._chain(runs, own, shift) for shift in shifts), key=lambda c: c[1])[0]

    def _wish(self, run: _Run, first: float, last: float) -> float:
        kept = [
            self._arrival(run, self._told[booking.id], leg)
            for leg, booking in enumerate(run.bookings, start=1)
            if booking.id in self._told
        ]
        if run.draft.keep_near is not None:
            kept = [self._clock.minutes(run.draft.keep_near)]
        if kept:
            return min(last, max(first, (min(kept) + max(kept)) / 2))
        return best_arrival(run.parties, first, last, self._settings.service.eta)

    def _choose_arrivals(self, runs: list[_Run], spans: list[Span]) -> list[float]:
        if len(runs) == 1:
            return [self._wish(runs[0], *spans[0])]
        turnaround = self._settings.operation.turnaround_min
        wishes = [self._wish(run, *span) for run, span in zip(runs, spans, strict=True)]
        # Start from times that crowd no later trip's wish, then let each use the room left.
        arrivals, due = list(wishes), math.inf
        for index in reversed(range(len(runs))):
            arrivals[index] = max(spans[index][0], min(wishes[index], due))
            due = self._times(runs[index], arrivals[index])[0] - turnaround
        for index in range(1, len(runs)):
            reachable = self._arrival(runs[index], arrivals[index - 1] + turnaround)
            arrivals[index] = min(spans[index][1], max(arrivals[index], reachable))
        for index, run in enumerate(runs):
            first, last = spans[index]
            if index:
                first = max(first, self._arrival(run, arrivals[index - 1] + turnaround))
            if index + 1 < len(runs):
                last = min(last, self._times(runs[index + 1], arrivals[index + 1])[0] - turnaround)
            if first <= last + TOUCH_MIN:
                arrivals[index] = self._wish(run, first, max(first, last))
        return arrivals

    def _trip(self, run: _Run, arrival: float, span: Span) -> Trip:
        moment, eta = self._clock.moment, self._settings.service.eta
        departure, *pickups = self._times(run, arrival)
        rides_km = list(accumulate(run.leg_km[:0:-1]))[::-1]
        stops = tuple(
            Stop(
                booking_id=booking.id,
                passengers=size,
                pickup_time=moment(pickup),
                dropoff_time=moment(arrival),
                satisfaction=windows.satisfaction(arrival, eta, _ROUNDING_MIN),
                detour=ride_km / direct_km if direct_km > _AT_AIRPORT_KM else 1.0,
                ride_km=ride_km,
            )
            for booking, (size, windows), pickup, ride_km, direct_km in zip(
                run.bookings, run.parties, pickups, rides_km, run.direct_km, strict=True
            )
        )
        soonest, latest = (moment(self._times(run, end)[0]) for end in span)
        return Trip(
            stops=stops,
            departure_time=moment(departure),
            airport_time=moment(arrival),
            departure_range=(soonest, latest),
            empty_km=run.leg_km[0],
            loaded_km=rides_km[0],
            empty_until=moment(pickups[0]),
        )

    def _vehicle(self, draft: VehicleDraft, runs: list[_Run]) -> Vehicle:
        kind = self._settings.vehicle_type(draft.type_name)
        spans = self._spans(runs, kind)
        arrivals = self._choose_arrivals(runs, spans)
        trips = tuple(map(self._trip, runs, arrivals, spans))
        driven_km = sum(trip.distance_km for trip in trips) + self._home_km
        home = self._pace.arrival(arrivals[-1], self._home_free_min)
        return Vehicle(
            id=draft.id,
            type_name=kind.name,
            trips=trips,
            cost=kind.fixed_cost + kind.cost_per_km * driven_km,
            home_km=self._home_km,
            home_time=self._clock.moment(home)
            if self._settings.operation.return_to_depot
            else None,
        )
