"""Other places for a booking or a trip, each with its price and the rules that it breaks."""

import streamlit as st

from vspa_app.screens.common.text import counted, money, note, words
from vspa_app.state.workspace import Workspace
from vspa_core.day import dispatch
from vspa_core.day.board import Board, Move
from vspa_core.day.day import Day
from vspa_core.day.seating import seated_within_limits
from vspa_core.day.suggestions import other_vehicles, suggest, why_not
from vspa_core.model.plan import Trip

_MOST_OFFERED = 30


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
                args=("move", lambda d: dispatch.apply_move(d, move, force=True), day),
            )
        riding = f"With {', '.join(company)}." if company else "A trip of its own."
        words(f"{riding} {f'Shifts {shifts}{more}.' if shifts else 'Shifts nobody.'}", "quiet")
    for violation in move.violations:
        note(f"{violation.describe()}.", "warning")


def best_places(workspace: Workspace, board: Board, booking_id: str) -> None:
    for lock in board.binding.locked:
        if booking_id in lock.booking_ids:
            locked = "is locked. Unlock it under Trip to move anyone"
            st.caption(f"Its trip {'has already left' if lock.has_left else locked}.")
            return
    moves = suggest(board, booking_id, most=4)
    for number, move in enumerate(moves):
        _offer(workspace, board.day, move, f"move {number}")
    if not moves:
        st.caption("No other place keeps every rule. Why not? tells what stands in the way.")
        if board.carrier(booking_id) is None:
            _place_within_limits(workspace, board.day, booking_id)


def _place_within_limits(workspace: Workspace, day: Day, booking_id: str) -> None:
    stretched = seated_within_limits(day, [booking_id])
    if seated := stretched.paperwork.by_booking.get(booking_id):
        run, stop = seated[0], seated[1].stop
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            words(
                f"{run.vehicle.id} at {stop.pickup_time:%H:%M} is inside its limits, at "
                f"{stop.satisfaction:.0%} satisfaction."
            )
            st.button("Force", on_click=workspace.edit, args=("move", lambda _: stretched, day))


def why_not_there(workspace: Workspace, board: Board, booking_id: str) -> None:
    carrier = board.carrier(booking_id)
    ids = [key for key in [*board.vehicles, *board.spare_ids()] if not carrier or key != carrier.id]
    if vehicle_id := st.selectbox("Why not with", ids, index=None, placeholder="Choose a vehicle"):
        move = why_not(board, booking_id, vehicle_id)
        _offer(workspace, board.day, move, "why_not")
        if not move.violations:
            note("No rule stands in the way.", "good")


def other_vehicle(workspace: Workspace, board: Board, trip: Trip) -> None:
    moves = {move.vehicle_id: move for move in other_vehicles(board, trip)[:_MOST_OFFERED]}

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
        _offer(workspace, board.day, moves[vehicle_id], "hand_over")
