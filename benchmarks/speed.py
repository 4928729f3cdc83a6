"""Insertion and live changes. Parts: grid, one_run, suggestions."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import median

from benchmarks.common import header, in_fresh_process, load, row, run_parts
from benchmarks.plain_insertion import plain_insertion
from vspa_core import Booking, Weights, solve
from vspa_core.day import dispatch, edits
from vspa_core.day.board import Board
from vspa_core.day.day import Day
from vspa_core.day.suggestions import suggest
from vspa_core.files.bookings.mends import table_of
from vspa_core.model.settings import Operation, Settings
from vspa_core.planning.appraisal import try_weights
from vspa_core.planning.planner import Planner
from vspa_core.solvers.paper.heuristics import WEIGHT_GRID


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _price_grid(bookings: Sequence[Booking], settings: Settings) -> None:
    try_weights(Planner(bookings, settings), settings.service)


def grid() -> None:
    """Both go from bookings to 100 costs. `solve` also times and checks the best plan."""
    header("Instance", "Plain Python (s)", "VSPA (s)", "Times faster", "Whole `solve` (s)")
    for files in (
        ("paper/n220.csv", "paper/settings.toml"),
        ("nyc/lga_morning220.csv", "nyc/lga.toml"),
    ):
        day = load(*files)
        plain_runs, our_runs = [], []
        for _ in range(15):  # in turn, so that both meet the machine's slow spells
            plain_runs.append(_seconds(partial(plain_insertion, *day, WEIGHT_GRID)))
            our_runs += [_seconds(partial(_price_grid, *day)) for _ in range(5)]
        plain, ours = median(plain_runs), median(our_runs)
        whole = median(_seconds(partial(solve, *day, method="insertion")) for _ in range(25))
        row(files[0], f"{plain:.2f}", f"{ours:.4f}", f"{plain / ours:.0f}", f"{whole:.3f}")


def _insert_whole_day() -> float:
    return _seconds(
        partial(
            solve, *load("nyc/lga_day.csv", "nyc/lga.toml"), method="insertion", weights=Weights()
        )
    )


def one_run() -> None:
    header("One insertion run", "Seconds", "Peak MB")
    seconds, peak_mb = in_fresh_process(_insert_whole_day)
    row("nyc/lga_day.csv", f"{seconds:.2f}", f"{peak_mb:.0f}")


def _fit_late_booking(day: Day, copied: str) -> None:
    after = edits.with_table(
        day, day.table.changed({}, [{**day.table.records[copied], "id": "late"}])
    )
    suggest(Board(after), "late")


def suggestions() -> None:
    """A late booking is fitted into a confirmed day, and its other places are listed."""
    header("lga_morning220", "Median (s)", "Slowest of 22 (s)")
    bookings, single = load("nyc/lga_morning220.csv", "nyc/lga.toml")
    for name, settings in (
        ("Single trips", single),
        ("With reuse", replace(single, operation=Operation(reuse_vehicles=True))),
    ):
        day = Day(name=name, table=table_of(bookings, settings), settings=settings)
        day = dispatch.set_confirmed(
            day.with_plan(solve(bookings, settings, time_limit_s=1)), day.table.records, True
        )
        times = [
            _seconds(partial(_fit_late_booking, day, booking.id)) for booking in bookings[::10]
        ]
        row(name, f"{median(times):.2f}", f"{max(times):.2f}")


if __name__ == "__main__":
    run_parts(grid, one_run, suggestions)
