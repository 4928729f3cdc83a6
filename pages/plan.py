"""The dispatcher's screen: sliders, figures, map, cost curve and timeline."""

import streamlit as st

from vspa_app.screens.common import progress, sliders
from vspa_app.screens.common.frame import Screen, screen
from vspa_app.screens.plan import live_day, summary
from vspa_app.screens.plan.route_map import route_map
from vspa_app.screens.plan.selection import selection_panel
from vspa_app.screens.plan.timeline import time_filter, timeline

# Leaves room for the first rows of the timeline in a window 720 pixels high.
MAP_HEIGHT = 320
VIEWS = ("Timeline", "Pickups")


def show(page: Screen) -> None:
    workspace = page.workspace
    with st.sidebar:
        sliders.service_sliders(workspace)
        sliders.weight_sliders(workspace)
    day = page.planned_day()
    summary.figures(day)
    with st.container(key="alerts"):
        summary.alerts(workspace, day)
        live_day.who_to_tell(workspace, day)
    left, right = st.columns([3, 2])
    map_place = left.container()
    # A selected booking's panel takes the whole right side. Otherwise the timeline spans both.
    below = (left if workspace.selected else st).container()
    toolbar = below.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="toolbar"
    )
    with toolbar:
        view = st.segmented_control(
            "View",
            VIEWS,
            default=VIEWS[0],
            required=True,
            label_visibility="collapsed",
            key="view_below",
        )
        runs = time_filter(workspace, day)
    with map_place:
        route_map(workspace, day, runs, MAP_HEIGHT)
    with below:
        if view == "Timeline":
            timeline(workspace, day, runs, {})
    with page.status:
        progress.search_badge(workspace, day)
    with toolbar:
        live_day.live_controls(workspace, day)
    with right if workspace.selected else below:
        selection_panel(workspace, day)
    with right:
        progress.cost_curve(workspace, day, MAP_HEIGHT)
    with st.sidebar:
        sliders.method_switch(workspace, day)


with screen() as current:
    if current.has_bookings():
        show(current)
