"""Compiles the kernels, or loads them from disk, before any search is timed."""

import contextlib
import os
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from vspa_core.model.booking import Booking
from vspa_core.model.place import PlanePoint
from vspa_core.model.settings import Operation, Settings, Site, Weights
from vspa_core.situation import Situation
from vspa_core.solvers.budget import Budget
from vspa_core.solvers.builder import ProblemBuilder
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.jit import cache_folder
from vspa_core.solvers.kernels.records import NEW_VEHICLE
from vspa_core.solvers.kernels.trip import shorten_least_rides
from vspa_core.solvers.paper.heuristics import insertion, savings
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.catalogue import Catalogue
from vspa_core.solvers.proof.master import Master
from vspa_core.solvers.proof.pricers import Labeller, Lister
from vspa_core.solvers.proof.slots import slots_of
from vspa_core.solvers.search.cooling import Mood, cool
from vspa_core.solvers.solution import Solution, as_routes, carry_over

_loaded: set[str] = set()
_locks = {"heuristics": threading.Lock(), "optimiser": threading.Lock()}


def _marker(stage: str) -> Path:
    folders = sorted(Path(__file__).parent.glob("*/kernels"))
    return cache_folder().with_name(
        f"{'-'.join(cache_folder(own).name[8:14] for own in folders)}.{stage}"
    )


def needs_compiling(*, optimiser: bool) -> bool:
    """Whether `warm_up` will take up to a minute, rather than a moment."""
    stage = "optimiser" if optimiser else "heuristics"
    return stage not in _loaded and not _marker(stage).exists()


def warm_up(*, optimiser: bool = True) -> None:
    if optimiser:
        _load("optimiser", _run_optimiser)
    else:
        _load("heuristics", _run_heuristics)


def _load(stage: str, run: Callable[[Problem], None]) -> None:
    with _locks[stage]:
        if stage not in _loaded:
            run(_tiny_problem())
            _loaded.add(stage)
            with contextlib.suppress(OSError):
                _marker(stage).touch()


@contextlib.contextmanager
def _proof_compiling_beside() -> Iterator[None]:
    """numba compiles on one core, so another process puts the proof's kernels on disk meanwhile."""
    helper = None
    with contextlib.suppress(OSError):
        if needs_compiling(optimiser=True) and (os.cpu_count() or 1) > 1:
            cache_folder().mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=cache_folder()).close()  # Its work must reach this process.
            helper = subprocess.Popen(
                [sys.executable, "-m", __name__],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()


def _tiny_problem() -> Problem:
    settings = Settings(
        depot=Site(PlanePoint(0, 0)),
        airport=Site(PlanePoint(9, 0)),
        operation=Operation(return_to_depot=True),
    )
    at = datetime(2020, 1, 1)
    bookings = [
        Booking(
            str(x), PlanePoint(x, 1), 1, desired_from=at, desired_until=at, earliest=at, latest=at
        )
        for x in range(6)
    ]
    builder = ProblemBuilder(Situation.of(bookings, settings), bookings, Counter())
    return builder.at(settings.service)


def _run_heuristics(problem: Problem) -> None:
    savings(problem)
    insertion(problem, [Weights(), Weights()], Budget())
    carry_over(problem, np.array([[0, NEW_VEHICLE, 0]], np.int64))
    shorten_least_rides(
        problem.instance, problem.most_seats, problem.instance.riders["direct_km"].copy()
    )


def _run_optimiser(problem: Problem) -> None:
    with _proof_compiling_beside():
        _load("heuristics", _run_heuristics)
        incumbent = Incumbent(problem, savings(problem), Budget(), target_gap=-0.5)
        cool(incumbent, incumbent.best.routes, Mood(1, 1), Budget(), rounds=1, seed=0)
    _run_proof(problem)


def _run_proof(problem: Problem) -> None:
    cost = float(problem.solo_costs.sum())
    incumbent = Incumbent(
        problem, Solution(as_routes([]), cost, 0, cost), Budget(), target_gap=-0.5
    )
    halt = incumbent.halt
    labeller = Labeller(problem, halt, slots_of(problem, 0))
    for pricer in filter(None, (Lister(problem, halt), Catalogue.of(problem, halt), labeller)):
        master = Master(incumbent, pricer)
        master.approach(Budget(), 1.0)
    master.solve(master.rows.widest_counts(), Budget())


if __name__ == "__main__":
    _run_proof(_tiny_problem())
