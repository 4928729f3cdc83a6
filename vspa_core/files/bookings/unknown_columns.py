"""The net under the vocabulary: a column that could change the plan is never kept silently."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.airports import code_in
from vspa_core.files.bookings.blocks import Block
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
from vspa_core.files.bookings.headers import KEEP
from vspa_core.files.bookings.intake import Intake
from vspa_core.files.bookings.ride_words import LIVE, ride_of, status_of, why_left_out
from vspa_core.files.bookings.table import DATE_FIELDS, TIME_FIELDS
from vspa_core.files.bookings.vocabulary import is_one_of, mentions, without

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
    fields = {column.field for column in columns}
    for column in columns:
        if column.role != KEEP or column.is_explained or not column.values:
            continue
        found = _as_moment(column, is_dated, needs_date) or _as_other(column, fields, intake)
        if found is None:
            continue
        if found.refuses:
            column.refused = frozenset(filter(found.refuses, column.values))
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


def _as_moment(column: Column, is_dated: bool, needs_date: bool) -> Suspicion | None:
    header = column.header
    if mentions(header, "harmless", "any"):
        return None
    is_of_the_order = mentions(header, "harmless", "moments")
    if column.mostly(is_time) or (mentions(header, "hints", "time") and column.mostly(has_time)):
        is_open = not is_of_the_order or (needs_date and not column.ever(has_date))
        dated = has_date if needs_date else None
        return Suspicion("a time", _TIMES, dated) if is_open else None
    if is_of_the_order and (is_dated or not mentions(header, "harmless", "maybe_travel")):
        return None
    is_hinted = mentions(header, "hints", "date")
    if column.mostly(is_date) or (is_hinted and (column.mostly(has_date) or not is_dated)):
        return Suspicion("the date", _DATES, bool if needs_date else None)
    return None


def _as_other(column: Column, fields: set[str], intake: Intake) -> Suspicion | None:
    header, is_few = column.header, len(column.values) <= 30
    if is_few and column.ever(_says_cancelled):
        return Suspicion("a status", {"status": "The booking's status"}, why_left_out)
    if is_few and column.mostly(_names_ride) and column.ever(_changes_ride):
        answers = {"service": "The direction, or whether the ride is private"}
        return Suspicion(
            "the kind of ride", answers, None if "direction" in fields else _changes_ride
        )
    if mentions(header, "harmless", "any"):
        return None
    if is_few and not fields & {"direction", "service"} and _has_both_directions(column):
        return Suspicion("the direction", {"direction": "To or from the airport"})
    if is_few and "airport" not in fields and _names_other_airports(column, intake):
        return Suspicion(
            "the airport",
            {"airport": "The airport of the ride"},
            lambda t: intake.airports.number(t) != 0,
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
    return len(text) > 2 and len(text.split()) <= 4 and bool(why_left_out(text))


def _is_plainly_live(text: str) -> bool:
    return status_of(text) == LIVE and not is_one_of(text, "cells", "yes")


def _names_ride(text: str) -> bool:
    keys = ("to", "from", "round", "private", "shared", "other", "neutral")
    return len(without(text, "ride", *keys).split()) <= 1 and ride_of(text).is_understood


def _changes_ride(text: str) -> bool:
    return _names_ride(text) and (
        ride_of(text).direction in ("from", "round") or bool(ride_of(text).private)
    )


def _has_both_directions(column: Column) -> bool:
    return {ride_of(text, letters=True).direction for text in column.values} == {"to", "from"}


def _names_other_airports(column: Column, intake: Intake) -> bool:
    named = column.mostly(lambda text: intake.airports.named(text).kind == "airport")
    others = (text for text in column.values if code_in(text) or intake.airports.number(text))
    return bool(intake.settings) and named and any(intake.airports.number(t) != 0 for t in others)


def _counts_people(column: Column) -> bool:
    if not column.mostly(is_count) or not column.ever(people_in):
        return mentions(column.header, "parts", "without_booker")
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
