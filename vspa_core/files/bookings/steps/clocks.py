"""Rewrites a column of times, where its header or its neighbours say what a cell does not."""

import re
from collections.abc import Callable

from vspa_core.files.bookings import cells, times
from vspa_core.files.bookings.airports import local_zone
from vspa_core.files.bookings.clock_times import HOUR
from vspa_core.files.bookings.columns import Column, has_time
from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.table import TIME_FIELDS
from vspa_core.files.bookings.zones import ABBREVIATIONS, UTC_NAMES

_ZONE_IN_HEADER = re.compile(
    r"\b(?:utc|gmt) ?[-+] ?\d\d?(?::?\d\d)?"
    rf"|\b(?:{'|'.join(name for name in ABBREVIATIONS if len(name) > 2)})\b"
    r"|(?<=\()(?:z|[ecmp]t)(?=\))"
)
_HALF_IN_HEADER = re.compile(r"\(([ap]m)\)")


def complete_times(layout: Layout, intake: Intake) -> None:
    timed = [column for column in layout.columns if column.field in (*TIME_FIELDS, "window")]
    for column in timed:
        column.rewrite(times.restore_zeros(column.cells))
    headed = [heading.zone for _, _, heading in layout.block.body]
    for half in layout.having("half_day"):
        before = [column for column in timed if column.index < half.index]
        for column in (before or timed[:1])[-1:]:
            _append(column, half.cells, lambda written: not written.has_half)
    for column in timed:
        header = cells.plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.header)).replace("_", " ")
        if stated := _HALF_IN_HEADER.search(header):
            _append(column, [stated[1]] * len(column.cells), lambda w: not w.has_half)
        _settle_ranges(column, timed, intake)
        if zone := _ZONE_IN_HEADER.search(header):
            _append(column, [zone[0].replace(" ", "").upper()] * len(column.cells), _lacks_zone)
        for zones in layout.having("timezone"):
            _append(column, [*map(_zone_text, zones.cells)], _lacks_zone)
        if any(headed):
            _append(column, headed, _lacks_zone)
        _name_utc(column, intake)
        _check_halves(column, layout, intake)


def _lacks_zone(written: times.Written) -> bool:
    return not written.zone and written.offset_min is None


def _zone_text(text: str) -> str:
    found = re.fullmatch(r"([-+]?)(\d[\d:]*)", text)
    return f"UTC{found[1] or '+'}{found[2]}" if found else text


def _append(column: Column, endings: list[str], lacks: Callable[[times.Written], bool]) -> None:
    """An ending that is not understood makes the cell unreadable, which names the row."""

    def completed(text: str, ending: str) -> str:
        written = times.reading_of(text)
        if cells.is_blank(text) or cells.is_blank(ending) or not lacks(written):
            return text
        return f"{written.text() if '(' in text or written.flight else text} {ending}"

    column.rewrite(list(map(completed, column.cells, endings)))


def _settle_ranges(column: Column, timed: list[Column], intake: Intake) -> None:
    """After a date, "07:00-08:00" is a range unless the file shows that it writes offsets."""
    readings = {text: times.reading_of(text) for text in column.values}
    unclear = {
        text: written
        for text, written in readings.items()
        if written.until is not None
        and written.offset_min is not None
        and "utc" not in text.lower()
        and "+" not in text
    }
    if not unclear:
        return
    everywhere = (times.reading_of(text) for other in timed for text in other.values)
    offsets = {written.offset_min for written in everywhere if written.until is None} - {None}
    takes_ranges = column.field in ("window", "pickup_time")
    has_ranges = any(w.until is not None and w.offset_min is None for w in readings.values())
    has_zone = bool(intake.settings and intake.settings.timezone)
    settled = {}
    for text, written in unclear.items():
        # A range that would end before it starts, in the small hours, is more often an offset.
        is_backward = (written.until or 0) - (written.seconds or 0) > 4 * HOUR and (
            written.until or 0
        ) >= 24 * HOUR
        is_offset = written.offset_min in offsets or is_backward
        if is_offset and not has_ranges:
            settled[text] = written._replace(until=None).text()
        elif takes_ranges or has_ranges or (intake.settings and not has_zone and len(unclear) == 1):
            settled[text] = written._replace(offset_min=None).text()
    column.rewrite([settled.get(text, text) for text in column.cells])


def _name_utc(column: Column, intake: Intake) -> None:
    """With no time zone in the settings, UTC must not be taken for the local clock."""
    if intake.settings is None or intake.settings.timezone:
        return
    readings = ((text, times.reading_of(text)) for text in column.values)
    in_utc = {
        text: written._replace(offset_min=None, zone="utc").text()
        for text, written in readings
        if written.offset_min == 0 or (written.zone in UTC_NAMES and written.offset_min is None)
    }
    if in_utc:
        column.rewrite([in_utc.get(text, text) for text in column.cells])
        zone = local_zone(intake.settings)
        done = f"converted to the airport's time, {zone}" if zone else "planned and shown as UTC"
        intake.notices.append(
            f'"{column.header}" is in UTC and the settings have no timezone, so it is {done}'
        )


def _check_halves(column: Column, layout: Layout, intake: Intake) -> None:
    if not any(times.reading_of(text).has_half for text in column.values):
        return
    bare = {
        text
        for text in column.values
        if re.search(r"(?<![\d:.])([1-9]|1[01])[:.]\d\d$", text)
        and has_time(text)
        and not times.reading_of(text).has_half
        and times.reading_of(text).until is None
    }
    if lines := [
        line
        for (line, _, _), text in zip(layout.block.body, column.cells, strict=True)
        if text in bare
    ]:
        intake.notices.append(
            f'"{column.header}" says am or pm in some rows but not in {rows_named(lines)}, '
            "where the morning is taken"
        )
