"""Plans many days at many levels of service, on any `concurrent.futures` executor."""

import datetime as dt
import hashlib
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import Protocol

from vspa_core.errors import VspaError
from vspa_core.model.booking import Booking, Unserved
from vspa_core.model.settings import Settings
from vspa_core.model.study import Failure, Run, Study
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.pool import anonymous
from vspa_core.planning.solve import check_search, solve

_POLL_S = 0.2
# A plan's figures, and how many of its bookings no fleet could serve.
Outcome = tuple[CostPoint, int]


@dataclass(frozen=True, eq=False)
class StudyDay:
    """`source` is the file, or the saved day's name."""

    source: str
    date: dt.date
    bookings: Sequence[Booking]
    settings: Settings
    unusable: Sequence[Unserved] = ()


class Outcomes(Protocol):
    """Where finished runs are kept, so that a stopped study resumes."""

    def get(self, key: str) -> Outcome | None: ...

    def put(self, key: str, outcome: Outcome) -> None: ...


def default_workers() -> int:
    """A run keeps two cores busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, (cores or 1) // 2)


def plan_run(
    bookings: Sequence[Booking], settings: Settings, time_limit_s: float, seed: int
) -> Outcome:
    """A worker's task. Only figures come back."""
    plan = solve(bookings, settings, time_limit_s=time_limit_s, seed=seed)
    point = CostPoint.of(plan, settings.service)
    return replace(point, plan=None), len(plan.unserved) - point.unserved


def study(
    days: Sequence[StudyDay | Failure],
    alphas: Sequence[float],
    executor: Executor,
    kept: Outcomes,
    *,
    time_limit_s: float,
    seed: int = 0,
    on_progress: Callable[[Study], None] = lambda _: None,
    cancel: threading.Event | None = None,
) -> Study:
    """A day counts once all its levels are planned, so that the levels' totals compare.

    Days that could not be read come as failures, to be reported with the others.
    """
    check_search("best", time_limit_s, seed)
    tally = _Tally(days, sorted(set(alphas)))
    pending: dict[Future[Outcome], tuple[StudyDay, str]] = {}
    ended: SimpleQueue[Future[Outcome]] = SimpleQueue()
    try:
        for day in tally.plannable():
            bookings = [*map(anonymous, day.bookings)]
            digest = hashlib.sha256(repr(bookings).encode()).hexdigest()
            for alpha in tally.alphas:
                task = day.settings.with_service(alpha=float(alpha)), float(time_limit_s), seed
                key = hashlib.sha256(repr((digest, task)).encode()).hexdigest()
                if outcome := kept.get(key):
                    tally.record(day, outcome, resumed=True)
                else:
                    future = executor.submit(plan_run, bookings, *task)
                    pending[future] = day, key
                    future.add_done_callback(ended.put)
        on_progress(tally.study())
        while pending and not (cancel and cancel.is_set()):
            try:
                future = ended.get(timeout=_POLL_S)
            except Empty:
                continue
            day, key = pending.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                tally.fail(day, _reason(error))
            else:
                kept.put(key, outcome)
                tally.record(day, outcome)
            on_progress(tally.study())
    finally:
        for future in pending:
            future.cancel()
    return tally.study()


def _reason(error: Exception) -> str:
    if isinstance(error, VspaError):
        return str(error)
    if isinstance(error, CancelledError):
        return "The connection to the workers was lost. Run the study again to resume"
    return f"The worker failed ({type(error).__name__}{f': {error}' if str(error) else ''})"


class _Tally:
    def __init__(self, days: Sequence[StudyDay | Failure], alphas: Sequence[float]) -> None:
        self.alphas, self._unread = alphas, [day for day in days if isinstance(day, Failure)]
        self._runs: dict[StudyDay, list[Run]] = {d: [] for d in days if isinstance(d, StudyDay)}
        self._failures: dict[StudyDay, Failure] = {}
        self._total = self._done = self._resumed = 0

    def plannable(self) -> Iterator[StudyDay]:
        for day in self._runs:
            if day.bookings:
                self._total += len(self.alphas)
                yield day
            elif faults := [entry for entry in day.unusable if not entry.cancelled]:
                reason = f"None of its rows can be planned. {faults[0].reason}"
                self._failures[day] = Failure(day.source, day.date, reason)

    def record(self, day: StudyDay, outcome: Outcome, *, resumed: bool = False) -> None:
        point, refused = outcome
        if refused == len(day.bookings):
            self.fail(day, "None of its bookings can be planned with these settings")
            return
        self._done, self._resumed = self._done + 1, self._resumed + resumed
        unusable = refused + sum(not entry.cancelled for entry in day.unusable)
        runs = [*self._runs[day], Run(day.source, day.date, point, unusable)]
        self._runs[day] = _shared(runs) if len(runs) == len(self.alphas) else runs

    def fail(self, day: StudyDay, reason: str) -> None:
        self._done += 1
        self._failures.setdefault(day, Failure(day.source, day.date, reason))

    def study(self) -> Study:
        days = tuple(tuple(runs) for runs in self._runs.values() if len(runs) == len(self.alphas))
        failures = (*self._unread, *filter(None, map(self._failures.get, self._runs)))
        currency = next((day.settings.currency for day in self._runs), "")
        return Study(days, failures, self._total, self._done, self._resumed, currency)


def _shared(runs: list[Run]) -> list[Run]:
    """A plan holds at every lower α of its day, and a bound at every higher one.

    A bound is shared only between plans that serve everyone, and so serve the same people.
    """
    runs = sorted(runs, key=lambda run: run.point.alpha)
    shared = []
    for number, run in enumerate(runs):
        rivals = (other.point for other in runs[number:] if not other.point.unserved)
        best = min(rivals, key=lambda point: point.cost, default=run.point)
        looser = [other.point for other in runs[: number + 1] if not other.point.unserved]
        proofs = [best] if best.unserved else looser
        bound = max((p.lower_bound for p in proofs if p.lower_bound is not None), default=None)
        point = replace(best, alpha=run.point.alpha, lower_bound=bound and min(bound, best.cost))
        shared.append(replace(run, point=point))
    return shared
