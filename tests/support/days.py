from vspa_core import solve
from vspa_core.day.day import Day
from vspa_core.files.bookings.mends import table_of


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


def planned_day(bookings, settings):
    return replanned(Day(name="Test", table=table_of(bookings, settings), settings=settings), 1)
