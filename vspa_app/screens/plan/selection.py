"""The selected booking and its trip, with every change that can be made to them by hand."""

from collections.abc import Callable

import streamlit as st

from vspa_app.screens.common.text import mirror, note, table, words
from vspa_app.screens.plan import moves
from vspa_app.state.workspace import Workspace
from vspa_app.views.scenes import who
from vspa_core.day import breakdown, dispatch, edits, flights
from vspa_core.day.board import Board
from vspa_core.day.day import Day
from vspa_core.day.paperwork import Run, loads_words
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import NO_SHOW
from vspa_core.model.booking import Booking


def _names(day: Day) -> dict[str, str]:
    """Cancelled bookings can be selected too, so that they can be restored."""
    names = {key: who(booking) for key, booking in day.reading.by_id.items()}
    for key, reason in day.cancelled.items():
        name = day.table.records[key].get("name")
        names[key] = f"{key} · {name} ({reason})" if name else f"{key} ({reason})"
    return names


def booking_picker(workspace: Workspace, day: Day) -> None:
    """The browser knows an option by its label alone, and cancelling changes the label."""
    names, state = _names(day), st.session_state
    if workspace.selected not in names:
        workspace.selected = None
    label = names.get(workspace.selected or "")
    if state.get("picked label", label) != label:
        state["picked"] = workspace.selected
    state["picked label"] = label

    def picked() -> None:
        if state["picked"] in (None, *names):  # Anything else is an old label.
            workspace.selected = state["picked"]

    st.selectbox(
        "Booking",
        list(names),
        format_func=names.__getitem__,
        placeholder="Find a booking",
        label_visibility="collapsed",
        width=210,
        **mirror("picked", workspace.selected, list(names)),
        on_change=picked,
    )


def all_stops(workspace: Workspace, day: Day) -> None:
    seated = sorted(day.paperwork.by_booking.values(), key=lambda seat: seat[1].stop.pickup_time)
    cancelled, confirmed = day.cancelled, dict(day.binding.confirmed)
    ids = [*(pickup.booking.id for _, pickup in seated), *cancelled]

    def row_clicked() -> None:
        for row, _ in st.session_state["all_stops"]["selection"]["cells"]:
            workspace.selected = ids[row]

    rows = [
        {
            "Pickup": f"{p.stop.pickup_time:%H:%M}{' ✓' * (p.booking.id in confirmed)}",
            "Drop-off": f"{p.stop.dropoff_time:%H:%M}",
            "Booking": who(p.booking),
            "Trip": run.heading,
            "Vehicle": run.vehicle.id,
            "Pax": str(p.stop.passengers),
            "Flight": p.booking.flight,
            "Address": p.booking.address,
        }
        for run, p in seated
    ]
    names = _names(day)
    blank = dict.fromkeys(rows[0] if rows else (), "")
    rows += [blank | {"Booking": names[key]} for key in cancelled]
    table(rows, key="all_stops", on_select=row_clicked, selection_mode="single-cell", row_height=28)
    st.caption("Click a booking here, on the map or on the timeline to see where else it could go.")


