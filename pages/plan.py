"""The dispatcher's screen: sliders, figures, map, cost curve and timeline."""

import streamlit as st

from vspa_app.screens import live_day, plan_views, progress, sliders
from vspa_app.screens.frame import screen
from vspa_app.screens.selection import selection_panel

MAP_HEIGHT = 390

with screen() as page:
    workspace = page.workspace
    with st.sidebar:
        sliders.service_sliders(workspace)
        sliders.weight_sliders(workspace)
    day = page.planned_day()
    plan_views.figures(day)
    with st.container():
        plan_views.alerts(workspace, day)
        live_day.who_to_tell(workspace, day)
    (map_place, curve_place), (filter_place, live_place) = (
        st.columns([3, 2], vertical_alignment=alignment) for alignment in ("top", "center")
    )
    timeline_place, selection_place = st.columns([3, 2])
    with filter_place:
        runs = plan_views.time_filter(workspace, day)
    with map_place:
        plan_views.route_map(workspace, day, runs, MAP_HEIGHT)
    with timeline_place:
        plan_views.timeline(workspace, day, runs)
    with page.status:
        progress.search_badge(workspace, day)
    with live_place:
        live_day.live_controls(workspace, day)
    with selection_place:
        selection_panel(workspace, day)
    with st.sidebar:
        sliders.method_switch(workspace, day)
    with curve_place:
        progress.cost_curve(workspace, day, MAP_HEIGHT)
