"""Routes and stops as GeoJSON: lon, lat, or x, y in km for a day on a plane."""

import json
from typing import Any

from vspa_core.day.paperwork import Paperwork
from vspa_core.exports.plan_json import iso
from vspa_core.model.loads import LOADS
from vspa_core.model.place import GeoPoint, Place
from vspa_core.travel import network_for

_TEXT_FIELDS = ("id", "name", "phone", "address", "flight", "terminal", "notes")
_BOOKING_FIELDS = (*_TEXT_FIELDS, *(load.carried for load in LOADS))


def _position(place: Place) -> list[float]:
    return [place.lon, place.lat] if isinstance(place, GeoPoint) else [place.x, place.y]


def _feature(shape: str, coordinates: list[Any] | None, /, **properties: object) -> dict[str, Any]:
    geometry = coordinates and {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def plan_geojson(paper: Paperwork) -> bytes:
    settings = paper.settings
    features = [
        _feature("Point", _position(site.place), kind=kind, name=site.name, code=site.code)
        for kind, sites in (("depot", [settings.depot]), ("airport", settings.airports))
        for site in sites
    ]
    paths = network_for(settings).paths([run.route for run in paper.runs])
    for run, legs in zip(paper.runs, paths, strict=True):
        shared = {"vehicle": run.vehicle.id, "trip": run.number, "broken_rules": run.warnings}
        shared |= {"direction": run.trip.direction, "airport": run.trip.airport}
        trip = {
            "kind": "trip",
            "departure_time": iso(run.trip.departure_time),
            "airport_time": iso(run.trip.airport_time),
            "distance_km": run.trip.distance_km,
            "ferry": run.key in paper.ferries,
            "break_before": run.break_before and [*map(iso, run.break_before)],
        }
        line = [_position(run.route[0]), *(_position(place) for leg in legs for place in leg[1:])]
        features.append(_feature("LineString", line, **shared, **trip))
        for pickup in run.pickups:
            booking = pickup.booking
            stop = {
                "kind": "dropoff" if run.from_airport else "pickup",
                "stop": pickup.number,
                "pickup_time": iso(pickup.stop.pickup_time),
                "dropoff_time": iso(pickup.stop.dropoff_time),
                **{field: getattr(booking, field) for field in _BOOKING_FIELDS},
                "extra": dict(booking.extra),
            }
            features.append(_feature("Point", _position(booking.place), **shared, **stop))
    for entry in paper.plan.unserved:
        known = paper.bookings.get(entry.id)
        name = paper.table.records[entry.id].get("name", "")
        where = _position(known.place) if known else None
        kind = "cancelled" if entry.cancelled else "unserved"
        features.append(
            _feature("Point", where, kind=kind, id=entry.id, name=name, reason=entry.reason)
        )
    return json.dumps(
        {"type": "FeatureCollection", "features": features}, ensure_ascii=False
    ).encode()
