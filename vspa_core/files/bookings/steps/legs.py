"""A row with an arrival and a departure, or with a return, becomes two bookings."""

from collections import Counter
from dataclasses import replace

from vspa_core.files.bookings import times
from vspa_core.files.bookings.columns import Column
from vspa_core.files.bookings.headers import LEGS, leg_and_field
from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.steps.drafts import Draft, kept_name
from vspa_core.files.bookings.table import DATE_FIELDS, TIME_FIELDS
from vspa_core.files.bookings.vocabulary import mentions

_TIMED = (*TIME_FIELDS, "window")
# What one leg never borrows from the other.
_OWN = (*_TIMED, "flight", "terminal")
_DIRECTION = {"arrival": "from", "departure": "to"}
# The columns of each leg, by field. Those of no leg are under "".
Legs = dict[str, dict[str, Column]]


def split_legs(drafts: list[Draft], layout: Layout, intake: Intake) -> list[Draft]:
    by_leg = {leg: {c.field: c for c in layout.columns if c.leg == leg} for leg in ("", *LEGS)}
    names = {column.role: kept_name(column) for column in layout.columns if column.leg}
    is_departure = any(c.is_of_departure for c in layout.having("flight_time"))
    result, lone = [], []
    for draft in drafts:
        legs = _legs(draft, by_leg) if names else [("", _direction(draft))]
        if draft.is_round_trip and len(legs) == 1 and draft.wants_ride:
            lone.append(draft.line)
            if not legs[0][1]:
                draft.doubts.append("It is a round trip, but its one time may be for either way")
        for number, (leg, direction) in enumerate(legs):
            own = _leg_of(draft, leg, by_leg, names, is_second=len(legs) > 1) if names else draft
            if direction or "direction" in own.cells:
                own.cells["direction"] = direction
            if direction == "from" and is_departure and not leg and own.get("flight_time"):
                own.doubts.append("It is from the airport, but its time is that of a departure")
            own.leg = number + 1 if len(legs) > 1 else 0
            result.append(own)
    if lone:
        intake.notices.append(f"Only one way of the round trip has a time in {rows_named(lone)}")
    return result


def _direction(draft: Draft) -> str:
    return draft.cells.get("direction") or draft.heading.direction


def _legs(draft: Draft, by_leg: Legs) -> list[tuple[str, str]]:
    """Each leg that the row has, by the prefix of its columns, with its direction."""

    def has(leg: str, fields: tuple[str, ...]) -> bool:
        return any(draft.get(f"{leg}_{field}".lstrip("_")) for field in fields)

    def is_booked(leg: str) -> bool:
        """A flight without its time is a leg too, which is then listed as lacking one."""
        can_have_time = not by_leg[leg].keys().isdisjoint(_TIMED)
        return has(leg, _TIMED) or (can_have_time and has(leg, ("flight",)))

    stated = _direction(draft)
    booked = [leg for leg in _DIRECTION if is_booked(leg)]
    if "flight_time" in by_leg["arrival"] and has("", ("flight_time",)):
        booked = list(dict.fromkeys([*booked, "departure"]))
    if len(booked) == 2 and (draft.is_round_trip or not stated):
        legs = list(_DIRECTION.items())
        return sorted(legs, key=lambda leg: _when(draft, leg[0])) if _are_dated(draft) else legs
    if stated:
        first = "arrival" if stated == "from" else "departure"
    else:
        named = [leg for leg in _DIRECTION if has(leg, ("flight", *DATE_FIELDS))]
        first = next(iter(booked or (named if len(named) == 1 else [])), "")
        if not booked and len(named) == 2:
            draft.doubts.append("It has an arrival and a departure, but one time")
    direction = stated or _DIRECTION.get(first, "")
    legs = [(first if by_leg.get(first) else "", direction)]
    if has("return", (*_TIMED, *DATE_FIELDS, "flight")):
        legs = [
            (legs[0][0], direction or "to"),
            ("return", "to" if direction == "from" else "from"),
        ]
    return legs


def _when(draft: Draft, leg: str) -> tuple:
    cells = (draft.get(f"{leg}_{field}") for field in (*DATE_FIELDS, *_TIMED))
    return next((days[0][1] for text in cells if len(days := times.reading_of(text).days) == 1), ())


def _are_dated(draft: Draft) -> bool:
    return all((when := _when(draft, leg)) and when[0] for leg in _DIRECTION)


def _leg_of(
    draft: Draft, leg: str, by_leg: Legs, names: dict[str, str], *, is_second: bool
) -> Draft:
    """The row as one leg sees it. What it does not use of the other's columns is kept."""
    cells = {role: text for role, text in draft.cells.items() if role not in names}
    others = {role: text for role, text in draft.cells.items() if role in names}
    is_back = leg == "return" or (is_second and leg == "arrival" and bool(draft.get("flight_time")))
    if is_back:
        cells |= {
            field: "" for field in (*_OWN, *DATE_FIELDS * (leg == "return")) if field in cells
        }
    for field in by_leg[leg] if leg else ():
        text = others.pop(f"{leg}_{field}", "")
        cells[field] = text or cells.get(field, "")
    if leg == "return" and _is_pickup(by_leg):
        cells["pickup_time"], cells["flight_time"] = cells["flight_time"], ""
    kept = dict(draft.kept)
    for role, text in others.items():
        field = leg_and_field(role)[1]
        is_shared = field not in (*_OWN, "airport") and not (field in DATE_FIELDS and is_second)
        if is_shared and field not in cells and not (field in DATE_FIELDS and "date" in cells):
            cells[field] = text
        elif text and not is_second:
            kept[names[role]] = text
    if leg == "return":
        cells.setdefault("date", "")
    return replace(draft, cells=cells, kept=kept, doubts=list(draft.doubts))


def _is_pickup(by_leg: Legs) -> bool:
    """In a sheet of pickup times, "Return time" is one too."""
    column = by_leg["return"].get("flight_time")
    is_bare = column and not column.is_stated and not mentions(column.header, "parts", "flight")
    return bool(is_bare) and "flight_time" not in by_leg[""] and "pickup_time" in by_leg[""]


def number_legs(drafts: list[Draft]) -> None:
    """Two rows with one id and opposite directions are legs too."""
    sharing: dict[str, list[Draft]] = {}
    for draft in drafts:
        sharing.setdefault(draft.cells.get("id", ""), []).append(draft)
    for key, group in sharing.items():
        if len(group) == 1 and key:
            continue
        ways = Counter(draft.cells.get("direction") or "to" for draft in group)
        if key and ways == {"to": 1, "from": 1} and not any(draft.leg for draft in group):
            for draft in group:
                draft.leg = 1 if draft.cells.get("direction") == "from" else 2
        for draft in group:
            if draft.leg:
                draft.cells["id"] = f"{key or f'row {draft.line}'}/{draft.leg}"
