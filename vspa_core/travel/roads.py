"""Real roads from OSRM. Every leg is asked for once, and then remembered."""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from vspa_core.errors import InputError
from vspa_core.model.place import GeoPoint, Place
from vspa_core.model.settings import Site
from vspa_core.travel import road_cache
from vspa_core.travel.network import Legs
from vspa_core.travel.osrm_client import BLOCK, OsrmClient

# The legs from one origin, sorted by destination. Entry -1 holds how far the origin was snapped.
_ROW = np.dtype([("to", "<i8"), ("km", "<f8"), ("free_min", "<f8")])
_SNAP = -1
_MOST_CELLS, _MOST_LINES = 20_000_000, 20_000
# An airport's pin is often on the runway, well away from any road.
_SITE_SNAP_KM = 3.0


def _code(place: Place) -> int:
    """To the millionth of a degree, as OSRM reads it."""
    point = cast(GeoPoint, place)
    return round((point.lat + 90) * 1e6) * 360_000_001 + round((point.lon + 180) * 1e6)


def _point(code: int) -> GeoPoint:
    lat, lon = divmod(code, 360_000_001)
    return GeoPoint(lat / 1e6 - 90, lon / 1e6 - 180)


class RoadAtlas:
    """All that one server has said. Threads may share it."""

    def __init__(self, url: str) -> None:
        self._client = OsrmClient(url)
        self._rows: dict[int, NDArray[np.void]] = {}
        self._lines: dict[str, list[Place]] = {}
        self._lock = threading.RLock()

    def table(self, origins: Sequence[int], destinations: Sequence[int]) -> Legs:
        targets = np.array(destinations, np.int64)
        with self._lock:
            self._recall(origins)
            km, _ = self._known(origins, targets)
            missing = np.isnan(km)
            # An edit leaves one row and one column unknown; asked apart, they are two thin blocks.
            new_rows = missing.sum(axis=1) > targets.size / 2
            for rows in (new_rows, ~new_rows & missing.any(axis=1)):
                starts = [origins[row] for row in np.flatnonzero(rows).tolist()]
                self._fetch(starts, targets[missing[rows].any(axis=0)].tolist())
            return self._known(origins, targets)

    def legs(self, pairs: Sequence[tuple[int, int]]) -> Legs:
        with self._lock:
            self._recall(start for start, _ in pairs)
            missing = [pair for pair in pairs if math.isnan(self._leg(*pair)[0])]
            for first in range(0, len(missing), BLOCK):
                starts, ends = zip(*missing[first : first + BLOCK], strict=True)
                self._fetch(starts, ends)
            km, free_min = np.array([self._leg(*pair) for pair in pairs]).reshape(-1, 2).T
        return Legs(km, free_min)

    def snap_km(self, origin: int) -> float:
        """Of a place that has been the origin of a table."""
        with self._lock:
            self._recall([origin])
            return self._leg(origin, _SNAP)[0]

    def paths(self, routes: Sequence[Sequence[int]]) -> list[list[list[Place]]]:
        keys = [[f"{start}>{end}" for start, end in pairwise(route)] for route in routes]
        with self._lock:
            if len(self._lines) > _MOST_LINES:
                self._lines.clear()
            unknown = [key for own in keys for key in own if key not in self._lines]
            blobs = road_cache.read(self._client.url, unknown)
            fetched: dict[str, bytes] = {}
            try:
                for route, own in zip(routes, keys, strict=True):
                    if any(key not in self._lines and key not in blobs for key in own):
                        lines = self._client.lines([_point(code) for code in route])
                        fetched |= {
                            k: np.array(x).tobytes() for k, x in zip(own, lines, strict=False)
                        }
                        blobs |= fetched
            finally:
                if fetched:
                    road_cache.write(self._client.url, fetched.items())
            for key, blob in blobs.items():
                points = np.frombuffer(blob).reshape(-1, 2).tolist()
                self._lines[key] = [GeoPoint(lat, lon) for lat, lon in points]
            return [[self._lines.get(key, []) for key in own] for own in keys]

    def _recall(self, origins: Iterable[int]) -> None:
        wanted = set(origins)
        if wanted <= self._rows.keys():
            return
        if sum(row.size for row in self._rows.values()) > _MOST_CELLS:
            self._rows.clear()
        unknown = wanted - self._rows.keys()
        saved = road_cache.read(self._client.url, [str(origin) for origin in unknown])
        for origin in unknown:
            blank = np.array([(_SNAP, math.nan, math.nan)], _ROW).tobytes()
            self._rows[origin] = np.frombuffer(saved.get(str(origin), blank), _ROW)

    def _leg(self, start: int, end: int) -> tuple[float, float]:
        row = self._rows[start]
        to, km, free_min = row[min(int(row["to"].searchsorted(end)), row.size - 1)].item()
        return (km, free_min) if to == end else (math.nan, math.nan)

    def _known(self, origins: Sequence[int], targets: NDArray[np.int64]) -> Legs:
        km, free_min = np.empty((2, len(origins), targets.size))
        for index, origin in enumerate(origins):
            row = self._rows[origin]
            near = row[np.minimum(row["to"].searchsorted(targets), row.size - 1)]
            km[index] = np.where(near["to"] == targets, near["km"], math.nan)
            free_min[index] = near["free_min"]
        return Legs(km, free_min)

    def _fetch(self, origins: Sequence[int], destinations: Sequence[int]) -> None:
        origins, destinations = sorted(set(origins)), sorted(set(destinations))
        for first in range(0, len(origins) if destinations else 0, BLOCK):
            starts = origins[first : first + BLOCK]
            for column in range(0, len(destinations), BLOCK):
                self._fetch_block(starts, destinations[column : column + BLOCK])
            road_cache.write(self._client.url, ((str(s), self._rows[s].tobytes()) for s in starts))

    def _fetch_block(self, starts: Sequence[int], ends: Sequence[int]) -> None:
        legs, snaps = self._client.table([*map(_point, starts)], [*map(_point, ends)])
        for start, km, free_min, snap in zip(starts, legs.km, legs.free_min, snaps, strict=False):
            fresh = np.zeros(len(ends), _ROW)
            fresh["to"], away = ends, np.array(ends) != start
            fresh["km"], fresh["free_min"] = np.where(away, km, 0), np.where(away, free_min, 0)
            row = np.concatenate([np.array([(_SNAP, snap, 0)], _ROW), self._rows[start], fresh])
            self._rows[start] = row[np.unique(row["to"], return_index=True)[1]]


