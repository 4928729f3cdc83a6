"""Promises for the whole day, Now, and the notices of a day that is under way."""

from datetime import datetime

import streamlit as st

from vspa_app.screens.common.text import code, counted, mirror, note, words
from vspa_app.screens.plan.proposal import proposal_banner
from vspa_app.screens.plan.telling import who_to_tell
from vspa_app.state.workspace import Workspace
from vspa_core.day import breakdown, dispatch
from vspa_core.day.changes import passenger_changes
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.files.bookings.calendar import Calendar

_MOST_FREE_SHOWN = 6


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
    if workspace.looking_at:
        return
    unconfirmed = day.paperwork.by_booking.keys() - dict(day.binding.confirmed).keys()
    # Confirming these would take them off the list before anyone had called them.
    unconfirmed -= {change.booking_id for change in passenger_changes(day)}
    now = day.commitments.now
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if day.is_live:
            st.button(
                "Plan again",
                on_click=workspace.plan_again,
                help="Shows what a new plan would save, and whom you would have to tell.",
            )
        if unconfirmed:
            st.button(
                "Confirm all times",
                on_click=workspace.edit,
                args=("confirmation", lambda d: dispatch.set_confirmed(d, unconfirmed, True), day),
                help="Passengers and drivers have their times. Changes are fitted in around them.",
            )
        label = f"Now {now:%H:%M}" if now else "Live day"
        with st.popover(label, icon=":material/schedule:", key="live_day"):
            _now_controls(workspace, day)
            _promise_controls(workspace, day)


def _now_controls(workspace: Workspace, day: Day) -> None:
    now, state = day.commitments.now, st.session_state

    def followed(own: Day) -> Day:
        if state["follows_clock"]:
            return dispatch.follow_clock(own, dispatch.clock_time(own))
        return dispatch.set_now(own, own.commitments.now)

    st.text_input(
        "Now",
        placeholder="07:30",
        disabled=day.follows_clock,
        help="Trips that have left by this time are never touched. Empty it to plan the whole day.",
        **mirror("now", f"{now:%Y-%m-%d %H:%M}" if now else ""),
        on_change=workspace.edit,
        args=("change of Now", lambda d: dispatch.set_now(d, _typed_now(d, state["now"])), day),
    )
    st.toggle(
        "Follow the clock",
        **mirror("follows_clock", day.follows_clock),
        on_change=workspace.edit,
        args=("change of Now", followed, day),
    )


def _promise_controls(workspace: Workspace, day: Day) -> None:
    promised, state = day.binding, st.session_state
    st.number_input(
        "A confirmed pickup may move by (min)",
        0.0,
        max(120.0, promised.tolerance_min),
        step=1.0,
        format="%g",
        help="Nobody is listed to be told of a smaller shift.",
        **mirror("tolerance", float(promised.tolerance_min)),
        on_change=workspace.edit,
        args=("tolerance", lambda d: dispatch.set_tolerance(d, state["tolerance"]), day),
    )
    left = sum(lock.has_left for lock in promised.locked)
    words(
        f"{counted(len(promised.confirmed), 'pickup')} confirmed, "
        f"{counted(len(promised.locked) - left, 'trip')} locked, {left} departed.",
        "quiet",
    )
    if promised.confirmed:
        st.button(
            "Lift all confirmations",
            on_click=workspace.edit,
            args=("confirmation", lambda d: dispatch.set_confirmed(d, d.table.records, False), day),
        )
    for vehicle_id in promised.out_of_service:
        st.button(
            f"Return {code(vehicle_id)} to service",
            on_click=workspace.edit,
            args=(
                "return of a vehicle",
                lambda d, key=vehicle_id: breakdown.return_to_service(d, key),
                day,
            ),
        )


def notices(workspace: Workspace, day: Day) -> None:
    """Draws nothing on a quiet day."""
    if day.current_plan is None:
        return
    _rescues(workspace, day)
    if workspace.looking_at:
        proposal_banner(workspace, day)
    else:
        who_to_tell(workspace, day)


def _rescues(workspace: Workspace, day: Day) -> None:
    aboard: dict[str | None, list[str]] = {}
    for mark in day.rescues:
        aboard.setdefault(mark.vehicle_id, []).append(mark.booking_id or "")
    for vehicle_id, ids in aboard.items():
        lines = [f"Rescue: {vehicle_id} is out of service with passengers aboard."]
        lines += [_stranded_words(day, key) for key in ids]
        free = [
            f"{key} until {until:%H:%M}" if until else key
            for key, until in breakdown.free_vehicles(day).items()
        ]
        lines.append(f"Free now: {', '.join(free[:_MOST_FREE_SHOWN]) or 'no vehicle'}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            note("\n".join(lines), "error")
            st.button(
                "They have been rescued",
                key=f"rescued {vehicle_id}",
                on_click=workspace.edit,
                args=("rescue", lambda d, own=ids: breakdown.mark_rescued(d, own), day),
            )


def _stranded_words(day: Day, booking_id: str) -> str:
    run, pickup = day.paperwork.by_booking[booking_id]
    booking = pickup.booking
    bound = (
        f"going to {booking.address or 'their door'}"
        if run.from_airport
        else f"must be at {run.airport_label} by {booking.latest:%H:%M}"
    )
    who = " ".join(filter(None, (booking.id, booking.name, booking.phone)))
    return f"• {who}: {counted(booking.passengers, 'passenger')}, {bound}"
