"""A vehicle that goes out of service, and the passengers that it leaves."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from vspa_core.day.board import Board
from vspa_core.day.day import Day
from vspa_core.day.seating import (
    board_without,
    fit_in,
    reseat,
    seated_at_new_times,
    seated_within_limits,
    with_promises_that_hold,
    without_seats,
)
from vspa_core.model.commitments import LockedTrip


def take_out_of_service(day: Day, vehicle_id: str) -> Day:
    """Everyone that it has not collected by now is planned again. Those aboard are stranded.

    To give them a ride, their confirmations give way, and then their lowest satisfaction.
    """
    plan, promised = day.paperwork.plan, day.commitments
    stops = [s for vehicle, trip in plan.trips() if vehicle.id == vehicle_id for s in trip.stops]
    waiting = [stop.booking_id for stop in stops if not day.has_passed(stop.pickup_time)]
    aboard = [
        stop.booking_id
        for stop in stops
        if day.has_passed(stop.pickup_time) and not day.has_passed(stop.dropoff_time)
    ]
    off = tuple(dict.fromkeys([*promised.out_of_service, vehicle_id]))
    day = replace(
        day,
        commitments=replace(promised, out_of_service=off),
        stranded=tuple(dict.fromkeys([*day.stranded, *aboard])),
    )
    board = board_without(day, set(waiting))
    reseat(board, plan, waiting)
    locked = {lock.booking_ids for lock in promised.locked if lock.vehicle_id == vehicle_id}
    locks = {
        trip.booking_ids: LockedTrip.of(vehicle, trip)
        for vehicle in board.vehicles.values()
        for trip in vehicle.trips
        if trip.booking_ids in locked and vehicle.id != vehicle_id
    }
    day = seated_at_new_times(board.finish(locks), plan, waiting)
    day = seated_within_limits(day, without_seats(day, waiting))
    return with_promises_that_hold(day, promised)


def return_to_service(day: Day, vehicle_id: str) -> Day:
    day = mark_rescued(day, [m.booking_id for m in day.rescues if m.vehicle_id == vehicle_id])
    off = tuple(key for key in day.commitments.out_of_service if key != vehicle_id)
    board = Board(replace(day, commitments=replace(day.commitments, out_of_service=off)))
    fit_in(board, without_seats(day, board.bookings))
    return board.finish()


def mark_rescued(day: Day, booking_ids: Collection[str | None]) -> Day:
    return replace(day, stranded=tuple(key for key in day.stranded if key not in booking_ids))


def free_vehicles(day: Day) -> dict[str, datetime | None]:
    """Those in service that are on no trip now, each with when it must next leave."""
    board = Board(day)
    free: dict[str, datetime | None] = {}
    for key, vehicle in board.vehicles.items():
        ahead = [trip for trip in vehicle.trips if not day.has_passed(trip.loaded_until)]
        on_a_trip = ahead and day.has_passed(ahead[0].departure_time)
        if not on_a_trip and key not in day.commitments.out_of_service:
            free[key] = ahead[0].departure_time if ahead else None
    return free | dict.fromkeys(board.spare_ids())
