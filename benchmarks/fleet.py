"""Reused vehicles. Parts: reuse, whole_day. Needs `vspa roads` serving Malta at OSRM_URL."""

import os
from dataclasses import replace

from benchmarks.chaining import chain
from benchmarks.common import Instance, header, in_fresh_process, load, row, run_parts
from vspa_core import check_plan, solve
from vspa_core.model.settings import Operation


def _with_reuse(bookings: str, settings: str) -> Instance:
    day, loaded = load(bookings, settings)
    return day, replace(loaded, operation=Operation(reuse_vehicles=True))


def reuse() -> None:
    malta, straight = load("malta/bookings.csv", "malta/settings.toml")
    roads = replace(straight.travel, osrm_url=os.environ.get("OSRM_URL", "http://127.0.0.1:5000"))
    days = {
        "Malta, straight lines": (malta, straight),
        "Malta, OSRM": (malta, replace(straight, travel=roads)),
        "lga_morning220": _with_reuse("nyc/lga_morning220.csv", "nyc/lga.toml"),
        "jfk_morning220": _with_reuse("nyc/jfk_morning220.csv", "nyc/jfk.toml"),
    }
    header(
        "Instance",
        "Cost at 10 s",
        "Vehicles",
        "Certified gap",
        "Trips, then chained",
        "Its bound",
        "Cheaper by",
    )
    for name, (bookings, settings) in days.items():
        plan = solve(bookings, settings, time_limit_s=10)
        # The trips are made with unlimited vehicles, and with each type alone; the best counts.
        unlimited = tuple(replace(kind, count=None) for kind in settings.fleet)
        fleets = dict.fromkeys([unlimited, *((kind,) for kind in unlimited)])
        singles = [
            solve(bookings, replace(settings, operation=Operation(), fleet=fleet), time_limit_s=10)
            for fleet in fleets
        ]
        chained = [chain(trips, bookings, settings, 20) for trips in singles if not trips.unserved]
        cost, bound = (min(side) for side in zip(*chained, strict=True))
        row(
            name,
            f"{plan.cost:,.1f}",
            len(plan.vehicles),
            f"{plan.gap:.2%}",
            f"{cost:,.1f}",
            f"{bound:,.1f}",
            f"{1 - plan.cost / cost:.1%}",
        )


def _whole_day() -> tuple[object, ...]:
    day = _with_reuse("nyc/lga_day.csv", "nyc/lga.toml")
    plan = solve(*day, time_limit_s=60)
    faults = len(check_plan(plan, *day)) + len(plan.unserved)
    return f"{plan.seconds:.1f}", f"{plan.cost:,.1f}", len(plan.vehicles), f"{plan.gap:.1%}", faults


def whole_day() -> None:
    header(
        "Instance",
        "Seconds",
        "Cost",
        "Vehicles",
        "Certified gap",
        "Violations and unserved",
        "Peak MB",
    )
    figures, peak_mb = in_fresh_process(_whole_day)
    row("lga_day", *figures, f"{peak_mb:.0f}")


if __name__ == "__main__":
    run_parts(reuse, whole_day)
