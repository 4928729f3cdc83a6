"""A plan's map as a piece of HTML that needs no network."""

import json

from vspa_app.views.assets import map_asset
from vspa_app.views.scenes import bounds_of, plan_scene
from vspa_core.files.exports.paperwork import Paperwork


def offline_map(paper: Paperwork, height: int = 460) -> str:
    """It asks for no tiles: a page opened from a file has no Referer, which their servers need."""
    settings = paper.settings
    bounds = bounds_of((booking.place for booking in paper.bookings.values()), settings)
    crs = "L.CRS.EPSG3857, minZoom: 2" if settings.on_globe else "L.CRS.Simple, minZoom: -8"
    return (
        f'<style>{map_asset("css")}</style><div id="map" style="height: {height}px"></div>'
        f"<script>{map_asset('js')}</script><script>"
        f'window.map = L.map("map", {{crs: {crs}, zoomSnap: 0.25, scrollWheelZoom: false}});'
        f"map.fitBounds({json.dumps(bounds)});"
        "vspaMap.draw(map, L.layerGroup().addTo(map), "
        f'"{plan_scene(paper, paper.runs).packed(dark=False)}");</script>'
    )
