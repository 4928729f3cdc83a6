"""The one parser: from the booking table and the settings to bookings and problems."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import Any

from vspa_core.errors import Question
from vspa_core.files.bookings.calendar import Calendar
from vspa_core.files.bookings.row_reader import RowProblem, RowReader
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.booking import WINDOW_FIELDS, Booking, Unserved
from vspa_core.model.place import Place
from vspa_core.model.settings import Settings
from vspa_core.travel import network_for
from vspa_core.travel.pace import Pace

_TEXT_FIELDS = ("name", "phone", "address", "flight", "notes")


@dataclass(frozen=True)
class Reading:
    """Every row is in `bookings` or in `unusable`. `days` has the date of each row that has one."""

    bookings: tuple[Booking, ...]
    problems: tuple[RowProblem, ...] = ()
    questions: tuple[Question, ...] = ()
    days: tuple[tuple[str, date], ...] = ()

    @cached_property
    def by_id(self) -> dict[str, Booking]:
        return {booking.id: booking for booking in self.bookings}

    @cached_property
    def unusable(self) -> tuple[Unserved, ...]:
        reasons: dict[str, list[str]] = {}
        for problem in self.problems:
            if problem.blocking:
                reasons.setdefault(problem.booking_id, []).append(problem.describe())
        return tuple(Unserved(key, ". ".join(found)) for key, found in reasons.items())


def read_table(table: BookingTable, settings: Settings) -> Reading:
    calendar, clock, pace = Calendar(table, settings), settings.clock, Pace(settings)
    readers = [
        RowReader(row.line, record, settings, calendar)
        for row, record in zip(table.rows, table.records.values(), strict=True)
    ]
    places = [reader.place() for reader in readers]
    direct_min = _direct_minutes(readers, places, settings)
    bookings, days, extra_columns = [], [], table.extra_columns
    for row, reader, place in zip(table.rows, readers, places, strict=True):
        record, party, private = reader.record, reader.passengers(), reader.private()
        windows = reader.windows(partial(pace.arrival, free_min=direct_min.get(place, 0.0)))
        flight_time = reader.flight_time(needed=reader.source == "flight_time")
        if row.note:
            reader.complain("id", row.note, blocking=False)
        if windows is None:
            continue
        details: dict[str, Any] = {field: record.get(field, "") for field in _TEXT_FIELDS}
        details.update(zip(WINDOW_FIELDS, map(clock.moment, windows), strict=True))
        middle = clock.moment((windows.desired_from + windows.desired_until) / 2)
        days.append(
            (
                record["id"],
                (flight_time if reader.source == "flight_time" and flight_time else middle).date(),
            )
        )
        if place is None or party is None or any(problem.blocking for problem in reader.problems):
            continue
        bookings.append(
            Booking(
                record["id"],
                place,
                party,
                private=private,
                flight_time=flight_time and clock.moment(clock.minutes(flight_time)),
                extra=tuple((column, record[column]) for column in extra_columns),
                **details,
            )
        )
    asked = {r.question.setting: r.question for r in reversed(readers) if r.question}
    problems = tuple(problem for reader in readers for problem in reader.problems)
    return Reading(tuple(bookings), problems, tuple(asked.values()), tuple(days))


def _direct_minutes(
    readers: list[RowReader], places: list[Place | None], settings: Settings
) -> dict[Place | None, float]:
    """Only rows that give a pickup time need the drive. One with no road is refused later."""
    wanted = [p for r, p in zip(readers, places, strict=True) if p and r.source == "pickup_time"]
    if not wanted:
        return {}
    minutes = network_for(settings).table(wanted, [settings.airport.place]).free_min[:, 0].tolist()
    return {place: time for place, time in zip(wanted, minutes, strict=True) if math.isfinite(time)}
