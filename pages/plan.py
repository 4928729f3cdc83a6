"""The dispatcher's screen: sliders, figures, map, cost curve and timeline."""

import streamlit as st

from vspa_app.screens.common import progress, sliders
from vspa_app.screens.common.frame import Screen, screen
from vspa_app.screens.plan import live_day, selection, summary
from vspa_app.screens.plan.flights import flights_panel
from vspa_app.screens.plan.late_risk import late_risk, trips_at_risk
from vspa_app.screens.plan.route_map import route_map
from vspa_app.screens.plan.timeline import time_filter, timeline

# Leaves room for the first rows of the timeline in a window 720 pixels high.
MAP_HEIGHT = 330
LISTS = {"Pickups": selection.all_stops, "Flights": flights_panel, "Late risk": late_risk}


def show(page: Screen) -> None:
    workspace = page.workspace
    with st.sidebar:
        sliders.service_sliders(workspace)
        sliders.weight_sliders(workspace)
    day, shown = page.planned_day(), workspace.shown_day()
    summary.figures(shown)
    with st.container(key="alerts"):
        summary.alerts(workspace, day)
        live_day.notices(workspace, day)
    left, right = st.columns([3, 2])
    # style.css widens this under the curve while no booking's panel needs the right side.
    map_place, below = left.container(), left.container(key="below")
    with below.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="toolbar"):
        view = st.segmented_control(
            "View",
            ("Timeline", *LISTS),
            default="Timeline",
            required=True,
            label_visibility="collapsed",
            key="view_below",
        )
        runs = time_filter(workspace, shown)
        selection.booking_picker(workspace, shown)
        live_day.live_controls(workspace, day)
    with map_place:
        route_map(workspace, shown, runs, MAP_HEIGHT)
    with below:
        if view in LISTS:
            LISTS[view](workspace, shown)
        else:
            timeline(workspace, shown, runs, trips_at_risk(shown))
    with page.status:
        progress.search_badge(workspace, day)
    with right:
        if workspace.selected:
            with st.container(key="selection"):
                selection.selection_panel(workspace, shown)
        progress.cost_curve(workspace, day, MAP_HEIGHT)
    with st.sidebar:
        sliders.method_switch(workspace, day)


with screen() as current:
    if current.has_bookings():
        show(current)
