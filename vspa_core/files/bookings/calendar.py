"""Settles a table's times: their dates, the order of day and month, and clock changes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache, cached_property
from zoneinfo import ZoneInfo

from vspa_core.errors import Question
from vspa_core.files.bookings import cells, times
from vspa_core.files.bookings.airports import local_zone
from vspa_core.files.bookings.clock_times import DAY
from vspa_core.files.bookings.table import DATE_FIELDS, TIME_FIELDS, BookingTable
from vspa_core.files.bookings.zones import zone_named
from vspa_core.model.settings import Settings

# A window whose end is this much before its start on the clock ends on the next day.
_WRAP = timedelta(hours=12)
# A date with no year is the first such day from this long before the file's own time.
_LOOK_BACK = timedelta(days=90)


class Calendar:
    """Its methods raise ValueError for a cell that is no time, and Question for an unclear one."""

    def __init__(self, table: BookingTable, settings: Settings) -> None:
        self._settings, self._options, self._zone = (
            settings,
            settings.importing,
            settings.clock.zone,
        )
        self.default_day = settings.date or datetime.now(self._zone).date()
        # Thousands of rows share a few hundred times.
        self.moment, self.whole_day = cache(self._moment), cache(self._whole_day)
        written = list(_written_cells(table))
        proven = {cell.days[0][0] for cell in written if len(cell.days) == 1} - {""}
        self._order = proven.pop() if len(proven) == 1 else self._options.date_order
        # With no time zone to convert to, the file's own offset is the clock.
        offsets = [cell.offset_min for cell in written if cell.offset_min is not None]
        self._file_zone = timezone(timedelta(minutes=min(offsets, default=0)))
        with_year = sorted(day for cell in written for _, day in cell.days[:1] if day[0])
        self._first_day = self.default_day - _LOOK_BACK
        if with_year and not settings.date:
            self._first_day = date(*with_year[len(with_year) // 2]) - _LOOK_BACK  # type: ignore[arg-type]

    def written(self, text: str) -> times.Written:
        """What could be a range or an offset is an offset only if it is the local one."""
        written = times.parse(text)
        if (
            written.until is None
            or written.offset_min is None
            or re.search(r"\+|utc|gmt", text, re.I)
        ):
            return written
        face = datetime.combine(self.day(text) or self.default_day, time(), self._zone)
        face += timedelta(seconds=written.seconds or 0)
        own = {face.replace(fold=fold).utcoffset() for fold in (0, 1)}
        if self._zone is None or timedelta(minutes=written.offset_min) in own:
            return written._replace(until=None)
        return written._replace(offset_min=None)

    def day(self, text: str) -> date | None:
        if not (days := dict(times.parse(text).days)):
            return None
        if len(days) > 1 and self._order is None:
            answers = {
                order: f"{order.replace('_', ' ').capitalize()}: {day} {date(2000, month, 1):%B}"
                for order, (_, month, day) in days.items()
            }
            raise Question(
                f'Does the date "{text}" have the day or the month first?', "date_order", answers
            )
        year, month, day = days.get(self._order or "") or next(iter(days.values()))
        first = self._first_day
        try:
            return date(year or first.year + ((month, day) < (first.month, first.day)), month, day)
        except ValueError:
            raise ValueError("is not a real date") from None

    def _whole_day(self, text: str) -> date:
        if not re.search(r"\d", text):
            raise ValueError("is not a date")
        if (day := self.day(text)) is None:
            raise ValueError("is not a date")
        return day

    def _moment(
        self,
        text: str,
        day: date | None,
        *,
        near: datetime | None = None,
        after: bool = True,
        ranged: bool = False,
    ) -> datetime:
        """A time with no date takes `day`, or lies next to `near` (`after` it, or before).

        A range is refused unless `ranged`, and then gives its start.
        """
        written = self.written(text)
        if written.until is not None and not ranged:
            raise ValueError("is a range, where one time is needed")
        if written.is_night:
            clock = written._replace(date_text="").text()
            raise ValueError(
                f'could be either night; write "{clock}", or "{clock} (+1)" for the next day'
            )
        if written.seconds is None:
            raise ValueError("has a date but no time")
        own_day = self.day(text)
        base = own_day or (near.date() if near else day) or self.default_day
        if near and not own_day and written.seconds >= 86_400:
            base = day or self.default_day
        face = datetime.combine(base, time()) + timedelta(seconds=written.seconds)
        if near and not own_day:
            ahead = face - near.replace(tzinfo=None)
            if (-ahead if after else ahead) > _WRAP:
                face += timedelta(days=1 if after else -1)
        if written.zone and written.offset_min is None:
            return self._from_zone(face, written.zone, text)
        if written.offset_min is None:
            return self._localised(face, text)
        stated = face.replace(tzinfo=timezone(timedelta(minutes=written.offset_min)))
        return (
            stated.astimezone(self._zone)
            if self._zone
            else stated.astimezone(self._file_zone).replace(tzinfo=None)
        )

    def _from_zone(self, face: datetime, name: str, text: str) -> datetime:
        local = ZoneInfo(own) if (own := self._local_zone) else None
        if local is None or (stated := zone_named(name, local)) is local:
            return self._localised(face, text)
        return face.replace(tzinfo=stated).astimezone(local).replace(tzinfo=self._zone)

    @cached_property
    def _local_zone(self) -> str | None:
        return local_zone(self._settings)

    def _localised(self, face: datetime, text: str) -> datetime:
        if self._zone is None:
            return face
        first, second = (face.replace(tzinfo=self._zone, fold=fold) for fold in (0, 1))
        if first.utcoffset() == second.utcoffset():
            return first
        when = f'"{text}" on {face:%d %B}'
        if first.timestamp() < second.timestamp():
            if self._options.repeated_time is None:
                answers = {
                    "first": f"The first ({first:%Z})",
                    "second": f"The second ({second:%Z})",
                }
                asked = f"{when} happens twice, as the clocks go back. Which is meant?"
                raise Question(asked, "repeated_time", answers)
            return first if self._options.repeated_time == "first" else second
        later, earlier = (m.astimezone(UTC).astimezone(self._zone) for m in (first, second))
        if self._options.skipped_time is None:
            answers = {"earlier": f"Earlier: {earlier:%H:%M}", "later": f"Later: {later:%H:%M}"}
            asked = f"{when} does not exist, as the clocks go forward. Which time is meant?"
            raise Question(asked, "skipped_time", answers)
        return earlier if self._options.skipped_time == "earlier" else later

    def standard(self, text: str) -> str:
        """The cell with its date year first, so that it reads the same in any table."""
        try:
            written, day = self.written(text), self.day(text)
        except ValueError:
            return text
        if written.seconds is None:
            return f"{day}"
        if written.is_night:
            return text
        if day:
            days, seconds = divmod(written.seconds, DAY)
            written = written._replace(date_text=f"{day + timedelta(days=days)}", seconds=seconds)
        return written.text()


def _written_cells(table: BookingTable) -> Iterator[times.Written]:
    columns = [n for n, name in enumerate(table.columns) if name in TIME_FIELDS + DATE_FIELDS]
    for text in {row.cells[column] for row in table.rows for column in columns}:
        with suppress(ValueError):
            yield times.parse(text)


def with_standard_times(table: BookingTable, settings: Settings) -> BookingTable:
    calendar = Calendar(table, settings)
    fields = [name for name in table.columns if name in TIME_FIELDS + DATE_FIELDS]
    return table.changed(
        {key: {f: calendar.standard(row[f]) for f in fields} for key, row in table.records.items()}
    )


def has_undated_times(table: BookingTable) -> bool:
    """Whether some row takes its date from the settings."""

    def is_dated(text: str) -> bool | None:
        with suppress(ValueError):
            return bool(times.parse(text).days)
        return None

    fields = [name for name in table.columns if name in TIME_FIELDS]
    rows = (
        {is_dated(record[field]) for field in fields}
        for record in table.records.values()
        if all(cells.is_blank(record.get(field, "")) for field in DATE_FIELDS)
    )
    return any(False in row and True not in row for row in rows)
