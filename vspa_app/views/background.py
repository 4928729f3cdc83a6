"""What lies under a scene: the map file's detail, or a rough outline and the reason for it."""

from typing import NamedTuple

import streamlit as st

from vspa_app.access import is_demo
from vspa_app.views.scenes import Bounds
from vspa_core.errors import VspaError
from vspa_core.mapfile.backdrop import area_around, backdrop, covers
from vspa_core.mapfile.index import Indexing, MapIndex, indexing
from vspa_core.model.settings import Settings

_MARGIN_DEG = 0.15


class Background(NamedTuple):
    """`content` is JSON. `lack` says why it is rough, and is blank if it has the file's detail."""

    content: bytes
    lack: str


def map_file_state(settings: Settings) -> Indexing | None:
    """None if no file applies. A demo never opens one, whatever settings a visitor brings."""
    if not (settings.map.file and settings.on_globe) or is_demo():
        return None
    return indexing(settings.map.file)


def show_indexing(state: Indexing) -> None:
    """Shows progress, and redraws the page at the end."""

    @st.fragment(run_every=0.7)
    def bar() -> None:
        if not state.running:
            st.rerun()
        st.progress(state.share, "Reading the map file. This happens once.")

    bar()


def background(index: MapIndex | None, lack: str, bounds: Bounds) -> Background:
    """`lack` says why there is no index, if there is none."""
    (south, west), (north, east) = bounds
    area = area_around(south, west, north, east, _MARGIN_DEG)
    if index:
        try:
            if covers(index, area):
                return Background(backdrop(index, area), "")
            lack = "The map file is of another region"
        except VspaError as error:
            lack = str(error)
    return Background(backdrop(None, area), lack)
