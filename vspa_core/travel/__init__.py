"""Distances and driving times."""

from functools import lru_cache
from typing import cast

from vspa_core.model.settings import Settings
from vspa_core.remote import cache
from vspa_core.travel.network import Network
from vspa_core.travel.road_atlas import RoadAtlas
from vspa_core.travel.roads import Roads
from vspa_core.travel.slowness import LearnedRoads, Slowness
from vspa_core.travel.straight import StraightLines

_atlas = lru_cache(maxsize=2)(RoadAtlas)


def network_for(settings: Settings) -> Network:
    travel, traffic = settings.travel, settings.traffic
    if not traffic.is_learned:
        return bare_network(settings)
    if roads := roads_for(settings):
        return cast(Network, LearnedRoads(roads, settings))
    # The fit is on straight km, so that a new road factor changes costs but not times.
    exponent = traffic.planned_exponent
    return StraightLines(
        road_factor=travel.road_factor,
        speed_kmh=60 * (traffic.ride_km * travel.road_factor) ** exponent / traffic.ride_min,
        on_globe=settings.on_globe,
        length_exponent=exponent,
        slowness=Slowness.of(settings),
    )


def bare_network(settings: Settings) -> Network:
    """Without what a ride log has taught."""
    travel = settings.travel
    return roads_for(settings) or StraightLines(
        road_factor=travel.road_factor, speed_kmh=travel.speed_kmh, on_globe=settings.on_globe
    )


def roads_for(settings: Settings) -> Roads | None:
    if not settings.travel.osrm_url:
        return None
    return Roads(
        atlas=_atlas(settings.travel.osrm_url),
        depot=settings.depot.place,
        airport=settings.airport.place,
        other_airports=settings.other_airports,
        max_snap_km=settings.travel.max_snap_km,
    )


def forget_roads() -> None:
    """Drops all cached roads, which hold the places of pickups."""
    _atlas.cache_clear()
    cache.erase()
