"""The net under the vocabulary: a column that could change the plan is never kept silently."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from vspa_core.files.bookings import cells, times
from vspa_core.files.bookings.airports import code_in
from vspa_core.files.bookings.blocks import Block
from vspa_core.files.bookings.clock_times import HOUR
from vspa_core.files.bookings.columns import (
    Column,
    has_date,
    has_time,
    is_count,
    is_date,
    is_place,
    is_time,
    people_in,
)
from vspa_core.files.bookings.headers import KEEP, meaning
from vspa_core.files.bookings.intake import Intake
from vspa_core.files.bookings.ride_words import LIVE, ride_of, status_of, why_left_out
from vspa_core.files.bookings.table import DATE_FIELDS, TIME_FIELDS
from vspa_core.files.bookings.two_meanings import days_between
from vspa_core.files.bookings.vocabulary import is_one_of, mentions, without
from vspa_core.files.bookings.zones import UTC_NAMES, is_zone

_NOT_USED = "Nothing that the plan needs"
_DATES = {"date": "The day of the flight", "pickup_date": "The day of the pickup"}
_TIMES = {
    "flight_time": "The flight's time",
    "pickup_time": "The pickup time",
    "arrive_by": "When to be at the airport",
}
_PEOPLE = {"passengers": "The whole party", "extra_passengers": "More people in the party"}


class Suspicion(NamedTuple):
    """`refuses` picks the cells whose rows must not be planned without an answer."""

    kind: str
    answers: Mapping[str, str]
    refuses: Callable[[str], object] | None = None


def ask_about_unknown(columns: list[Column], block: Block, intake: Intake) -> None:
    is_dated = any(heading.date for _, _, heading in block.body) or any(
        column.field in (*DATE_FIELDS, *TIME_FIELDS, "window") and column.ever(has_date)
        for column in columns
    )
    needs_date = not is_dated and not (intake.settings and intake.settings.date)
    plain_date = next(
        (
            c
            for c in columns
            if c.role == "date" and not c.is_stated and is_one_of(c.header, "parts", "plain_date")
        ),
        None,
    )
    fields = {column.field for column in columns}
    for column in columns:
        if column.role != KEEP or column.is_explained or not column.values:
            continue
        found = _as_qualifier(column, columns) or _as_moment(
            column, plain_date, is_dated, needs_date
        )
        found = found or _as_other(column, fields, intake)
        if found is None:
            continue
        if found.refuses:
            column.refused = frozenset(filter(found.refuses, set(column.cells)))
            column.doubt = f'"{column.header}" may hold {found.kind}, and is not understood'
        example = " ".join(column.values[0].split())[:40]
        intake.ask(
            f'The column "{column.header}" ("{example}") may hold {found.kind}. What is it?',
            "columns",
            column.header,
            {**found.answers, KEEP: _NOT_USED},
            "rows that it may change are unserved" if column.refused else "it is not used",
        )
        column.is_explained = True


def _as_qualifier(column: Column, columns: list[Column]) -> Suspicion | None:
    """Of the time beside it."""
    if column.mostly(lambda text: len(text) > 1 and times.reading_of(f"7:30 {text}").has_half):
        timed = (other for other in columns if other.field in (*TIME_FIELDS, "window"))
        if not any(other.ever(_shows_its_half) for other in timed):
            return Suspicion("am or pm", {"half_day": "The half of the day"}, _is_after_noon)
    if column.mostly(
        lambda text: len(text) > 2 and is_zone(text.lower()) and text.lower() != "west"
    ):
        return Suspicion(
            "a time zone",
            {"timezone": "The zone of the times"},
            lambda text: text.lower() in UTC_NAMES,
        )
    return None


def _shows_its_half(text: str) -> bool:
    written = times.reading_of(text)
    return written.has_half or (written.seconds or 0) >= 13 * HOUR


def _is_after_noon(text: str) -> bool:
    return (times.reading_of(f"7:30 {text}").seconds or 0) > 12 * HOUR


def _as_moment(
    column: Column, plain_date: Column | None, is_dated: bool, needs_date: bool
) -> Suspicion | None:
    header = column.header
    if mentions(header, "harmless", "any"):
        return None
    is_of_the_order = mentions(header, "harmless", "moments")
    if column.mostly(is_time) or (mentions(header, "hints", "time") and column.mostly(has_time)):
        is_open = not is_of_the_order or (needs_date and not column.ever(has_date))
        dated = has_date if needs_date else None
        return Suspicion("a time", _TIMES, dated) if is_open else None
    # If it is later than a column called only "Date", that one may be the day of ordering.
    is_later = plain_date and any(min(gap) > 1 for gap in days_between(plain_date, column))
    is_open = (is_later or not is_dated) and mentions(header, "harmless", "maybe_travel")
    if is_of_the_order and not is_open:
        return None
    is_hinted = mentions(header, "hints", "date")
    if column.mostly(has_date if is_hinted or needs_date else is_date) or (
        is_hinted and not is_dated
    ):
        return Suspicion("the date", _DATES, (lambda _: True) if needs_date else None)
    return None


def _as_other(column: Column, fields: set[str], intake: Intake) -> Suspicion | None:
    header, is_few = column.header, len(column.values) <= 30
    if is_few and column.ever(_says_cancelled):
        return Suspicion("a status", {"status": "The booking's status"}, why_left_out)
    if is_few and column.mostly(_names_ride) and column.ever(_changes_ride):
        answers = {"service": "The direction, or whether the ride is private"}
        return Suspicion(
            "the kind of ride",
            answers,
            None if "direction" in fields else partial(_is_in_doubt, column),
        )
    if mentions(header, "harmless", "any"):
        return None
    if is_few and not fields & {"direction", "service"} and _has_both_directions(column):
        return Suspicion("the direction", {"direction": "To or from the airport"})
    if is_few and "airport" not in fields and _names_other_airports(column, intake):
        return Suspicion(
            "the airport",
            {"airport": "The airport of the ride"},
            lambda t: t and intake.airports.number(t) != 0,
        )
    if _lists_people(column):
        return Suspicion(
            "more people", {"extra_names": "More people in the party, one for each name or yes"}
        )
    if _counts_people(column):
        return Suspicion("a number of people", _PEOPLE)
    if mentions(header, "hints", "status") and not all(map(_is_plainly_live, column.values)):
        answers = {"status": "The booking's status", "cancelled": "Yes means cancelled"}
        meaning_no_ride = "yes" if mentions(header, "status", "cancelled") else "no"
        return Suspicion(
            "a status", answers, lambda text: is_one_of(text, "cells", meaning_no_ride)
        )
    if mentions(header, "hints", "direction"):
        return Suspicion("the direction", {"direction": "To or from the airport"})
    if not fields & {"lat", "x", "lat_lon", "lon_lat"} and column.mostly(is_place):
        return Suspicion("the place", {"lat_lon": "The passenger's door"})
    return None


def _says_cancelled(text: str) -> bool:
    return len(text) > 2 and "/" not in text and len(text.split()) <= 4 and bool(why_left_out(text))


def _is_plainly_live(text: str) -> bool:
    return status_of(text) == LIVE and not is_one_of(text, "cells", "yes")


def _names_ride(text: str) -> bool:
    keys = ("to", "from", "round", "private", "shared", "other", "neutral")
    return len(without(text, "ride", *keys).split()) <= 1 and ride_of(text).is_understood


def _changes_ride(text: str) -> bool:
    return _names_ride(text) and (
        ride_of(text).direction in ("from", "round") or bool(ride_of(text).private)
    )


def _is_in_doubt(column: Column, text: str) -> bool:
    """A blank may continue the "Arrivals" above it."""
    return (
        _changes_ride(text) if text else column.ever(lambda other: ride_of(other).direction == "to")
    )


def _has_both_directions(column: Column) -> bool:
    return {ride_of(text, letters=True).direction for text in column.values} == {"to", "from"}


def _names_other_airports(column: Column, intake: Intake) -> bool:
    named = column.mostly(lambda text: intake.airports.named(text).kind == "airport")
    others = (text for text in column.values if code_in(text) or intake.airports.number(text))
    return bool(intake.settings) and named and any(intake.airports.number(t) != 0 for t in others)


def _lists_people(column: Column) -> bool:
    claim = meaning(column.header)
    is_count_header = claim and claim.role in (
        "guests",
        "companions",
        "children",
        "infants",
        "extra_passengers",
    )
    is_numbered = re.fullmatch(
        r"(passenger|guest|travell?er|pax|乘客) ?#?[2-9]( name)?|\+ ?1s?", column.header.lower()
    )
    is_ticked = mentions(column.header, "hints", "count") and column.is_flags
    return bool(is_count_header or is_numbered or is_ticked) and not column.mostly(is_count)


def _counts_people(column: Column) -> bool:
    if not column.mostly(is_count) or not column.ever(people_in):
        return False
    if mentions(column.header, "hints", "count"):
        return True
    if column.mostly(
        lambda text: text[0].isdecimal() and mentions(text, "people", "kinds", "units")
    ):
        return True
    # Under any other header, only small figures that do not simply number the rows.
    figures = [text for text in column.cells if not cells.is_blank(text)]
    numbers_rows = len(figures) > 2 and figures == [str(n + 1) for n in range(len(figures))]
    return not numbers_rows and all(len(text) == 1 and text.isdecimal() for text in column.values)
