"""The world's airports, in the order that a firm is likely to want them."""

from functools import cache, lru_cache
from typing import NamedTuple

import airportsdata
from babel.numbers import get_territory_currencies

from vspa_core.model.place import GeoPoint, straight_km
from vspa_core.model.settings import Site

# Bookings farther than this from an airport are taken to be another town's.
REACH_KM = 150
# A firm drives past a small airport to a large one, so a small one counts as farther away.
_REMOTENESS = {"large_airport": 1, "medium_airport": 3}
_OTHER_REMOTENESS = 6


class Airport(NamedTuple):
    """The site's place is the middle of the airfield, which can be far from the terminal."""

    site: Site
    town: str
    country: str
    zone: str
    has_flights: bool
    remoteness: int

    @property
    def label(self) -> str:
        town = f", {self.town}" if self.town not in self.site.name else ""
        closed = "" if self.has_flights else " (no scheduled flights)"
        return f"{self.site.code} · {self.site.name}{town}{closed}"

    @property
    def currency(self) -> str:
        return next(iter(get_territory_currencies(self.country)), "")


@cache
def known_airports() -> dict[str, Airport]:
    """By IATA code. airportsdata has the better places, but does not say which are closed."""
    from airports.airport_data import airports as records

    served = {own["iata"]: own["type"] for own in records if own["scheduled_service"] == "TRUE"}
    return {
        code: Airport(
            Site(GeoPoint(own["lat"], own["lon"]), own["name"], code),
            own["city"],
            own["country"],
            own["tz"],
            code in served,
            _REMOTENESS.get(served.get(code, ""), _OTHER_REMOTENESS),
        )
        for code, own in airportsdata.load("IATA").items()
    }


@lru_cache(maxsize=8)
def airport_labels(near: GeoPoint | None) -> dict[str, str]:
    """By code, likeliest first. Those with no scheduled flights are listed only within reach."""

    def rank(airport: Airport) -> tuple[bool, bool, float]:
        km = straight_km(near, airport.site.place) if near else REACH_KM + 1
        return km > REACH_KM, not airport.has_flights, km * airport.remoteness

    ranked = sorted((rank(airport), code) for code, airport in known_airports().items())
    return {
        code: known_airports()[code].label
        for (far, closed, _), code in ranked
        if not (far and closed)
    }
