"""The selected booking and its trip, with every change that can be made to them by hand."""

import streamlit as st

from vspa_app.screens.common.text import counted, mirror, money, note, table, words
from vspa_app.state.workspace import Workspace
from vspa_app.views.scenes import who
from vspa_core.day import dispatch, edits
from vspa_core.day.board import Board, Move
from vspa_core.day.day import Day
from vspa_core.day.suggestions import other_vehicles, suggest, why_not
from vspa_core.errors import InputError
from vspa_core.files.exports.paperwork import Run

_MOST_OFFERED = 30


def _picker(workspace: Workspace, day: Day) -> str | None:
    bookings = day.reading.by_id
    if workspace.selected not in bookings:
        workspace.selected = None
    row = st.container(horizontal=True, vertical_alignment="center")
    row.selectbox(
        "Booking",
        list(bookings),
        format_func=lambda key: who(bookings[key]),
        placeholder="Find a booking by id or name",
        label_visibility="collapsed",
        **mirror("picked", workspace.selected, list(bookings)),
        on_change=lambda: setattr(workspace, "selected", st.session_state["picked"]),
    )
    if workspace.selected:
        row.button("Close", type="tertiary", on_click=setattr, args=(workspace, "selected", None))
    return workspace.selected


def selection_panel(workspace: Workspace, day: Day) -> None:
    if (booking_id := _picker(workspace, day)) is None:
        _all_stops(workspace, day)
        return
    board, seated = Board(day), day.paperwork.by_booking.get(booking_id)
    if seated:
        _stops(workspace, day, seated[0])
    else:
        note(
            "Unserved: "
            f"{next(u.reason for u in day.paperwork.plan.unserved if u.id == booking_id)}.",
            "warning",
        )
    if booking_id not in board.bookings:
        return
    topics = ["Move", "Why not?", "Booking", *(["Trip"] if seated else [])]
    topic = st.segmented_control(
        "Change",
        topics,
        default="Move",
        required=True,
        key="topic",
        label_visibility="collapsed",
        width="stretch",
    )
    try:
        if topic == "Why not?":
            _why_not(workspace, board, booking_id)
        elif topic == "Booking":
            _booking_actions(workspace, day, booking_id)
        elif topic == "Trip" and seated:
            _trip_actions(workspace, board, seated[0])
        else:
            _suggestions(workspace, board, booking_id)
    except InputError as error:
        note(f"{error}.", "warning")


def _all_stops(workspace: Workspace, day: Day) -> None:
    seated = sorted(day.paperwork.by_booking.values(), key=lambda seat: seat[1].stop.pickup_time)

    def row_clicked() -> None:
        for row, _ in st.session_state["all_stops"]["selection"]["cells"]:
            workspace.selected = seated[row][1].booking.id

    rows = [
        {
            "Pickup": f"{p.stop.pickup_time:%H:%M}",
            "Booking": who(p.booking),
            "Pax": p.stop.passengers,
            "Vehicle": run.vehicle.id,
        }
        for run, p in seated
    ]
    table(rows, key="all_stops", on_select=row_clicked, selection_mode="single-cell", row_height=28)
    st.caption("Click a booking here, on the map or on the timeline to see where else it could go.")


def _stops(workspace: Workspace, day: Day, run: Run) -> None:
    trip, told = run.trip, dict(day.binding.confirmed)
    lock = next((lock for lock in day.binding.locked if lock.booking_ids == trip.booking_ids), None)
    state = " · has left" if lock and lock.has_left else " · 🔒 locked" if lock else ""
    words(f"{run.vehicle.id}, trip {run.number}{state}", "strong")
    soonest, latest = trip.departure_range
    words(
        f"Leaves {trip.departure_time:%H:%M} (could {soonest:%H:%M}–{latest:%H:%M}), at the "
        "airport "
        f"{trip.airport_time:%H:%M}. {trip.distance_km:.1f} km, {trip.passengers} aboard.",
        "quiet",
    )

    def row_clicked() -> None:
        for row in st.session_state[key]["selection"]["rows"]:
            workspace.selected = trip.booking_ids[row]

    key = f"stops {trip.booking_ids} {workspace.selected}"
    rows = [
        {
            "Pickup": f"{p.stop.pickup_time:%H:%M}{' ✓' * (p.booking.id in told)}",
            "Booking": who(p.booking),
            "Pax": p.stop.passengers,
            "Satisf.": f"{p.stop.satisfaction:.0%}",
            "Detour": f"×{p.stop.detour:.2f}",
        }
        for p in run.pickups
    ]
    chosen = {"selection": {"rows": [trip.booking_ids.index(workspace.selected or "")]}}
    table(
        rows,
        key=key,
        on_select=row_clicked,
        selection_mode="single-row",
        selection_default=chosen,
        row_height=28,
    )
    for warning in run.warnings:
        note(f"⚠ {warning}.", "error")


