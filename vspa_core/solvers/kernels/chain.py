"""The rules between the trips of one vehicle: empty driving, shifts and the driver's break.

Each trip keeps its soonest and latest times, both with and without the break behind it, so a
change to one trip is checked against its two neighbours alone.
"""

import math

from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.solvers.kernels.jit import inlined, step
from vspa_core.solvers.kernels.legs import drive, lane_between, lead_min, leg
from vspa_core.solvers.kernels.records import Crew, Instance, Ints, Trip
from vspa_core.solvers.kernels.trip import walk


@inlined
def _reach(day: Instance, before: Trip, after: Trip, free_min: float, free: float) -> float:
    leaving = max(free, after.release) if after.size else free - before.spared_min
    arriving = drive(day, lane_between(before.end, after.start), leaving, free_min, 1.0)
    return arriving + lead_min(day, before.end, after.start)


@inlined
def _leave_by(day: Instance, before: Trip, after: Trip, free_min: float, begins: float) -> float:
    arriving = begins - lead_min(day, before.end, after.start)
    leaving = drive(day, lane_between(before.end, after.start), arriving, free_min, -1.0)
    if not after.size:
        return leaving + before.spared_min
    return leaving if leaving >= after.release - TOUCH_MIN else -math.inf


@step
def _reach_rested(day: Instance, crew: Crew, before: Trip, after: Trip, free_min: float) -> float:
    """The break is taken before this gap, at its start, or on the way."""
    free, pause_min = before.free_rested, crew.break_min
    if not (before.size and after.size):
        return _reach(day, before, after, free_min, free)
    over = max(before.free, crew.break_from) + pause_min
    if over <= crew.break_until + TOUCH_MIN:
        free = min(free, over)
    begins = _reach(day, before, after, free_min, free)
    over = max(over, after.release + pause_min)
    if over <= crew.break_until + TOUCH_MIN:
        held_up = _reach(day, before, after, free_min, before.free) + pause_min
        begins = min(begins, max(held_up, over))
    return begins


@step
def _leave_by_owing(day: Instance, crew: Crew, before: Trip, after: Trip, free_min: float) -> float:
    """The inverse of `_reach_rested`, but with the break also allowed after this gap."""
    free, pause_min = _leave_by(day, before, after, free_min, after.latest_owing), crew.break_min
    first_over, last_start = crew.break_from + pause_min - TOUCH_MIN, crew.break_until - pause_min
    if not (before.size and after.size) or after.latest < first_over:
        return free
    leaving = _leave_by(day, before, after, free_min, after.latest)
    if leaving >= first_over:
        free = max(free, min(leaving - pause_min, last_start))
    if last_start >= after.release - TOUCH_MIN:
        held_up = _leave_by(day, before, after, free_min, after.latest - pause_min)
        free = max(free, min(held_up, last_start))
    return free


@inlined
def _frees(day: Instance, trip: Trip, stops: Ints, reached: float) -> float:
    begins = max(reached, trip.first)
    if begins > trip.last + TOUCH_MIN:
        return math.inf
    if day.steady or not trip.size:
        return begins + trip.busy_min
    return walk(day, stops, trip.size, begins, 1.0) + trip.spared_min


@inlined
def _begins_by(day: Instance, trip: Trip, stops: Ints, free: float) -> float:
    if day.steady or not trip.size:
        begins = free - trip.busy_min
    else:
        begins = walk(day, stops, trip.size, free - trip.spared_min, -1.0)
    return min(begins, trip.last) if begins >= trip.first - TOUCH_MIN else -math.inf


@inlined
def follow(day: Instance, crew: Crew, before: Trip, trip: Trip, stops: Ints) -> None:
    """Sets the trip's approach and soonest times."""
    trip.approach_km, trip.approach_min = leg(day, before.end, trip.start)
    if not day.timed:
        return
    trip.free = _frees(day, trip, stops, _reach(day, before, trip, trip.approach_min, before.free))
    if day.breaks:
        rested = _reach_rested(day, crew, before, trip, trip.approach_min)
        trip.free_rested = _frees(day, trip, stops, rested)


@inlined
def precede(day: Instance, crew: Crew, trip: Trip, stops: Ints, after: Trip) -> None:
    """Sets the trip's latest times."""
    free = _leave_by(day, trip, after, after.approach_min, after.latest)
    trip.latest = _begins_by(day, trip, stops, free)
    if day.breaks:
        free = _leave_by_owing(day, crew, trip, after, after.approach_min)
        trip.latest_owing = _begins_by(day, trip, stops, free)


@inlined
def connects(day: Instance, crew: Crew, before: Trip, after: Trip) -> bool:
    """Whether the day up to one trip and the day from another on make a valid day."""
    km, free_min = leg(day, before.end, after.start)
    if not day.timed or km == math.inf:
        return km < math.inf
    if before.size and after.size and after.release < before.release:
        return False  # Nothing can be put before a trip that is on the road.
    begins = _reach(day, before, after, free_min, before.free)
    if begins > after.latest + TOUCH_MIN or begins == math.inf or after.latest == -math.inf:
        return False
    if not day.breaks or begins <= after.latest_owing + TOUCH_MIN > -math.inf:
        return True
    rested = _reach_rested(day, crew, before, after, free_min)
    return rested < math.inf and rested <= after.latest + TOUCH_MIN


@step
def fits_between(
    day: Instance, crew: Crew, before: Trip, trip: Trip, stops: Ints, after: Trip
) -> bool:
    follow(day, crew, before, trip, stops)
    return trip.approach_km < math.inf and connects(day, crew, trip, after)
