"""Tells which of the settings' airports a cell names."""

from functools import cache, lru_cache

import airportsdata

from vspa_core.files.bookings.headers import squeezed
from vspa_core.model.place import GeoPoint, Place, straight_km
from vspa_core.model.settings import Settings

# A terminal's kerb can lie this far from the reference point of a large airfield.
_SAME_AIRPORT_KM = 5.0


@cache
def _world() -> dict[str, airportsdata.Airport]:
    return airportsdata.load("IATA")


@lru_cache(maxsize=64)
def _listed_at(place: Place) -> airportsdata.Airport | None:
    if not isinstance(place, GeoPoint):
        return None
    near = [
        (straight_km(place, GeoPoint(entry["lat"], entry["lon"])), code)
        for code, entry in _world().items()
        if abs(entry["lat"] - place.lat) < 0.1
    ]
    return _world()[min(near)[1]] if near and min(near)[0] <= _SAME_AIRPORT_KM else None


class Airports:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._known: dict[str, int | None] = {}

    def number(self, text: str) -> int | None:
        """The place in `settings.airports`. Blank is the main one."""
        if text not in self._known:
            stated = self._settings.airport_number(text)
            self._known[text] = self._by_listing(text) if stated is None else stated
        return self._known[text]

    def _by_listing(self, text: str) -> int | None:
        for number, site in enumerate(self._settings.airports):
            listed = _listed_at(site.place)
            names = (listed["iata"], listed["icao"], listed["name"]) if listed else ()
            if squeezed(text) in map(squeezed, filter(None, (site.name, *names))):
                return number
        return None
