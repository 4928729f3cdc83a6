"""Changes to a day's bookings."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, timedelta

from vspa_core.day.board import Board
from vspa_core.day.day import Day
from vspa_core.day.dispatch import fit_in
from vspa_core.errors import InputError
from vspa_core.files.bookings.calendar import Calendar, with_standard_times
from vspa_core.files.bookings.mends import time_cell
from vspa_core.files.bookings.reading import Reading
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.booking import WINDOW_FIELDS, Booking
from vspa_core.model.settings import Settings

# Beyond this many changed bookings, planning again under the same promises does better.
_MOST_FITTED = 40


def _when_and_where(booking: Booking | None) -> object:
    return booking and (booking.place, *(getattr(booking, field) for field in WINDOW_FIELDS))


def _demand(booking: Booking | None) -> object:
    return booking and (_when_and_where(booking), booking.passengers, booking.private)


def with_table(day: Day, table: BookingTable) -> Day:
    """On a live day the changes are fitted into the plan; otherwise the plan goes stale.

    A booking with a new time or place loses its confirmation. A booking that changes leaves a
    locked trip, but never one that is already on the road.
    """
    if table == day.table:
        return day
    edited = replace(day, table=table)
    old, new = day.reading.by_id, edited.reading.by_id
    changed = {
        key for key in old.keys() | new.keys() if _demand(old.get(key)) != _demand(new.get(key))
    }
    if not changed and day.reading.unusable == edited.reading.unusable:
        return edited
    on_the_road = {key for lock in day.binding.locked if lock.has_left for key in lock.booking_ids}
    loose = changed - (on_the_road & new.keys())
    types = [kind.name for kind in day.settings.fleet]
    promised = tuple(
        (key, moment)
        for key, moment in day.commitments.confirmed
        if key in new and _when_and_where(old.get(key)) == _when_and_where(new[key])
    )
    commitments = replace(day.commitments.limited_to(new.keys() - loose, types), confirmed=promised)
    edited = replace(edited, commitments=commitments)
    if not day.is_live or len(loose & new.keys()) > _MOST_FITTED:
        return replace(edited, stale=True)
    board = Board(edited)
    unplannable = old.keys() - board.bookings.keys()
    board.remove(loose | unplannable, retime=changed)
    waiting = [entry.id for entry in board.plan.unserved if entry.for_want_of_vehicle]
    fit_in(
        board,
        [
            key
            for key in dict.fromkeys([*sorted(loose), *waiting[:_MOST_FITTED]])
            if key in board.bookings
        ],
    )
    return board.finish()


def with_flight_time(day: Day, booking_id: str, text: str) -> Day:
    """Times that the row states itself move as far as the flight does."""
    booking, record = day.reading.by_id.get(booking_id), day.table.records[booking_id]
    calendar, clock = Calendar(day.table, day.settings), day.settings.clock
    near = (booking.flight_time or booking.latest) if booking else None
    try:
        flight = calendar.moment(text, None, near=near)
    except ValueError as error:
        raise InputError(getattr(error, "text", f'"{text}" {error}')) from error
    if (
        near
        and flight.replace(tzinfo=None) - near.replace(tzinfo=None) > timedelta(hours=20)
        and len(text) <= 8
    ):
        flight -= timedelta(days=1)
    cells = {"flight_time": time_cell(flight)}
    stated = [field for field in (*WINDOW_FIELDS, "arrive_by") if record.get(field)]
    if booking and booking.flight_time and stated:
        delay = clock.minutes(flight) - clock.minutes(booking.flight_time)
        for field, minutes in zip(WINDOW_FIELDS, booking.windows(clock), strict=True):
            cells[field] = time_cell(clock.moment(minutes + delay))
    else:
        cells |= dict.fromkeys(stated, "")
    return with_table(day, day.table.changed({booking_id: cells}))


@dataclass(frozen=True)
class Merge:
    """A newer export against the day. `changed` gives (column, old, new) for each booking id."""

    newer: BookingTable
    added: tuple[str, ...]
    changed: dict[str, tuple[tuple[str, str, str], ...]]
    missing: tuple[str, ...]

    def applied_to(self, table: BookingTable, cancel: Collection[str] = ()) -> BookingTable:
        changes = {
            key: {column: new for column, _, new in cells} for key, cells in self.changed.items()
        }
        return table.without(cancel).changed(
            changes, [self.newer.records[key] for key in self.added]
        )


def compare_exports(table: BookingTable, newer: BookingTable) -> Merge:
    """Columns that the newer file lacks stay, and so does the pin of an unchanged address."""
    changed = {}
    for key, record in newer.records.items():
        if (old := table.records.get(key)) is None:
            continue
        cells, pin = dict(record), ("lat", "lon", "x", "y", "place_doubt")
        if not any(cells.get(column) for column in pin):
            moved = cells.get("address", old.get("address")) != old.get("address")
            cells |= {column: "" if moved else old.get(column, "") for column in pin}
        if differing := tuple(
            (c, old.get(c, ""), new) for c, new in cells.items() if old.get(c, "") != new
        ):
            changed[key] = differing
    added = tuple(key for key in newer.records if key not in table.records)
    return Merge(
        newer, added, changed, tuple(key for key in table.records if key not in newer.records)
    )


def split_by_day(
    table: BookingTable, settings: Settings, reading: Reading
) -> dict[date, BookingTable]:
    """Stragglers around midnight, and rows with no readable time, stay with the main day."""
    table = with_standard_times(table, settings)
    groups: dict[date, set[str]] = {}
    for key, day in reading.days:
        groups.setdefault(day, set()).add(key)
    for day in sorted(groups):
        hours = [
            reading.by_id[key].desired_from.hour for key in groups[day] if key in reading.by_id
        ]
        for step, near_midnight in (
            (-1, max(hours, default=0) < 2),
            (1, min(hours, default=23) >= 23),
        ):
            neighbour = groups.get(day + timedelta(days=step), set())
            if near_midnight and day in groups and len(neighbour) > 10 * len(groups[day]):
                neighbour |= groups.pop(day)
    main = max(
        groups, key=lambda day: len(groups[day]), default=Calendar(table, settings).default_day
    )
    groups.setdefault(main, set()).update(table.records.keys() - dict(reading.days).keys())
    return {day: table.only(groups[day]) for day in sorted(groups)}
