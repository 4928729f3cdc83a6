"""Gives each row its date, or marks it as having none. No date is ever made up."""

from itertools import groupby, pairwise

from vspa_core.files.bookings import cells, times
from vspa_core.files.bookings.clock_times import DAY, HOUR
from vspa_core.files.bookings.columns import has_time
from vspa_core.files.bookings.intake import UNSERVED, Intake, rows_named
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.table import DATE_FIELDS, NO_DATE, TIME_FIELDS
from vspa_core.files.bookings.vocabulary import WORDS

_NIGHTS = {"same_day": "Early on the date given", "next_day": "In the night that follows it"}


def split_times(draft: Draft) -> None:
    """A window has two ends, and "BA 117 18:30" is a flight and its time."""
    own = draft.cells
    if (
        "flight" in own
        and "flight_time" not in own
        and (found := times.reading_of(own["flight"])).flight
    ):
        own["flight_time"] = own["flight"]
        own["flight"] = found.flight
    if not draft.get("flight") and (flight := times.reading_of(own.get("flight_time", "")).flight):
        own["flight"] = flight
    if (text := own.pop("window", None)) is not None:
        ends, written = (text, text), times.reading_of(text)
        if written.until is not None and not written.is_night:
            end = written._replace(date_text="", seconds=written.until % DAY, until=None)
            if written.until - (written.seconds or 0) >= 12 * HOUR and written.until >= DAY:
                end = end._replace(date_text=written.date_text, seconds=written.until)
            ends = written._replace(until=None).text(), end.text()
        for field, end_text in zip(("desired_from", "desired_until"), ends, strict=True):
            own[field] = own.get(field) or end_text
    elif own.get("desired_from") and own.get("desired_until"):
        _share_half(own)


def _share_half(own: dict[str, str]) -> None:
    """From 7:00 until 7:30 pm is half an hour."""
    start, end = times.reading_of(own["desired_from"]), times.reading_of(own["desired_until"])
    if start.has_half != end.has_half and not end.days:
        both = times.reading_of(f"{own['desired_from']} to {own['desired_until']}")
        if both.until is not None:
            own["desired_from"] = both._replace(until=None).text()
            own["desired_until"] = times.Written(seconds=both.until % DAY, zone=both.zone).text()


def _date_of(draft: Draft) -> str:
    """The row's date as written, or whatever stands in its date cell."""
    for field in DATE_FIELDS:
        if text := draft.get(field):
            return text
    for field in TIME_FIELDS:
        if day := times.reading_of(draft.get(field)).date_text:
            return day
    return ""


def fill_dates(drafts: list[Draft], intake: Intake) -> None:
    above, blank = "", []
    for draft in drafts:
        field = (
            "pickup_date" if "pickup_date" in draft.cells and "date" not in draft.cells else "date"
        )
        if cells.plain(draft.cells.get(field, "")) in WORDS["cells"]["ditto"] and above:
            draft.cells[field] = above
        if day := _date_of(draft):
            above = day
        elif draft.heading.date and not draft.leg:
            above = draft.cells[field] = draft.heading.date
            intake.has_unusual_times = True
        elif any(has_time(draft.get(field)) for field in TIME_FIELDS):
            blank.append((draft, field, "" if draft.leg else above))
    if above and blank and not _is_settings_date(drafts, intake):
        _fill_blanks(blank, intake)


def _is_settings_date(drafts: list[Draft], intake: Intake) -> bool:
    """Then a row without a date can only be for that day too."""
    if not (day := intake.settings and intake.settings.date):
        return False
    readings = [times.reading_of(text).days for text in set(map(_date_of, drafts))]
    return all(
        any(
            found in ((day.year, day.month, day.day), (None, day.month, day.day))
            for _, found in days
        )
        for days in readings
        if days
    )


def _fill_blanks(blank: list[tuple[Draft, str, str]], intake: Intake) -> None:
    answer = intake.options.blank_dates
    for draft, field, above in blank:
        draft.cells[field] = above if above and answer == "above" else NO_DATE
    lines = [draft.line for draft, _, above in blank if above and draft.wants_ride]
    if lines and answer is None:
        intake.ask(
            f"There is no date in {rows_named(lines)}. Does the one above hold for such rows?",
            "blank_dates",
            "",
            {"above": "Yes", "unknown": "No, I will fill them in"},
            UNSERVED,
        )


def settle_nights(drafts: list[Draft], intake: Intake, *, dates_are_flights: bool) -> None:
    """Midnight, 晚上1点, and the small hours at the end of a day's list may be a day later."""
    unclear = [
        (draft, field)
        for draft in drafts
        for field in TIME_FIELDS
        if (text := draft.cells.get(field)) and times.reading_of(text).is_night
    ]
    meanwhile = UNSERVED if unclear else "they are early on the date given"
    if not dates_are_flights:
        unclear += _ends_of_lists(drafts)
    if answer := intake.options.after_midnight:
        for draft, field in unclear:
            written, shift = times.reading_of(draft.cells[field]), DAY * (answer == "next_day")
            draft.cells[field] = written._replace(
                seconds=(written.seconds or 0) + shift,
                until=written.until and written.until + shift,
            ).text()
    elif lines := [draft.line for draft, _ in unclear if draft.wants_ride]:
        text = f"The time in {rows_named(lines)} is in the small hours. Which night is meant?"
        intake.ask(text, "after_midnight", "", _NIGHTS, meanwhile)


def _ends_of_lists(drafts: list[Draft]) -> list[tuple[Draft, str]]:
    """Rows that come after the evening's, in a day's list that is otherwise in order of time."""
    found = []
    for _, group in groupby(drafts, lambda d: (d.get("date"), d.get("pickup_date"), d.heading)):
        timed = []
        for draft in group:
            field = next(filter(draft.get, TIME_FIELDS), "")
            written = times.reading_of(draft.cells.get(field, ""))
            if written.days:
                break
            if written.seconds is not None and not written.is_night and not draft.leg:
                timed.append((written.seconds, draft, field))
        drops = [n for n, (a, b) in enumerate(pairwise(timed), start=1) if b[0] < a[0]]
        if (
            len(drops) == 1
            and timed[drops[0] - 1][0] >= 18 * HOUR
            and timed[-1][0] < min(4 * HOUR, timed[0][0])
        ):
            found += [(draft, field) for _, draft, field in timed[drops[0] :]]
    return found
