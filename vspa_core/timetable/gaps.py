"""How a vehicle gets from one trip to the next, with or without the driver's break."""

import math
from typing import NamedTuple

from vspa_core.timetable.jobs import Job

_ROUNDING_MIN = 2e-4


class Break(NamedTuple):
    """`minutes` of standing, between `first` and `last`."""

    minutes: float
    first: float
    last: float


class Rest(NamedTuple):
    """A break as taken: before the vehicle sets out for a trip, or `on_the_way` to it."""

    before_trip: int
    start: float
    end: float
    on_the_way: bool


def soonest_begin(job: Job, free: float, pause: Break | None = None) -> float:
    """With a `pause` that does not fit, it is infinite."""
    course, leaving = job.course, max(free, job.release)
    driven = course.approach.arrival(leaving) + course.lead_min
    if pause is None:
        return driven
    before, after = (max(moment, pause.first) + pause.minutes for moment in (free, leaving))
    rested_first = soonest_begin(job, before) if before <= pause.last + _ROUNDING_MIN else math.inf
    held_up = (
        max(driven + pause.minutes, after) if after <= pause.last + _ROUNDING_MIN else math.inf
    )
    return min(rested_first, held_up)


def latest_free(job: Job, begins: float, pause: Break | None = None) -> float:
    """The inverse of `soonest_begin`."""
    course = job.course
    leaving = course.approach.departure(begins - course.lead_min)
    if pause is None:
        return leaving
    last_start, first_end = pause.last - pause.minutes, pause.first + pause.minutes - _ROUNDING_MIN
    rested_first = min(leaving - pause.minutes, last_start) if leaving >= first_end else -math.inf
    held_up = min(latest_free(job, begins - pause.minutes), last_start)
    if begins < first_end or held_up < job.release - _ROUNDING_MIN:
        held_up = -math.inf
    return max(rested_first, held_up)


def rest_in(index: int, job: Job, free: float, begins: float, pause: Break) -> Rest | None:
    """Where the last trip ended if it can be, or else as late as it can be."""
    start = max(free, pause.first)
    if start + pause.minutes <= min(latest_free(job, begins), pause.last) + _ROUNDING_MIN:
        return Rest(index, start, start + pause.minutes, on_the_way=False)
    end = min(begins, pause.last)
    leaving = latest_free(job, begins - pause.minutes)
    fits = max(pause.first, leaving) <= end - pause.minutes + _ROUNDING_MIN
    if fits and leaving >= max(free, job.release) - _ROUNDING_MIN:
        return Rest(index, end - pause.minutes, end, on_the_way=True)
    return None
