"""The owner's screen: sites, fleet, passengers' times, driving and services."""

import streamlit as st

from vspa_app.screens.common.frame import screen
from vspa_app.screens.common.text import words
from vspa_app.screens.settings import kept, parts
from vspa_app.screens.settings.firm import places_in
from vspa_app.screens.settings.fleet import fleet_fields
from vspa_app.screens.settings.form import Form, keep_typing_on_leaving
from vspa_app.screens.settings.map_file import map_file_choice
from vspa_app.screens.settings.ride_log import ride_log
from vspa_app.screens.settings.sites import site_editor

PARTS = ("Airports and depot", "Fleet", "Passengers", "Driving times", "Map and addresses", "Files")

with screen() as page:
    workspace = page.workspace
    form = Form.of_day(workspace)
    with page.status:
        keep_typing_on_leaving()
        words(
            "This is a demo: changes last until you close the tab."
            if workspace.demo
            else "Each change is saved as you make it.",
            "quiet",
        )
    # Only the open tab is drawn, as a map in a hidden one would lose its zoom.
    sites, fleet, passengers, driving, services, files = st.tabs(
        PARTS, key="settings_part", on_change="rerun"
    )
    if sites.open:
        with sites:
            site_editor(form, places_in(workspace.day.table))
    if fleet.open:
        with fleet:
            fleet_fields(form)
    if passengers.open:
        with passengers:
            parts.passenger_fields(form)
    if driving.open:
        with driving:
            parts.driving_fields(form, demo=workspace.demo)
            ride_log(workspace)
    if services.open:
        with services:
            map_file_choice(workspace)
            parts.service_fields(form, demo=workspace.demo)
            kept.address_book(workspace)
    if files.open:
        with files:
            parts.reading_fields(form)
            kept.settings_file(workspace)
