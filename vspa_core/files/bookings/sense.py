"""Checks what was read for sense, and says in one sentence what was understood."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise

from vspa_core.files.bookings.calendar import Calendar, has_undated_times
from vspa_core.files.bookings.intake import listed
from vspa_core.files.bookings.reading import Reading
from vspa_core.files.bookings.row_reader import RowReader
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.bookings.vocabulary import squeezed
from vspa_core.model.booking import Booking
from vspa_core.model.loads import CARGO, SEATS
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Settings

IN_THE_PAST = "in the past"
_MONTHS_APART = timedelta(days=60)
_NEAR_IN_DAYS = timedelta(days=14)
_LONG_WINDOW = timedelta(hours=8)
_SAME_RIDE = timedelta(hours=3)
_PICKUP_SLACK_MIN = 60
_MOST_NAMED = 5


def _today(settings: Settings) -> date:
    return datetime.now(settings.clock.zone).date()


def _day_words(day: date, settings: Settings) -> str:
    is_soon = timedelta(0) <= day - _today(settings) < timedelta(days=300)
    return f"{day:%a} {day.day} {day:%b}{'' if is_soon else f' {day.year}'}"


def summary(reading: Reading, settings: Settings) -> str:
    """Such as "38 bookings, 71 passengers, Fri 15 Jan 05:10–22:40; 22 to LaGuardia, 16 from it"."""
    bookings = reading.bookings
    parts = [f"{len(bookings):,} booking{'s' * (len(bookings) != 1)}"]
    if bookings:
        moments = [
            (b.flight_time or b.desired_from, b.flight_time or b.desired_until) for b in bookings
        ]
        first = min(start.replace(tzinfo=None) for start, _ in moments)
        last = max(end.replace(tzinfo=None) for _, end in moments)
        span = f"{_day_words(first.date(), settings)} {first:%H:%M}"
        if last.date() != first.date():
            span += f" – {_day_words(last.date(), settings)} {last:%H:%M}"
        elif last != first:
            span += f"–{last:%H:%M}"
        people = sum(booking.passengers for booking in bookings)
        parts = [f"{parts[0]}, {people:,} {SEATS.one if people == 1 else SEATS.many}, {span}"]
        parts.append(_ways(bookings, settings))
    reasons = Counter(
        reason.lower().removesuffix(" in the sheet") for _, reason in reading.cancellations
    )
    if reasons:
        parts.append(
            f"{listed(f'{count:,} {reason}' for reason, count in reasons.items())} left out"
        )
    if unusable := len(reading.unusable) - len(reading.cancellations):
        parts.append(f"{unusable:,} more cannot be planned yet")
    return "; ".join(parts)


def _ways(bookings: tuple[Booking, ...], settings: Settings) -> str:
    counts, words = Counter((booking.airport, booking.direction) for booking in bookings), []
    for number, site in enumerate(settings.airports):
        label = site.label or "the airport"
        for direction in ("to", "from"):
            if count := counts[site.code if number else "", direction]:
                words.append(f"{count:,} {direction} {label}")
                label = "it"
    return ", ".join(words)


def oddities(table: BookingTable, reading: Reading, settings: Settings) -> list[str]:
    """Warnings about the file as a whole."""
    found = [*_odd_dates(reading, settings), *odd_bookings(reading), *_unlimited(reading, settings)]
    if settings.date is None and has_undated_times(table):
        today = _day_words(_today(settings), settings)
        found.insert(
            0, f"No date is given, so today is taken: {today}. The settings' date changes that"
        )
    return found


def _odd_dates(reading: Reading, settings: Settings) -> Iterator[str]:
    ids: dict[date, list[str]] = {}
    cancelled = dict(reading.cancellations)
    for key, day in reading.days:
        if key not in cancelled:
            ids.setdefault(day, []).append(key)
    # A past day that the settings name is replayed on purpose.
    start = min(_today(settings), settings.date or date.max)
    if past := sorted(day for day in ids if day < start - timedelta(days=bool(settings.date))):
        days = listed((_day_words(day, settings) for day in past), 3)
        yield f"{days} {'is' if len(past) == 1 else 'are'} {IN_THE_PAST}"
    certain = [day for day in ids if day.day > 12 or day.day == day.month]
    for day in sorted(ids.keys() - certain):
        swapped = date(day.year, day.day, day.month)
        others = certain or [other for other in ids if other != day]
        gaps = [
            min((abs(own - other) for other in others), default=_NEAR_IN_DAYS)
            for own in (swapped, day)
        ]
        if gaps[0] <= _NEAR_IN_DAYS < gaps[1]:
            yield (
                f"{day.day} {day:%B}, the date of {listed(ids[day])}, may be {swapped.day} "
                f"{swapped:%B}: spreadsheets often swap the day and the month"
            )
    if ids and max(ids) - min(ids) > _MONTHS_APART:
        first, last = (
            f"{_day_words(day, settings)} ({listed(ids[day], 3)})" for day in (min(ids), max(ids))
        )
        yield f"The dates lie months apart, from {first} to {last}"


def odd_bookings(reading: Reading) -> list[str]:
    """Warnings that hold for as long as the rows stay as they are."""
    wide = [b.id for b in reading.bookings if b.desired_until - b.desired_from >= _LONG_WINDOW]
    found = [f"The window of {listed(wide)} is 8 hours or longer; check am and pm"] if wide else []
    by_person: dict[tuple[str, str], list[Booking]] = {}
    for booking in reading.bookings:
        if person := squeezed(booking.name or booking.phone):
            by_person.setdefault((person, booking.direction), []).append(booking)
    twice = [
        f"{first.id} and {second.id}"
        for group in by_person.values()
        for first, second in pairwise(sorted(group, key=lambda b: (b.desired_from, b.id)))
        if _look_alike(first, second)
    ]
    found += [f"{pair} look like one booking; both are planned" for pair in twice[:_MOST_NAMED]]
    if more := len(twice[_MOST_NAMED:]):
        found.append(f"{more:,} more pairs look like one booking")
    return found


def _look_alike(first: Booking, second: Booking) -> bool:
    is_split_party = "/" in first.id and first.id.rpartition("/")[0] == second.id.rpartition("/")[0]
    phone = squeezed(first.phone)[-7:]
    is_same_phone = bool(phone) and phone == squeezed(second.phone)[-7:]
    # With name and phone alike, a booking sent again may well have a corrected time.
    near = timedelta(days=1) if is_same_phone and first.name else _SAME_RIDE
    is_same = first.place == second.place or (is_same_phone and bool(first.name))
    is_same |= bool(first.name and first.flight) and squeezed(first.flight) == squeezed(
        second.flight
    )
    return is_same and not is_split_party and second.desired_from - first.desired_from < near


def _unlimited(reading: Reading, settings: Settings) -> Iterator[str]:
    free = [
        load.many
        for load in CARGO
        if getattr(settings.fleet[0], load.room) is None
        and any(getattr(booking, load.carried) for booking in reading.bookings)
    ]
    if free:
        yield f"The bookings have {listed(free)}, but the fleet states no limit for them"


def odd_pickups(table: BookingTable, plan: Plan, settings: Settings) -> list[str]:
    """A passenger who was given a pickup time expects it, whatever the windows came from."""
    if "pickup_time" not in table.columns:
        return []
    calendar, clock, found = Calendar(table, settings), settings.clock, []
    for stop in plan.stops():
        reader = RowReader(0, table.records.get(stop.booking_id, {}), settings, calendar)
        if not reader.has("pickup_time") or not (stated := reader.moment("pickup_time")):
            continue
        written = calendar.written(reader.record["pickup_time"])
        span = (written.until - (written.seconds or 0)) / 60 if written.until else 0
        after = clock.minutes(stop.pickup_time) - clock.minutes(stated)
        if not written.days:
            after = (after - span / 2 + 720) % 1440 - 720 + span / 2
        slack = 1 if span else _PICKUP_SLACK_MIN
        if not -slack <= after <= span + slack:
            said, at = reader.record["pickup_time"], f"{stop.pickup_time:%H:%M}"
            found.append(f'{stop.booking_id} is collected at {at}, but its row says "{said}"')
    more = len(found[_MOST_NAMED:])
    return found[:_MOST_NAMED] + [f"{more:,} more pickups are far from the stated time"] * bool(
        more
    )
