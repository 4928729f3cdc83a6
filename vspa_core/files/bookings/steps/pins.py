"""Pins dropped by hand on one door differ by a few metres, which would make several stops."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.steps.places import point_of
from vspa_core.model.place import EARTH_RADIUS_KM

# Less than a step in the fourth decimal, so that neighbouring doors given so stay apart.
_SAME_DOOR_KM = 0.008
_SAME_ADDRESS_KM = 0.04
_NEXT_IN_LINE = 40


def join_near_pins(drafts: list[Draft], intake: Intake) -> None:
    rows: dict[tuple[str, str], list[Draft]] = {}
    for draft in drafts:
        rows.setdefault((draft.cells.get("lat", ""), draft.cells.get("lon", "")), []).append(draft)
    # The busiest first and then by place, so that the order of the rows does not matter.
    found = sorted(
        (-len(own), point.lat, point.lon, pin)
        for pin, own in rows.items()
        if (point := point_of(*pin))
    )
    if len(found) < 2:
        return
    pins = [entry[3] for entry in found]
    addresses = [min(draft.get("address") for draft in rows[pin]).casefold() for pin in pins]
    lat, lon = np.radians([entry[1:3] for entry in found]).T
    # Km east and north, as complex numbers.
    at = EARTH_RADIUS_KM * (lon * np.cos(np.median(lat)) + 1j * lat)
    by_north = np.argsort(at.imag)
    starts, ends = (
        np.searchsorted(at.imag[by_north], at.imag + side * _SAME_ADDRESS_KM).tolist()
        for side in (-1, 1)
    )
    taken, moved, sharing = set[int](), [], Counter(addresses)
    apart_km = _least_apart(at, by_north).tolist()
    for door, address in enumerate(addresses):
        reach_km = _SAME_ADDRESS_KM if address and sharing[address] > 1 else _SAME_DOOR_KM
        if door in taken or apart_km[door] >= reach_km:
            continue
        band = by_north[starts[door] : ends[door]]
        for other in band[np.abs(at[band] - at[door]) < reach_km].tolist():
            if other <= door or other in taken or at[other] == at[door]:
                continue
            if address == addresses[other] or abs(at[other] - at[door]) < _SAME_DOOR_KM:
                taken.add(other)
                for draft in rows[pins[other]]:
                    draft.cells["lat"], draft.cells["lon"] = pins[door]
                    moved.append(draft.line)
    if moved:
        intake.notices.append(f"Moved by a few metres, to another row's stop: {rows_named(moved)}")


def _least_apart(at: NDArray[np.complex128], by_north: NDArray[np.intp]) -> NDArray[np.float64]:
    """No other pin is nearer to each. It spares most pins a search of their own."""
    line, least = at[by_north], np.full(at.size, np.inf)
    for step in range(1, min(_NEXT_IN_LINE + 1, at.size)):
        legs = line[step:] - line[:-step]
        # Those farther along the line lie at least as far north as the last.
        apart = legs.imag if step == _NEXT_IN_LINE else np.abs(legs)
        for end in (least[step:], least[:-step]):
            np.minimum(end, apart, out=end)
    return least[np.argsort(by_north)]
