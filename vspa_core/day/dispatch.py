"""Changes to a day's plan and promises. Each needs a day with a current plan."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from vspa_core.day.board import Board, Move
from vspa_core.day.changes import passenger_changes, seats_of
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.model.commitments import Commitments, LockedTrip
from vspa_core.model.plan import Plan
from vspa_core.rules import check_plan

Locks = dict[tuple[str, ...], LockedTrip | None]
_SAME_DAY_MIN = 24 * 60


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
    commitments = day.commitments.without_confirmations(chosen)
    if not confirmed:
        return _committed(day, commitments)
    seats = {key: seat for key, seat in seats_of(plan).items() if key in chosen}
    times = dict(commitments.confirmed) | {key: seat.pickup_time for key, seat in seats.items()}
    day = replace(
        day, announced=day.announced or plan, told=tuple(sorted((dict(day.told) | seats).items()))
    )
    return _committed(day, replace(commitments, confirmed=tuple(sorted(times.items()))))


def set_tolerance(day: Day, tolerance_min: float) -> Day:
    return _committed(day, replace(day.commitments, tolerance_min=tolerance_min))


def set_now(day: Day, now: datetime | None) -> Day:
    """Turning it back forgets which trips were known to have left."""
    locked = day.commitments.locked
    if now is None or day.has_passed(now):
        locked = tuple(lock for lock in locked if not lock.has_left)
    commitments = replace(day.commitments, now=now, locked=locked)
    return _committed(replace(day, follows_clock=False), commitments)


def follow_clock(day: Day, now: datetime) -> Day:
    """Refuses a clock that is nowhere near the day, as all of it would be over or to come."""
    clock, bookings = day.settings.clock, day.reading.bookings
    away_min = (abs(clock.minutes(booking.latest) - clock.minutes(now)) for booking in bookings)
    if min(away_min, default=0) > _SAME_DAY_MIN:
        raise InputError(
            f"This day's bookings are not for today: the clock says {now.day} {now:%b %Y %H:%M}. "
            "Type a time under Now instead"
        )
    return replace(set_now(day, now), follows_clock=True)


def clock_time(day: Day) -> datetime:
    """The present minute in the day's time zone, or else in this machine's."""
    clock = day.settings.clock
    return clock.moment(clock.minutes(datetime.now(clock.zone)) // 1)


def ticked(day: Day, now: datetime) -> Day:
    """Time that moves on breaks no rule, so the plan needs no new check."""
    minutes, was = day.settings.clock.minutes, day.commitments.now
    if not day.follows_clock or (was and minutes(now) <= minutes(was)):
        return day
    return replace(day, commitments=replace(day.commitments, now=now))


def mark_told(day: Day, booking_ids: Collection[str], vehicle_ids: Collection[str]) -> Day:
    """These passengers and drivers have heard of their changes, which are promises from now on."""
    if day.announced is None:
        return day
    plan = day.paperwork.plan
    # Those still to be called stay listed, even when their drivers know of them.
    told = dict(day.told) | {c.booking_id: c.before for c in passenger_changes(day)}
    told |= dict.fromkeys(booking_ids)
    known = (
        *(vehicle for vehicle in day.announced.vehicles if vehicle.id not in vehicle_ids),
        *(vehicle for vehicle in plan.vehicles if vehicle.id in vehicle_ids),
    )
    day = replace(day, told=tuple(told.items()), announced=Plan(method=plan.method, vehicles=known))
    return set_confirmed(day, booking_ids, True)
