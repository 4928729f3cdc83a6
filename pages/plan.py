"""The dispatcher's screen: sliders, figures, map, cost curve and timeline."""

import streamlit as st

from vspa_app.screens.common import progress, sliders
from vspa_app.screens.common.frame import Screen, screen
from vspa_app.screens.plan import live_day, summary
from vspa_app.screens.plan.route_map import route_map
from vspa_app.screens.plan.selection import selection_panel
from vspa_app.screens.plan.timeline import time_filter, timeline

MAP_HEIGHT = 390


def show(page: Screen) -> None:
    workspace = page.workspace
    with st.sidebar:
        sliders.service_sliders(workspace)
        sliders.weight_sliders(workspace)
    day = page.planned_day()
    summary.figures(day)
    with st.container():
        summary.alerts(workspace, day)
        live_day.who_to_tell(workspace, day)
    left, right = st.columns([3, 2])
    with left:
        map_place = st.container()
        runs = time_filter(workspace, day)
        with map_place:
            route_map(workspace, day, runs, MAP_HEIGHT)
        timeline(workspace, day, runs)
    with page.status:
        progress.search_badge(workspace, day)
    # A selected booking's panel goes beside the map, where a small screen still shows it.
    upper, middle, lower = (right.container() for _ in range(3))
    selection_place, curve_place = (upper, lower) if workspace.selected else (lower, upper)
    with middle:
        live_day.live_controls(workspace, day)
    with selection_place:
        selection_panel(workspace, day)
    with st.sidebar:
        sliders.method_switch(workspace, day)
    with curve_place:
        progress.cost_curve(workspace, day, MAP_HEIGHT)


with screen() as current:
    if current.has_bookings():
        show(current)
