"""The Driver sheets screen's parts."""

import re
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from vspa_app.screens.common.text import mirror, table
from vspa_app.state.studies import curve_key, with_plan_shared
from vspa_app.state.workspace import Workspace
from vspa_app.views.report import report_html
from vspa_core.day.day import Day
from vspa_core.exports import messages
from vspa_core.exports.driver_sheets import driver_sheets
from vspa_core.exports.geojson import plan_geojson
from vspa_core.exports.spreadsheets import csv_bytes, plan_csv, plan_workbook
from vspa_core.model.settings import Settings
from vspa_core.planning.frontier import frontier


def download(
    label: str, day: Day, ending: str, content: Callable[[], bytes | str], *, primary: bool = False
) -> None:
    """The file is made only when it is asked for."""
    stem = re.sub(r"\W+", "-", day.name).strip("-")[:60] or "day"
    st.download_button(
        label,
        content,
        stem + ending,
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def downloads(workspace: Workspace, day: Day) -> None:
    paper, known = day.paperwork, workspace.studies.curves.latest(curve_key(day))

    def report() -> str:
        curve = known or frontier(
            day.reading.bookings, day.settings, time_limit_s=4, commitments=day.binding
        )
        return report_html(paper, with_plan_shared(curve, day))

    with st.container(horizontal=True):
        download("Excel workbook", day, ".xlsx", lambda: plan_workbook(paper), primary=True)
        download("CSV", day, ".csv", lambda: plan_csv(paper))
        download("GeoJSON", day, ".geojson", lambda: plan_geojson(paper))
        download("Offline report", day, ".html", report)
        download("Driver sheets", day, ".sheets.html", lambda: driver_sheets(paper))


def sheets(day: Day) -> None:
    ids = [vehicle.id for vehicle in day.paperwork.plan.vehicles]
    chosen = st.multiselect(
        "Vehicles", ids, placeholder="All vehicles, a page each", label_visibility="collapsed"
    )
    st.iframe(driver_sheets(day.paperwork, chosen or None), height=640)


def passenger_messages(workspace: Workspace, day: Day) -> None:
    def with_template(settings: Settings) -> Settings:
        messages.check_template(template := st.session_state["template"])
        return replace(settings, display=replace(settings.display, message_template=template))

    st.text_area(
        "Message",
        **mirror("template", day.settings.display.message_template or messages.DEFAULT_TEMPLATE),
        on_change=workspace.change_settings,
        args=("new message", with_template),
    )
    st.caption(
        "Filled in for each passenger: "
        + " ".join(f"`{{{name}}}`" for name in messages.PLACEHOLDERS)
    )
    paper = day.paperwork
    written = messages.messages_table(paper)
    with st.container(horizontal=True):
        download("Messages as CSV", day, ".messages.csv", lambda: csv_bytes(written))
        download("Messages as text", day, ".txt", lambda: messages.messages_text(paper))
    rows = [
        dict(zip(("Booking", "Name", "Phone", "Message"), row, strict=True)) for row in written.rows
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
