"""Reads a log of driven rides. Its cells and formats are read as those of bookings are."""

from contextlib import suppress
from dataclasses import replace

from vspa_core.errors import InputError, Question
from vspa_core.files.bookings import cells
from vspa_core.files.bookings.airports import Airports
from vspa_core.files.bookings.calendar import Calendar
from vspa_core.files.bookings.loading import plain_tables
from vspa_core.files.bookings.row_reader import RowReader
from vspa_core.files.bookings.table import DATE_FIELDS, BookingTable, Row
from vspa_core.files.bookings.vocabulary import squeezed
from vspa_core.files.sheets.sheet import MOST_BYTES
from vspa_core.model.rides import LeftOut, Ride, RideLog
from vspa_core.model.settings import Settings

MOST_RIDES = 200_000
# A log's two times take the roles of two of a booking's.
_START, _END = "pickup_time", "arrive_by"
_OWN_NAMES = {_START: "picked_up", _END: "dropped_off"}
_HEADERS = {
    _START: "picked up, picked up at, actual pickup, actual pickup time, start time, started, "
    "started at, trip start, 实际上车时间",
    _END: "dropped off, dropped off at, actual drop off, actual drop off time, drop off date time, "
    "end time, ended, ended at, trip end, 下车时间, 实际下车时间",
}
_METERS = {
    squeezed(header): km
    for km, headers in (
        (1.0, "metered km, km, distance km, trip km, driven km, 公里数"),
        (1.609344, "metered miles, miles, distance miles, trip miles"),
    )
    for header in headers.split(", ")
}


def read_ride_log(content: bytes | str, settings: Settings) -> RideLog:
    """Raises InputError when the file as a whole cannot be used, or can be read in two ways."""
    if len(content) > MOST_BYTES:
        raise InputError(f"The log is larger than {MOST_BYTES // 1024**2} MB; use its latest part")
    known = [(name, role) for role, names in _HEADERS.items() for name in names.split(", ")]
    options = replace(settings.importing, columns=(*known, *settings.importing.columns))
    notices: list[str] = []
    tables = plain_tables(content, options, MOST_RIDES, notices)
    calendar, airports = Calendar(_times_of(tables), settings), Airports(settings)
    rows = []
    for table in tables:
        _check_columns(table, settings)
        meter = next((column for column in table.columns if squeezed(column) in _METERS), None)
        rows += [
            _ride(RowReader(row.line, record, settings, calendar), settings, airports, meter)
            for row, record in zip(table.rows, table.records.values(), strict=True)
        ]
    return RideLog(
        tuple(row for row in rows if isinstance(row, Ride)),
        tuple(row for row in rows if isinstance(row, LeftOut)),
        tuple(notices),
    )


def _times_of(tables: list[BookingTable]) -> BookingTable:
    """Whether the day or the month comes first is settled by the whole log."""
    columns = ("id", _START, _END, *DATE_FIELDS)
    records = (record for table in tables for record in table.records.values())
    return BookingTable(
        columns, tuple(Row(0, tuple(record.get(c, "") for c in columns)) for record in records)
    )


def _check_columns(table: BookingTable, settings: Settings) -> None:
    place = ("lat", "lon") if settings.on_globe else ("x", "y")
    if lacking := [column for column in (*place, _START, _END) if column not in table.columns]:
        hints = "".join(
            f'. If a column is {_OWN_NAMES[role]}, give it the role "{role}" under [import.columns]'
            for role in lacking
            if role in _OWN_NAMES
        )
        raise InputError(
            f"A ride log needs the columns {', '.join(place)}, picked_up and dropped_off; none was "
            f"found for {', '.join(_OWN_NAMES.get(column, column) for column in lacking)}{hints}"
        )


def _ride(
    reader: RowReader, settings: Settings, airports: Airports, meter: str | None
) -> Ride | LeftOut:
    if status := reader.cancellation():
        return LeftOut(reader.line, "Not driven", status)
    door, direction = reader.place(), reader.direction()
    airport = reader.airport_number(airports, door)
    start = reader.moment(_START)
    end = start and reader.moment(_END, near=start)
    if asked := reader.question:
        raise Question(_in_own_names(asked.text), asked.setting, asked.answers)
    for problem in reader.problems:
        if problem.blocking:
            return LeftOut(
                reader.line, f"Unusable {_in_own_names(problem.column)}", problem.message
            )
    assert door is not None
    assert start is not None
    assert end is not None
    metered_km = None
    if meter:
        with suppress(ValueError):
            metered_km = cells.number(reader.record[meter]) * _METERS[squeezed(meter)]
    first, last = map(settings.clock.minutes, (start, end))
    return Ride(reader.line, door, airport, direction, first, last - first, metered_km)


def _in_own_names(text: str) -> str:
    for role, name in _OWN_NAMES.items():
        text = text.replace(role, name, 1)
    return text
