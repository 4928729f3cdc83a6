"""The Plan screen's timeline, and the hours that it and the map show."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import streamlit as st

from vspa_app.screens.common.text import chart
from vspa_app.state.workspace import Workspace
from vspa_app.views.timeline import timeline_figure
from vspa_core.day.day import Day
from vspa_core.files.exports.paperwork import Run

_VEHICLES_A_PAGE = 40


def time_filter(workspace: Workspace, day: Day) -> Sequence[Run]:
    """The trips that reach the airport in the chosen hours, and all of the selected vehicle's."""
    runs, bookings = day.paperwork.runs, day.reading.bookings

    def hour(moment: datetime) -> datetime:
        return moment.replace(minute=0, second=0, microsecond=0, tzinfo=None)

    first = min(hour(booking.earliest) for booking in bookings)
    last = max(hour(booking.latest) for booking in bookings) + timedelta(hours=1)
    start, end = st.slider(
        "Trips reaching the airport",
        first,
        last,
        (first, last),
        timedelta(minutes=15),
        "HH:mm" if last - first < timedelta(hours=24) else "D MMM HH:mm",
        key=f"hours {workspace.day_id} {first} {last}",
    )
    if (start, end) == (first, last):
        return runs
    chosen = day.paperwork.by_booking.get(workspace.selected or "")
    return [
        run
        for run in runs
        if start <= run.trip.airport_time.replace(tzinfo=None) <= end
        or (chosen and run is chosen[0])
    ]


def timeline(workspace: Workspace, day: Day, runs: Sequence[Run]) -> None:
    def clicked(data: list[str]) -> None:
        workspace.selected = data[0]

    ids = list(dict.fromkeys(run.vehicle.id for run in runs))
    pages = [
        ids[first : first + _VEHICLES_A_PAGE] for first in range(0, len(ids), _VEHICLES_A_PAGE)
    ] or [[]]
    state, chosen = st.session_state, day.paperwork.by_booking.get(workspace.selected or "")
    if chosen and state.get("timeline_follows") != (workspace.selected, chosen[0].vehicle.id):
        state["timeline_page"] = ids.index(chosen[0].vehicle.id) // _VEHICLES_A_PAGE
    state["timeline_follows"] = chosen and (workspace.selected, chosen[0].vehicle.id)
    number = min(state.get("timeline_page", 0), len(pages) - 1)
    shown, locked = set(pages[number]), {lock.vehicle_id for lock in day.binding.locked}
    with st.container(horizontal=True, vertical_alignment="center"):
        first = number * _VEHICLES_A_PAGE
        st.caption(
            f"Vehicles {min(first + 1, len(ids))}–{first + len(shown)} of {len(ids):,}. Click a "
            "trip or a pickup to select it."
        )
        for label, target in (("Earlier vehicles", number - 1), ("Later vehicles", number + 1)):
            if 0 <= target < len(pages):
                st.button(
                    label,
                    type="tertiary",
                    on_click=state.__setitem__,
                    args=("timeline_page", target),
                )
    own = [run for run in runs if run.vehicle.id in shown]
    chart(timeline_figure(day.paperwork, own, workspace.selected, locked), "timeline", clicked)
