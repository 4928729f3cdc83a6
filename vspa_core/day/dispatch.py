"""Changes to a day's plan and promises. Each needs a day with a current plan."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime

from vspa_core.day.board import Board, Move
from vspa_core.day.day import Day
from vspa_core.day.suggestions import other_vehicles, suggest
from vspa_core.errors import InputError
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.rules import check_plan

Locks = dict[tuple[str, ...], LockedTrip | None]


def apply_move(day: Day, move: Move, *, force: bool = False) -> Day:
    """A forced move locks the trips that break a rule, so that planning again keeps them."""
    if move.violations and not force:
        raise InputError(move.violations[0].describe())
    board = Board(day)
    board.apply(move)
    return board.finish(_locks_after(day, move))


def _locks_after(day: Day, move: Move) -> Locks:
    touched = {draft.id for draft in move.drafts}
    held = [lock for lock in day.commitments.locked if lock.vehicle_id in touched]
    locks: Locks = {lock.booking_ids: None for lock in held}
    whole = {lock.booking_ids for lock in held}
    stayers = {key for lock in held for key in lock.booking_ids} - set(move.booking_ids)
    for vehicle in move.vehicles:
        own = [violation for violation in move.violations if violation.vehicle_id == vehicle.id]
        forced = {v.trip_index for v in own}
        forced |= {
            v.trip_index - 1 for v in own if v.trip_index and v.rule in ("turnaround", "reuse")
        }
        for index, trip in enumerate(vehicle.trips):
            ids = trip.booking_ids
            if (
                index in forced
                or (own and move.booking_ids[0] in ids)
                or ids in whole
                or stayers & set(ids)
            ):
                locks[ids] = LockedTrip.of(vehicle, trip)
    return locks


def fit_in(board: Board, booking_ids: Iterable[str]) -> None:
    """Gives each booking its best place; one with none stays unserved."""
    for booking_id in booking_ids:
        for move in suggest(board, booking_id, most=1):
            board.apply(move)


def set_in_service(day: Day, vehicle_id: str, in_service: bool) -> Day:
    """A vehicle finishes the trip that it is on. Its other trips go whole to others if they can."""
    others = tuple(key for key in day.commitments.out_of_service if key != vehicle_id)
    off = others if in_service else (*others, vehicle_id)
    board = Board(replace(day, commitments=replace(day.commitments, out_of_service=off)))
    if in_service:
        fit_in(board, [key for key in board.bookings if board.carrier(key) is None])
        return board.finish()
    left = {lock.booking_ids for lock in board.binding.locked if lock.has_left}
    own = board.vehicles[vehicle_id].trips if vehicle_id in board.vehicles else ()
    trips = [trip for trip in own if trip.booking_ids not in left]
    locked = {lock.booking_ids for lock in day.commitments.locked}
    kept = tuple(
        lock
        for lock in day.commitments.locked
        if lock.vehicle_id != vehicle_id or lock.booking_ids in left
    )
    board = Board(replace(board.day, commitments=replace(board.day.commitments, locked=kept)))
    board.remove([key for trip in trips for key in trip.booking_ids])
    locks: Locks = {}
    stranded: list[str] = []
    for trip in trips:
        move = next((m for m in other_vehicles(board, trip) if not m.violations), None)
        if move is None:
            stranded += trip.booking_ids
        else:
            board.apply(move)
    fit_in(board, stranded)
    for vehicle in board.vehicles.values():
        for trip in vehicle.trips:
            if trip.booking_ids in locked:
                locks[trip.booking_ids] = LockedTrip.of(vehicle, trip)
    return board.finish(locks)


def _committed(day: Day, commitments: Commitments) -> Day:
    """Keeps the plan. Its bound is kept only while the rules get no looser."""
    plan, old = day.paperwork.plan, day.commitments
    clock = day.settings.clock
    day = replace(day, commitments=commitments)
    stricter = set(old.locked) <= set(commitments.locked) and set(old.confirmed) <= set(
        commitments.confirmed
    )
    stricter &= commitments.tolerance_min <= old.tolerance_min or not old.confirmed
    if old.now is not None:
        stricter &= commitments.now is not None and clock.minutes(commitments.now) >= clock.minutes(
            old.now
        )
    waived = check_plan(plan, day.reading.bookings, day.settings, commitments=day.binding)
    return replace(
        day, plan=replace(plan, waived=waived, lower_bound=plan.lower_bound if stricter else None)
    )


def set_locked(day: Day, booking_id: str, locked: bool) -> Day:
    """Of the trip that the booking is on."""
    run, _ = day.paperwork.by_booking[booking_id]
    others = tuple(lock for lock in day.commitments.locked if booking_id not in lock.booking_ids)
    own = (LockedTrip.of(run.vehicle, run.trip),) if locked else ()
    return _committed(day, replace(day.commitments, locked=others + own))


def set_confirmed(day: Day, booking_ids: Collection[str], confirmed: bool) -> Day:
    """Promises the bookings their present pickup times, or takes the promises back."""
    plan, chosen = day.paperwork.plan, set(booking_ids)
    told = {key: moment for key, moment in day.commitments.confirmed if key not in chosen}
    if confirmed:
        told |= {s.booking_id: s.pickup_time for s in plan.stops() if s.booking_id in chosen}
        day = replace(day, announced=day.announced or plan)
    return _committed(day, replace(day.commitments, confirmed=tuple(sorted(told.items()))))


def set_tolerance(day: Day, tolerance_min: float) -> Day:
    return _committed(day, replace(day.commitments, tolerance_min=tolerance_min))


def set_now(day: Day, now: datetime | None) -> Day:
    return _committed(day, replace(day.commitments, now=now))


def mark_told(day: Day) -> Day:
    """Everyone knows the present plan, so confirmed times are now the present ones."""
    day = set_confirmed(day, [key for key, _ in day.commitments.confirmed], True)
    return replace(day, announced=day.plan)
