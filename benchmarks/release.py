"""This tree against another, in turns: python -m benchmarks.release OTHER_CHECKOUT [parts].

Parts: cars, compiling.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.common import DATA, header, row, run_parts

_HERE = Path(__file__).resolve().parents[1]
# It runs in either tree, so it keeps to what every release has.
_SOLVE = """
import json, sys
from dataclasses import replace
from vspa_core import read_bookings, read_settings, solve
file, settings, reuse, limit_s, seeds = json.loads(sys.argv[1])
settings = read_settings(settings).with_service(alpha=0.8)
settings = replace(settings, operation=replace(settings.operation, reuse_vehicles=reuse))
bookings = read_bookings(file, settings).bookings
plans = [solve(bookings, settings, time_limit_s=limit_s, seed=seed) for seed in range(seeds)]
print(json.dumps([[plan.cost, plan.gap] for plan in plans]))
"""
_COMPILE = """
import time
from vspa_core.solvers.warm_up import warm_up
started = time.perf_counter()
warm_up()
print(time.perf_counter() - started)
"""
# Bookings, settings, reuse, seconds and seeds.
_DAYS = (
    ("nyc/lga_morning220.csv", "nyc/lga.toml", False, 1, 10),
    ("nyc/jfk_morning220.csv", "nyc/jfk.toml", False, 1, 10),
    ("paper/n220.csv", "paper/settings.toml", False, 1, 10),
    ("paper/singles220.csv", "paper/settings.toml", False, 1, 10),
    ("nyc/lga_morning220.csv", "nyc/lga.toml", True, 10, 4),
    ("nyc/jfk_morning220.csv", "nyc/jfk.toml", True, 10, 4),
    ("paper/day1000.csv", "paper/settings.toml", False, 30, 1),
    ("nyc/lga_day.csv", "nyc/lga.toml", False, 60, 1),
)


def _run(tree: Path, script: str, *arguments: str, **environment: str) -> Any:
    environment = {**os.environ, "PYTHONPATH": str(tree), **environment}
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, cwd=tree, env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def main(other: Path) -> None:
    def cars() -> None:
        header("Day", "Seconds", "Seeds", "Cost", "÷ the other's", "Gap", "The other's gap")
        for name, settings, reuse, limit_s, seeds in _DAYS:
            task = json.dumps([str(DATA / name), str(DATA / settings), reuse, limit_s, seeds])
            (cost, gap), (their_cost, their_gap) = (
                map(fmean, zip(*_run(tree, _SOLVE, task), strict=True)) for tree in (_HERE, other)
            )
            day = Path(name).stem + ", reused" * reuse
            ratio = f"{cost / their_cost:.4f}"
            row(day, limit_s, seeds, f"{cost:,.1f}", ratio, f"{gap:.2%}", f"{their_gap:.2%}")

    def compiling() -> None:
        header("Compiling (s)", "The other's", "Ratio")
        with tempfile.TemporaryDirectory() as cache:
            ours, theirs = (_run(tree, _COMPILE, NUMBA_CACHE_DIR=cache) for tree in (_HERE, other))
        row(f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}")

    run_parts(cars, compiling)


if __name__ == "__main__":
    main(Path(sys.argv.pop(1)).resolve())
