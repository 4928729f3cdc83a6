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
from streamlit_folium import st_folium

from vspa_app.views.assets import TILE_CREDIT, map_asset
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
        'vspaMap.draw(window.map, {{ this._parent.get_name() }}, "{{ this.packed }}");'
        "{% endmacro %}"
    )

    def __init__(self, packed: str) -> None:
        super().__init__()
        self.packed = packed

    def render(self, **kwargs: Any) -> str:
        """st_folium calls the macro itself; folium would compile its output as a template."""
        return ""


@cache
def _data_uri(ending: str, media_type: str) -> str:
    content = base64.b64encode(map_asset(ending).encode()).decode()
    return f"data:{media_type};charset=utf-8;base64,{content}"


def _base_map(settings: Settings, bounds: Bounds) -> folium.Map:
    base = folium.Map(
        tiles=None,
        crs="EPSG3857" if settings.on_globe else "Simple",
        minZoom=2 if settings.on_globe else -8,
        maxZoom=19,
        zoomSnap=0.25,
        scrollWheelZoom=False,
    )
    base.default_js = [("leaflet", _data_uri("js", "text/javascript"))]
    base.default_css = [("leaflet", _data_uri("css", "text/css"))]
    if settings.on_globe and (url := settings.display.tile_url):
        # Only Leaflet's placeholders keep their braces, as folium runs the URL through Jinja.
        safe_url = re.sub(r"%7B(-?[sxyzr])%7D", r"{\1}", quote(url, safe=":/?&=@,;+%"))
        folium.TileLayer(safe_url, attr=TILE_CREDIT, referrerPolicy="origin", max_zoom=19).add_to(
            base
        )
    base.fit_bounds(bounds, padding=(14, 14))
    return base


def is_dark() -> bool:
    return st.context.theme.type == "dark"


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

    group = folium.FeatureGroup()
    group.add_child(_SceneLayer(scene.packed(dark=is_dark())))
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
