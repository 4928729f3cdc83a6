"""Bringing bookings in, and mending them."""

import streamlit as st

from vspa_app.screens.bookings.addresses import address_search
from vspa_app.screens.bookings.importing import import_panel
from vspa_app.screens.bookings.late_booking import new_booking_form
from vspa_app.screens.bookings.pins import booking_map
from vspa_app.screens.bookings.problems import problem_list
from vspa_app.screens.bookings.table import booking_table, row_filter
from vspa_app.screens.common.downloads import download
from vspa_app.screens.common.frame import screen
from vspa_app.screens.plan.live_day import notices
from vspa_app.screens.plan.selection import selection_panel
from vspa_app.state.workspace import Workspace
from vspa_core.exports.spreadsheets import csv_bytes, workbook_bytes
from vspa_core.exports.tables import bookings_table


def rows(workspace: Workspace) -> None:
    """Problems and notices are never drawn above the table, so that it stays where it is."""
    day = workspace.day
    with st.container():
        # On this side, so that the map on which its place is clicked stays in view.
        if st.session_state.get("adding"):
            new_booking_form(workspace)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="toolbar"):
        view, wanted = row_filter(day)
        st.button("Add a booking", on_click=st.session_state.update, kwargs={"adding": True})
        download(
            "Excel",
            day,
            ".bookings.xlsx",
            lambda: workbook_bytes({"Bookings": bookings_table(day.table)}),
        )
        download("CSV", day, ".bookings.csv", lambda: csv_bytes(bookings_table(day.table)))
    booking_table(workspace, view, wanted, height=430)
    notices(workspace, day)


def mending(workspace: Workspace) -> None:
    day = workspace.day
    with st.container():
        address_search(workspace)
        with st.container(key="problems"):
            problem_list(workspace)
    booking_map(workspace, height=300 if workspace.selected or day.reading.problems else 470)
    if workspace.selected and day.current_plan:
        selection_panel(workspace, day)


with screen() as page:
    if not import_panel(page.workspace):
        table_place, map_place = st.columns([7, 4])
        with table_place:
            rows(page.workspace)
        with map_place:
            mending(page.workspace)
