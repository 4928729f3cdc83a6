"""Reads one row of the booking table."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from typing import Literal, TypeVar

from vspa_core.errors import InputError, Question
from vspa_core.files.bookings import cells, counts
from vspa_core.files.bookings.airports import Airports
from vspa_core.files.bookings.calendar import Calendar
from vspa_core.files.bookings.ride_words import ride_of, why_left_out
from vspa_core.files.bookings.table import NO_DATE, Record
from vspa_core.files.gcj02 import from_gcj02
from vspa_core.model.booking import WINDOW_FIELDS, Direction
from vspa_core.model.loads import CARGO
from vspa_core.model.place import GeoPoint, Place, PlanePoint, straight_km
from vspa_core.model.satisfaction import Windows
from vspa_core.model.screening import party_fault, place_fault
from vspa_core.model.settings import Service, Settings

Mend = Literal["swap", "split", "place", "accept"]
Value = TypeVar("Value")
_AT_THE_AIRPORT_KM = 0.3
# The default longest detour. Windows must not move with the sliders.
_SHARED_RIDE = Service().beta


@dataclass(frozen=True, slots=True)
class RowProblem:
    """A problem that is not `blocking` is a warning: the booking is planned all the same."""

    line: int
    booking_id: str
    column: str
    message: str
    mend: Mend | None = None
    blocking: bool = True

    def describe(self) -> str:
        column = "" if self.column == "row_doubt" else f", {self.column}"
        return f"Row {self.line}{column}: {self.message}"


class RowReader:
    """Each method gives None when it cannot, and has then added to `problems`."""

    def __init__(self, line: int, record: Record, settings: Settings, calendar: Calendar) -> None:
        self.line, self.record = line, record
        self.problems: list[RowProblem] = []
        self.question: Question | None = None
        self._settings, self._calendar = settings, calendar
        self._filled = cells.filled(record)

    def complain(
        self, column: str, message: str, mend: Mend | None = None, *, blocking: bool = True
    ) -> None:
        problem = RowProblem(self.line, self.record["id"], column, message, mend, blocking)
        if problem not in self.problems:
            self.problems.append(problem)

    def has(self, *columns: str) -> bool:
        return self._filled.issuperset(columns)

    def _read(
        self,
        column: str,
        parse: Callable[[str], Value],
        mend: Mend | None = None,
        *,
        needed: bool = True,
    ) -> Value | None:
        text = self.record.get(column, "")
        try:
            return parse(text)
        except Question as question:
            asked = f"Row {self.line}, {column}: {question.text}"
            self.question = Question(asked, question.setting, question.answers)
            self.complain(column, question.text, blocking=needed)
        except (ValueError, OverflowError) as error:
            message = f'"{text[:60]}" {error}' if text else "The cell is empty"
            if text == NO_DATE:
                message = "The date is empty, though other rows have one"
            elif text.startswith("#") and " in cell " in text:
                message = f"The sheet has {text[:60].replace('#FORMULA', 'a formula')}"
            self.complain(column, message, mend, blocking=needed)
        return None

    def passengers(self) -> int | None:
        party = self._settings.importing.default_passengers
        if party is None or self.has("passengers"):
            party = self._read("passengers", counts.head_count)
        if party == 0:
            self.complain("passengers", f'"{self.record["passengers"]}" is nobody to collect')
        elif party and (fault := party_fault(party, self._settings)):
            self.complain("passengers", fault, "split")
        return party

    def private(self) -> bool:
        return self.has("private") and bool(self._read("private", cells.flag))

    def cancellation(self) -> str | None:
        return why_left_out(self.record.get("status", ""))

    def direction(self) -> Direction:
        text = ride_of(self.record.get("direction", ""), letters=True).direction
        if text not in ("to", "from") and self.has("direction"):
            self.complain("direction", f'"{self.record["direction"][:60]}" is neither to nor from')
        return "from" if text == "from" else "to"

    def airport_number(self, airports: Airports, door: Place | None) -> int:
        text = self.record["airport"] if self.has("airport") else ""
        if (number := airports.number(text)) is None:
            known = ", ".join(site.label or "the main one" for site in self._settings.airports)
            self.complain("airport", f'"{text[:60]}" is not in the settings, which have {known}')
            return 0
        if door and straight_km(door, self._settings.airports[number].place) < _AT_THE_AIRPORT_KM:
            message = "The place is at the airport itself; it should be the passenger's door"
            self.complain("address", message, "place", blocking=False)
        return number

    def cargo(self) -> dict[str, int]:
        """A load that the fleet does not limit cannot keep a booking from its ride."""
        kind = self._settings.fleet[0]
        return {
            name: self._read(name, counts.amount, needed=getattr(kind, load.room) is not None) or 0
            for load in CARGO
            if (name := load.carried) in self._filled
        }

    def place(self) -> Place | None:
        systems = [("lat", "lon"), ("x", "y")][:: 1 if self._settings.on_globe else -1]
        pair = next((pair for pair in systems if self.has(pair[0]) or self.has(pair[1])), None)
        if pair is None:
            if self.has("address"):
                self.complain(
                    "address", f'"{self.record["address"][:80]}" is not on the map yet', "place"
                )
            else:
                self.complain(", ".join(systems[0]), "No place is given", "place")
            return None
        parse = cells.degrees if pair[0] == "lat" else cells.number
        first, second = (self._read(column, parse, "place") for column in pair)
        if first is None or second is None:
            return None
        try:
            place = self._point(first, second) if pair[0] == "lat" else PlanePoint(first, second)
        except InputError as error:
            if pair[0] == "lat" and abs(first) <= 180 and abs(second) <= 90:
                self.complain("lat, lon", "Latitude and longitude look swapped", "swap")
            else:
                self.complain(", ".join(pair), str(error), "place")
            return None
        if fault := place_fault(place, self._settings):
            self.complain(
                ", ".join(pair), fault.reason, "swap" if fault.kind == "swapped" else "place"
            )
            return None
        if self.has("place_doubt"):
            self.complain("address", self.record["place_doubt"], "place", blocking=False)
        return place

    def _point(self, lat: float, lon: float) -> GeoPoint:
        point = GeoPoint(lat, lon)
        return from_gcj02(point) if self._settings.importing.coordinates == "gcj02" else point

    def _day(self, *columns: str) -> date | None:
        for column in filter(self._filled.__contains__, columns):
            return self._read(column, self._calendar.whole_day)
        return None

    def moment(
        self, column: str, *, near: datetime | None = None, after: bool = True, needed: bool = True
    ) -> datetime | None:
        dates = ("pickup_date", "date") if column == "pickup_time" else ("date", "pickup_date")
        day = self._day(*dates)
        return self._read(
            column,
            lambda text: self._calendar.moment(
                text, day, near=near, after=after, ranged=column == "pickup_time"
            ),
            needed=needed,
        )

    @cached_property
    def flight_time(self) -> datetime | None:
        if not self.has("flight_time"):
            return None
        # Collected on one date, a passenger may fly after midnight.
        by_pickup = self.has("pickup_date", "pickup_time") and not self.has("date")
        pickup = self.moment("pickup_time", needed=False) if by_pickup else None
        after = not pickup or self.direction() == "to"
        return self.moment(
            "flight_time", near=pickup, after=after, needed=self.source == "flight_time"
        )

    @cached_property
    def source(self) -> str | None:
        """The first of the columns that can give windows which this row has."""
        if self.has("desired_from", "desired_until"):
            return "desired_from"
        return next(filter(self.has, ("arrive_by", "flight_time", "pickup_time", "latest")), None)

    def windows(
        self, direction: Direction, direct_arrival: Callable[[float], float]
    ) -> Windows | None:
        """`direct_arrival` gives the end of a direct drive from a pickup at the given minute."""
        source, check_in = self.source, self._settings.check_in
        if source is None:
            given = [column for column in ("desired_from", "desired_until") if self.has(column)]
            message = "The other end of the window is empty" if given else "No time is given"
            columns = ("flight_time", "arrive_by", "pickup_time", "desired_from")
            self.complain(
                next(iter(given or [c for c in columns if c in self.record]), "flight_time"),
                message,
            )
            return None
        moment = self.flight_time if source == "flight_time" else self.moment(source)
        if moment is None:
            return None
        at = self._settings.clock.minutes(moment)
        if source == "desired_from":
            return self._stated_windows(moment, direction)
        if source == "pickup_time" and (slot := self._calendar.written(self.record[source])).until:
            end = at + (slot.until - (slot.seconds or 0)) / 60
            return self._slot_windows(at, end, direction, direct_arrival)
        if direction == "from" and source in ("flight_time", "pickup_time"):
            meeting = self._settings.meeting
            at += meeting.ready_minutes if source == "flight_time" else 0
            return Windows(
                at, at, at + meeting.desired_wait_minutes, at + meeting.longest_wait_minutes
            )
        if source == "flight_time":
            desired, limit = check_in.desired_minutes_before, check_in.limit_minutes_before
            return Windows(at - limit[0], at - desired[0], at - desired[1], at - limit[1])
        if source == "pickup_time":
            at = direct_arrival(at)
            return Windows(at - 30, at - 10, at + 10, at + 30)
        if source == "latest" and self.has("earliest"):
            start = self._minutes("earliest", moment, after=False)
            return None if start is None else self._in_order(Windows(start, start, at, at))
        return Windows(at - 40, at - 20, at, at)

    def _slot_windows(
        self, start: float, end: float, direction: Direction, direct: Callable[[float], float]
    ) -> Windows:
        if direction == "from":
            return Windows(start, start, end, end)
        # Late enough that a shared ride, which takes longer, still begins inside the slot.
        last, boarding = direct(end), self._settings.travel.boarding_min
        first = min(start + _SHARED_RIDE * (direct(start) - start) + 2 * boarding, last)
        return Windows(first, first, last + boarding, last + boarding)

    def _minutes(self, column: str, near: datetime, *, after: bool) -> float | None:
        moment = self.moment(column, near=near, after=after)
        return None if moment is None else self._settings.clock.minutes(moment)

    def _stated_windows(self, opening: datetime, direction: Direction) -> Windows | None:
        start, end = (
            self._settings.clock.minutes(opening),
            self._minutes("desired_until", opening, after=True),
        )
        if end is None:
            return None
        # Nobody leaves the airport before they are ready.
        earliest: float | None = start - (20 if direction == "to" else 0)
        if self.has("earliest"):
            earliest = self._minutes("earliest", opening, after=False)
        latest = self._minutes("latest", opening, after=True) if self.has("latest") else end + 20
        if earliest is None or latest is None:
            return None
        return self._in_order(Windows(earliest, start, end, latest))

    def _in_order(self, windows: Windows) -> Windows | None:
        stated = [(n, t) for n, t in zip(WINDOW_FIELDS, windows, strict=True) if self.has(n)]
        for (name, start), (next_name, end) in pairwise(stated):
            if start > end:
                message = f'"{self.record[next_name]}" is before {name}, "{self.record[name]}"'
                self.complain(next_name, message)
                return None
        return windows
