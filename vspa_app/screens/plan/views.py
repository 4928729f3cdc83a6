"""The Plan screen's figures, map and timeline."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import streamlit as st

from vspa_app.screens.common.frame import page_of
from vspa_app.screens.common.progress import follow
from vspa_app.screens.common.text import chart, counted, money, note, table, tiles
from vspa_app.state.workspace import Workspace
from vspa_app.views.folium_map import MapEvent, show_map
from vspa_app.views.scenes import Bounds, bounds_of, plan_scene
from vspa_app.views.timeline import timeline_figure
from vspa_core.day.baseline import cost_unshared
from vspa_core.day.day import Day
from vspa_core.files.exports.paperwork import Run

_VEHICLES_A_PAGE = 40


def figures(day: Day) -> None:
    paper, currency = day.paperwork, day.settings.currency
    plan, unshared = paper.plan, cost_unshared(paper)
    empty_km = plan.distance_km - sum(run.trip.loaded_km for run in paper.runs)
    tiles(
        [
            (
                "Cost",
                money(plan.cost, currency),
                f"{money(plan.cost / max(1, plan.passengers), currency)} a passenger",
            ),
            ("Vehicles", f"{len(plan.vehicles):,}", counted(len(paper.runs), "trip")),
            ("Distance", f"{plan.distance_km:,.0f} km", f"{empty_km:,.0f} km empty"),
            (
                "Mean satisfaction",
                f"{plan.mean_satisfaction:.1%}",
                counted(plan.passengers, "passenger"),
            ),
            (
                "Lowest satisfaction",
                f"{plan.lowest_satisfaction:.1%}",
                f"{day.settings.service.alpha:.0%} promised",
            ),
            (
                "Saving",
                f"{1 - plan.cost / unshared if unshared else 0:.0%}",
                "on a car for each booking",
            ),
        ]
    )


def alerts(workspace: Workspace, day: Day) -> None:
    plan = day.paperwork.plan
    for violation in plan.waived[:5]:
        note(f"⚠ Broken rule: {violation.describe()}.", "error")
    if len(plan.waived) > 5:
        note(
            f"⚠ {len(plan.waived) - 5} more broken rules are marked on the timeline and "
            "the sheets.",
            "error",
        )
    if not plan.unserved:
        return
    if short := sum(entry.for_want_of_vehicle for entry in plan.unserved):
        _shortfall(workspace, day, short)
    with st.expander(
        f"{counted(len(plan.unserved), 'booking')} unserved", icon=":material/warning:"
    ):
        records = day.table.records
        table(
            [
                {"Booking": u.id, "Name": records[u.id].get("name", ""), "Why": u.reason}
                for u in plan.unserved
            ]
        )
        if short:
            st.page_link(page_of("settings"), label="Change the fleet", icon=":material/settings:")
        if short < len(plan.unserved):
            st.page_link(page_of("bookings"), label="Mend the bookings", icon=":material/edit:")


def _shortfall(workspace: Workspace, day: Day, short: int) -> None:
    lead = f"The fleet leaves {counted(short, 'booking')} behind."
    if workspace.searches.is_pending(day):
        note(f"{lead} The search may yet find room.", "warning")
    elif day.by_hand:
        note(f"{lead} Planning again may find room.", "warning")
    else:
        job = workspace.studies.remedies(day)
        follow(
            workspace,
            [job],
            lambda: note(
                f"{lead} "
                f"{job.latest.describe() if job.latest else 'Working out what would serve them…'}",
                "warning",
            ),
            1.0,
        )


def view_bounds(workspace: Workspace) -> Bounds:
    """Kept while the day and its sites stay the same, as new bounds would reset the map."""
    day = workspace.day
    key = (
        workspace.day_id,
        day.settings.airport.place,
        day.settings.depot.place,
        len(day.reading.bookings) > 2,
    )
    if st.session_state.get("view", [None])[0] != key:
        st.session_state["view"] = (
            key,
            bounds_of((b.place for b in day.reading.bookings), day.settings),
        )
    bounds: Bounds = st.session_state["view"][1]
    return bounds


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


def route_map(workspace: Workspace, day: Day, runs: Sequence[Run], height: int) -> None:
    def clicked(event: MapEvent) -> None:
        workspace.selected = event.id

    scene = plan_scene(day.paperwork, runs, workspace.selected)
    show_map(scene, view_bounds(workspace), key="plan_map", height=height, on_event=clicked)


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
