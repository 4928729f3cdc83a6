"""Dates and times as people write them. Nothing here guesses between two readings."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from vspa_core.files.bookings.cells import plain
from vspa_core.files.bookings.clock_times import DAY, clock_range, clock_text, clock_time
from vspa_core.files.bookings.zones import is_zone

_YEARS = range(1990, 2101)
_EXCEL_EPOCH = date(1899, 12, 30)
_MONTH_NAMES = (
    "january januar janvier enero|february februar février febrero|march märz mrz mars marzo|"
    "april avril abril|may mai mayo|june juni juin junio|july juli juillet julio|august "
    "août agosto|"
    "september septembre septiembre|october oktober octobre octubre|november novembre noviembre|"
    "december dezember décembre diciembre"
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_MONTH = rf"(?P<name>{'|'.join(sorted(_MONTHS, key=len, reverse=True))})\.?"
_DAY, _YEAR = (
    r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<year>\d{4}|\d\d)(?![\d:.h]| ?[ap]m|-\d\d?(?!\d))",
)
_DATES = [
    re.compile(rf"(?<![\d:.]){pattern}")
    for pattern in (
        r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)(?: ?[日号]|\.)?",
        r"(?P<month>\d\d?)月(?P<day>\d\d?)(?:[日号]|$| )",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<one>\d\d?)(?P<sign>[-/]|\. ?)(?P<other>\d\d?)(?P=sign)(?P<year>\d{4}|\d\d)(?![\d:])",
        rf"{_DAY}\.?[-/ ]?(?:of |de )?{_MONTH}(?![a-su-z])(?:[-/, ]*(?:de )?{_YEAR})?",
        rf"(?<![a-z]){_MONTH}[-/ ]?{_DAY}(?![\d:])(?:[-/, ]+{_YEAR})?",
        r"(?P<one>\d\d?)/(?P<other>\d\d?)(?![\d/:])",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?!\d)",
    )
]
WEEKDAY = re.compile(
    r"\(?(\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?|"
    r"\b(montag|dienstag|mittwoch|donnerstag|freitag|samstag|sonntag|(lun|mar|mercre|jeu|vendre|same)di"
    r"|dimanche|lunes|martes|miércoles|jueves|viernes|sábado|domingo)\b|^(mo|di|mi|do|fr|sa|so)\b\.?|"
    r"(周|星期)[一二三四五六日天])\)?"
)
_DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun", *"一二三四五六日")
_NAMED_DAY = re.compile(
    rf"\b({'|'.join(_DAY_NAMES[:7])})(?:[a-z]*day|s|rs)?\b|(?:周|星期)([一二三四五六日天])"
)
_DAY_SHIFT = re.compile(
    r"\(([-+]\d) ?(?:d|days?|天)?\)$|(?<!utc)(?<!gmt)(\+[0-3]) ?(?:d|days?|天)?$"
    r"|\(?(?:(?:the )?(?:next|following) day|次日|翌日|第二天)\)?"
)
_OFFSET = re.compile(
    r"(?<=[\dm]) ?\(?(?:(?P<named>utc|gmt) ?(?=[-+])|(?=[-+]\d\d))"
    r"(?P<sign>[-+])(?P<hours>1[0-4]|0?\d)(?P<colon>:?)(?P<minutes>00|30|45)?\)?$"
)
_ZONE = re.compile(r"(?:(?<=[\d (])|^)\(?([a-z]{1,4}|[a-z]+/[a-z_/-]+|北京时间)\)?$|^(北京时间)")
_STANDARD = re.compile(r"20\d\d-\d\d-\d\d \d\d:\d\d(:\d\d)?")
_LOCAL = re.compile(r" ?\(?(lt|local( time)?|当地时间)\)?$")
_FLIGHT = r"(?:[A-Z]{2}|[A-Z]\d|\d[A-Z]|[A-Z]{3}(?= ?\d{3})|[a-z]{2}(?=\d)) ?\d{1,4}[A-Z]?"
_BESIDE_FLIGHT = [
    re.compile(rf"(?P<flight>{_FLIGHT})[\s,/@(-]+(?:at )?(?P<time>\S.*?)\)?", re.DOTALL),
    re.compile(rf"(?P<time>.*?\S)[\s,/(-]+(?P<flight>{_FLIGHT})\)?", re.DOTALL),
]
Days = tuple[tuple[str, tuple[int | None, int, int]], ...]


class Written(NamedTuple):
    """What one cell says. `days` lists (year or None, month, day) by each possible date order.

    "2027-01-15 07:00-08:00" has both an `until` and an `offset_min`, as it could be either.
    """

    days: Days = ()
    seconds: int | None = None  # since midnight; 24:00 and "(+1)" go past a day
    offset_min: int | None = None
    until: int | None = None
    zone: str = ""
    is_night: bool = False
    has_half: bool = False
    date_text: str = ""
    flight: str = ""

    def text(self) -> str:
        """A form that has one reading, if at most one of `until` and `offset_min` is set."""
        if self.seconds is None:
            return self.date_text
        clock = clock_text(self.seconds)
        if self.until is not None:
            clock += f" to {clock_text(self.until)}"
        if (offset := self.offset_min) is not None:
            clock += f" UTC{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
        elif self.zone:
            clock += f" {self.zone.upper()}"
        shift = f" ({self.seconds // DAY:+})" if self.seconds // DAY else ""
        return f"{self.date_text} {clock}{shift}".strip()


def reading_of(text: str) -> Written:
    """Says nothing of a cell that is no date or time."""
    try:
        return parse(text) if text else Written()
    except ValueError:
        return Written()


@lru_cache(maxsize=131_072)
def parse(text: str) -> Written:
    """Raises ValueError, with words that follow the cell's value."""
    if len(text) > 80:
        raise ValueError("is not a time")
    if _STANDARD.fullmatch(text):
        with suppress(ValueError):
            at = datetime.fromisoformat(text)
            seconds = at.hour * 3600 + at.minute * 60 + at.second
            return Written((("", (at.year, at.month, at.day)),), seconds, date_text=text[:10])
    try:
        return _parse(text)
    except ValueError:
        for form in _BESIDE_FLIGHT:
            if (found := form.fullmatch(text)) and not found["flight"].startswith(("AM", "PM")):
                with suppress(ValueError):
                    return _parse(found["time"])._replace(flight=found["flight"])
        raise


