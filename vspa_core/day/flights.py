"""Flights as a dispatcher thinks of them: each with its bookings, which all move at once."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from vspa_core.day.day import Day
from vspa_core.day.edits import FLIGHT_CANCELLED, with_table
from vspa_core.errors import InputError
from vspa_core.files.bookings.calendar import Calendar
from vspa_core.files.bookings.cells import plain
from vspa_core.files.bookings.mends import time_cell
from vspa_core.files.bookings.table import TIME_FIELDS, Record
from vspa_core.model.booking import WINDOW_FIELDS, Booking, Direction

_DAY = timedelta(days=1)
# A time with no date may bring a flight this far forward. Further, it could be tomorrow's.
_MOST_ADVANCE = timedelta(hours=6)
_MINUTES, _HOURS = "(?:m|mins?|minutes?)", "(?:h|hrs?|hours?)"
_SPAN = re.compile(rf"(?:(\d{{1,2}}) ?(?:{_HOURS}|:(?=\d\d$)) ?)?(?:(\d{{1,4}}) ?{_MINUTES}?)?")
# With no sign, only "by" or a unit tells a delay from a time: "delayed 14:35" is a time.
_DELAYS = (
    re.compile(r"(?:delay(?:ed)? )?(?P<sign>[-+]) ?(?P<span>\d.*)"),
    re.compile(r"delay(?:ed)? by (?P<span>\d.*)"),
    re.compile(rf"delay(?:ed)? (?P<span>\d.*(?:{_MINUTES}|hrs?|hours?)|\d ?h)"),
    re.compile(r"(?P<span>\d.*[a-z]) (?:late|delay)"),
)
# "delayed 15" and "delayed 1:30" could be either, and are refused.
_BEFORE_A_TIME = re.compile(
    r"^(?:delayed (?:to|until)|delayed(?= \d\d:?\d\d)|now|et[ad]|estimated|expected) +", re.I
)
_CANCELLED = re.compile(r"cancel(l?ed)?|canx|cnx|cxl|cnl|取消")


@dataclass(frozen=True)
class Flight:
    """`booking_ids` include the cancelled. `times` has several if its bookings disagree."""

    number: str
    direction: Direction
    airport: str
    times: tuple[datetime, ...]
    booking_ids: tuple[str, ...]


@dataclass(frozen=True)
class News:
    """A flight's new time, or its cancellation if `time` is None."""

    flight: Flight
    time: datetime | None


def _number_key(text: str) -> str:
    """BA 0117, ba117 and BA-117 are one flight."""
    return re.sub(r"^([a-z]{2,3}|[a-z]\d|\d[a-z])?0*(?=\d)", r"\1", re.sub(r"\W", "", plain(text)))


def _readable(day: Day) -> dict[str, Booking]:
    return day.reading.by_id | {booking.id: booking for booking in day.reading.cancelled}


def flights_of(day: Day) -> list[Flight]:
    """In order of time. A row that cannot be read goes with the first flight of its number."""
    bookings, records = _readable(day), day.table.records
    numbered: dict[str, list[str]] = {}
    for key, record in records.items():
        if number := _number_key(record.get("flight", "")):
            numbered.setdefault(number, []).append(key)
    flights = []
    for ids in numbered.values():
        ways: dict[tuple[Direction, str], list[str]] = {}
        for key in sorted(ids, key=lambda key: key not in bookings):
            booking = bookings.get(key)
            way = (booking.direction, booking.airport) if booking else next(iter(ways), ("to", ""))
            ways.setdefault(way, []).append(key)
        for (direction, airport), own in ways.items():
            times = {time for key in own if key in bookings and (time := bookings[key].flight_time)}
            number = records[own[0]]["flight"]
            flights.append(Flight(number, direction, airport, tuple(sorted(times)), tuple(own)))
    minutes = day.settings.clock.minutes
    return sorted(flights, key=lambda f: (not f.times, [*map(minutes, f.times)], f.number))


def flight_numbered(day: Day, number: str, direction: str) -> Flight | None:
    """None unless exactly one fits."""
    wanted = _number_key(number), direction
    found = [f for f in flights_of(day) if (_number_key(f.number), f.direction) == wanted]
    return found[0] if len(found) == 1 else None


def _nearest(calendar: Calendar, text: str, near: datetime) -> datetime:
    moments = (calendar.moment(text, (near + days * _DAY).date()) for days in (0, 1, -1))
    return min(moments, key=lambda moment: abs(_face(moment) - _face(near)))


def _face(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)


def _delay_min(text: str) -> int | None:
    for shape in _DELAYS:
        if (delay := shape.fullmatch(plain(text))) and (span := _SPAN.fullmatch(delay["span"])):
            minutes = 60 * int(span[1] or 0) + int(span[2] or 0)
            return -minutes if delay.groupdict().get("sign") == "-" else minutes
    return None


