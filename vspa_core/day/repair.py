"""Brings a plan and its promises into line with changed bookings, changing little else."""

from dataclasses import replace

from vspa_core.day.day import Day
from vspa_core.day.seating import (
    board_without,
    fit_in,
    reseat,
    seated_at_new_times,
    struck_out,
    window_of,
    with_promises_that_hold,
)
from vspa_core.model.booking import WINDOW_FIELDS, Booking
from vspa_core.model.loads import LOADS
from vspa_core.model.plan import Trip, Vehicle
from vspa_core.planning.admission import admit
from vspa_core.travel import network_for

# Beyond this many changed bookings, planning again under the same promises does better.
_MOST_FITTED = 100
# Each costs a search for a seat on every edit.
_MOST_WAITING = 40
_WAY = ("direction", "airport")
_JOURNEY = ("place", *_WAY, *WINDOW_FIELDS)
_COMPANY = ("private", "share_group")
_DEMAND = (*_JOURNEY, *_COMPANY, *(load.carried for load in LOADS))


def _same(old: Booking | None, new: Booking | None, fields: tuple[str, ...]) -> bool:
    return bool(old and new) and all(getattr(old, f) == getattr(new, f) for f in fields)


def repaired(before: Day, day: Day, *, afresh: bool) -> Day:
    """`day` is `before` with another table. With `afresh`, its plan just goes stale.

    A booking stays where it is if that still suits it. Otherwise it leaves its trip, even a locked
    one, and with a new time or place it loses its confirmation.
    """
    old, new = before.reading.by_id, day.reading.by_id
    changed = {key for key in {*old, *new} if not _same(old.get(key), new.get(key), _DEMAND)}
    if not changed and before.reading.unusable == day.reading.unusable:
        return day
    arrived = [new[key] for key in changed if key in new]
    usable = {b.id for b in admit(arrived, day.settings, network_for(day.settings))[0]}
    staying = {
        key
        for vehicle, trip in (before.plan.trips() if before.plan else ())
        for key in usable.intersection(trip.booking_ids, old)
        if _stays(before, day, key, vehicle, trip)
    }
    loose = changed - staying
    day = _with_promises_after(before, day, loose)
    plan = before.current_plan
    if plan is None or afresh or len(loose & usable) > _MOST_FITTED:
        return replace(struck_out(day, loose), stale=True)
    board = board_without(day, loose, retime=staying)
    reseat(board, plan, loose & usable)
    waiting = [u.id for u in plan.unserved if u.for_want_of_vehicle and u.id not in changed]
    fit_in(board, waiting[:_MOST_WAITING])
    seated = seated_at_new_times(board.finish(), plan, loose & usable)
    return with_promises_that_hold(seated, day.commitments)


def _stays(before: Day, day: Day, key: str, vehicle: Vehicle, trip: Trip) -> bool:
    old, new, settings = before.reading.by_id[key], day.reading.by_id[key], day.settings
    at = settings.clock.minutes(trip.airport_time)
    if not _same(old, new, _WAY):
        return False
    if key in before.binding.departed_ids:
        # Whatever the timetable says, nobody is aboard whose flight has not landed.
        pickup = trip.stops[trip.booking_ids.index(key)].pickup_time
        aboard = trip.direction == "to" and day.has_passed(pickup)
        return aboard or at >= settings.clock.minutes(new.earliest) - 1e-3
    kinds = [kind for kind in settings.fleet if kind.name == vehicle.type_name]
    party = filter(None, map(day.reading.by_id.get, trip.booking_ids))
    opens, closes = window_of(new, settings)
    return (
        _same(old, new, ("place", *_COMPANY))
        and opens - 1e-4 <= at <= closes + 1e-4
        and any(kind.takes(*party) for kind in kinds)
    )


def _with_promises_after(before: Day, day: Day, loose: set[str]) -> Day:
    """A restored booking is promised the time that it was last told, if that can still be kept."""
    old, new = before.reading.by_id, day.reading.by_id
    lapsed = {key for key in loose if not _same(old.get(key), new.get(key), _JOURNEY)}
    cancelled = {booking.id: booking for booking in before.reading.cancelled}
    confirmed = dict(day.commitments.without_confirmations(lapsed).confirmed) | {
        key: seat.pickup_time
        for key, seat in day.told
        if seat and _same(cancelled.get(key), new.get(key), _JOURNEY)
    }
    commitments = replace(day.commitments, confirmed=tuple(sorted(confirmed.items())))
    return replace(day, commitments=commitments)