def _parse(text: str) -> Written:
    rest = _LOCAL.sub("", " ".join(WEEKDAY.sub(" ", plain(text)).split())).strip(" ,")
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?|0?([.,]\d{3,})", rest):
        return _excel_serial(serial[1], serial[2] or serial[3])
    shift, written = 0, Written()
    if found := _DAY_SHIFT.search(rest):
        shift, rest = int(found[1] or found[2] or 1), _without(rest, found)
    if (found := _ZONE.search(rest)) and is_zone(zone := found[1] or found[2]):
        written, rest = Written(zone=zone), _without(rest, found)
    is_iso = False
    if found := find_date(rest):
        written = written._replace(days=_readings(found), date_text=found[0].strip())
        written = _on_weekday(written, text)
        rest = _without(rest, found)
        is_iso, rest = rest.startswith("t"), re.sub(r"^(t|at |um |@|-)", "", rest).strip()
        if not rest and not shift:
            return written._replace(zone="")
    written = _with_clock(written, rest, is_iso=is_iso)
    if not shift or written.seconds is None:
        return written
    # The shift after a range that passes midnight is about its end.
    shift *= DAY * (written.until is None or written.until <= DAY)
    until = written.until and written.until + shift
    return written._replace(seconds=written.seconds + shift, until=until, is_night=False)


def _on_weekday(written: Written, text: str) -> Written:
    """A weekday beside a date tells the day from the month, or shows a slip."""
    if not (named := _NAMED_DAY.search(text.lower())) or written.days[0][1][0] is None:
        return written
    weekday = _DAY_NAMES.index(named[1] or named[2].replace("天", "日")) % 7
    fitting = [day for _, day in written.days if date(day[0] or 0, *day[1:]).weekday() == weekday]
    if not fitting:
        raise ValueError("names a weekday on which that date does not fall")
    if len(fitting) == len(written.days):
        return written
    return written._replace(
        days=(("", fitting[0]),), date_text="{}-{:02}-{:02}".format(*fitting[0])
    )


