"""The manager's screen: what each level of service costs."""

import streamlit as st

from vspa_app.screens.common import progress, sliders
from vspa_app.screens.common.downloads import download
from vspa_app.screens.common.frame import Screen, screen
from vspa_app.screens.trade_off import pricing
from vspa_app.screens.trade_off.delivered import delivered
from vspa_app.screens.trade_off.downloads import meeting_page
from vspa_app.screens.trade_off.period import period
from vspa_app.screens.trade_off.scenarios import scenarios


def show(page: Screen) -> None:
    workspace = page.workspace
    with st.sidebar:
        sliders.service_sliders(workspace)
    day = page.planned_day()
    with page.status:
        progress.search_badge(workspace, day)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("The price of service")
        download("Page for the meeting", day, ".meeting.html", lambda: meeting_page(workspace, day))
    curve_place, answers_place = st.columns([3, 2])
    with curve_place:
        progress.cost_curve(workspace, day, 400)
    with answers_place:
        pricing.answers(workspace, day)
    pricing.measures(workspace, day)
    st.subheader("Cost by satisfaction and detour")
    pricing.heat_map(workspace, day)
    st.subheader("On the road")
    delivered(workspace, day)
    st.subheader("Scenarios")
    scenarios(workspace, day)
    st.subheader("Over many days")
    period(workspace, day)


with screen() as current:
    if current.has_bookings():
        show(current)
