"""Links that a driver taps: to navigate, and to call."""

import re
import unicodedata
from collections.abc import Sequence
from urllib.parse import urlencode

from vspa_core.files.gcj02 import to_gcj02
from vspa_core.model.place import GeoPoint, Place

_MOST_WAYPOINTS = 3  # in one Google Maps link, when it opens in a phone's browser
_PHONE = re.compile(r"(\(?\+?\d(?:[\d ().\-‐‑–]|(?<!\d{7})/(?=\d)){3,}\d)")
_DIALLED_DIGITS = range(6, 16)


def navigation(places: Sequence[Place]) -> list[str]:
    """From wherever the driver is, through the places in order; in parts if there are many."""
    points = [f"{p.lat:.6f},{p.lon:.6f}" for p in places if isinstance(p, GeoPoint)]
    parts = []
    for first in range(0, len(points), _MOST_WAYPOINTS + 1):
        *through, end = points[first : first + _MOST_WAYPOINTS + 1]
        query = {"api": "1", "travelmode": "driving", "destination": end}
        if through:
            query["waypoints"] = "|".join(through)
        parts.append(f"https://www.google.com/maps/dir/?{urlencode(query)}")
    return parts


def amap(place: GeoPoint) -> str:
    shifted = to_gcj02(place)
    return f"https://uri.amap.com/navigation?to={shifted.lon:.6f},{shifted.lat:.6f}&mode=car"


def calls(phone: str) -> list[tuple[str, str]]:
    """The text in pieces, each with its `tel:` link, or with "" when it is not one number."""
    return [(piece, _dialled(piece)) for piece in _PHONE.split(phone) if piece]


def _dialled(piece: str) -> str:
    if not _PHONE.fullmatch(piece):
        return ""
    plus = "+" if "+" in piece else ""
    # In +44 (0)20 ..., the 0 is dialled only without the country's code.
    kept = piece.replace("(0)", "") if plus or piece.startswith("00") else piece
    digits = "".join(str(unicodedata.digit(sign)) for sign in kept if sign.isdecimal())
    return f"tel:{plus}{digits}" if len(digits) in _DIALLED_DIGITS else ""


def coordinates(place: Place) -> str:
    if isinstance(place, GeoPoint):
        return f"{place.lat:.5f}, {place.lon:.5f}"
    return f"x {place.x:g}, y {place.y:g}"