@dataclass(frozen=True, kw_only=True)
class Roads:
    atlas: RoadAtlas
    depot: Place
    airport: Place
    other_airports: tuple[Site, ...] = ()
    max_snap_km: float

    def table(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Legs:
        return self.atlas.table([*map(_code, origins)], [*map(_code, destinations)])

    def legs(self, pairs: Sequence[tuple[Place, Place]]) -> Legs:
        return self.atlas.legs([(_code(start), _code(end)) for start, end in pairs])

    def paths(self, routes: Sequence[Sequence[Place]]) -> list[list[list[Place]]]:
        lines = self.atlas.paths([[*map(_code, route)] for route in routes])
        return [
            [[start, *line, end] for (start, end), line in zip(pairwise(route), own, strict=True)]
            for route, own in zip(routes, lines, strict=True)
        ]

    def faults(self, pickups: Sequence[Place]) -> list[str | None]:
        self._check_sites()
        there = np.isfinite(self.table([self.depot, self.airport], pickups).km).all(axis=0)
        back = np.isfinite(self.table(pickups, [self.airport]).km[:, 0])
        reasons: list[str | None] = []
        for place, reachable in zip(pickups, there & back, strict=True):
            if (snap_km := self.atlas.snap_km(_code(place))) > self.max_snap_km:
                reasons.append(
                    f"The nearest road is {snap_km:.1f} km from the pickup; "
                    f"the limit is {self.max_snap_km:g} km"
                )
            else:
                reasons.append(
                    None if reachable else "Unreachable: no road links it to the airport"
                )
        return reasons

    def _check_sites(self) -> None:
        sites = {"depot": self.depot, "airport": self.airport}
        linked = np.isfinite(self.table([*sites.values()], [*sites.values()]).km).all()
        for name, place in sites.items():
            if (snap_km := self.atlas.snap_km(_code(place))) > max(self.max_snap_km, _SITE_SNAP_KM):
                raise InputError(
                    f"The {name} is {snap_km:,.1f} km from the nearest road that the road server "
                    "knows. Check its place, and that the server has the map of this region"
                )
        if not linked:
            raise InputError("No road links the depot and the airport")
