"""The cost curve: python -m benchmarks.curve [vans] [first_screen] [four_seats]"""

import math
import os
import tempfile
import time
from statistics import fmean

from benchmarks.common import header, load, row, run_parts
from vspa_app.state.studies import curve_of
from vspa_app.state.workspace import Workspace
from vspa_core import frontier, solve
from vspa_core.model.tradeoff import HEAT_ALPHAS

_REFERENCE_S = 5


def vans() -> None:
    """The best known at every tenth level is the least of the curve, a solve from nothing, and
    a solve from the cheaper of those two. About 8 minutes."""
    header("Curve after 30 s", "Mean above the best known", "Worst", "Levels searched", "Seconds")
    for airport in ("lga", "jfk"):
        for seats in (7, 14):
            bookings, settings = load(
                f"nyc/{airport}_morning220.csv", f"fleet/{airport}{seats}.toml"
            )
            started = time.perf_counter()
            curve = frontier(bookings, settings, time_limit_s=30)
            seconds, best, excess = time.perf_counter() - started, math.inf, []
            for point in reversed([point for point in curve if point.alpha in HEAT_ALPHAS]):
                assert point.plan is not None
                level = settings.with_service(alpha=point.alpha)
                cold = solve(bookings, level, time_limit_s=_REFERENCE_S, seed=1)
                start = min(cold, point.plan, key=lambda plan: plan.cost)
                warm = solve(bookings, level, time_limit_s=_REFERENCE_S, seed=2, warm_start=start)
                best = min(best, warm.cost)
                excess.append(point.cost / best - 1)
            row(
                f"{airport}, {seats} seats",
                f"{fmean(excess):.2%}",
                f"{max(excess):.2%}",
                sum(point.searched for point in curve),
                f"{seconds:.1f}",
            )


def first_screen() -> None:
    """The jobs that the first screen starts, with no browser."""
    header("Run", "After 10 s: worst level above its final cost", "Mean", "Levels searched")
    for run in range(1, 7):
        with tempfile.TemporaryDirectory() as home:
            os.environ["VSPA_HOME"] = home
            tab = Workspace(demo=True)
            day = tab.refresh_plan()
            pool = tab.searches.pools.of(day)
            job = tab.studies.curve(day, pool)
            tab.studies.insertion_curve(day, pool)
            tab.searches.start(day)
            time.sleep(10)
            early = curve_of(day, pool)
            while job.active:
                time.sleep(0.2)
            pairs = zip(early, curve_of(day, pool), strict=True)
            excess = [then.cost / now.cost - 1 for then, now in pairs]
            row(run, f"{max(excess):.2%}", f"{fmean(excess):.2%}", sum(p.searched for p in early))
            tab.stop_work()


def four_seats() -> None:
    header("Instance", "Seconds", "Mean cost of 71 points", "Mean gap", "Widest gap")
    for name, settings, limit_s in (
        ("paper/n100.csv", "paper/settings.toml", 10),
        ("paper/n220.csv", "paper/settings.toml", 30),
        ("nyc/lga_morning220.csv", "nyc/lga.toml", 30),
        ("paper/day1000.csv", "paper/settings.toml", 30),
    ):
        day, started = load(name, settings), time.perf_counter()
        curve = frontier(*day, time_limit_s=limit_s)
        gaps = [math.inf if point.gap is None else point.gap for point in curve]
        row(
            name,
            f"{time.perf_counter() - started:.1f}",
            f"{fmean(point.cost for point in curve):,.1f}",
            f"{fmean(gaps):.2%}",
            f"{max(gaps):.2%}",
        )


if __name__ == "__main__":
    run_parts(vans, first_screen, four_seats)
