"""Dates and times as people write them. Nothing here guesses between two readings."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from vspa_core.files.bookings.cells import plain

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
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)(?![\d:.h]| ?[ap]m)"
_DATES = [
    re.compile(rf"(?<![\d:.]){pattern}")
    for pattern in (
        r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)(?: ?[日号]|\.)?",
        r"(?P<month>\d\d?)月(?P<day>\d\d?)[日号]",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<one>\d\d?)(?P<sign>[-/]|\. ?)(?P<other>\d\d?)(?P=sign)(?P<year>\d{4}|\d\d)(?![\d:])",
        rf"{_DAY}\.?[-/ ]?(?:of )?{_MONTH}(?:[-/, ]*{_YEAR})?",
        rf"{_MONTH}[-/ ]?{_DAY}(?![\d:])(?:[-/, ]+{_YEAR})?",
        r"(?P<one>\d\d?)/(?P<other>\d\d?)(?![\d/:])",
    )
]
_WEEKDAY = re.compile(
    r"\(?(\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?|(周|星期)[一二三四五六日天])\)?"
)
_DAY_SHIFT = re.compile(
    r"\(([-+]\d) ?(?:d|days?|天)?\)$|(\+\d) ?(?:d|days?|天)?$|\(?(?:next day|次日)\)?"
)
_OFFSET = re.compile(
    r"(?<=[\dm]) ?(?:z|utc|gmt|"
    r"(?:utc|gmt)?(?P<sign>[-+])(?P<hours>[01]\d):?(?P<minutes>00|30|45)?)$"
)
_HALF_DAY = re.compile(
    r"(?P<am>a\.? ?m\.?$|a$|上午|凌晨|早上|早晨)|(?P<pm>p\.? ?m\.?$|p$|下午|晚上|傍晚|中午)"
)
_CLOCK = re.compile(
    r"(\d\d?) ?[:.,h点时] ?(\d\d)(?:[:.分](\d\d)(?:[.,]\d+)?秒?)?分?"
    r"|(\d\d?)(\d\d)()|(\d\d)(\d\d)(\d\d)"
)
_WORDS = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00"}


class Written(NamedTuple):
    """What one cell says. `days` lists (year or None, month, day) by each possible date order."""

    days: tuple[tuple[str, tuple[int | None, int, int]], ...] = ()
    seconds: int | None = None  # since midnight; 24:00 and "(+1)" go past a day
    offset_min: int | None = None


@lru_cache(maxsize=65_536)
def parse(text: str) -> Written:
    """Raises ValueError, with words that follow the cell's value."""
    if len(text) > 80:
        raise ValueError("is not a time")
    rest = " ".join(_WEEKDAY.sub(" ", plain(text)).split())
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?|0?([.,]\d{3,})", rest):
        return _excel_serial(serial[1], serial[2] or serial[3])
    shift = 0
    if found := _DAY_SHIFT.search(rest):
        shift, rest = int(found[1] or found[2] or 1), _without(rest, found)
    days: tuple[tuple[str, tuple[int | None, int, int]], ...] = ()
    if found := next(filter(None, (pattern.search(rest) for pattern in _DATES)), None):
        days, rest = _readings(found), re.sub(r"^(t|at |@|-)", "", _without(rest, found)).strip()
    offset = None
    # Without a date, "07:00-08:00" is a range and not an offset.
    if (found := _OFFSET.search(rest)) and (days or found["sign"] != "-"):
        minutes = int(found["hours"] or 0) * 60 + int(found["minutes"] or 0)
        offset, rest = (-minutes if found["sign"] == "-" else minutes), _without(rest, found)
    if days and not rest and not shift:
        return Written(days)
    return Written(days, _seconds(rest) + shift * 86_400, offset)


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
    return Written((("", (day.year, day.month, day.day)),), seconds)


def _readings(found: re.Match[str]) -> tuple[tuple[str, tuple[int | None, int, int]], ...]:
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


def _seconds(text: str) -> int:
    clock = _WORDS.get(text, text).replace("点半", ":30")
    if half := _HALF_DAY.search(clock):
        clock = _without(clock, half)
    bare = re.sub(r" ?(uhr|hrs?|hours|h|lt|local|[点时]整?)$", "", clock)
    if bare.isdecimal() and len(bare) <= 2 and (half or bare != clock):
        bare += ":00"
    if not (found := _CLOCK.fullmatch(bare)):
        raise ValueError("is not a time")
    hour, minute, second, *_ = (*(int(part) for part in found.groups() if part), 0)
    if half and hour <= 12:
        night, midday = half[0] == "晚上" and hour == 12, half[0] == "中午" and hour == 11
        hour = 24 if night else hour % 12 + (12 if half["pm"] and not midday else 0)
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 59 or seconds > 86_400 or (half and half["am"] and hour > 12):
        raise ValueError("is not a time")
    return seconds


def restore_zeros(cells: list[str]) -> list[str]:
    """Excel turns 0040 into 40, and 8.50 into 8.5. The rest of the column shows which it was."""
    if any(re.fullmatch(r"\d{3,4}", cell) for cell in cells):
        return [cell.zfill(4) if re.fullmatch(r"\d\d?", cell) else cell for cell in cells]
    hundredths = {cell[-2:] for cell in cells if re.fullmatch(r"\d\d?[.,]\d\d", cell)}
    if hundredths - {"25", "75"} and max(hundredths) < "60":
        short = (re.fullmatch(r"(\d\d?)(?:[.,](\d))?", cell) for cell in cells)
        return [f"{s[1]}.{s[2] or 0}0" if s else cell for s, cell in zip(short, cells, strict=True)]
    return cells
