"""All that one OSRM server has said. Every leg is asked for once, and then remembered."""

import json
import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from vspa_core.model.place import GeoPoint, Place
from vspa_core.remote import cache
from vspa_core.travel.network import Legs
from vspa_core.travel.osrm_client import BLOCK, Line, OsrmClient

# The legs from one origin, sorted by destination, each with the time when it was asked for.
# Entry -1 holds how far the origin was snapped.
_ROW = np.dtype([("to", "<i8"), ("km", "<f8"), ("free_min", "<f8"), ("asked_s", "<u4")])
_SNAP = -1
_BLANK = np.array([(_SNAP, math.nan, math.nan, 0)], _ROW)
_MOST_CELLS, _MOST_LINES = 20_000_000, 20_000
_REREAD_S = 3600  # Memory is refilled from disk this often, so that old legs expire there too.


def code_of(place: Place) -> int:
    """To the millionth of a degree, as OSRM reads it."""
    point = cast(GeoPoint, place)
    return round((point.lat + 90) * 1e6) * 360_000_001 + round((point.lon + 180) * 1e6)


def _point(code: int) -> GeoPoint:
    lat, lon = divmod(code, 360_000_001)
    return GeoPoint(lat / 1e6 - 90, lon / 1e6 - 180)


class RoadAtlas:
    """Places are given by their `code_of`. Threads may share it."""

    def __init__(self, url: str) -> None:
        self._client = OsrmClient(url)
        self._rows: dict[int, NDArray[np.void]] = {}
        self._lines: dict[str, Line] = {}
        self._lock = threading.RLock()
        self._edition: tuple[str, float] | None = None
        self._contradicted = False

    def table(self, origins: Sequence[int], destinations: Sequence[int]) -> Legs:
        targets = np.array(destinations, np.int64)

        def fill() -> None:
            missing = np.isnan(self._known(origins, targets).km)
            # An edit leaves one row and one column unknown; asked apart, they are two thin blocks.
            new_rows = missing.sum(axis=1) > targets.size / 2
            for rows in (new_rows, ~new_rows & missing.any(axis=1)):
                starts = [origins[row] for row in np.flatnonzero(rows).tolist()]
                self._fetch(starts, targets[missing[rows].any(axis=0)].tolist())

        with self._lock:
            self._from_one_map(origins, fill)
            return self._known(origins, targets)

    def legs(self, pairs: Sequence[tuple[int, int]]) -> Legs:
        def fill() -> None:
            missing = [pair for pair in pairs if math.isnan(self._leg(*pair)[0])]
            for first in range(0, len(missing), BLOCK):
                self._fetch(*zip(*missing[first : first + BLOCK], strict=True))

        with self._lock:
            self._from_one_map([start for start, _ in pairs], fill)
            km, free_min = np.array([self._leg(*pair) for pair in pairs]).reshape(-1, 2).T
        return Legs(km, free_min)

    def snap_km(self, origins: Sequence[int]) -> list[float]:
        """Of places that have been origins of a table."""
        with self._lock:
            self._recall(origins)
            return [self._leg(origin, _SNAP)[0] for origin in origins]

    def ask_again(self, origins: Sequence[int], destinations: Sequence[int]) -> None:
        with self._lock:
            self._from_one_map(origins, lambda: self._fetch(origins, destinations))

    def lines(self, routes: Sequence[Sequence[int]]) -> list[list[Line]]:
        keys = [[f"line {start}>{end}" for start, end in pairwise(route)] for route in routes]
        with self._lock:
            self._follow_disk()
            if len(self._lines) > _MOST_LINES:
                self._lines.clear()
            unknown = [key for own in keys for key in own if key not in self._lines]
            for key, blob in cache.read(self._client.url, unknown).items():
                points, ferry = json.loads(blob)
                self._lines[key] = Line([GeoPoint(*point) for point in points], ferry)
            fetched: dict[str, Line] = {}
            try:
                for route, own in zip(routes, keys, strict=True):
                    if any(key not in self._lines for key in own):
                        lines = self._client.lines([*map(_point, route)])
                        fresh = dict(zip(own, lines, strict=True))
                        fetched |= fresh
                        self._lines |= fresh
            finally:
                if fetched:
                    cache.write(self._client.url, ((k, _packed(x)) for k, x in fetched.items()))
            return [[self._lines[key] for key in own] for own in keys]

    def _from_one_map(self, origins: Sequence[int], fill: Callable[[], None]) -> None:
        """An answer that contradicts the cache shows a new map, so all the old ones are dropped."""
        self._recall(origins)
        fill()
        if self._contradicted:
            cache.erase()
            self._edition = None
            self._recall(origins)
            fill()
            self._contradicted = False

    def _follow_disk(self) -> None:
        edition = cache.last_erasure(), time.time() // _REREAD_S
        if edition != self._edition:
            self._edition, self._rows, self._lines = edition, {}, {}

    def _recall(self, origins: Iterable[int]) -> None:
        self._follow_disk()
        wanted = set(origins)
        if wanted <= self._rows.keys():
            return
        if sum(row.size for row in self._rows.values()) > _MOST_CELLS:
            self._rows.clear()
        unknown = wanted - self._rows.keys()
        saved = cache.read(self._client.url, [f"legs {origin}" for origin in unknown])
        for origin in unknown:
            row = np.frombuffer(saved.get(f"legs {origin}", b""), _ROW)
            row = row[row["asked_s"] > time.time() - cache.KEPT_S]
            self._rows[origin] = row if row.size else _BLANK

    def _leg(self, start: int, end: int) -> tuple[float, float]:
        row = self._rows[start]
        to, km, free_min, _ = row[min(int(row["to"].searchsorted(end)), row.size - 1)].item()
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
            cache.write(self._client.url, ((f"legs {s}", self._rows[s].tobytes()) for s in starts))

    def _fetch_block(self, starts: Sequence[int], ends: Sequence[int]) -> None:
        legs, snaps = self._client.table([*map(_point, starts)], [*map(_point, ends)])
        now_s, targets = int(time.time()), np.array(ends)
        known_km = self._known(starts, targets).km
        for start, km, free_min, snap, was_km in zip(
            starts, legs.km, legs.free_min, snaps, known_km, strict=False
        ):
            fresh, away = np.zeros(len(ends), _ROW), targets != start
            fresh["to"], fresh["asked_s"] = targets, now_s
            fresh["km"], fresh["free_min"] = np.where(away, km, 0), np.where(away, free_min, 0)
            relinked = (np.isinf(was_km) != np.isinf(fresh["km"])) & ~np.isnan(was_km)
            if relinked.any() or abs(self._leg(start, _SNAP)[0] - snap) > 1e-3:
                self._contradicted = True
            # A known leg stays as it is, so that a plan and its check see the same number.
            snapped = np.array([(_SNAP, snap, 0, now_s)], _ROW)
            row = np.concatenate([snapped, self._rows[start], fresh])
            self._rows[start] = row[np.unique(row["to"], return_index=True)[1]]


def _packed(line: Line) -> bytes:
    return json.dumps([[(point.lat, point.lon) for point in line.points], line.ferry]).encode()
