"""Routes and pickups as GeoJSON: lon, lat, or x, y in km for a day on a plane."""

import json
from typing import Any

from vspa_core.day.paperwork import Paperwork
from vspa_core.exports.plan_json import iso
from vspa_core.model.place import GeoPoint, Place
from vspa_core.travel import network_for


def _position(place: Place) -> list[float]:
    return [place.lon, place.lat] if isinstance(place, GeoPoint) else [place.x, place.y]


def _feature(shape: str, coordinates: list[Any] | None, /, **properties: object) -> dict[str, Any]:
    geometry = coordinates and {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def plan_geojson(paper: Paperwork) -> bytes:
    settings = paper.settings
    features = [
        _feature("Point", _position(site.place), kind=kind, name=site.name)
        for kind, site in (("depot", settings.depot), ("airport", settings.airport))
    ]
    paths = network_for(settings).paths([run.route for run in paper.runs])
    for run, legs in zip(paper.runs, paths, strict=True):
        shared = {"vehicle": run.vehicle.id, "trip": run.number, "broken_rules": run.warnings}
        trip = {
            "kind": "trip",
            "departure_time": iso(run.trip.departure_time),
            "airport_time": iso(run.trip.airport_time),
            "distance_km": run.trip.distance_km,
        }
        line = [_position(run.route[0]), *(_position(place) for leg in legs for place in leg[1:])]
        features.append(_feature("LineString", line, **shared, **trip))
        for pickup in run.pickups:
            booking = pickup.booking
            stop = {
                "kind": "pickup",
                "stop": pickup.number,
                "passengers": booking.passengers,
                "pickup_time": iso(pickup.stop.pickup_time),
                **{
                    f: getattr(booking, f)
                    for f in ("id", "name", "phone", "address", "flight", "notes")
                },
                "extra": dict(booking.extra),
            }
            features.append(_feature("Point", _position(booking.place), **shared, **stop))
    for entry in paper.plan.unserved:
        known = paper.bookings.get(entry.id)
        name = paper.table.records[entry.id].get("name", "")
        where = _position(known.place) if known else None
        features.append(
            _feature("Point", where, kind="unserved", id=entry.id, name=name, reason=entry.reason)
        )
    return json.dumps(
        {"type": "FeatureCollection", "features": features}, ensure_ascii=False
    ).encode()
