"""Runs `vspa study`: reads the days, shows progress, and prints the answer."""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from vspa_app.cli.planning import read_located
from vspa_app.cli.printing import aligned, printable
from vspa_app.cli.workers import dask_workers, local_workers
from vspa_app.views.sentences import period_rows
from vspa_core.errors import InputError, VspaError
from vspa_core.exports.plan_json import FORMAT, frontier_document
from vspa_core.files.bookings.days import readings_by_day
from vspa_core.files.bookings.sense import IN_THE_PAST
from vspa_core.files.settings_file import read_settings
from vspa_core.model.checks import require_whole
from vspa_core.model.settings import Settings
from vspa_core.model.study import Failure, Study
from vspa_core.planning.solve import check_search
from vspa_core.planning.study import StudyDay, default_workers, study
from vspa_core.solvers.warm_up import needs_compiling, warm_up
from vspa_core.store.study_runs import StudyRuns

_MOST_WARNINGS = 5  # for each file
_PROGRESS_S = 2


def _warn(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def _days_in(path: Path, settings: Settings) -> Iterator[StudyDay | Failure]:
    try:
        _, reading = read_located(path, settings)
    except VspaError as error:
        yield Failure(str(path), None, str(error))
        return
    warnings = [*reading.notices, *(problem.describe() for problem in reading.problems)]
    # Past days are what a study is for.
    warnings = [message for message in warnings if not message.endswith(IN_THE_PAST)]
    for message in warnings[:_MOST_WARNINGS]:
        _warn(f"Warning: {path}: {message}")
    if len(warnings) > _MOST_WARNINGS:
        _warn(f"Warning: {path}: {len(warnings) - _MOST_WARNINGS} more; vspa solve lists them all")
    if not (reading.bookings or reading.unusable):
        yield Failure(str(path), None, "It has no bookings")
    for date, day in readings_by_day(reading, settings).items():
        yield StudyDay(str(path), date, day.bookings, settings, day.unusable)


class _Progress:
    def __init__(self) -> None:
        self._due, self._days, self._told = 0.0, 0, set[Failure]()

    def __call__(self, state: Study) -> None:
        if state.resumed and not self._due:
            _warn(f"Resuming: {state.resumed:,} runs ended earlier. --fresh plans them again")
        for failure in state.failures:
            if failure not in self._told:
                self._told.add(failure)
                _warn(f"Left out: {failure.describe()}")
        if state.total and (time.monotonic() >= self._due or len(state.days) > self._days):
            self._due, self._days = time.monotonic() + _PROGRESS_S, len(state.days)
            _warn(f"{state.done:,} of {state.total:,} runs")


def _document(result: Study) -> dict[str, Any]:
    runs = [run for day in result.days for run in day]
    points = frontier_document([run.point for run in runs], 0)["points"]
    return {
        "format": FORMAT,
        "runs": [
            {"file": run.source, "date": str(run.date), **point, "unusable": run.unusable}
            for run, point in zip(runs, points, strict=True)
        ],
        "levels": [*map(asdict, result.levels)],
        "failures": [
            {
                "file": failure.source,
                "date": failure.date and str(failure.date),
                "reason": failure.reason,
            }
            for failure in result.failures
        ],
    }


def _text(result: Study) -> str:
    rows, days = period_rows(result, result.currency), len(result.days)
    lines = [f"Over {days:,} day{'s' * (days > 1)}", ""]
    lines += aligned([[*rows[0]], *([*row.values()] for row in rows)])
    if unusable := sum(day[0].unusable for day in result.days):
        lines += ["", f"Bookings that cannot be planned, and are in no figure: {unusable:,}"]
    if result.failures:
        lines += ["", "Left out:", *(printable(failure.describe()) for failure in result.failures)]
    return "\n".join(lines)


def _settings(arguments: argparse.Namespace) -> Settings:
    flags = {name: v for name in ("beta", "eta") if (v := getattr(arguments, name)) is not None}
    settings = read_settings(arguments.settings).with_service(**flags)
    return settings.with_answer("sheet", arguments.sheet) if arguments.sheet else settings


def run_study(arguments: argparse.Namespace) -> int:
    check_search("best", arguments.time_limit, arguments.seed)
    count = default_workers() if arguments.workers is None else arguments.workers
    require_whole("--workers", count, 1)
    settings, kept = _settings(arguments), StudyRuns(fresh=arguments.fresh)
    paths = {path.resolve(): path for path in arguments.bookings}.values()
    days = [day for path in paths for day in _days_in(path, settings)]
    if not arguments.scheduler and needs_compiling(optimiser=True):
        _warn("Compiling the solvers. This happens once, and takes up to a minute")
        warm_up()  # here, so that the workers do not all compile at once
    workers = dask_workers(arguments.scheduler) if arguments.scheduler else local_workers(count)
    try:
        with workers as executor:
            result = study(
                days,
                arguments.alphas,
                executor,
                kept,
                time_limit_s=arguments.time_limit,
                seed=arguments.seed,
                on_progress=_Progress(),
            )
    except KeyboardInterrupt:
        _warn("Stopped." if kept.problem else "Stopped. The same command resumes the study")
        raise
    finally:
        if kept.problem:
            _warn(f"Warning: this study cannot be resumed, as {kept.problem}")
    if not result.days:
        causes = "".join(f". {printable(failure.describe())}" for failure in result.failures[:1])
        raise InputError(f"No day could be planned{causes}")
    print(json.dumps(_document(result)) if arguments.json else _text(result))
    short = any(run.unusable or run.point.unserved for day in result.days for run in day)
    return int(short or bool(result.failures))