def new_flight_time(day: Day, booking_ids: Iterable[str], text: str) -> datetime:
    """From a time, with or without its date, or from a delay such as +45 or "delayed 2 h"."""
    bookings, clock = _readable(day), day.settings.clock
    known = [bookings[key] for key in booking_ids if key in bookings]
    old = min((booking.flight_time for booking in known if booking.flight_time), default=None)
    if not (text := text.strip()):
        raise InputError("Type the new time, such as 14:35, or a delay, such as +45")
    if (delay_min := _delay_min(text)) is not None:
        if old is None:
            raise InputError(f'"{text}" needs a flight time to count from')
        return clock.moment(clock.minutes(old) + delay_min)
    text = _BEFORE_A_TIME.sub("", text)
    calendar, near = Calendar(day.table, day.settings), old or (known[0].latest if known else None)
    try:
        moment = calendar.moment(text, near and near.date())
        if near is None or calendar.day(text):
            return moment
        nearest = _nearest(calendar, text, near)
    except ValueError as error:
        raise InputError(getattr(error, "text", f'"{text}" {error}')) from error
    if abs(_face(nearest) - _face(near)) <= _MOST_ADVANCE:
        return nearest
    if _face(moment) < _face(near):
        raise InputError(
            f'"{text}" could be earlier that day or on the next. '
            f"Add the date, as in {moment + _DAY:%Y-%m-%d %H:%M}"
        )
    return moment


def _moved_cells(day: Day, booking: Booking | None, record: Record, flight: datetime) -> Record:
    """Times that the row states itself move as far as the flight does."""
    clock, cells = day.settings.clock, {"flight_time": time_cell(flight)}
    stated = [field for field in TIME_FIELDS if field not in cells and record.get(field)]
    if not (stated and booking and booking.flight_time):
        return dict.fromkeys(stated, "") | cells
    delay_min = clock.minutes(flight) - clock.minutes(booking.flight_time)

    def delayed(moment: datetime) -> str:
        return time_cell(clock.moment(clock.minutes(moment) + delay_min))

    calendar = Calendar(day.table, day.settings)
    try:
        return cells | {f: delayed(_nearest(calendar, record[f], booking.latest)) for f in stated}
    except ValueError:
        return cells | {field: delayed(getattr(booking, field)) for field in WINDOW_FIELDS}


def _with_cells(day: Day, changes: Mapping[str, Record]) -> Day:
    return with_table(day, day.table.changed(changes), keep_plan=True)


def with_flight_time(day: Day, booking_id: str, text: str) -> Day:
    """For one booking, such as one that has changed to another flight."""
    flight, record = new_flight_time(day, [booking_id], text), day.table.records[booking_id]
    cells = _moved_cells(day, _readable(day).get(booking_id), record, flight)
    return _with_cells(day, {booking_id: cells})


def with_news(day: Day, news: Iterable[News]) -> Day:
    """A new time also brings back the bookings that were cancelled with their flight.

    A cancellation leaves alone those who have been collected for the airport already.
    """
    bookings, cancelled, records = _readable(day), day.cancelled, day.table.records
    changes: dict[str, Record] = {}
    for item in news:
        for key in item.flight.booking_ids:
            with_flight = records[key].get("status") == FLIGHT_CANCELLED
            if item.time is None:
                if key not in cancelled and not is_on_the_way(day, key):
                    changes[key] = {"status": FLIGHT_CANCELLED}
            else:
                cells = _moved_cells(day, bookings.get(key), records[key], item.time)
                changes[key] = {**cells, "status": ""} if with_flight else cells
    return _with_cells(day, changes)


def is_on_the_way(day: Day, booking_id: str) -> bool:
    """Collected for the airport already, so that no news of the flight can move the booking."""
    seated = day.paperwork.by_booking.get(booking_id)
    return bool(seated and not seated[0].from_airport and day.has_passed(seated[1].time))


def cancelled_with(day: Day, flight: Flight) -> list[str]:
    records = day.table.records
    return [key for key in flight.booking_ids if records[key].get("status") == FLIGHT_CANCELLED]


def read_news(day: Day, text: str) -> tuple[list[News], list[str]]:
    """Lines of a flight and its new time, delay or "cancelled"; and why any line is left out."""
    by_number: dict[str, list[Flight]] = {}
    for flight in flights_of(day):
        by_number.setdefault(_number_key(flight.number), []).append(flight)
    news: dict[Flight, News] = {}
    problems = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            if line.strip():
                item = _line_news(day, by_number, line)
                if news.setdefault(item.flight, item) != item:
                    raise InputError(f"an earlier line says otherwise of {item.flight.number}")
        except InputError as error:
            problems.append(f"Line {number}: {error}")
    return list(news.values()), problems


def _line_news(day: Day, by_number: Mapping[str, list[Flight]], line: str) -> News:
    words = list(re.finditer(r'[^\s,;|"，；]+', line))
    for word in words[:3]:
        if not (flights := by_number.get(_number_key(line[: word.end()]))):
            continue
        if len(flights) > 1:
            raise InputError(f"several flights are {flights[0].number}; choose one in the table")
        (flight,), rest = flights, line[word.end() :].strip(' \t,;|"，；')
        if _CANCELLED.fullmatch(plain(rest)):
            return News(flight, None)
        if not rest:
            raise InputError(f"{flight.number} has no new time")
        return News(flight, new_flight_time(day, flight.booking_ids, rest))
    raise InputError(f'no booking is on the flight in "{line.strip()[:60]}"')
