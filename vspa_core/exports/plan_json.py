"""The JSON that other programs read. Keys may be added, but never renamed or removed."""

from collections.abc import Container, Sequence
from dataclasses import asdict, fields
from datetime import datetime
from typing import Any

from vspa_core.day.paperwork import RunKey
from vspa_core.model.plan import Plan, Trip, Vehicle
from vspa_core.model.tradeoff import CostPoint

FORMAT = 1


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds")


def plan_document(plan: Plan, ferries: Container[RunKey] = ()) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "method": plan.method,
        "status": plan.status,
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        "distance_km": plan.distance_km,
        "mean_satisfaction": plan.mean_satisfaction,
        "seconds": plan.seconds,
        "vehicles": [_vehicle(vehicle, ferries) for vehicle in plan.vehicles],
        "unserved": [
            {"id": entry.id, "reason": entry.reason}
            | ({"cancelled": True} if entry.cancelled else {})
            for entry in plan.unserved
        ],
    }
    if plan.grid:
        document["grid"] = asdict(plan.grid)
    if plan.weights and plan.method == "insertion":
        document["weights"] = asdict(plan.weights)
    return document


def _vehicle(vehicle: Vehicle, ferries: Container[RunKey]) -> dict[str, Any]:
    return {
        "id": vehicle.id,
        "type": vehicle.type_name,
        "break": vehicle.break_span and [*map(iso, vehicle.break_span)],
        "trips": [
            _trip(trip) | {"ferry": (vehicle.id, number) in ferries}
            for number, trip in enumerate(vehicle.trips, start=1)
        ],
    }


def _trip(trip: Trip) -> dict[str, Any]:
    return {
        "direction": trip.direction,
        "airport": trip.airport,
        "departure_time": iso(trip.departure_time),
        "airport_time": iso(trip.airport_time),
        "departure_range": [*map(iso, trip.departure_range)],
        "stops": [
            {
                "id": stop.booking_id,
                "pickup_time": iso(stop.pickup_time),
                "dropoff_time": iso(stop.dropoff_time),
                "satisfaction": stop.satisfaction,
                "detour": stop.detour,
            }
            for stop in trip.stops
        ],
    }


def frontier_document(points: Sequence[CostPoint], seconds: float) -> dict[str, Any]:
    keys = [field.name for field in fields(CostPoint) if field.name != "plan"]
    rows = [{key: getattr(point, key) for key in keys} for point in points]
    return {"format": FORMAT, "seconds": seconds, "points": rows}
