"""The Plan screen's timeline, and the hours that it and the map show."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

import streamlit as st

from vspa_app.screens.common.text import chart, note
from vspa_app.state.workspace import Workspace
from vspa_app.views.timeline import timeline_figure
from vspa_core.day.day import Day
from vspa_core.day.paperwork import Run

_VEHICLES_A_PAGE = 40


def time_filter(workspace: Workspace, day: Day) -> Sequence[Run]:
    """The trips that are at the airport in the chosen hours, and the selected one."""
    runs, bookings = day.paperwork.runs, day.reading.bookings

    def hour(moment: datetime) -> datetime:
        return moment.replace(minute=0, second=0, microsecond=0, tzinfo=None)

    first = min(hour(booking.earliest) for booking in bookings)
    last = max(hour(booking.latest) for booking in bookings) + timedelta(hours=1)
    key = f"hours {workspace.day_id} {first} {last}"
    start, end = st.session_state.get(key, (first, last))
    whole_day = (start, end) == (first, last)
    label = "All day" if whole_day else f"{start:%H:%M}–{end:%H:%M}"
    with st.popover(label, icon=":material/filter_alt:", key="hours"):
        st.slider(
            "Show the trips that are at the airport between",
            first,
            last,
            (first, last),
            timedelta(minutes=15),
            "HH:mm" if last - first < timedelta(hours=24) else "D MMM HH:mm",
            key=key,
            width=420,
        )
    if whole_day:
        return runs
    chosen = day.paperwork.by_booking.get(workspace.selected or "")
    return [
        run
        for run in runs
        if start <= run.trip.airport_time.replace(tzinfo=None) <= end
        or (chosen and run is chosen[0])
    ]


def _page_of_vehicles(workspace: Workspace, day: Day, ids: list[str]) -> list[str]:
    """Turns to the selected vehicle's page when the selection changes."""
    if len(ids) <= _VEHICLES_A_PAGE:
        return ids
    state, seat = st.session_state, day.paperwork.by_booking.get(workspace.selected or "")
    chosen = seat[0].vehicle.id if seat else None
    if chosen in ids and state.get("timeline_follows") != (workspace.selected, chosen):
        state["timeline_first"] = ids.index(chosen) // _VEHICLES_A_PAGE * _VEHICLES_A_PAGE
    state["timeline_follows"] = workspace.selected, chosen
    first = min(state.get("timeline_first", 0), range(0, len(ids), _VEHICLES_A_PAGE)[-1])
    shown = ids[first : first + _VEHICLES_A_PAGE]
    with st.container(horizontal=True, vertical_alignment="center", key="vehicle_pages"):
        st.caption(f"Vehicles {first + 1}–{first + len(shown)} of {len(ids):,}", width="content")
        for label, step in (("Earlier vehicles", -1), ("Later vehicles", 1)):
            if 0 <= (target := first + step * _VEHICLES_A_PAGE) < len(ids):
                st.button(
                    label,
                    type="tertiary",
                    on_click=state.__setitem__,
                    args=("timeline_first", target),
                )
    return shown


def timeline(
    workspace: Workspace, day: Day, runs: Sequence[Run], at_risk: Mapping[str, float]
) -> None:
    def clicked(data: list[str]) -> None:
        workspace.selected = data[0]

    if not runs:
        note("No trip is at the airport in these hours.")
        return
    ids = list(dict.fromkeys(run.vehicle.id for run in runs))
    shown = set(_page_of_vehicles(workspace, day, ids))
    own = [run for run in runs if run.vehicle.id in shown]
    figure = timeline_figure(day.paperwork, own, workspace.selected, day.binding, at_risk)
    chart(figure, "timeline", clicked)
    if not workspace.selected:
        st.caption("Click a trip or a stop to see its passengers' windows, and to change it.")
