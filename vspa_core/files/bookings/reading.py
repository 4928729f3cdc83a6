"""The one parser: from the booking table and the settings to bookings and problems."""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, cached_property, partial
from typing import Any, Self

from vspa_core.errors import Question
from vspa_core.files.bookings.airports import Airports
from vspa_core.files.bookings.calendar import Calendar
from vspa_core.files.bookings.row_reader import RowProblem, RowReader
from vspa_core.files.bookings.table import DATE_FIELDS, BookingTable
from vspa_core.files.bulk import in_bulk
from vspa_core.model.booking import WINDOW_FIELDS, Booking, Unserved
from vspa_core.model.place import Place
from vspa_core.model.settings import Settings
from vspa_core.travel import network_for
from vspa_core.travel.pace import Pace, lane_of

_TEXT_FIELDS = ("name", "phone", "address", "flight", "notes", "terminal", "share_group")


@dataclass(frozen=True)
class Reading:
    """Every row is in `bookings` or in `unusable`.

    `times` has each row's local time at the airport, and `days` its date or its flight's.
    `cancellations` pairs the id of each row that wants no ride with the reason.
    Such a row has no problems, and is in `cancelled` too if it can be read.
    """

    bookings: tuple[Booking, ...]
    problems: tuple[RowProblem, ...] = ()
    questions: tuple[Question, ...] = ()
    days: tuple[tuple[str, date], ...] = ()
    times: tuple[tuple[str, datetime], ...] = ()
    cancellations: tuple[tuple[str, str], ...] = ()
    cancelled: tuple[Booking, ...] = ()
    notices: tuple[str, ...] = ()

    def only(self, ids: Container[str]) -> Self:
        return replace(
            self,
            bookings=tuple(booking for booking in self.bookings if booking.id in ids),
            problems=tuple(problem for problem in self.problems if problem.booking_id in ids),
            days=tuple(pair for pair in self.days if pair[0] in ids),
            times=tuple(pair for pair in self.times if pair[0] in ids),
            cancellations=tuple(pair for pair in self.cancellations if pair[0] in ids),
            cancelled=tuple(booking for booking in self.cancelled if booking.id in ids),
        )

    @cached_property
    def by_id(self) -> dict[str, Booking]:
        return {booking.id: booking for booking in self.bookings}

    @cached_property
    def unusable(self) -> tuple[Unserved, ...]:
        reasons: dict[str, list[str]] = {}
        for problem in self.problems:
            if problem.blocking:
                reasons.setdefault(problem.booking_id, []).append(problem.describe())
        return (
            *(Unserved(key, ". ".join(found)) for key, found in reasons.items()),
            *(Unserved(key, reason, cancelled=True) for key, reason in self.cancellations),
        )


@in_bulk()
def read_table(table: BookingTable, settings: Settings) -> Reading:
    calendar, clock, airports = Calendar(table, settings), settings.clock, Airports(settings)
    paces = [Pace(settings, lane_of(number, "to")) for number in range(len(settings.airports))]
    moment = cache(clock.moment)
    face = cache(lambda minutes: moment(minutes).replace(tzinfo=None))
    readers = [
        RowReader(row.line, record, settings, calendar)
        for row, record in zip(table.rows, table.records.values(), strict=True)
    ]
    places = [reader.place() for reader in readers]
    direct_min = _direct_minutes(readers, places, settings)
    bookings, days, times, extra_columns = [], [], [], table.extra_columns
    for row, reader, place in zip(table.rows, readers, places, strict=True):
        record, party, private = reader.record, reader.passengers(), reader.private()
        direction, airport = reader.direction(), reader.airport_number(airports, place)
        free_min = direct_min.get((place, airport), 0.0)
        windows = reader.windows(direction, partial(paces[airport].arrival, free_min=free_min))
        cargo = reader.cargo()
        if reader.has("row_doubt"):
            reader.complain("row_doubt", record["row_doubt"], "accept")
        flight_time = reader.flight_time
        if row.note:
            reader.complain("id", row.note, blocking=False)
        problems = reader.problems
        if windows is None or (problems and any(p.column in DATE_FIELDS for p in problems)):
            continue
        details: dict[str, Any] = {field: record.get(field, "") for field in _TEXT_FIELDS}
        details.update(cargo)
        details.update(zip(WINDOW_FIELDS, map(moment, windows), strict=True))
        middle = face((windows.desired_from + windows.desired_until) / 2)
        dated_by = flight_time if reader.source == "flight_time" and flight_time else middle
        days.append((record["id"], dated_by.date()))
        times.append((record["id"], middle))
        if place is None or party is None or (problems and any(p.blocking for p in problems)):
            continue
        bookings.append(
            Booking(
                record["id"],
                place,
                party,
                private=private,
                flight_time=flight_time and moment(clock.minutes(flight_time)),
                extra=tuple((column, record[column]) for column in extra_columns),
                direction=direction,
                airport=settings.airports[airport].code if airport else "",
                **details,
            )
        )
    cancellations = {r.record["id"]: reason for r in readers if (reason := r.cancellation())}
    live = [reader for reader in readers if reader.record["id"] not in cancellations]
    asked = {r.question.setting: r.question for r in reversed(live) if r.question}
    return Reading(
        tuple(booking for booking in bookings if booking.id not in cancellations),
        tuple(problem for reader in live for problem in reader.problems),
        tuple(asked.values()),
        tuple(days),
        tuple(times),
        tuple(cancellations.items()),
        tuple(booking for booking in bookings if booking.id in cancellations),
    )


def _direct_minutes(
    readers: list[RowReader], places: list[Place | None], settings: Settings
) -> dict[tuple[Place | None, int], float]:
    """Only rows that give a pickup time need the drive. One with no road is refused later."""
    wanted = [p for r, p in zip(readers, places, strict=True) if p and r.source == "pickup_time"]
    if not wanted:
        return {}
    table = network_for(settings).table(wanted, [site.place for site in settings.airports])
    return {
        (place, airport): minutes
        for place, row in zip(wanted, table.free_min.tolist(), strict=True)
        for airport, minutes in enumerate(row)
        if math.isfinite(minutes)
    }
