"""Splits a file of several days into working days, each of which has the whole fleet."""

from bisect import bisect_left
from collections import Counter
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from vspa_core.files.bookings.calendar import Calendar, with_standard_times
from vspa_core.files.bookings.reading import Reading
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.settings import Settings

# A working day ends in the longest lull that touches the hours from midnight to this.
_LAST_END = timedelta(hours=3)
# Any lull of this length lets every vehicle get home, so a longer one is no better.
_FULL_LULL = timedelta(hours=4)
_NIGHT_HOURS = (22, 23, 0, 1, 2)


def split_by_day(
    table: BookingTable, settings: Settings, reading: Reading
) -> dict[date, BookingTable]:
    """In order of date. The times are rewritten so that each part reads as it did in the whole."""
    table = with_standard_times(table, settings)
    days = ids_by_day(reading, Calendar(table, settings).default_day)
    return {day: table.only(ids) for day, ids in days.items()}


def readings_by_day(reading: Reading, settings: Settings) -> dict[date, Reading]:
    days = ids_by_day(reading, settings.date or datetime.now(settings.clock.zone).date())
    return {day: reading.only(ids) for day, ids in days.items()}


def ids_by_day(reading: Reading, default: date) -> dict[date, set[str]]:
    """A row with no time, or one cancelled on a day with no rides, goes to the largest day."""
    cancelled = dict(reading.cancellations)
    live = sorted((moment, key) for key, moment in reading.times if key not in cancelled)
    dates = dict(reading.days)
    days: dict[date, set[str]] = {}
    for start, end in pairwise(_cuts([moment for moment, _ in live])):
        day = Counter(dates[key] for _, key in live[start:end]).most_common(1)[0][0]
        days.setdefault(day, set()).update(key for _, key in live[start:end])
    largest = days.setdefault(max(days, key=lambda day: len(days[day]), default=default), set())
    placed = {key for _, key in live}
    for key in {entry.id for entry in reading.unusable} - placed:
        days.get(dates.get(key, date.min), largest).add(key)
    return days


def _cuts(moments: list[datetime]) -> list[int]:
    """The positions at which days start, and then the end."""

    def lull(position: int) -> timedelta:
        if not 0 < position < len(moments):
            return _FULL_LULL
        return min(moments[position] - moments[position - 1], _FULL_LULL)

    cuts = {0, len(moments)}
    for day in {moment.date() for moment in moments}:
        midnight = datetime.combine(day, time())
        first, last = (bisect_left(moments, at) for at in (midnight, midnight + _LAST_END))
        cuts.add(max(range(first, last + 1), key=lull))
    # A few rides of one night are no day of their own.
    for start, end in pairwise(sorted(cuts)):
        is_one_night = moments[end - 1] - moments[start] < timedelta(hours=len(_NIGHT_HOURS))
        if is_one_night and all(moment.hour in _NIGHT_HOURS for moment in moments[start:end]):
            cuts -= {nearer} if lull(nearer := min(start, end, key=lull)) < _FULL_LULL else set()
    return sorted(cuts)
