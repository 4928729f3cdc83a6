"""Saved days and samples."""

import streamlit as st

from vspa_app.screens import days
from vspa_app.screens.common.frame import screen

with screen() as page:
    workspace = page.workspace
    list_place, new_place = st.columns([3, 2], gap="large")
    with list_place:
        st.subheader("This day")
        days.this_day(workspace)
        st.subheader("Saved days")
        days.day_list(workspace)
    with new_place:
        st.subheader("Start a day")
        days.new_day(workspace)
