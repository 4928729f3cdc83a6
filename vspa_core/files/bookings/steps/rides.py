"""Each row's direction and airport, and whether it is private."""

from functools import cache

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.airports import code_in, terminal_in
from vspa_core.files.bookings.columns import Column
from vspa_core.files.bookings.intake import UNSERVED, Intake, rows_named
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.ride_words import Ride, ride_of, route_ends
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.vocabulary import pattern

_DIRECTIONS = {"to": "To the airport", "from": "From the airport", "other": "No airport ride"}
_SHARING = {"shared": "A shared ride", "private": "A private ride"}
_MAIN, _ANOTHER = "main", "other"


def read_rides(drafts: list[Draft], layout: Layout, intake: Intake) -> None:
    """Leaves "round" as a direction, for the legs to settle."""
    for column in sorted(
        layout.having("direction", "service"), key=lambda c: c.header != "direction"
    ):
        _by_column(drafts, column, layout, intake)
    for column in layout.having("notes"):
        _check_notes(drafts, column, intake)
    for column in layout.having("shared"):
        for draft in drafts:
            if not cells.is_blank(text := column.cells[draft.position]):
                try:
                    said = ride_of(text).private
                    _set_private(draft, not cells.flag(text) if said is None else said)
                except ValueError as error:
                    draft.doubts.append(f'"{text[:60]}" in "{column.header}" {error}')


def _check_notes(drafts: list[Draft], column: Column, intake: Intake) -> None:
    start = pattern("ride", "from", "private")
    rides = {
        text: ride_of(found[0]) for text in column.values if (found := start.match(text.lower()))
    }
    lines = [
        draft.line
        for draft in drafts
        if (ride := rides.get(column.cells[draft.position]))
        and not draft.get("private" if ride.private else "direction")
        and not (ride.direction and draft.heading.direction)
    ]
    if lines:
        intake.notices.append(
            f'"{column.header}" speaks of an arrival or a private ride in {rows_named(lines)}, '
            "but notes do not change the plan"
        )


def set_direction(draft: Draft, direction: str) -> None:
    if draft.is_direction_final:
        return
    earlier = draft.cells.get("direction", "")
    if {earlier, direction} == {"to", "from"}:
        draft.doubts.append("Its cells disagree on whether it is to or from the airport")
    if "round" in (earlier, direction):
        draft.is_round_trip = True
    if direction in ("to", "from"):
        draft.cells["direction"] = direction


def _set_private(draft: Draft, private: bool) -> None:
    if private or not draft.get("private"):
        draft.cells["private"] = "yes" if private else ""


def _by_column(drafts: list[Draft], column: Column, layout: Layout, intake: Intake) -> None:
    letters = column.field == "direction" or all(
        ride_of(text, letters=True).direction for text in column.values
    )

    @cache
    def said(text: str) -> tuple[Ride, str]:
        return _route(text, intake) or (ride_of(text, letters=letters), "")

    rides = [said(text)[0] for text in column.values]
    tells_way = column.field == "direction" or any(r.direction in ("to", "from") for r in rides)
    tells_sharing = any(ride.private is not None for ride in rides)
    # In the table's own column, blank means to the airport.
    is_own = column.header == "direction"
    has_other_source = any(c.leg or c.field.startswith("destination") for c in layout.columns)
    has_other_source |= column.field == "direction" and len(layout.having("direction")) > 1
    needs_way = tells_way and not has_other_source and any(r.direction == "from" for r in rides)
    for draft in drafts:
        text = column.cells[draft.position]
        ride, airport = said(text)
        is_open = not ride.direction and needs_way and not draft.heading.direction
        if is_own and not ride.direction:
            draft.cells.setdefault("direction", "" if cells.is_blank(text) else text)
            continue
        is_odd = ride.direction == "other" or (ride.direction == "round" and not has_other_source)
        if (
            (is_open or is_odd or not ride.is_understood)
            and draft.wants_ride
            and not draft.is_direction_final
        ):
            waits = tells_way or is_odd
            ride = _asked(draft, column, ride, intake, waits or not tells_sharing, waits)
        set_direction(draft, ride.direction)
        # An export states it, beside the columns that it was first drawn from.
        draft.is_direction_final |= is_own and ride.direction in ("to", "from")
        if ride.private is not None:
            _set_private(draft, ride.private)
        if airport and not draft.get("airport"):
            draft.cells["airport"] = airport


def _route(text: str, intake: Intake) -> tuple[Ride, str] | None:
    """Such as "LGA → Hilton"."""
    if not (ends := route_ends(text)):
        return None
    start, end = (intake.airports.named(part) for part in ends)
    ride = ride_of(text)
    if (start.kind == "airport") == (end.kind == "airport"):
        return None
    direction = "to" if "far" not in (start.kind, end.kind) and end.kind == "airport" else "from"
    direction = "to" if end.kind == "far" else direction
    # "Airport - Departure" and "Private - to JFK" are no routes.
    if ride.direction and not any(map(code_in, ends)) and " to " not in text.lower():
        return None
    direction = (
        ride.direction if ride.direction and any(ride_of(e).direction for e in ends) else direction
    )
    return Ride(direction, ride.private), start.airport if start.kind == "airport" else end.airport


def _asked(
    draft: Draft, column: Column, ride: Ride, intake: Intake, of_way: bool, waits: bool
) -> Ride:
    text = column.cells[draft.position]
    answers = (_DIRECTIONS if of_way else {}) | ({} if waits else _SHARING)
    meanwhile = UNSERVED if waits else "those rows are shared rides to the airport"
    answer = intake.value_meaning(column.header, text, answers, meanwhile)
    if answer in ("to", "from"):
        draft.is_round_trip |= ride.direction == "round" and "return" not in text.lower()
        return ride._replace(direction=answer)
    if answer in _SHARING:
        return ride._replace(private=answer == "private")
    if answer or ride.direction == "other":
        draft.doubts.append(f'"{text[:60]}" is no ride to or from an airport')
    elif waits:
        cell = f'"{text[:60]}" in "{column.header}"' if text else f'The empty "{column.header}"'
        draft.doubts.append(f"{cell} does not say whether it is to or from the airport")
    return ride._replace(direction="")


def name_airports(drafts: list[Draft], header: str, intake: Intake) -> None:
    """Asks about a name that is neither in the settings nor plainly another airport's."""
    sites = intake.settings.airports if intake.settings else ()
    answers = {site.code or _MAIN: site.label or "The airport of the settings" for site in sites}
    answers[_ANOTHER] = "Another airport"
    for draft in drafts:
        if draft.heading.airport and not draft.get("airport"):
            draft.cells["airport"] = draft.heading.airport
        if not (text := draft.get("airport")):
            continue
        if (terminal := terminal_in(text)) and not draft.get("terminal"):
            draft.cells["terminal"] = terminal
        if (
            sites
            and draft.wants_ride
            and intake.airports.number(text) is None
            and not code_in(text)
        ):
            answer = intake.value_meaning(header, text, answers, UNSERVED)
            if answer not in (None, _ANOTHER):
                draft.cells["airport"] = "" if answer == _MAIN else answer
