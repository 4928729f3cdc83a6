"""Reasons why a well-formed booking cannot be planned under given settings."""

from typing import Literal, NamedTuple

from vspa_core.model.place import GeoPoint, Place, straight_km
from vspa_core.model.settings import Settings


class PlaceFault(NamedTuple):
    kind: Literal["other_system", "no_place", "swapped", "far"]
    reason: str


def place_fault(place: Place, settings: Settings) -> PlaceFault | None:
    airport = settings.airport.place
    if type(place) is not type(airport):
        given, wanted = ("x, y", "lat, lon") if settings.on_globe else ("lat, lon", "x, y")
        return PlaceFault("other_system", f"The place is in {given} but the airport in {wanted}")
    if not isinstance(place, GeoPoint):
        return None
    if place.lat == 0 and place.lon == 0:
        return PlaceFault("no_place", "No real place: latitude and longitude are both 0")
    reach_km = settings.travel.max_distance_km
    away_km = straight_km(place, airport)
    if away_km <= reach_km:
        return None
    if abs(place.lon) <= 90 and straight_km(GeoPoint(place.lon, place.lat), airport) <= reach_km:
        return PlaceFault("swapped", "Latitude and longitude look swapped")
    return PlaceFault(
        "far", f"The place is {away_km:,.0f} km from the airport; the limit is {reach_km:g} km"
    )


def party_fault(passengers: int, settings: Settings) -> str | None:
    if passengers <= settings.most_seats:
        return None
    return f"Party of {passengers}; the largest vehicle seats {settings.most_seats}"
