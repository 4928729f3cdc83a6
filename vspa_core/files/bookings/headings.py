"""What a title, a sheet's name or a line between rows says about the rows below it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from vspa_core.files.bookings import cells, times
from vspa_core.files.bookings.airports import Airports, code_in
from vspa_core.files.bookings.headers import meaning
from vspa_core.files.bookings.ride_words import ride_of
from vspa_core.files.bookings.table import CANCELLED
from vspa_core.files.bookings.vocabulary import is_one_of, mentions, without

_MOST_WORDS = 8


class Heading(NamedTuple):
    date: str = ""
    direction: str = ""
    airport: str = ""
    status: str = ""
    zone: str = ""

    def followed_by(self, later: "Heading") -> "Heading":
        """A list of cancellations ends at the next heading. The rest holds until it is changed."""
        return Heading(
            later.date or self.date,
            later.direction or self.direction,
            later.airport or self.airport,
            later.status,
            later.zone or self.zone,
        )


def heading_in(row: Sequence[str], airports: Airports, *, is_title: bool = False) -> Heading | None:
    """Of several cells, each must be a label or say something, or the row may be a booking."""
    texts = list(dict.fromkeys(filter(None, row)))
    if len(texts) > 3 or any(len(text) > 120 for text in texts):
        return None
    if len(texts) == 1 and _is_weekday(texts[0]) and not is_title:
        return Heading(texts[0])
    said = [text for text in texts if not meaning(text) or any(heading_of(text, airports))]
    if len(texts) > 1 and not all(any(heading_of(t, airports)) or _is_weekday(t) for t in said):
        return None
    return heading if any(heading := heading_of(" ".join(said), airports)) else None


def _is_weekday(text: str) -> bool:
    return not times.WEEKDAY.sub("", cells.plain(text)).strip()


def heading_of(text: str, airports: Airports) -> Heading:
    day, rest = _date_in(text)
    if re.search(r"\b(utc|gmt|zulu)\b(?! ?[-+])", rest.lower()) and not re.search(
        r"\d:\d|\bnot\b", rest
    ):
        return Heading(day, zone="UTC")
    if len(rest.split()) > _MOST_WORDS or mentions(rest, "headings", "sentence"):
        return Heading()
    subject = without(rest, "headings", "lists")
    if is_one_of(subject, "status", "cancelled"):
        return Heading(day, status=CANCELLED)
    direction = ride_of(rest).direction
    name = without(subject, "ride", "to", "from").removeprefix("to ").removeprefix("from ").upper()
    is_known = code_in(name) and name in text and airports.named(name).kind == "airport"
    is_known = is_known or (airports.number(name) or 0) > 0
    return Heading(day, direction * (direction in ("to", "from")), name if is_known else "")


def _date_in(text: str) -> tuple[str, str]:
    """The one day that the text names, and the text without it."""
    plain = times.WEEKDAY.sub(" ", cells.plain(text))
    if not (found := times.find_date(plain)):
        return "", text
    before, after = plain[: found.start()], plain[found.end() :]
    is_span = (
        times.find_date(f"{before} {after}")
        or re.search(r"\d(st|nd|rd|th|\.)? ?(-|to|&|and) ?$", before)
        or re.match(r" ?(-|to|至|到|~) ?\d\d?(?![\d:])", after)
    )
    is_day = times.reading_of(found[0]).days and not mentions(text, "headings", "not_travel")
    return (found[0].strip() if is_day and not is_span else ""), f"{before} {after}"
