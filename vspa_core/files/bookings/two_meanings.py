"""Headers that can be read in two ways: "Guests", "Arrival time", "Date"."""

from collections.abc import Iterator
from datetime import date

from vspa_core.files.bookings import times
from vspa_core.files.bookings.airports import code_in
from vspa_core.files.bookings.blocks import Block
from vspa_core.files.bookings.columns import Column, has_date, people_in
from vspa_core.files.bookings.headers import KEEP, UNUSUAL
from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.ride_words import ride_of
from vspa_core.files.bookings.table import DATE_FIELDS, TIME_FIELDS
from vspa_core.files.bookings.vocabulary import is_one_of, mentions

_TIMED = (*TIME_FIELDS, "window")
# An arrival with one of these to itself is a ride of its own.
_OF_A_RIDE = tuple(f"arrival_{field}" for field in ("flight", "id", "name", "lat", "address"))


def settle_meanings(columns: list[Column], block: Block, intake: Intake) -> None:
    _guests(columns, intake)
    _arrival_time(columns, block, intake)
    _lone_legs(columns, block)
    _plain_date(columns, block, intake)


def _find(columns: list[Column], *roles: str) -> Column | None:
    return next((column for column in columns if column.role in roles and column.values), None)


def _guests(columns: list[Column], intake: Intake) -> None:
    total = _find(columns, "passengers")
    for column in columns:
        if column.field == "guests":
            is_open = not (total or _find(columns, "adults") or column.is_stated)
            has_nobody = is_open and column.ever(lambda text: people_in(text) == 0)
            if is_open and column.values:
                intake.ask(
                    f'Does "{column.header}" count the person who booked?',
                    "columns",
                    column.header,
                    {"passengers": "Yes, it is the whole party", "companions": "No, add one"},
                    "one is added" if has_nobody else "it is taken as the whole party",
                )
            column.role = column.role.replace(
                "guests", "companions" if has_nobody else "passengers"
            )
            column.rank = column.rank or UNUSUAL // 4
        elif column.role == "companions" and total and not column.is_stated:
            pairs = zip(map(people_in, total.cells), map(people_in, column.cells), strict=True)
            if all(whole == (others or 0) + 1 for whole, others in pairs):
                column.set_aside()
            else:
                column.role = "other_passengers"


def states_direction(columns: list[Column], block: Block) -> bool:
    return any(heading.direction for _, _, heading in block.body) or any(
        column.role in ("direction", "destination", "destination_lat", "destination_lat_lon")
        or (column.role == "service" and column.ever(lambda text: ride_of(text).direction))
        for column in columns
    )


def _arrival_time(columns: list[Column], block: Block, intake: Intake) -> None:
    """It may be a landing, the far end of a departing flight, or when to be at the airport."""
    landing = _find(columns, "arrival_flight_time")
    if landing is None or landing.is_stated or _find(columns, *_OF_A_RIDE):
        return
    others = [column for column in columns if column.field in _TIMED and column.leg != "arrival"]
    flight = _find(others, "flight_time", "departure_flight_time")
    is_vague = is_one_of(landing.header, "parts", "vague_arrival")
    has_ends = _find(columns, "destination", "destination_lat", "destination_lat_lon")
    if flight:
        both = [ours and theirs for ours, theirs in zip(landing.cells, flight.cells, strict=True)]
        is_clear = not any(both) or _are_days_apart(columns, landing, flight)
    else:
        is_clear = not is_vague or (not others and bool(_find(columns, "flight")))
    if is_clear or (states_direction(columns, block) and (flight or not has_ends)):
        return
    intake.ask(
        f'What is "{landing.header}" the time of?',
        "columns",
        landing.header,
        {
            "arrival_flight_time": "A landing here, which needs a ride from the airport",
            "arrive_by": "Being at the airport",
            KEEP: "Something else, such as the landing at the other end",
        },
        "it is not used",
    )
    landing.set_aside()
    for column in columns:
        if column.role == "arrival_date" and _find(
            columns, "date", "pickup_date", "departure_date"
        ):
            column.set_aside()


def _days(text: str) -> Iterator[date]:
    return (date(year or 2000, month, day) for _, (year, month, day) in times.reading_of(text).days)


def days_between(first: Column, second: Column) -> list[set[int]]:
    """For each pair of dated cells, the days between them by each reading."""
    pairs = set(zip(first.cells, second.cells, strict=True))
    gaps = ({(b - a).days for a in _days(ours) for b in _days(theirs)} for ours, theirs in pairs)
    return [gap for gap in gaps if gap]


