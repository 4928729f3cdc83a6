"""Each row's door: from its coordinates, a link, its address, or the end that is no airport."""

import math
from contextlib import suppress

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.airports import End, terminal_in
from vspa_core.files.bookings.coordinates import (
    coordinate_pair,
    is_link,
    is_shifted,
    pair_in_address,
)
from vspa_core.files.bookings.headers import KEEP
from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.steps.rides import set_direction
from vspa_core.files.gcj02 import from_gcj02
from vspa_core.model.place import GeoPoint, straight_km

_END_ROLES = ("origin", "destination", "destination_lat", "destination_lon")
# Two pins this near are one door. With one address, they may be farther apart.
_SAME_DOOR_KM, _SAME_ADDRESS_KM = 0.008, 0.04
_GRID_DEGREES = 0.001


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
    if is_shifted(source) and intake.options.coordinates == "wgs84" and (point := _point(*pair)):
        point = from_gcj02(point)
        pair = f"{point.lat:.6f}", f"{point.lon:.6f}"
    for field, half in zip((f"{end}lat", f"{end}lon"), pair, strict=True):
        draft.cells[field] = draft.cells.get(field) or half


def _point(lat: str, lon: str) -> GeoPoint | None:
    with suppress(ValueError):
        return GeoPoint(cells.degrees(lat), cells.degrees(lon))
    return None


def _ends(draft: Draft, intake: Intake) -> tuple[End, End]:
    airports = intake.airports
    start = airports.named(draft.get("origin") or draft.get("address"))
    end = airports.named(draft.get("destination"))
    far_point = _point(draft.get("destination_lat"), draft.get("destination_lon"))
    if far_point and start.kind == end.kind == "door":
        near_point = _point(draft.get("lat"), draft.get("lon"))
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
            _leave_airport(draft, start, intake, has_end=has_end or bool(draft.get("origin")))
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


def _leave_airport(draft: Draft, start: End, intake: Intake, *, has_end: bool) -> None:
    point = _point(draft.get("lat"), draft.get("lon"))
    is_at_airport = bool(point and intake.airports.at(point)[1].kind == "airport")
    if not has_end and draft.cells.get("direction") != "from":
        if point and not is_at_airport:
            draft.doubts.append("Its address is the airport, so it may be a ride from there")
        return
    origin = draft.get("origin")
    _set_airport(draft, "from", start, origin or draft.get("address"))
    if is_at_airport:
        draft.cells["lat"] = draft.cells["lon"] = ""
    _take_destination(draft, keep_address=bool(origin and draft.get("address")))


def _take_destination(draft: Draft, *, keep_address: bool) -> None:
    if not keep_address:
        draft.cells["address"] = draft.get("destination")
    if draft.get("destination_lat"):
        draft.cells["lat"] = draft.get("destination_lat")
        draft.cells["lon"] = draft.get("destination_lon")


def join_near_pins(drafts: list[Draft], intake: Intake) -> None:
    """Pins dropped by hand on one door differ by a few metres, which would make several stops."""
    pins: dict[tuple[str, str], list[Draft]] = {}
    for draft in drafts:
        pins.setdefault((draft.cells.get("lat", ""), draft.cells.get("lon", "")), []).append(draft)
    points = {pin: point for pin in pins if (point := _point(*pin))}
    doors: dict[tuple[int, int], list[tuple[GeoPoint, str, tuple[str, str]]]] = {}
    moved = []
    # The busiest first and then by place, so that the order of the rows does not matter.
    for pin in sorted(points, key=lambda p: (-len(pins[p]), points[p].lat, points[p].lon, p)):
        point, address = points[pin], min(draft.get("address") for draft in pins[pin]).casefold()
        reach_km = _SAME_ADDRESS_KM if address else _SAME_DOOR_KM
        reach = reach_km / 111, reach_km / 111 / max(math.cos(math.radians(point.lat)), 0.1)
        near = (
            (door, text)
            for north in _squares(point.lat, reach[0])
            for east in _squares(point.lon, reach[1])
            for door, own_address, text in doors.get((north, east), ())
            if abs(door.lat - point.lat) <= reach[0]
            and straight_km(door, point) < (reach_km if own_address == address else _SAME_DOOR_KM)
        )
        if (found := next(near, None)) is None:
            square = _squares(point.lat, 0)[0], _squares(point.lon, 0)[0]
            doors.setdefault(square, []).append((point, address, pin))
        elif found[0] != point:
            moved += [draft.line for draft in pins[pin]]
            for draft in pins[pin]:
                draft.cells["lat"], draft.cells["lon"] = found[1]
    if moved:
        intake.notices.append(f"Moved by a few metres, to another row's stop: {rows_named(moved)}")


def _squares(degrees: float, reach: float) -> range:
    first, last = (math.floor(edge / _GRID_DEGREES) for edge in (degrees - reach, degrees + reach))
    return range(first, last + 1)
