"""Places on the globe or on a plane, and the straight line between two of them."""

import math
from dataclasses import dataclass

from vspa_core.errors import InputError
from vspa_core.model.checks import require_number

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, slots=True)
class GeoPoint:
    """WGS-84 degrees."""

    lat: float
    lon: float

    def __post_init__(self) -> None:
        require_number("lat", self.lat, -90, 90)
        require_number("lon", self.lon, -180, 180)


@dataclass(frozen=True, slots=True)
class PlanePoint:
    """Kilometres east (x) and north (y) of any origin."""

    x: float
    y: float

    def __post_init__(self) -> None:
        require_number("x", self.x, -1e6, 1e6)
        require_number("y", self.y, -1e6, 1e6)


Place = GeoPoint | PlanePoint


def straight_km(start: Place, end: Place) -> float:
    if isinstance(start, PlanePoint) and isinstance(end, PlanePoint):
        return math.hypot(start.x - end.x, start.y - end.y)
    if isinstance(start, GeoPoint) and isinstance(end, GeoPoint):
        north = math.sin(math.radians(end.lat - start.lat) / 2)
        east = math.sin(math.radians(end.lon - start.lon) / 2)
        shrink = math.cos(math.radians(start.lat)) * math.cos(math.radians(end.lat))
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(north**2 + shrink * east**2)))
    raise InputError("Places in x, y cannot be mixed with places in lat, lon")
