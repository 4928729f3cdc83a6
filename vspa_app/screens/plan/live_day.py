"""Promises for the whole day, and who must hear of a change."""

from datetime import datetime

import streamlit as st

from vspa_app.screens.common.text import code, counted, mirror, table, words
from vspa_app.state.workspace import Workspace
from vspa_core.day import dispatch
from vspa_core.day.changes import driver_changes, passenger_changes
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.files.bookings.calendar import Calendar


def _typed_now(day: Day, text: str) -> datetime | None:
    if not text.strip():
        return None
    departures = sorted(run.trip.departure_time.date() for run in day.paperwork.runs)
    try:
        return Calendar(day.table, day.settings).moment(
            text.strip(), departures[len(departures) // 2] if departures else None
        )
    except ValueError as error:
        raise InputError(getattr(error, "text", f'"{text}" {error}')) from error


def live_controls(workspace: Workspace, day: Day) -> None:
    promised, state, edit = day.binding, st.session_state, workspace.edit
    everyone = list(day.paperwork.by_booking)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        if day.is_live:
            st.button(
                "Plan again",
                on_click=workspace.plan_again,
                help="Optimises whatever is not locked, confirmed or gone.",
            )
        if len(promised.confirmed) < len(everyone):
            st.button(
                "Confirm all times",
                on_click=edit,
                args=(
                    "confirmation",
                    lambda _: dispatch.set_confirmed(
                        day, set(everyone) - dict(promised.confirmed).keys(), True
                    ),
                ),
                help=(
                    "From then on, changes are fitted in around the times that passengers "
                    "were told."
                ),
            )
        with st.popover("Live day", icon=":material/schedule:"):
            left = sum(lock.has_left for lock in promised.locked)
            words(
                f"{len(promised.confirmed)} pickups confirmed, "
                f"{counted(len(promised.locked) - left, 'trip')} locked, {left} departed."
            )
            st.text_input(
                "Now",
                placeholder="07:30",
                help=(
                    "Trips that have left by this time are never touched. Empty it to plan the "
                    "whole day."
                ),
                **mirror("now", f"{promised.now:%Y-%m-%d %H:%M}" if promised.now else ""),
                on_change=lambda: edit(
                    "change of now", lambda _: dispatch.set_now(day, _typed_now(day, state["now"]))
                ),
            )
            st.number_input(
                "A confirmed pickup may move by (min)",
                0.0,
                120.0,
                step=1.0,
                format="%g",
                **mirror("tolerance", float(promised.tolerance_min)),
                on_change=lambda: edit(
                    "tolerance", lambda _: dispatch.set_tolerance(day, state["tolerance"])
                ),
            )
            if promised.confirmed:
                st.button(
                    "Lift all confirmations",
                    on_click=edit,
                    args=(
                        "confirmation",
                        lambda _: dispatch.set_confirmed(day, list(day.table.records), False),
                    ),
                )
            for vehicle_id in promised.out_of_service:
                st.button(
                    f"Return {code(vehicle_id)} to service",
                    on_click=edit,
                    args=(
                        "return of a vehicle",
                        lambda _, key=vehicle_id: dispatch.set_in_service(day, key, True),
                    ),
                )


def who_to_tell(workspace: Workspace, day: Day) -> None:
    plan = day.paperwork.plan
    if day.announced is None:
        return
    passengers, drivers = (
        passenger_changes(day.announced, plan),
        driver_changes(day.announced, plan),
    )
    if not passengers and not drivers:
        return
    records = day.table.records
    with st.expander(
        f"Tell {counted(len(passengers), 'passenger')} and {counted(len(drivers), 'driver')}",
        icon=":material/call:",
        key="tell",
    ):
        rows = [
            {
                "Booking": change.booking_id,
                **{
                    f.title(): records.get(change.booking_id, {}).get(f, "")
                    for f in ("name", "phone")
                },
                "Was": change.before.describe() if change.before else "not planned",
                "Is now": change.after.describe()
                if change.after
                else "unserved"
                if change.booking_id in records
                else "cancelled",
            }
            for change in passengers
        ]
        left, right = st.columns([3, 2])
        with left:
            table(rows)
        with right:
            table([{"Driver of": key, "Change": change} for key, change in drivers.items()])
        st.button(
            "They have all been told",
            on_click=workspace.edit,
            args=("telling", lambda _: dispatch.mark_told(day)),
        )
