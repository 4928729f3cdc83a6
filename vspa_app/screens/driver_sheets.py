"""The Driver sheets screen's parts."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from vspa_app.screens.common.downloads import download
from vspa_app.screens.common.text import mirror, table
from vspa_app.screens.trade_off.downloads import offline_report
from vspa_app.state.workspace import Workspace
from vspa_core.day.day import Day
from vspa_core.day.paperwork import Paperwork
from vspa_core.exports import messages
from vspa_core.exports.driver_sheets import (
    driver_sheets,
    file_stem,
    name_signs,
    phone_page,
    phone_pages_zip,
)
from vspa_core.exports.geojson import plan_geojson
from vspa_core.exports.spreadsheets import csv_bytes, plan_csv, plan_workbook
from vspa_core.model.settings import Settings

_MOST_TRIPS_SHOWN = 300  # More make a page that the browser is slow to lay out.


def _export(
    workspace: Workspace,
    label: str,
    ending: str,
    write: Callable[[Paperwork], bytes | str],
    *,
    primary: bool = False,
) -> None:
    """From the day as it is saved at the click, which another tab may just have changed."""
    download(
        label,
        workspace.day,
        ending,
        lambda: write(workspace.latest_day().paperwork),
        primary=primary,
    )


def downloads(workspace: Workspace, day: Day) -> None:
    with st.container(horizontal=True):
        _export(workspace, "Excel workbook", ".xlsx", plan_workbook, primary=True)
        _export(workspace, "CSV", ".csv", plan_csv)
        _export(workspace, "GeoJSON", ".geojson", plan_geojson)
        download(
            "Offline report",
            day,
            ".html",
            lambda: offline_report(workspace, workspace.latest_day()),
        )


def sheets(workspace: Workspace, day: Day) -> None:
    paper = day.paperwork
    with st.container(horizontal=True):
        chosen = st.multiselect(
            "Vehicles",
            [vehicle.id for vehicle in paper.plan.vehicles],
            placeholder="All vehicles, a page each",
            label_visibility="collapsed",
            key="sheets_for",
        )
        only = chosen or None
        _export(workspace, "Driver sheets", ".sheets.html", lambda p: driver_sheets(p, only))
        if any(run.from_airport for run in paper.runs):
            _export(workspace, "Name signs", ".signs.html", lambda p: name_signs(p, only))
        if len(chosen) == 1:
            ending = f".{file_stem(chosen[0])}.html"
            _export(workspace, "Phone page", ending, lambda p: phone_page(p, chosen[0]))
        else:
            _export(workspace, "Phone pages", ".phones.zip", lambda p: phone_pages_zip(p, only))
    shown = chosen or {run.vehicle.id for run in paper.runs[:_MOST_TRIPS_SHOWN]}
    if not chosen and len(shown) < len(paper.plan.vehicles):
        st.caption(f"The first {len(shown)} vehicles are shown. The downloads hold them all.")
    st.iframe(driver_sheets(paper, shown), height=640)


def _template_field(workspace: Workspace, label: str, key: str, default: str) -> None:
    def with_template(settings: Settings) -> Settings:
        messages.check_template(template := st.session_state[key])
        return replace(settings, display=replace(settings.display, **{key: template}))

    st.text_area(
        label,
        **mirror(key, getattr(workspace.day.settings.display, key) or default),
        on_change=workspace.change_settings,
        args=("new message", with_template),
    )


def passenger_messages(workspace: Workspace, day: Day) -> None:
    paper = day.paperwork
    directions = {run.trip.direction for run in paper.runs}
    with st.container(horizontal=True):
        for direction, key, default in (
            ("to", "message_template", messages.DEFAULT_TEMPLATE),
            ("from", "meeting_template", messages.DEFAULT_MEETING_TEMPLATE),
        ):
            if direction in directions:
                _template_field(
                    workspace, f"Message for trips {direction} the airport", key, default
                )
    st.caption(
        "Filled in for each passenger: "
        + " ".join(f"`{{{name}}}`" for name in messages.PLACEHOLDERS)
    )
    with st.container(horizontal=True):
        _export(
            workspace,
            "Messages as CSV",
            ".messages.csv",
            lambda latest: csv_bytes(messages.messages_table(latest)),
        )
        _export(workspace, "Messages as text", ".txt", messages.messages_text)
    rows = [
        {
            "Booking": key,
            "Trip": paper.by_booking[str(key)][0].heading,
            "Name": name,
            "Phone": phone,
            "Message": text,
        }
        for key, name, phone, text in messages.messages_table(paper).rows
    ]
    one = st.container()
    picked = table(rows, on_select="rerun", selection_mode="single-row", key="messages")[
        "selection"
    ]["rows"]
    if rows:
        one.caption("Tick a row to copy its message.")
        one.code(
            str(rows[min(picked[0], len(rows) - 1) if picked else 0]["Message"]),
            language=None,
            wrap_lines=True,
        )
