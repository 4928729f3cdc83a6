"""Reasons why a well-formed booking cannot be planned under given settings."""

from typing import Literal, NamedTuple

from vspa_core.model.booking import Booking
from vspa_core.model.loads import LOADS
from vspa_core.model.place import GeoPoint, Place, straight_km
from vspa_core.model.settings import Settings


class PlaceFault(NamedTuple):
    kind: Literal["other_system", "no_place", "swapped", "far"]
    reason: str


def place_fault(place: Place, settings: Settings) -> PlaceFault | None:
    if type(place) is not type(settings.airport.place):
        given, wanted = ("x, y", "lat, lon") if settings.on_globe else ("lat, lon", "x, y")
        return PlaceFault("other_system", f"The place is in {given} but the airport in {wanted}")
    if not isinstance(place, GeoPoint):
        return None
    if place.lat == 0 and place.lon == 0:
        return PlaceFault("no_place", "No real place: latitude and longitude are both 0")
    reach_km, away_km = settings.travel.max_distance_km, _km_to_an_airport(place, settings)
    if away_km <= reach_km:
        return None
    if (
        abs(place.lon) <= 90
        and _km_to_an_airport(GeoPoint(place.lon, place.lat), settings) <= reach_km
    ):
        return PlaceFault("swapped", "Latitude and longitude look swapped")
    return PlaceFault(
        "far", f"The place is {away_km:,.0f} km from the airport; the limit is {reach_km:g} km"
    )


def _km_to_an_airport(place: Place, settings: Settings) -> float:
    return min(straight_km(place, site.place) for site in settings.airports)


def airport_fault(booking: Booking, settings: Settings) -> str | None:
    if settings.airport_number(booking.airport) is not None:
        return None
    return f'The settings have no airport "{booking.airport}"'


def load_fault(booking: Booking, settings: Settings) -> str | None:
    """Why no vehicle has room for the booking, even by itself."""
    owned = [kind for kind in settings.fleet if kind.count != 0] or settings.fleet
    if any(kind.takes(booking) for kind in owned):
        return None
    if fault := party_fault(booking.passengers, settings):
        return fault
    limited = [load for load in LOADS if getattr(owned[0], load.room) is not None]
    amounts = {load: n for load in limited if (n := getattr(booking, load.carried))}
    for load, amount in amounts.items():
        if amount > (most := max(getattr(kind, load.room) for kind in owned)):
            room = f"more than {most}" if most else "any"
            return f"{load.counted(amount)}; no vehicle takes {room}"
    return (
        f"No vehicle takes {' and '.join(load.counted(n) for load, n in amounts.items())} at once"
    )


def party_fault(passengers: int, settings: Settings) -> str | None:
    if passengers <= settings.most_seats:
        return None
    return f"Party of {passengers}; the largest vehicle seats {settings.most_seats}"