def _offer(workspace: Workspace, day: Day, move: Move, key: str) -> None:
    vehicle = next(vehicle for vehicle in move.vehicles if vehicle.id == move.vehicle_id)
    trip, stop = next(
        (t, s) for t in vehicle.trips for s in t.stops if s.booking_id == move.booking_ids[0]
    )
    company = [other for other in trip.booking_ids if other not in move.booking_ids]
    shifts = ", ".join(f"{other} {minutes:+.0f} min" for other, minutes in move.shifts[:6])
    more = f" and {len(move.shifts) - 6} more" if len(move.shifts) > 6 else ""
    with st.container(border=True, gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            cost = money(move.extra_cost, day.settings.currency, signed=True)
            words(f"{vehicle.id} at {stop.pickup_time:%H:%M} · {cost}", "strong")
            st.button(
                "Force" if move.violations else "Move",
                key=key,
                on_click=workspace.edit,
                # The day that the move was worked out for, even if a better plan has come since.
                args=("move", lambda _: dispatch.apply_move(day, move, force=True)),
            )
        riding = f"With {', '.join(company)}." if company else "A trip of its own."
        words(f"{riding} {f'Shifts {shifts}{more}.' if shifts else 'Shifts nobody.'}", "quiet")
    for violation in move.violations:
        note(f"{violation.describe()}.", "warning")


def _suggestions(workspace: Workspace, board: Board, booking_id: str) -> None:
    for lock in board.binding.locked:
        if booking_id in lock.booking_ids:
            locked = "is locked. Unlock it under Trip to move anyone"
            st.caption(f"Its trip {'is already on the road' if lock.has_left else locked}.")
            return
    moves = suggest(board, booking_id, most=4)
    for number, move in enumerate(moves):
        _offer(workspace, board.day, move, f"move {number}")
    if not moves:
        st.caption("No other place keeps every rule. Why not? tells what stands in the way.")


def _why_not(workspace: Workspace, board: Board, booking_id: str) -> None:
    carrier = board.carrier(booking_id)
    ids = [key for key in [*board.vehicles, *board.spare_ids()] if not carrier or key != carrier.id]
    if vehicle_id := st.selectbox("Why not with", ids, index=None, placeholder="Choose a vehicle"):
        move = why_not(board, booking_id, vehicle_id)
        _offer(workspace, board.day, move, "why_not")
        if not move.violations:
            note("No rule stands in the way.", "good")


def _booking_actions(workspace: Workspace, day: Day, booking_id: str) -> None:
    booking, confirmed = day.reading.by_id[booking_id], booking_id in dict(day.binding.confirmed)
    details = (booking.address, booking.phone, booking.notes)
    words(
        "\n".join(
            [
                f"Wants to arrive {booking.desired_from:%H:%M}–{booking.desired_until:%H:%M}",
                *filter(None, details),
            ]
        ),
        "quiet",
    )
    with (
        st.form(f"flight {booking_id} {booking.flight_time}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(
            "New flight time",
            placeholder=f"{booking.flight_time:%H:%M}" if booking.flight_time else "14:35",
            key="new_flight",
        )
        st.form_submit_button(
            "Change",
            on_click=workspace.edit,
            args=(
                "new flight time",
                lambda d: edits.with_flight_time(
                    d, booking_id, st.session_state["new_flight"].strip()
                ),
            ),
        )
    with st.container(horizontal=True):
        st.button(
            "Lift the confirmation" if confirmed else "Confirm this pickup",
            disabled=booking_id not in day.paperwork.by_booking,
            on_click=workspace.edit,
            args=(
                "confirmation",
                lambda _: dispatch.set_confirmed(day, [booking_id], not confirmed),
            ),
        )
        st.button(
            "Cancel the booking",
            on_click=workspace.edit,
            args=("cancellation", lambda d: edits.with_table(d, d.table.without([booking_id]))),
        )


def _trip_actions(workspace: Workspace, board: Board, run: Run) -> None:
    day, ids = board.day, run.trip.booking_ids
    locked = any(lock.booking_ids == ids for lock in day.commitments.locked)
    with st.container(horizontal=True):
        for label, name, change in (
            (
                "Unlock" if locked else "Lock the trip",
                "lock",
                lambda _: dispatch.set_locked(day, ids[0], not locked),
            ),
            ("Confirm its times", "confirmation", lambda _: dispatch.set_confirmed(day, ids, True)),
            (
                "Vehicle out of service",
                "loss of a vehicle",
                lambda _: dispatch.set_in_service(day, run.vehicle.id, False),
            ),
        ):
            st.button(label, on_click=workspace.edit, args=(name, change))
    moves = {move.vehicle_id: move for move in other_vehicles(board, run.trip)[:_MOST_OFFERED]}

    def described(key: str) -> str:
        broken = len(moves[key].violations)
        return f"{key} (breaks {counted(broken, 'rule')})" if broken else f"{key} (free)"

    if vehicle_id := st.selectbox(
        "Give the trip to",
        list(moves),
        index=None,
        format_func=described,
        placeholder="Choose a vehicle",
    ):
        _offer(workspace, day, moves[vehicle_id], "hand_over")
