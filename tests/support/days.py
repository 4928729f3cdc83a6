from textwrap import dedent

from vspa_core import solve
from vspa_core.day import dispatch
from vspa_core.day.changes import passenger_changes, seats_of
from vspa_core.day.day import Day
from vspa_core.files.bookings.loading import load_table
from vspa_core.files.bookings.mends import table_of
from vspa_core.planning.solve import quick_plan


def replanned(day, limit_s=0.1):
    reading = day.reading
    plan = solve(
        reading.bookings,
        day.settings,
        time_limit_s=limit_s,
        warm_start=day.plan,
        commitments=day.binding,
        unusable=reading.unusable,
    )
    return day.with_plan(plan)


def quickly_planned(day):
    """The same every time, as it runs no timed search."""
    return day.with_plan(quick_plan(day.planner(), "best", [day.plan] if day.plan else []))


def new_day(bookings, settings):
    return Day(name="Test", table=table_of(bookings, settings), settings=settings)


def planned_day(bookings, settings):
    return replanned(new_day(bookings, settings), 1)


def confirmed(day):
    return dispatch.set_confirmed(day, day.table.records, True)


def day_of(rows, settings):
    """Planned, from lines of CSV under their header."""
    table = load_table(dedent(rows).strip(), settings.importing).table
    return quickly_planned(Day(name="Test", table=table, settings=settings))


def seats(day):
    """Each booking's vehicle and pickup time."""
    return {key: seat.describe() for key, seat in seats_of(day.plan).items()}


def to_tell(day):
    return [change.booking_id for change in passenger_changes(day)]
