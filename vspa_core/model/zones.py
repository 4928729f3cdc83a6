"""Parts of town: squares of a fixed grid, too coarse to give away an address."""

import math
import re
from typing import NamedTuple

from vspa_core.errors import InputError
from vspa_core.model.place import EARTH_RADIUS_KM, GeoPoint, Place

# A place lies in one zone of each size. The large ones speak for small ones with few rides.
ZONE_SIZES_KM = (1.5, 6.0)
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)


class Zone(NamedTuple):
    size_km: float
    north: int
    east: int

    @property
    def name(self) -> str:
        return f"{self.size_km:g}/{self.north}/{self.east}"


def zone_named(name: str) -> Zone:
    sizes = [f"{size:g}" for size in ZONE_SIZES_KM]
    found = re.fullmatch(r"([\d.]+)/(-?\d{1,9})/(-?\d{1,9})", str(name))
    if not found or found[1] not in sizes:
        raise InputError(
            f"traffic.zones has {name!r}; a zone is named by its size in km "
            f'({" or ".join(sizes)}), its row and its column, such as "6/755/-1039"'
        )
    return Zone(float(found[1]), int(found[2]), int(found[3]))


def zones_of(place: Place) -> list[Zone]:
    zones = []
    for size in ZONE_SIZES_KM:
        if isinstance(place, GeoPoint):
            north = math.floor(place.lat * _KM_PER_DEGREE / size)
            shrink = math.cos((north + 0.5) * size / EARTH_RADIUS_KM)
            east = math.floor(place.lon * _KM_PER_DEGREE * shrink / size)
        else:
            north, east = math.floor(place.y / size), math.floor(place.x / size)
        zones.append(Zone(size, north, east))
    return zones
