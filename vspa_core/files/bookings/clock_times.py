"""Times of day and ranges of them, as people write them. The text is `cells.plain`."""

import re
from contextlib import suppress
from typing import NamedTuple

from vspa_core.files.bookings.counts import NUMBER_WORDS

HOUR, DAY = 3600, 86_400
_HALF_DAY = re.compile(
    r"(?P<am>a\.? ?m\.?$|^am |a$|上午|凌晨|早上|早晨|清晨|早|(in the )?morning|morgens|du matin)"
    r"|(?P<noon>中午|正午)"
    r"|(?P<pm>p\.? ?m\.?$|^pm |p$|下午|午后|傍晚|(in the )?(afternoon|evening)|nachmittags|abends)"
    r"|(?P<night>晚上|晚间|夜里|夜间|夜晚|半夜|深夜|午夜|晚|夜|(at )?night$|nachts|du soir)"
)
_CLOCK = re.compile(
    r"(\d\d?) ?[:.,h点时] ?(\d\d)(?:[:.分](\d\d)(?:[.,]\d+)?秒?)?分?"
    r"|(\d\d?)(\d\d)()|(\d\d)(\d\d)(\d\d)"
)
_NOON = re.compile(r"(12(:00)? ?)?(noon|midday)|中午|正午")
_MIDNIGHT = re.compile(r"(12(:00)? ?)?midnight|午夜|半夜|mitternacht|minuit|medianoche")
_CHINESE_FIGURES = re.compile("([一二三四五]?)十([一二三四五六七八九]?)|[零一二两兩三四五六七八九]")
_TO = re.compile(r" ?(?:-+|~|〜|\bto\b|\buntil\b|\band\b|\bbis\b|至|到) ?")


class ClockTime(NamedTuple):
    """`is_night` is set when it is not clear whether the night before or after the day is meant."""

    seconds: int
    has_half: bool = False
    is_night: bool = False


def _figures(found: re.Match[str]) -> str:
    if "十" not in found[0]:
        return str(NUMBER_WORDS[found[0]])
    return f"{NUMBER_WORDS.get(found[1], 1)}{NUMBER_WORDS.get(found[2], 0)}"


def clock_time(text: str, *, bare_hour: bool = False) -> ClockTime:
    """Raises ValueError, with words that follow the cell's value."""
    if _NOON.fullmatch(text):
        return ClockTime(12 * HOUR, has_half=True)
    if _MIDNIGHT.fullmatch(text):
        return ClockTime(0, has_half=True, is_night=True)
    clock = text
    if not text.isascii():
        for word, minutes in (("點", "点"), ("点半", ":30"), ("点一刻", ":15"), ("点三刻", ":45")):
            clock = clock.replace(word, minutes)
        clock = re.sub(r"点(\d)分", r":0\1", _CHINESE_FIGURES.sub(_figures, clock))
    if half := _HALF_DAY.search(clock):
        clock = f"{clock[: half.start()]}{clock[half.end() :]}".strip(" ,")
    bare = re.sub(r" ?(uhr|hrs?|hours|h|o'clock|[点时][整钟]?)$", "", clock)
    if bare.isdecimal() and len(bare) <= 2 and (half or bare != clock or bare_hour):
        bare += ":00"
    if not (found := _CLOCK.fullmatch(bare)):
        raise ValueError("is not a time")
    hour, minute, second, *_ = (*(int(part) for part in found.groups() if part), 0)
    part = half.lastgroup if half else None
    if minute > 59 or second > 59 or (part == "am" and hour > 12):
        raise ValueError("is not a time")
    is_night = part == "night" and hour < 6
    if part == "night" and hour == 12:
        hour = 24
    elif part and hour <= 12 and not is_night:
        hour = hour % 12 + 12 * (part != "am" and not (part == "noon" and hour in (10, 11)))
    seconds = hour * HOUR + minute * 60 + second
    if seconds > DAY and part != "night":
        raise ValueError("is not a time")
    return ClockTime(seconds, bool(part), is_night)


def clock_range(text: str) -> tuple[ClockTime, int] | None:
    """The start, and the end in seconds from the same midnight. One end's "pm" serves both."""
    halves = _TO.split(re.sub(r"^(between|from|von) |之间$", "", text))
    if len(halves) != 2:
        return None
    with suppress(ValueError):
        is_hours = all(half.isdecimal() and len(half) <= 2 for half in halves)
        start, end = (clock_time(half, bare_hour=not is_hours) for half in halves)
        starts, ends = [start.seconds], [end.seconds]
        if end.has_half and not start.has_half and start.seconds < 13 * HOUR:
            starts = _both_halves(start.seconds)
        elif not end.has_half and end.seconds < 13 * HOUR:
            could_be_short = start.seconds < 13 * HOUR and not halves[1].startswith("0")
            ends = _both_halves(end.seconds) if start.has_half or could_be_short else ends
        span, first = min(((last - first) % DAY, first) for first in starts for last in ends)
        wraps = first + span > DAY
        if span <= 12 * HOUR or not wraps:
            return start._replace(seconds=first), first + span
    return None


def _both_halves(seconds: int) -> list[int]:
    return [seconds % (12 * HOUR), seconds % (12 * HOUR) + 12 * HOUR]


def clock_text(seconds: int) -> str:
    return f"{seconds // HOUR % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(
        ":00"
    )
