"""The optimiser on single trips. Parts: reference, ortools, race, dense, cancel."""

import math
import threading
import time
from dataclasses import replace
from statistics import median

from benchmarks import peers
from benchmarks.common import Reference, header, in_fresh_process, load, references, row, run_parts
from vspa_core import Plan, solve


def reference() -> None:
    header("Instance", "Best known", "Above it at 1 s", "Gap at 10 s", "Seconds")
    for name, bookings, settings, best_known in references(220):
        quick, full = (solve(bookings, settings, time_limit_s=limit) for limit in (1, 10))
        gap = "proven" if full.status == "optimal" else f"{full.gap:.2%}"
        above = f"{round(quick.cost, 2) / best_known - 1:.2%}"
        row(name, f"{best_known:.2f}", above, gap, f"{full.seconds:.1f}")


def ortools() -> None:
    header("Instance", "VSPA at 1 s ÷ OR-Tools at 10 s")
    for name, bookings, settings, _ in references(220):
        ours = solve(bookings, settings, time_limit_s=1).cost
        row(name, f"{ours / peers.ortools_cost(bookings, settings, 10):.3f}")


def _seconds_to(target: float, instance: Reference, seed: int) -> float:
    reached, cancel, started = [], threading.Event(), time.perf_counter()

    def watch(plan: Plan) -> None:
        if plan.cost <= target:
            reached.append(time.perf_counter() - started)
            cancel.set()

    watch(solve(instance.bookings, instance.settings, seed=seed, on_progress=watch, cancel=cancel))
    return min(reached, default=math.inf)


def race() -> None:
    header(
        "Instance",
        "Trips",
        "VSPA, median of 5 seeds (s)",
        "Slowest seed (s)",
        "Plain HiGHS (s)",
        "Times sooner",
    )
    for instance in (r for r in references(220) if len(r.bookings) == 220):
        target, trips = (
            1.005 * instance.best_known,
            peers.all_trips(instance.bookings, instance.settings),
        )
        ours = [_seconds_to(target, instance, seed) for seed in range(5)]
        theirs = peers.highs_seconds(trips, 220, target, 20)
        over = "over " * math.isinf(theirs)
        row(
            instance.name,
            f"{len(trips):,}",
            f"{median(ours):.2f}",
            f"{max(ours):.2f}",
            f"{over}{min(theirs, 20):.1f}",
            f"{over}{min(theirs, 20) / median(ours):.0f}",
        )


def _loosest(name: str, seats: int) -> tuple[float, float | None]:
    bookings, settings = load(name, "nyc/lga.toml")
    loose = replace(
        settings.with_service(alpha=0, beta=3), fleet=(replace(settings.fleet[0], seats=seats),)
    )
    plan = solve(bookings, loose, time_limit_s=10)
    return plan.seconds, plan.gap


def dense() -> None:
    header("At α = 0, β = 3, 10 s", "Seats", "Seconds", "Certified gap", "Peak MB")
    for name, seats in (
        ("nyc/lga_morning220.csv", 8),
        ("nyc/lga_morning220.csv", 16),
        ("nyc/lga_day.csv", 16),
    ):
        (seconds, gap), peak_mb = in_fresh_process(_loosest, name, seats)
        row(name, seats, f"{seconds:.1f}", f"{gap:.1%}", f"{peak_mb:.0f}")


def cancel() -> None:
    header("Instance", "Slowest of 5 stops (s)")
    for name in ("nyc/lga_morning220.csv", "nyc/lga_day.csv"):
        day, delays = load(name, "nyc/lga.toml"), []
        for after_s in (0.1, 0.4, 1.5, 3, 6):
            stop, started = threading.Event(), time.perf_counter()
            threading.Timer(after_s, stop.set).start()
            solve(*day, time_limit_s=60, cancel=stop, on_progress=lambda plan: None)
            delays.append(time.perf_counter() - started - after_s)
        row(name, f"{max(delays):.2f}")


if __name__ == "__main__":
    run_parts(reference, ortools, race, dense, cancel)