def selection_panel(workspace: Workspace, day: Day) -> None:
    if (booking_id := workspace.selected or "") not in (names := _names(day)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        words(names[booking_id], "strong")
        st.button("Close", type="tertiary", on_click=setattr, args=(workspace, "selected", None))
    seated = day.paperwork.by_booking.get(booking_id)
    if seated:
        _stops(workspace, day, seated[0])
    elif booking_id not in day.cancelled:
        reason = next(u.reason for u in day.paperwork.plan.unserved if u.id == booking_id)
        note(f"Unserved: {reason}.", "warning")
    if workspace.looking_at:
        st.caption("Adopt this plan, or keep yours, to change anything by hand.")
    elif booking_id in day.cancelled:
        words(_contact(day, booking_id), "quiet")
        _action(workspace, day, "Restore the booking", "restoring", edits.restore, [booking_id])
    else:
        _changes(workspace, day, booking_id, seated[0] if seated else None)


def _action(
    workspace: Workspace, day: Day, label: str, name: str, change: Callable[..., Day], *args: object
) -> None:
    st.button(label, on_click=workspace.edit, args=(name, lambda d: change(d, *args), day))


def _changes(workspace: Workspace, day: Day, booking_id: str, run: Run | None) -> None:
    board = Board(day)
    if booking_id not in board.bookings:
        _booking_actions(workspace, day, booking_id)
        return
    topic = st.segmented_control(
        "Change",
        ["Move", "Why not?", "Booking", *(["Trip"] if run else [])],
        default="Move",
        required=True,
        key="topic",
        label_visibility="collapsed",
        width="stretch",
    )
    try:
        if topic == "Why not?":
            moves.why_not_there(workspace, board, booking_id)
        elif topic == "Booking":
            _booking_actions(workspace, day, booking_id)
        elif topic == "Trip" and run:
            _trip_actions(workspace, board, run)
        else:
            moves.best_places(workspace, board, booking_id)
    except InputError as error:
        note(f"{error}.", "warning")


def _stops(workspace: Workspace, day: Day, run: Run) -> None:
    trip, told = run.trip, dict(day.binding.confirmed)
    lock = next((lock for lock in day.binding.locked if lock.booking_ids == trip.booking_ids), None)
    state = " · has left" if lock and lock.has_left else " · 🔒 locked" if lock else ""
    soonest, latest = trip.departure_range
    could = f" (could {soonest:%H:%M}–{latest:%H:%M})" * (not lock)
    terminals = f" ({', '.join(run.terminals)})" * bool(run.terminals)
    words(f"{run.vehicle.id}, trip {run.number} · {run.heading}{terminals}{state}")
    words(
        f"Sets out {trip.departure_time:%H:%M}{could}, "
        f"{'leaves' if run.from_airport else 'reaches'} the airport {trip.airport_time:%H:%M}. "
        f"{trip.distance_km:.1f} km, {run.loads}.",
        "quiet",
    )

    def row_clicked() -> None:
        for row in st.session_state[key]["selection"]["rows"]:
            workspace.selected = trip.booking_ids[row]

    key = f"stops {trip.booking_ids} {workspace.selected}"
    at_the_door = "Drop-off" if run.from_airport else "Pickup"
    rows = [
        {
            at_the_door: f"{p.time:%H:%M}{' ✓' * (p.booking.id in told)}",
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
    if run.warnings:
        note("\n".join(f"⚠ {warning}." for warning in run.warnings), "error")


def _contact(day: Day, booking_id: str) -> str:
    record = day.table.records[booking_id]
    return "\n".join(filter(None, map(record.get, ("address", "phone", "notes"))))


def _wishes(booking: Booking) -> str:
    wish, flies = ("arrive", "departs") if booking.direction == "to" else ("leave", "lands")
    lines = [
        f"Wants to {wish} {booking.desired_from:%H:%M}–{booking.desired_until:%H:%M}. "
        f"{loads_words(booking)}."
    ]
    if booking.flight_time:
        lines.append(f"{booking.flight or 'The flight'} {flies} at {booking.flight_time:%H:%M}.")
    return " ".join(lines)


def _booking_actions(workspace: Workspace, day: Day, booking_id: str) -> None:
    booking, confirmed = day.reading.by_id[booking_id], booking_id in dict(day.binding.confirmed)
    words(f"{_wishes(booking)}\n{_contact(day, booking_id)}", "quiet")
    with (
        st.form(f"flight {booking_id} {booking.flight_time}", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(
            "New flight time",
            placeholder="14:35 or +45",
            key="new_flight_time",
            help="For this booking alone. Under Flights, all of a flight's bookings move at once.",
        )
        st.form_submit_button(
            "Change",
            on_click=workspace.edit,
            args=(
                "new flight time",
                lambda d: flights.with_flight_time(
                    d, booking_id, st.session_state["new_flight_time"]
                ),
                day,
            ),
        )
    ids = [booking_id]
    with st.container(horizontal=True):
        if booking_id in day.paperwork.by_booking:
            label = "Lift the confirmation" if confirmed else "Confirm this pickup"
            _action(
                workspace, day, label, "confirmation", dispatch.set_confirmed, ids, not confirmed
            )
        _action(workspace, day, "Cancel the booking", "cancellation", edits.cancel, ids)
        _action(workspace, day, "No-show", "no-show", edits.cancel, ids, NO_SHOW)


def _trip_actions(workspace: Workspace, board: Board, run: Run) -> None:
    day, ids, vehicle_id = board.day, run.trip.booking_ids, run.vehicle.id
    locked = any(lock.booking_ids == ids for lock in day.commitments.locked)
    has_left = ids[0] in day.binding.departed_ids
    with st.container(horizontal=True):
        if not has_left:
            label = "Unlock" if locked else "Lock the trip"
            _action(workspace, day, label, "lock", dispatch.set_locked, ids[0], not locked)
            confirm = dispatch.set_confirmed
            _action(workspace, day, "Confirm its times", "confirmation", confirm, ids, True)
        if vehicle_id in day.commitments.out_of_service:
            back = breakdown.return_to_service
            _action(
                workspace, day, "Vehicle back in service", "return of a vehicle", back, vehicle_id
            )
        else:
            out = breakdown.take_out_of_service
            _action(workspace, day, "Vehicle out of service", "loss of a vehicle", out, vehicle_id)
    if day.commitments.now is None:
        st.caption("If the day is under way, set Now under Live day first.")
    if not has_left:
        moves.other_vehicle(workspace, board, run.trip)