def find_date(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.search(text) for pattern in _DATES)), None)


def _with_clock(written: Written, rest: str, *, is_iso: bool) -> Written:
    if written.days and (again := find_date(rest)):
        # A range may repeat its date, or give the next one.
        rest = " ".join(re.sub(r"(?<![a-z])t(?=\d)", "", _without(rest, again)).split())
        span = clock_range(rest)
        gaps = {
            (date(b[0] or 2000, *b[1:]) - date(a[0] or 2000, *a[1:])).days
            for (_, a), (_, b) in product(written.days, _readings(again))
        }
        if not span or span[1] // DAY not in gaps:
            raise ValueError("has two dates")
    offset, span = _OFFSET.search(rest), clock_range(rest)
    if offset and offset["sign"] == "-" and not offset["named"] and span:
        has_seconds = re.search(r"\d:\d\d:\d\d", rest[: offset.start()])
        is_compact = ":" in rest and not offset["colon"]
        if is_iso or has_seconds or (is_compact and offset["minutes"]):
            span = None
        elif not written.days or not re.fullmatch(r"\d\d:\d\d ?-\d\d:\d\d", rest):
            offset = None
    if offset and (written.days or offset["sign"] == "+" or offset["named"]):
        minutes = int(offset["hours"]) * 60 + int(offset["minutes"] or 0)
        written = written._replace(offset_min=-minutes if offset["sign"] == "-" else minutes)
        rest = _without(rest, offset)
        span = span or clock_range(rest)
    start, until = span or (clock_time(rest), None)
    return written._replace(until=until, **start._asdict())


def _without(text: str, found: re.Match[str]) -> str:
    return f"{text[: found.start()]} {text[found.end() :]}".strip(" ,")


def _excel_serial(whole: str | None, fraction: str | None) -> Written:
    seconds = None
    if fraction:
        # With few decimals, the seconds are only rounding.
        step = 60 if len(fraction) <= 6 else 1
        seconds = round(float(f"0.{fraction[1:]}") * 86_400 / step) * step
    if not whole:
        return Written(seconds=seconds)
    day = _EXCEL_EPOCH + timedelta(days=int(whole))
    if day.year not in _YEARS:
        raise ValueError("is not a time")
    return Written((("", (day.year, day.month, day.day)),), seconds, date_text=f"{day}")


def _readings(found: re.Match[str]) -> Days:
    parts = found.groupdict()
    year = None
    if written := parts.get("year"):
        year = int(written) + (2000 if len(written) == 2 else 0)
        if year not in _YEARS:
            raise ValueError(f"has the year {year}")
    if "one" in parts and parts["one"].lstrip("0") != parts["other"].lstrip("0"):
        one, other = int(parts["one"]), int(parts["other"])
        options = [("day_first", other, one), ("month_first", one, other)]
    else:
        month = (
            _MONTHS[parts["name"]] if "name" in parts else int(parts.get("month") or parts["one"])
        )
        options = [("", month, int(parts.get("day") or parts["other"]))]
    readings = []
    for order, month, day in options:
        with suppress(ValueError):
            date(year or 2000, month, day)
            readings.append((order, (year, month, day)))
    if not readings:
        raise ValueError("is not a real date")
    return tuple(readings)


def restore_zeros(cells: list[str]) -> list[str]:
    """Excel turns 0040 into 40, and 8.50 into 8.5. The rest of the column shows which it was."""
    short_cells = {cell for cell in cells if len(cell) <= 5}
    if any(re.fullmatch(r"\d{3,4}", cell) for cell in short_cells):
        return [cell.zfill(4) if re.fullmatch(r"\d\d?", cell) else cell for cell in cells]
    hundredths = {cell[-2:] for cell in short_cells if re.fullmatch(r"\d\d?[.,]\d\d", cell)}
    if hundredths - {"25", "75"} and max(hundredths) < "60":
        short = (re.fullmatch(r"(\d\d?)(?:[.,](\d))?", cell) for cell in cells)
        return [f"{s[1]}.{s[2] or 0}0" if s else cell for s, cell in zip(short, cells, strict=True)]
    return cells
