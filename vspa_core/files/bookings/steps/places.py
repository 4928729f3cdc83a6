"""Each row's door: from its coordinates, a link, its address, or the end that is no airport."""

import math
from contextlib import suppress
from functools import lru_cache

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.airports import End, terminal_in
from vspa_core.files.bookings.coordinates import (
    coordinate_pair,
    is_link,
    is_shifted,
    pair_in_address,
)
from vspa_core.files.bookings.headers import KEEP
from vspa_core.files.bookings.intake import Intake
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.steps.rides import set_direction
from vspa_core.files.bookings.vocabulary import mentions
from vspa_core.files.gcj02 import from_gcj02
from vspa_core.files.sheets.sheet import MOST_BOOKINGS
from vspa_core.model.place import GeoPoint

_END_ROLES = ("origin", "destination", "destination_lat", "destination_lon")
_KERB_KM = 0.3


def read_coordinates(draft: Draft, intake: Intake) -> None:
    """Splits pairs and links into lat and lon, for the door and for the destination."""
    for role, end in (("lat_lon", ""), ("lon_lat", ""), ("destination_lat_lon", "destination_")):
        if (text := draft.cells.pop(role, None)) is not None:
            pair = ("", "") if is_link(text) and draft.get("address") else (text, text)
            with suppress(ValueError):
                pair = coordinate_pair(text, lon_first=role == "lon_lat")
            _fill(draft, end, pair, text, intake)
    for role, end in (("address", ""), ("origin", ""), ("destination", "destination_")):
        text = draft.cells.get(role)
        if text and not draft.get(f"{end}lat") and (found := pair_in_address(text)):
            _fill(draft, end, found, text, intake)


def _fill(draft: Draft, end: str, pair: tuple[str, str], source: str, intake: Intake) -> None:
    if is_shifted(source) and intake.options.coordinates == "wgs84" and (point := point_of(*pair)):
        point = from_gcj02(point)
        pair = f"{point.lat:.6f}", f"{point.lon:.6f}"
    for field, half in zip((f"{end}lat", f"{end}lon"), pair, strict=True):
        draft.cells[field] = draft.cells.get(field) or half


@lru_cache(maxsize=MOST_BOOKINGS)
def point_of(lat: str, lon: str) -> GeoPoint | None:
    if not lat:
        return None
    with suppress(ValueError):
        return GeoPoint(cells.degrees(lat), cells.degrees(lon))
    return None


def _ends(draft: Draft, intake: Intake) -> tuple[End, End]:
    airports = intake.airports
    start = airports.named(draft.get("origin") or draft.get("address"))
    end = airports.named(draft.get("destination"))
    far_point = point_of(draft.get("destination_lat"), draft.get("destination_lon"))
    if far_point and start.kind == end.kind == "door":
        near_point = point_of(draft.get("lat"), draft.get("lon"))
        start_km, at_start = airports.at(near_point) if near_point else (math.inf, End())
        end_km, at_end = airports.at(far_point)
        return (at_start, end) if start_km < end_km else (start, at_end)
    return start, end


def read_ends(drafts: list[Draft], layout: Layout, intake: Intake) -> None:
    """Where rows have a start and an end, the airport is one and the door is the other."""
    far_ends = layout.having("destination", "destination_lat", "destination_lat_lon")
    if not far_ends and not layout.having("origin", "address"):
        return
    ends = [_ends(draft, intake) for draft in drafts]
    is_trusted = any(column.is_stated for column in far_ends) or any(
        end.kind == "airport" for pair in ends for end in pair
    )
    pins = layout.having("lat", "lat_lon", "lon_lat")
    of_pickups = any(mentions(column.header, "parts", "pickup", "start") for column in pins)
    open_rows = []
    for draft, (start, end) in zip(drafts, ends, strict=True):
        has_end = bool(draft.get("destination") or draft.get("destination_lat"))
        if start.kind == end.kind == "airport":
            draft.doubts.append("Both its ends are airports")
        elif {start.kind, end.kind} == {"airport", "far"}:
            # The two ends of the flight, not of the ride.
            _set_airport(draft, "from" if start.kind == "far" else "to", min(start, end))
        elif end.kind == "airport":
            _set_airport(draft, "to", end, draft.get("destination"))
        elif start.kind == "airport":
            has_end |= bool(draft.get("origin"))
            _leave_airport(draft, start, intake, has_end=has_end, pins_are_pickups=of_pickups)
        elif draft.cells.get("direction") == "from" and has_end:
            _take_destination(
                draft, keep_address=bool(draft.get("origin") and draft.get("address"))
            )
        elif has_end and end.kind == "door" and not draft.get("direction"):
            open_rows.append(draft)
        if start.kind == "door" and draft.get("origin") and draft.cells.get("direction") != "from":
            draft.cells["address"] = draft.get("address") or draft.get("origin")
        for role in _END_ROLES:
            draft.cells.pop(role, None)
    _without_airport(open_rows, far_ends[0].header if far_ends else "", is_trusted, intake)


def _without_airport(drafts: list[Draft], header: str, is_trusted: bool, intake: Intake) -> None:
    if is_trusted:
        for draft in drafts:
            draft.doubts.append("Neither of its ends is known as an airport")
    elif drafts:
        intake.ask(
            f'"{header}" names no airport. Is it where the ride ends?',
            "columns",
            header,
            {KEEP: "No, every ride goes to the airport", "destination": "Yes"},
            "every ride goes to the airport",
        )


def _set_airport(draft: Draft, direction: str, airport: End, text: str = "") -> None:
    set_direction(draft, direction)
    for field, value in (("airport", airport.airport), ("terminal", terminal_in(text))):
        if value and not draft.get(field):
            draft.cells[field] = value


def _leave_airport(
    draft: Draft, start: End, intake: Intake, *, has_end: bool, pins_are_pickups: bool
) -> None:
    point, at = point_of(draft.get("lat"), draft.get("lon")), intake.airports.at
    # A door may lie near the airport too.
    _, place = (at(point) if pins_are_pickups else at(point, _KERB_KM)) if point else (0, End())
    if not has_end and draft.cells.get("direction") != "from":
        is_ours = intake.airports.number(start.airport) is not None
        if is_ours and point and at(point)[1].kind != "airport":
            draft.doubts.append("Its address is the airport, so it may be a ride from there")
        return
    origin = draft.get("origin")
    _set_airport(draft, "from", start, origin or draft.get("address"))
    if place.kind == "airport":
        draft.cells["lat"] = draft.cells["lon"] = ""
    _take_destination(draft, keep_address=bool(origin and draft.get("address")))


def _take_destination(draft: Draft, *, keep_address: bool) -> None:
    if not keep_address:
        draft.cells["address"] = draft.get("destination")
    if draft.get("destination_lat"):
        draft.cells["lat"] = draft.get("destination_lat")
        draft.cells["lon"] = draft.get("destination_lon")
