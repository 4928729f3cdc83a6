"""Choosing the region's map file."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from vspa_app.screens.common.text import mirror, note
from vspa_app.state.workspace import Workspace
from vspa_app.views.background import map_file_state, show_indexing
from vspa_app.views.scenes import at
from vspa_core.mapfile.backdrop import area_around, covers
from vspa_core.mapfile.index import MOST_BYTES, indexing
from vspa_core.model.settings import MapFile

_KEY = "map_file"


def _choose(workspace: Workspace) -> None:
    # Windows puts quotes round a copied path.
    typed = st.session_state[_KEY].strip().strip("\"'")
    file = typed if not typed or typed.startswith("~") else str(Path(typed).absolute())
    if (
        before := map_file_state(workspace.day.settings)
    ) and file != workspace.day.settings.map.file:
        before.stop()
    workspace.change_settings("map file", lambda s: replace(s, map=MapFile(file=file)))
    if file:
        indexing(file, again=True)


def map_file_choice(workspace: Workspace) -> None:
    settings = workspace.day.settings
    if workspace.demo or not settings.on_globe:
        why = "A demo takes no map file." if workspace.demo else "A map file needs lat, lon places."
        st.caption(why)
        return
    st.text_input(
        "Map file",
        **mirror(_KEY, settings.map.file),
        placeholder=str(Path.home() / "Downloads" / "malta-latest.osm.pbf"),
        on_change=_choose,
        args=(workspace,),
    )
    north, east = at(settings.airport.place)
    if not (state := map_file_state(settings)):
        st.caption(
            "The path of your region's `.osm.pbf` on the computer that runs VSPA, up to "
            f"{MOST_BYTES // 1024**2} MB. It gives the map a background with no internet, and "
            "finds addresses without sending them anywhere. Download one from "
            "[Geofabrik](https://download.geofabrik.de)."
        )
    elif state.running:
        show_indexing(state)
    elif not state.index:
        note(f"{state.error}.", "error")
        st.button("Try again", on_click=_choose, args=(workspace,), key="map_file_again")
    elif covers(state.index, area_around(north, east, north, east, margin_deg=0)):
        note("The map file is ready. It draws the background and finds addresses.", "good")
    else:
        note("The map file is ready, but this day's airport lies outside it.", "warning")
