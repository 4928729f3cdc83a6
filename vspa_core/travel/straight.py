"""The paper's travel model: straight lines, stretched by a road factor."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vspa_core.model.place import EARTH_RADIUS_KM, GeoPoint, Place
from vspa_core.travel.network import Legs
from vspa_core.travel.slowness import Slowness


def in_space(places: Sequence[Place]) -> NDArray[np.float64]:
    """Cartesian km, one row a place, so that a chord's length gives the distance."""
    flat = np.array(
        [(p.lat, p.lon) if isinstance(p, GeoPoint) else (p.x, p.y) for p in places], dtype=float
    ).reshape(-1, 2)
    if not places or not isinstance(places[0], GeoPoint):
        return np.column_stack([flat, np.zeros(len(flat))])
    lat, lon = np.radians(flat).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return EARTH_RADIUS_KM * unit


@dataclass(frozen=True, kw_only=True)
class StraightLines:
    """A leg takes `min_per_km` × km ** `length_exponent` × the `slowness` of each of its ends.

    The solvers work legs out by that formula, to save memory on large days.
    """

    road_factor: float
    speed_kmh: float
    on_globe: bool
    length_exponent: float = 1.0
    slowness: Slowness = field(default_factory=Slowness)

    @property
    def min_per_km(self) -> float:
        return 60 / self.speed_kmh

    def table(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Legs:
        chords = in_space(origins)[:, None] - in_space(destinations)[None]
        return self._along(chords, self.slowness.of_table(origins, destinations))

    def legs(self, pairs: Sequence[tuple[Place, Place]]) -> Legs:
        starts, ends = [start for start, _ in pairs], [end for _, end in pairs]
        return self._along(in_space(starts) - in_space(ends), self.slowness.of_legs(pairs))

    def faults(self, pickups: Sequence[Place]) -> list[str | None]:
        return [None] * len(pickups)

    def paths(self, routes: Sequence[Sequence[Place]]) -> list[list[list[Place]]]:
        return [[list(leg) for leg in pairwise(route)] for route in routes]

    def _along(self, chords: NDArray[np.float64], slowness: NDArray[np.float64] | float) -> Legs:
        km = np.sqrt((chords**2).sum(axis=-1))
        if self.on_globe:
            km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, km / (2 * EARTH_RADIUS_KM)))
        km = km * self.road_factor
        return Legs(km, self.min_per_km * km**self.length_exponent * slowness)
