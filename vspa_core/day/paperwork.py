"""A plan joined with its bookings, as every export and screen needs it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import compress, groupby

from vspa_core.errors import ServiceError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.booking import Booking
from vspa_core.model.loads import LOADS
from vspa_core.model.place import Place
from vspa_core.model.plan import Plan, Stop, Trip, Vehicle, Violation
from vspa_core.model.settings import Settings, Site
from vspa_core.travel import roads_for

RunKey = tuple[str, int]


def whole_minute(moment: datetime) -> datetime:
    """Never later than the plan's time, so that passengers are ready when the vehicle comes."""
    return moment.replace(second=0, microsecond=0)


@dataclass(frozen=True, slots=True)
class Pickup:
    """A booking's stop at its door, reached at `time`. Stops at one place share a `number`."""

    number: int
    stop: Stop
    booking: Booking
    time: datetime


@dataclass(frozen=True, slots=True)
class Run:
    """One trip of one vehicle. `number` counts from 1, and `warnings` are the rules it breaks.

    `route` starts at the depot or where the last trip ended, which `origin` names. Its first leg
    is driven empty. `break_before` is the driver's break, if it comes just before this trip.
    """

    vehicle: Vehicle
    number: int
    trip: Trip
    pickups: tuple[Pickup, ...]
    route: tuple[Place, ...]
    warnings: tuple[str, ...]
    airport: Site
    origin: str
    break_before: tuple[datetime, datetime] | None

    @property
    def key(self) -> RunKey:
        return self.vehicle.id, self.number

    @property
    def from_airport(self) -> bool:
        return self.trip.direction == "from"

    @property
    def airport_label(self) -> str:
        return self.airport.label or "the airport"

    @property
    def heading(self) -> str:
        """Such as "To LGA" or "From the airport"."""
        return f"{self.trip.direction.capitalize()} {self.airport.code or self.airport_label}"

    @property
    def terminals(self) -> tuple[str, ...]:
        return tuple(sorted({pickup.booking.terminal for pickup in self.pickups} - {""}))

    @property
    def loads(self) -> str:
        """Such as "5 passengers, 3 bags"."""
        return loads_words(*(pickup.booking for pickup in self.pickups))


@dataclass(frozen=True, eq=False)
class Paperwork:
    """`flags` are warnings beyond the rules that the plan breaks."""

    title: str
    table: BookingTable
    bookings: Mapping[str, Booking]
    settings: Settings
    plan: Plan
    flags: tuple[Violation, ...] = ()

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        return tuple(run for vehicle in self.plan.vehicles for run in self._runs_of(vehicle))

    @cached_property
    def by_booking(self) -> dict[str, tuple[Run, Pickup]]:
        return {pickup.booking.id: (run, pickup) for run in self.runs for pickup in run.pickups}

    @property
    def ferries(self) -> dict[RunKey, str]:
        """A warning for each run that takes a ferry. It may ask the road server."""
        return self._ferry_check[0]

    @property
    def ferries_unchecked(self) -> str:
        """Why `ferries` may be lacking. A server that is down must not hold the sheets up."""
        return self._ferry_check[1]

    @property
    def ferry_warnings(self) -> list[str]:
        found = [f"{name}, trip {number}: {text}" for (name, number), text in self.ferries.items()]
        return [self.ferries_unchecked] if self.ferries_unchecked else found

    def place_doubt(self, booking_id: str) -> str:
        return self.table.records.get(booking_id, {}).get("place_doubt", "")

    @cached_property
    def _ferry_check(self) -> tuple[dict[RunKey, str], str]:
        if (roads := roads_for(self.settings)) is None:
            return {}, ""
        home = (self.settings.depot.place,)
        routes = [
            run.route + home
            if run.vehicle.home_time and run.number == len(run.vehicle.trips)
            else run.route
            for run in self.runs
        ]
        try:
            crossings = roads.ferries(routes)
        except ServiceError as error:
            return {}, f"The routes were not checked for ferries. {error}"
        pairs = zip(self.runs, crossings, strict=True)
        return {run.key: _ferry_words(run, legs) for run, legs in pairs if any(legs)}, ""

    def _runs_of(self, vehicle: Vehicle) -> Iterator[Run]:
        broken = [v for v in (*self.plan.waived, *self.flags) if v.vehicle_id == vehicle.id]
        start, origin, rest = self.settings.depot.place, "the depot", vehicle.break_span
        for index, trip in enumerate(vehicle.trips):
            airport = self.settings.airport_named(trip.airport)
            doors, pickups = [], []
            for door, stops in groupby(trip.stops, lambda s: self.bookings[s.booking_id].place):
                doors.append(door)
                pickups += [
                    Pickup(len(doors), s, self.bookings[s.booking_id], trip.door_time(s))
                    for s in stops
                ]
            outbound = trip.direction == "to"
            resting = rest is not None and rest[0] < trip.loaded_from
            run = Run(
                vehicle,
                index + 1,
                trip,
                tuple(pickups),
                (start, *doors, airport.place) if outbound else (start, airport.place, *doors),
                tuple(v.describe() for v in broken if v.trip_index in (index, None)),
                airport,
                origin,
                rest if resting else None,
            )
            yield run
            start, rest = run.route[-1], None if resting else rest
            origin = run.airport_label if outbound else "the last drop-off"


def _ferry_words(run: Run, by_ferry: list[bool]) -> str:
    doors = [f"stop {number + 1}" for number in range(run.pickups[-1].number)]
    ends = [run.airport_label, *doors] if run.from_airport else [*doors, run.airport_label]
    crossed = " and to ".join(compress([*ends, "the depot"], by_ferry))
    return f"Ferry on the way to {crossed}. The times allow for no queue: check the sailings"


def terminal_words(terminal: str) -> str:
    """A bare "B" or "2E" gains the word; "T2" and "North Terminal" stay as typed."""
    return (
        f"Terminal {terminal}" if re.fullmatch(r"\d{1,2}[A-Za-z]?|[A-Za-z]", terminal) else terminal
    )


def loads_words(*bookings: Booking) -> str:
    amounts = ((load, sum(getattr(one, load.carried) for one in bookings)) for load in LOADS)
    return ", ".join(load.counted(amount) for load, amount in amounts if amount)


def has_close_bound(plan: Plan) -> bool:
    return plan.gap is not None and plan.gap <= 0.25


def proof_words(plan: Plan) -> str:
    if plan.status == "optimal":
        return "Proven optimal"
    if plan.gap is None or not has_close_bound(plan):
        return "No close bound on the optimum"
    # Rounded up, so that the claim stays true.
    places = 2 if plan.gap < 0.001 else 1
    percent = -(-100 * plan.gap * 10**places // 1) / 10**places
    return f"At most {percent:.{places}f}% above the optimum"