def _are_days_apart(columns: list[Column], landing: Column, flight: Column) -> bool:
    """A flight lands on the day it leaves, or on the next."""
    leaves = flight if flight.ever(has_date) else _find(columns, "departure_date", "date")
    lands = landing if landing.ever(has_date) else _find(columns, "arrival_date")
    return bool(
        leaves and lands and any(gap.isdisjoint((0, 1)) for gap in days_between(leaves, lands))
    )


def _lone_legs(columns: list[Column], block: Block) -> None:
    """Where no column is about another leg, "Departure date" is simply the date."""
    legs = {column.leg for column in columns if column.field in _TIMED}
    if "arrival" not in legs and not states_direction(columns, block):
        ends = _find(columns, "departure_airport"), _find(columns, "arrival_airport")
        if ends[0] and ends[1] and all(code_in(text) for text in ends[0].values + ends[1].values):
            ends[0].role, ends[1].role = "origin", "destination"
        arriving = [column for column in columns if column.leg == "arrival"]
        if not any(_stands_alone(column, columns) for column in arriving):
            for column in arriving:
                column.role = KEEP
    if not any(column.leg == "arrival" for column in columns):
        for column in columns:
            if column.leg == "departure":
                column.role, column.is_of_departure = column.field, not column.is_stated


def _stands_alone(column: Column, columns: list[Column]) -> bool:
    """Whether some row has no flight, or no date, but the one in this column."""
    fields = {"flight": ("flight",), "date": DATE_FIELDS}.get(column.field, ())
    others = [
        other.cells
        for other in columns
        if other.leg != "arrival"
        and (
            other.field in fields
            or (column.field == "date" and other.field in _TIMED and other.ever(has_date))
        )
    ]
    return bool(fields) and any(
        own and not any(rest) for own, *rest in zip(column.cells, *others, strict=True)
    )


def _plain_date(columns: list[Column], block: Block, intake: Intake) -> None:
    """A column called only "Date" may be the order's, the pickup's or the flight's."""
    dates = [column for column in columns if column.role in DATE_FIELDS and column.values]
    plain = [column for column in dates if is_one_of(column.header, "parts", "plain_date")]
    if len(plain) != 1 or (day := plain[0]).is_stated:
        return
    for other in (column for column in dates if column is not day):
        near = (0,) if other.role == "date" else (-1, 0, 1)
        if any(gap.isdisjoint(near) for gap in days_between(day, other)):
            intake.notices.append(
                f'"{other.header}" is taken as the day of travel. "{day.header}" differs from it, '
                "and is not used"
            )
            day.set_aside()
            return
    is_stamp = day.ever(lambda text: times.reading_of(text).seconds)
    if len(dates) == 1 and is_stamp and _has_undated_times(columns):
        intake.ask(
            f'"{day.header}" has times, like a time of ordering. Is it the day of travel?',
            "columns",
            day.header,
            {"date": "Yes", KEEP: "No"},
            "it is taken as that day",
        )
    elif len(dates) == 1:
        _overnight(day, columns, block, intake)


def _has_undated_times(columns: list[Column]) -> bool:
    return any(c.field in _TIMED and c.values and not c.mostly(has_date) for c in columns)


def _overnight(day: Column, columns: list[Column], block: Block, intake: Intake) -> None:
    pickup, flight = _find(columns, "pickup_time"), _find(columns, "flight_time")
    if not pickup or not flight or mentions(day.header, "parts", "flight"):
        return
    lines = []
    for (line, _, _), *texts in zip(block.body, pickup.cells, flight.cells, strict=True):
        first, second = map(times.reading_of, texts)
        is_plain = not (first.days or second.days) and None not in (first.seconds, second.seconds)
        if (
            is_plain
            and abs((first.seconds or 0) - (second.seconds or 0)) > 12 * 3600
            and max(first.seconds or 0, second.seconds or 0) < 86_400
        ):
            lines.append(line)
    if lines:
        intake.ask(
            f"In {rows_named(lines)}, midnight falls between the pickup and the flight. "
            f'Whose date is "{day.header}"?',
            "columns",
            day.header,
            {"pickup_date": "The pickup's", "date": "The flight's"},
            "it is taken as the pickup's",
        )
        day.role = "pickup_date"
