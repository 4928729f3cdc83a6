"""A plan's map as a piece of HTML that needs no network."""

from contextlib import suppress

import msgspec

from vspa_app.access import is_demo
from vspa_app.views.assets import map_script, map_style
from vspa_app.views.background import background
from vspa_app.views.scenes import bounds_of, plan_scene
from vspa_core.day.paperwork import Paperwork
from vspa_core.errors import VspaError
from vspa_core.mapfile.index import open_index


def offline_map(paper: Paperwork, height: int = 460) -> str:
    """It asks for no tiles: a page opened from a file has no Referer, which their servers need."""
    settings = paper.settings
    bounds = bounds_of((booking.place for booking in paper.bookings.values()), settings)
    ground: dict[str, object] = {"noTiles": "a report asks for no tiles"}
    if settings.on_globe:
        index, lack = None, "No map file is chosen"
        if settings.map.file and not is_demo():
            # The cause names a path on this computer, and reports are passed on.
            lack = "The map file could not be read"
            with suppress(VspaError):
                index = open_index(settings.map.file)
        content, lack = background(index, lack, bounds)
        ground |= {"content": msgspec.Raw(content), "lack": lack}
    crs = "L.CRS.EPSG3857, minZoom: 2" if settings.on_globe else "L.CRS.Simple, minZoom: -8"
    options = f"crs: {crs}, maxZoom: 19, zoomSnap: 0.1, scrollWheelZoom: false"
    return (
        f'<style>{map_style()}</style><div id="map" style="height: {height}px"></div>'
        f"<script>{map_script()}</script><script>"
        f'window.map = L.map("map", {{{options}}}).setView([0, 0], 2);'
        f'vspaMap.draw(map, "{plan_scene(paper, paper.runs).packed(bounds, ground)}");</script>'
    )
