"""Mixed fleets, loads, breaks, roads and hourly speeds. Parts: seeds, long_runs.

Needs `vspa roads` serving Malta at OSRM_URL.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import fmean

from benchmarks.common import Instance, header, load, row, run_parts
from vspa_core import solve

_RUSH_HOURS = (7, 8, 9, 16, 17, 18)


def _days() -> dict[str, Instance]:
    malta, straight = load("malta/bookings.csv", "malta/settings.toml")
    roads = replace(straight.travel, osrm_url=os.environ.get("OSRM_URL", "http://127.0.0.1:5000"))
    speeds = tuple(28 if hour in _RUSH_HOURS else 44 for hour in range(24))
    hourly = replace(straight.travel, speed_by_hour=speeds)
    return {
        "lga_loads200": load("fleet/lga_loads200.csv", "fleet/lga_loads.toml"),
        "Malta": (malta, straight),
        "Malta, OSRM": (malta, replace(straight, travel=roads)),
        "Malta, speeds by hour": (malta, replace(straight, travel=hourly)),
    }


def seeds() -> None:
    header("10 s, 5 seeds", "Mean cost", "Dearest", "Mean gap", "Widest gap")
    for name, day in _days().items():
        plans = [solve(*day, time_limit_s=10, seed=seed) for seed in range(5)]
        assert not any(plan.unserved for plan in plans)
        costs, gaps = [plan.cost for plan in plans], [plan.gap or 0 for plan in plans]
        row(
            name,
            f"{fmean(costs):,.1f}",
            f"{max(costs):,.1f}",
            f"{fmean(gaps):.1%}",
            f"{max(gaps):.1%}",
        )


def long_runs() -> None:
    """The two run at once, and so have about one core each."""
    header("Ten minutes", "Cost", "Vehicles", "Certified gap")
    days = dict(list(_days().items())[:2])
    with ThreadPoolExecutor(2) as pool:
        plans = pool.map(lambda day: solve(*day, time_limit_s=600, seed=5), days.values())
        for name, plan in zip(days, plans, strict=True):
            row(name, f"{plan.cost:,.1f}", len(plan.vehicles), f"{plan.gap:.1%}")


if __name__ == "__main__":
    run_parts(seeds, long_runs)
