"""Distances and driving times."""

from vspa_core.model.settings import Settings
from vspa_core.travel.network import Network
from vspa_core.travel.straight import StraightLines


def network_for(settings: Settings) -> Network:
    travel = settings.travel
    return StraightLines(
        road_factor=travel.road_factor, speed_kmh=travel.speed_kmh, on_globe=settings.on_globe
    )
