"""Real roads from OSRM."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vspa_core.errors import InputError
from vspa_core.model.place import Place
from vspa_core.model.settings import Site
from vspa_core.travel.network import Legs
from vspa_core.travel.road_atlas import RoadAtlas, code_of

# An airport's pin is often on the runway, well away from any road.
_SITE_SNAP_KM = 3.0


@dataclass(frozen=True, kw_only=True)
class Roads:
    atlas: RoadAtlas
    depot: Place
    airport: Place
    other_airports: tuple[Site, ...] = ()
    max_snap_km: float

    def table(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Legs:
        return self.atlas.table([*map(code_of, origins)], [*map(code_of, destinations)])

    def legs(self, pairs: Sequence[tuple[Place, Place]]) -> Legs:
        return self.atlas.legs([(code_of(start), code_of(end)) for start, end in pairs])

    def paths(self, routes: Sequence[Sequence[Place]]) -> list[list[list[Place]]]:
        lines = self.atlas.lines([[*map(code_of, route)] for route in routes])
        return [
            [[a, *line.points, b] for (a, b), line in zip(pairwise(route), own, strict=True)]
            for route, own in zip(routes, lines, strict=True)
        ]

    def ferries(self, routes: Sequence[Sequence[Place]]) -> list[list[bool]]:
        """For each route, whether each of its legs takes a ferry."""
        lines = self.atlas.lines([[*map(code_of, route)] for route in routes])
        return [[line.ferry for line in own] for own in lines]

    def faults(self, pickups: Sequence[Place]) -> list[str | None]:
        """The server is asked again before any fault is reported, as it may have a new map."""
        named = {"depot": self.depot, "airport": self.airport}
        named |= {f"airport {site.code}": site.place for site in self.other_airports}
        names, sites, doors = [*named], [*map(code_of, named.values())], [*map(code_of, pickups)]
        if self._site_fault(names, sites):
            self.atlas.ask_again(sites, sites)
            if fault := self._site_fault(names, sites):
                raise InputError(fault)
        reasons = self._door_faults(sites, doors)
        if faulty := [door for door, reason in zip(doors, reasons, strict=True) if reason]:
            self.atlas.ask_again(sites, faulty)
            self.atlas.ask_again(faulty, sites)
            if fault := self._site_fault(names, sites):
                raise InputError(fault)
            reasons = self._door_faults(sites, doors)
        return reasons

    def _site_fault(self, names: list[str], sites: list[int]) -> str | None:
        km = self.atlas.table(sites, sites).km
        for name, snap_km in zip(names, self.atlas.snap_km(sites), strict=True):
            if snap_km > max(self.max_snap_km, _SITE_SNAP_KM):
                return (
                    f"The {name} is {snap_km:,.1f} km from the nearest road that the road server "
                    "knows. Check its place, and that the server has the map of this region"
                )
        if (apart := np.argwhere(np.isinf(km + km.T))).size:
            return f"No road links the {names[apart[0, 0]]} and the {names[apart[0, 1]]}"
        return None

    def _door_faults(self, sites: list[int], doors: list[int]) -> list[str | None]:
        both_ways = self.atlas.table(sites, doors).km.T + self.atlas.table(doors, sites).km
        reasons: list[str | None] = []
        for km, snap_km in zip(both_ways, self.atlas.snap_km(doors), strict=True):
            if snap_km > self.max_snap_km:
                reasons.append(
                    f"The nearest road is {snap_km:.1f} km from the address; "
                    f"the limit is {self.max_snap_km:g} km"
                )
            elif np.isinf(km).any():
                reasons.append("Unreachable: no road links it to the airport")
            else:
                reasons.append(None)
        return reasons
