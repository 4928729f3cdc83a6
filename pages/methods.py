"""For demos: the paper's algorithms at work, and its experiments rerun."""

import streamlit as st

from vspa_app.screens import methods
from vspa_app.screens.common import sliders
from vspa_app.screens.common.frame import screen

TOPICS = ("Insertion step by step", "Weight grid", "The paper's Figure 1", "The paper's Table 1")

with screen() as page:
    workspace = page.workspace
    topic = st.segmented_control(
        "Topic", TOPICS, default=TOPICS[0], required=True, label_visibility="collapsed"
    )
    with st.sidebar:
        sliders.service_sliders(workspace)
        sliders.weight_sliders(workspace)
    if topic == TOPICS[2]:
        methods.figure_one(workspace)
    elif topic == TOPICS[3]:
        methods.table_one(workspace)
    elif page.has_bookings():
        show = methods.replay if topic == TOPICS[0] else methods.weight_grid
        show(workspace, page.planned_day())
