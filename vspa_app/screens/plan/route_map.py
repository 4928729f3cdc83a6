"""The Plan screen's map."""

from collections.abc import Sequence

import streamlit as st

from vspa_app.state.workspace import Workspace
from vspa_app.views.folium_map import MapEvent, show_map
from vspa_app.views.scenes import Bounds, bounds_of, plan_scene
from vspa_core.day.day import Day
from vspa_core.day.paperwork import Run


def view_bounds(workspace: Workspace) -> Bounds:
    """Kept while the day and its sites stay the same, as new bounds would reset the map."""
    day = workspace.day
    key = (
        workspace.day_id,
        day.settings.airport.place,
        day.settings.depot.place,
        len(day.reading.bookings) > 2,
    )
    if st.session_state.get("view", [None])[0] != key:
        st.session_state["view"] = (
            key,
            bounds_of((b.place for b in day.reading.bookings), day.settings),
        )
    bounds: Bounds = st.session_state["view"][1]
    return bounds


def route_map(workspace: Workspace, day: Day, runs: Sequence[Run], height: int) -> None:
    def clicked(event: MapEvent) -> None:
        workspace.selected = event.id

    scene = plan_scene(day.paperwork, runs, workspace.selected)
    show_map(scene, view_bounds(workspace), key="plan_map", height=height, on_event=clicked)
