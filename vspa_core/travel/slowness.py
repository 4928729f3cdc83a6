"""What a ride log adds to a network: slow parts of town, and long legs that run faster."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vspa_core.model.place import Place
from vspa_core.model.settings import Settings
from vspa_core.model.traffic import Traffic
from vspa_core.model.zones import ZONE_SIZES_KM, zones_of
from vspa_core.travel.network import Legs, Network

# Stands in for a road factor of 1, which is the default and which no real town has.
_USUAL_ROAD_FACTOR = 1.35


@dataclass(frozen=True)
class Slowness:
    """The factor on a leg's time from one of its ends. An airport's is part of its lanes."""

    traffic: Traffic = field(default_factory=Traffic)
    airports: tuple[Place, ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(settings.traffic, tuple(site.place for site in settings.airports))

    def __call__(self, places: Sequence[Place]) -> NDArray[np.float64]:
        """With its part of the padding."""
        usual, spread = self.effects(places)
        return np.exp(usual + self.traffic.margin * spread)

    def effects(self, places: Sequence[Place]) -> NDArray[np.float64]:
        """Two rows: what each place adds to a leg's log minutes, and to their spread."""
        if not (zones := self.traffic.zone_effects) or not places:
            return np.zeros((2, len(places)))
        known = {p: [zones.get(zone, (0.0, 0.0)) for zone in zones_of(p)] for p in set(places)}
        known.update(dict.fromkeys(self.airports, [(0.0, 0.0)] * len(ZONE_SIZES_KM)))
        return np.array([known[place] for place in places]).sum(axis=1).T

    def of_table(
        self, origins: Sequence[Place], destinations: Sequence[Place]
    ) -> NDArray[np.float64] | float:
        return np.outer(self(origins), self(destinations)) if self.traffic.zones else 1.0

    def of_legs(self, pairs: Sequence[tuple[Place, Place]]) -> NDArray[np.float64] | float:
        if not self.traffic.zones:
            return 1.0
        return self([place for pair in pairs for place in pair]).reshape(-1, 2).prod(axis=1)


def lengths(legs: Legs, settings: Settings) -> NDArray[np.float64]:
    """Of a bare network's legs, as multiples of the log's usual ride."""
    traffic, road_factor = settings.traffic, settings.travel.road_factor
    if settings.travel.osrm_url:
        if traffic.osrm_kmh is not None:
            return legs.free_min * traffic.osrm_kmh / 60 / traffic.ride_km
        road_factor = road_factor if road_factor > 1 else _USUAL_ROAD_FACTOR
    return legs.km / road_factor / traffic.ride_km


class LearnedRoads:
    """Real roads at the firm's own pace. All but the minutes are the roads' own."""

    def __init__(self, roads: Network, settings: Settings) -> None:
        self._roads, self._settings, self._slowness = roads, settings, Slowness.of(settings)

    def table(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Legs:
        slowness = self._slowness.of_table(origins, destinations)
        return self._paced(self._roads.table(origins, destinations), slowness)

    def legs(self, pairs: Sequence[tuple[Place, Place]]) -> Legs:
        return self._paced(self._roads.legs(pairs), self._slowness.of_legs(pairs))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._roads, name)

    def _paced(self, legs: Legs, slowness: NDArray[np.float64] | float) -> Legs:
        traffic = self._settings.traffic
        stretch = lengths(legs, self._settings) ** traffic.planned_exponent
        return legs._replace(free_min=traffic.ride_min * stretch * slowness)
