"""Distances and driving times."""

from functools import lru_cache

from vspa_core.model.settings import Settings
from vspa_core.travel import road_cache
from vspa_core.travel.network import Network
from vspa_core.travel.roads import RoadAtlas, Roads
from vspa_core.travel.straight import StraightLines

_atlas = lru_cache(maxsize=2)(RoadAtlas)


def network_for(settings: Settings) -> Network:
    travel = settings.travel
    if travel.osrm_url:
        return Roads(
            atlas=_atlas(travel.osrm_url),
            depot=settings.depot.place,
            airport=settings.airport.place,
            max_snap_km=travel.max_snap_km,
        )
    return StraightLines(
        road_factor=travel.road_factor, speed_kmh=travel.speed_kmh, on_globe=settings.on_globe
    )


def forget_roads() -> None:
    """Drops all cached roads, which hold the places of pickups."""
    _atlas.cache_clear()
    road_cache.erase()
