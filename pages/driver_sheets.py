"""The day's paperwork: sheets for drivers, messages for passengers, and downloads."""

import streamlit as st

from vspa_app.screens import driver_sheets
from vspa_app.screens.common import progress
from vspa_app.screens.common.frame import Screen, screen
from vspa_app.screens.common.text import counted, note


def show(page: Screen) -> None:
    workspace, day = page.workspace, page.planned_day()
    workspace.searches.hold(day)
    with page.status:
        progress.search_badge(workspace, day)
    with st.container():
        if workspace.searches.is_pending(day):
            note(
                "The plan may still improve. Wait for the search, or stop it, before you print.",
                "warning",
            )
        if unserved := sum(not entry.cancelled for entry in day.paperwork.plan.unserved):
            note(f"{counted(unserved, 'booking')} unserved, and on no sheet.", "warning")
    driver_sheets.downloads(workspace, day)
    for_drivers, for_passengers = st.tabs(["For drivers", "For passengers"])
    with for_drivers:
        driver_sheets.sheets(workspace, day)
    with for_passengers:
        driver_sheets.passenger_messages(workspace, day)


with screen() as current:
    if current.has_bookings():
        show(current)
