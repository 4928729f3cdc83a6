"""Bringing bookings in, and mending them."""

import streamlit as st

from vspa_app.screens.bookings.importing import import_panel
from vspa_app.screens.bookings.pins import booking_map, new_booking_form
from vspa_app.screens.bookings.problems import address_search, problem_list
from vspa_app.screens.bookings.table import booking_table
from vspa_app.screens.common.frame import screen
from vspa_app.screens.common.text import counted, words
from vspa_app.screens.driver_sheets import download
from vspa_app.screens.plan.live_day import who_to_tell
from vspa_app.screens.plan.selection import selection_panel
from vspa_core.files.exports.spreadsheets import csv_bytes, workbook_bytes
from vspa_core.files.exports.tables import bookings_table

with screen() as page:
    workspace = page.workspace
    if not import_panel(workspace):
        day = workspace.day
        with st.container():
            address_search(workspace)
            problem_list(workspace)
            if day.is_live:
                who_to_tell(workspace, day)
            if st.session_state.get("adding"):
                new_booking_form(workspace)
        table_place, map_place = st.columns([3, 2])
        with table_place:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(
                    "Add a booking", on_click=st.session_state.update, kwargs={"adding": True}
                )
                download(
                    "Excel",
                    day,
                    ".bookings.xlsx",
                    lambda: workbook_bytes({"Bookings": bookings_table(day.table)}),
                )
                download("CSV", day, ".bookings.csv", lambda: csv_bytes(bookings_table(day.table)))
                words(counted(len(day.table.rows), "booking"), "strong")
            booking_table(workspace, height=520)
        with map_place:
            booking_map(workspace, height=380 if workspace.selected else 540)
            if workspace.selected and day.current_plan:
                selection_panel(workspace, day)
