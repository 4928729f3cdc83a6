"""A scene on a folium map in the page. New scenes replace the old without moving the view."""

import base64
import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import quote

import folium
import streamlit as st
from branca.element import MacroElement
from jinja2 import Template
from streamlit import runtime
from streamlit_folium import st_folium

from vspa_app.access import is_demo
from vspa_app.views.assets import map_script, map_style
from vspa_app.views.background import background, map_file_state, show_indexing
from vspa_app.views.scenes import Bounds, Scene, place_at
from vspa_core.model.place import Place
from vspa_core.model.settings import Settings


class MapEvent(NamedTuple):
    """A click on the "map" itself, the "pick" of an item, or the end of a "drag"."""

    kind: str
    id: str | None
    place: Place | None


class _SceneLayer(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}"
        'vspaMap.draw(window.map, "{{ this.packed }}");'
        "{% endmacro %}"
    )

    def __init__(self, packed: str) -> None:
        super().__init__()
        self.packed = packed

    def render(self, **kwargs: Any) -> str:
        """st_folium calls the macro itself; folium would compile its output as a template."""
        return ""


@cache
def _data_uri(content: str, media_type: str) -> str:
    return f"data:{media_type};charset=utf-8;base64,{base64.b64encode(content.encode()).decode()}"


def _base_map(settings: Settings, bounds: Bounds) -> folium.Map:
    base = folium.Map(
        tiles=None,
        crs="EPSG3857" if settings.on_globe else "Simple",
        minZoom=2 if settings.on_globe else -8,
        maxZoom=19,
        zoomSnap=0.1,
        scrollWheelZoom=False,
    )
    base.default_js = [("leaflet", _data_uri(map_script(), "text/javascript"))]
    base.default_css = [("leaflet", _data_uri(map_style(), "text/css"))]
    base.fit_bounds(bounds)
    return base


def _ground(settings: Settings, bounds: Bounds, key: str) -> dict[str, object]:
    """The background is served apart from the scene, so that a browser fetches it only once."""
    if not settings.on_globe:
        return {}
    index, lack = None, "A demo has no map file" if is_demo() else "No map file in Settings"
    if state := map_file_state(settings):
        index, lack = state.index, state.error or "The map file is being read"
    content, lack = background(index, lack, bounds)
    media = runtime.get_instance().media_file_mgr if runtime.exists() else None
    path = media.add(content, "application/json", f"background of {key}") if media else ""
    # Leaflet fails on any braces but its own placeholders'.
    tiles = quote(settings.display.tile_url, safe=":/?&=@,;+%")
    return {
        "url": f"../..{path}",  # From the component's frame to the dashboard's root.
        "lack": lack,
        "tiles": re.sub(r"%7B(-?y|[sxzr])%7D", r"{\1}", tiles),
        "noTiles": "tiles are turned off",
    }


def show_map(
    scene: Scene,
    bounds: Bounds,
    *,
    key: str,
    height: int,
    on_event: Callable[[MapEvent], None] | None = None,
) -> None:
    def changed() -> None:
        if on_event and (event := (st.session_state.get(key) or {}).get("event")):
            point = event.get("at")
            place = place_at(*point, on_globe=scene.settings.on_globe) if point else None
            on_event(MapEvent(event["kind"], event.get("id"), place))

    state = map_file_state(scene.settings)
    reading = state if state and state.running else None
    group = folium.FeatureGroup()
    group.add_child(_SceneLayer(scene.packed(bounds, _ground(scene.settings, bounds, key))))
    st_folium(
        _base_map(scene.settings, bounds),
        key=key,
        height=height,
        use_container_width=True,
        feature_group_to_add=group,
        returned_objects=[],
        on_change=changed,
        render=False,
    )
    if reading:
        show_indexing(reading)
