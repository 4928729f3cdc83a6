"""For demos: the paper's algorithms at work, and its experiments rerun."""

import streamlit as st

from vspa_app.screens import paper, sliders
from vspa_app.screens.frame import screen

TOPICS = ("Insertion step by step", "Weight grid", "The paper's Figure 1", "The paper's Table 1")

with screen() as page:
    workspace = page.workspace
    topic = st.segmented_control(
        "Topic", TOPICS, default=TOPICS[0], required=True, label_visibility="collapsed"
    )
    with st.sidebar:
        sliders.service_sliders(workspace)
        sliders.weight_sliders(workspace)
    day = page.planned_day()
    if topic == TOPICS[0]:
        paper.replay(workspace, day)
    elif topic == TOPICS[1]:
        paper.weight_grid(workspace, day)
    elif topic == TOPICS[2]:
        paper.figure_one(workspace)
    else:
        paper.table_one(workspace)
