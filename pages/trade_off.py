"""The manager's screen: what each level of service costs."""

import streamlit as st

from vspa_app.screens.common import progress, sliders
from vspa_app.screens.common.frame import Screen, screen
from vspa_app.screens.trade_off import pricing


def show(page: Screen) -> None:
    workspace = page.workspace
    with st.sidebar:
        sliders.service_sliders(workspace)
    day = page.planned_day()
    with page.status:
        progress.search_badge(workspace, day)
    st.subheader("The price of service")
    curve_place, answers_place = st.columns([3, 2])
    with curve_place:
        progress.cost_curve(workspace, day, 400)
    with answers_place:
        pricing.answers(workspace, day)
    pricing.measures(workspace, day)
    st.subheader("Cost by satisfaction and detour")
    pricing.heat_map(workspace, day)
    st.subheader("Scenarios")
    pricing.scenarios(workspace, day)


with screen() as current:
    if current.has_bookings():
        show(current)
