"""Chooses the airport times of one vehicle's trips, and its driver's break."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

from vspa_core.itinerary import Itinerary
from vspa_core.model.satisfaction import TOUCH_MIN
from vspa_core.model.settings import VehicleType
from vspa_core.situation import Situation
from vspa_core.timetable.gaps import Break, Rest, latest_free, rest_in, soonest_begin
from vspa_core.timetable.jobs import Job, Span

_ROUNDING_MIN = 5e-4


class Schedule(NamedTuple):
    """`spans` are the airport times that leave room for the other trips."""

    times: list[float]
    spans: list[Span]
    misfit_min: float
    rest: Rest | None = None


@dataclass(frozen=True)
class _Chain:
    """Trips in order, between `starts` and `ends`, with `pause` before trip `pause_at`."""

    itinerary: Itinerary
    jobs: list[Job]
    starts: float
    ends: float
    pause: Break | None = None
    pause_at: int = -1

    def soonest(self, index: int, times: list[float]) -> float:
        """The soonest airport time of a trip, given that of the one before."""
        job = self.jobs[index]
        free = self.jobs[index - 1].course.frees(times[index - 1]) if index else self.starts
        pause = self.pause if index == self.pause_at else None
        return job.course.if_begun(soonest_begin(job, free, pause))

    def latest(self, index: int, times: list[float]) -> float:
        """The latest airport time of a trip, given that of the one after."""
        course = self.jobs[index].course
        if index + 1 == len(self.jobs):
            return course.if_free(self.itinerary.home.departure(self.ends) + course.spared_min)
        after, pause = self.jobs[index + 1], self.pause if index + 1 == self.pause_at else None
        return course.if_free(latest_free(after, after.course.begins(times[index + 1]), pause))

    def schedule(self) -> Schedule:
        jobs, indices = self.jobs, range(len(self.jobs))
        firsts, lasts, misfit_min = [0.0] * len(jobs), [0.0] * len(jobs), 0.0
        for index, job in enumerate(jobs):
            first = max(job.span[0], self.soonest(index, firsts))
            misfit_min += max(0.0, first - job.span[1])
            firsts[index] = min(first, job.span[1])
        misfit_min += max(0.0, firsts[-1] - self.latest(indices[-1], firsts))
        for index in reversed(indices):
            lasts[index] = max(firsts[index], min(jobs[index].span[1], self.latest(index, lasts)))
        spans = list(zip(firsts, lasts, strict=True))
        times = [job.wish(*span) for job, span in zip(jobs, spans, strict=True)]
        if len(jobs) > 1:
            self._make_room(times, spans)
        return Schedule(times, spans, misfit_min)

    def _make_room(self, times: list[float], spans: list[Span]) -> None:
        """Starts from times that crowd no later trip's wish, then lets each use the room left."""
        indices = range(len(times))
        for index in reversed(indices):
            times[index] = max(spans[index][0], min(times[index], self.latest(index, times)))
        for index in indices:
            times[index] = min(spans[index][1], max(times[index], self.soonest(index, times)))
        for index, (first, last) in enumerate(spans):
            first, last = (
                max(first, self.soonest(index, times)),
                min(last, self.latest(index, times)),
            )
            if first <= last + TOUCH_MIN:
                times[index] = self.jobs[index].wish(first, max(first, last))

    def on_duty(self, times: list[float]) -> Span:
        first = self.jobs[0]
        return latest_free(first, first.course.begins(times[0])), self.itinerary.off_duty(times[-1])

    def rests(self, times: list[float], pause: Break) -> Iterator[Rest]:
        for index in range(1, len(times)):
            job, free = self.jobs[index], self.jobs[index - 1].course.frees(times[index - 1])
            if rest := rest_in(index, job, free, job.course.begins(times[index]), pause):
                yield rest


def schedule(
    situation: Situation, kind: VehicleType, itinerary: Itinerary, jobs: list[Job]
) -> Schedule:
    shifts = [(-math.inf, math.inf)]
    if kind.shift:
        day = situation.clock.moment(jobs[0].span[1]).date()
        shifts = [kind.shift_on(day - timedelta(days=n), situation.clock) for n in (0, 1, 2)]
    found = (_with_break(situation, kind, _Chain(itinerary, jobs, *shift)) for shift in shifts)
    return min(found, key=lambda own: own.misfit_min)


def _with_break(situation: Situation, kind: VehicleType, chain: _Chain) -> Schedule:
    plain = chain.schedule()
    if not kind.break_min:
        return plain
    start, end = chain.on_duty(plain.times)
    due = [
        (a, b) for a, b in kind.break_windows(start, end, situation.clock) if start < a and b < end
    ]
    if not due:
        return plain
    pause = Break(kind.break_min, *due[0])
    if rest := min(chain.rests(plain.times, pause), key=lambda r: r.on_the_way, default=None):
        return plain._replace(rest=rest)
    ways = [
        replace(chain, starts=max(chain.starts, pause.first)),
        replace(chain, ends=min(chain.ends, pause.last)),
        *(replace(chain, pause=pause, pause_at=index) for index in range(1, len(chain.jobs))),
    ]
    fitting = []
    for way in ways:
        if (own := way.schedule()).misfit_min <= plain.misfit_min + _ROUNDING_MIN:
            fitting.append(own._replace(rest=way.pause and next(way.rests(own.times, pause), None)))
    return min(
        fitting,
        key=lambda own: sum(map(Job.regret, chain.jobs, own.times)),
        default=plain._replace(misfit_min=plain.misfit_min + pause.minutes),
    )
