"""Reused vans, one way and both ways. Parts: plans, peers, large, one_fleet."""

import csv
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import DATA, Instance, header, in_fresh_process, load, row, run_parts
from vspa_core import Plan, solve
from vspa_core.exports.plan_json import plan_document

_REFERENCE = DATA.parent / "reference"
_SEEDS, _LIMIT_S = range(5), 10
_NO_DETOUR_LIMIT = 100


class Case(NamedTuple):
    bookings: str
    settings: str
    best_known: float

    @property
    def name(self) -> str:
        return f"{Path(self.bookings).stem}, {Path(self.settings).stem}"

    @property
    def day(self) -> Instance:
        return load(f"fleet/{self.bookings}", f"fleet/{self.settings}")

    def script(self, name: str, *arguments: object) -> str:
        files = DATA / "fleet" / self.bookings, DATA / "fleet" / self.settings
        command = [sys.executable, "-B", _REFERENCE / name, *files, *arguments]
        return subprocess.run([*map(str, command)], capture_output=True, text=True).stdout

    def checked(self, plan: Plan) -> Plan:
        """By the separate checker."""
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "plan.json").write_text(json.dumps(plan_document(plan)))
            verdict = self.script("check.py", path)
        assert verdict == "no faults\n", verdict
        assert not plan.unserved
        return plan


def _cases() -> list[Case]:
    with (DATA / "fleet" / "reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [Case(own["bookings"], own["settings"], float(own["best_known"])) for own in rows]


def _small_cases() -> list[Case]:
    return [case for case in _cases() if len(case.day[0]) <= 300]


def _figure(text: str, label: str) -> float:
    found = re.search(rf"{label} ([\d.]+)", text)
    assert found, text
    return float(found[1])


def plans() -> None:
    header("Day", "Best known", "2 s", "10 s", "Worst", "Cheapest plan", "Mean gap", "Widest gap")
    means = []
    for case in _small_cases():
        quick, full = (
            [case.checked(solve(*case.day, time_limit_s=limit, seed=seed)) for seed in _SEEDS]
            for limit in (2, _LIMIT_S)
        )
        soon, above = ([plan.cost / case.best_known - 1 for plan in own] for own in (quick, full))
        gaps, best = [plan.gap or 0 for plan in full], min(full, key=lambda plan: plan.cost)
        means.append((fmean(soon), fmean(above), fmean(gaps)))
        row(
            case.name,
            f"{case.best_known:,.2f}",
            *(f"{share:+.2%}" for share in (fmean(soon), fmean(above), max(above))),
            f"{best.cost:,.2f}, {len(best.vehicles)} vans",
            f"{fmean(gaps):.1%}",
            f"{max(gaps):.1%}",
        )
    two, ten, gap = map(fmean, zip(*means, strict=True))
    row("Mean", "", f"{two:+.2%}", f"{ten:+.2%}", "", "", f"{gap:.1%}", "")


def peers() -> None:
    """The annealer has one thread, so two of its runs share the two cores."""
    cases = _small_cases()
    with ThreadPoolExecutor(2) as pool:
        annealed = list(pool.map(lambda case: case.script("anneal.py", 3 * _LIMIT_S), cases))
    header("Day", "Annealer, 30 s", "VSPA ÷ annealer", "VROOM", "Its seconds", "VSPA ÷ VROOM")
    ratios = []
    for case, answer in zip(cases, annealed, strict=True):
        bookings, settings = case.day
        ours = solve(bookings, settings, time_limit_s=_LIMIT_S)
        free = solve(bookings, settings.with_service(beta=_NO_DETOUR_LIMIT), time_limit_s=_LIMIT_S)
        routed = case.script("peers.py", 0.1)
        annealer, vroom = _figure(answer, "cost"), _figure(routed, "VROOM")
        ratios.append((ours.cost / annealer, free.cost / vroom))
        row(
            case.name,
            f"{annealer:,.0f}",
            f"{ratios[-1][0]:.3f}",
            f"{vroom:,.0f}",
            f"{_figure(routed, 'left,'):.0f}",
            f"{ratios[-1][1]:.3f}",
        )
    first, second = map(fmean, zip(*ratios, strict=True))
    row("Mean", "", f"{first:.3f}", "", "", f"{second:.3f}")


def _large_day(case: Case) -> tuple[object, ...]:
    started, reported = time.perf_counter(), []
    plan = solve(
        *case.day,
        time_limit_s=60,
        on_progress=lambda _: reported.append(time.perf_counter() - started),
    )
    case.checked(plan)
    return f"{reported[0]:.1f}", f"{plan.cost:,.2f}", len(plan.vehicles), f"{plan.gap:.1%}"


def large() -> None:
    """The first plan's time includes reading the file."""
    header("Day", "First plan (s)", "Cost at 60 s", "Vans", "Certified gap", "Peak MB")
    for bookings, settings in (
        ("three1500.csv", "three7.toml"),
        ("../nyc/lga_day.csv", "lga7.toml"),
        ("lga_both_day.csv", "lga7.toml"),
    ):
        figures, peak_mb = in_fresh_process(_large_day, case := Case(bookings, settings, 0))
        row(case.name, *figures, f"{peak_mb:.0f}")


def one_fleet() -> None:
    header("Day", "A fleet each way", "Vans", "One fleet", "Vans", "Saving")
    for case in (case for case in _small_cases() if "both" in case.bookings):
        bookings, settings = case.day
        apart = [
            solve([own for own in bookings if own.direction == way], settings)
            for way in ("to", "from")
        ]
        both, cost = solve(bookings, settings), sum(plan.cost for plan in apart)
        row(
            case.name,
            f"{cost:,.0f}",
            " + ".join(str(len(plan.vehicles)) for plan in apart),
            f"{both.cost:,.0f}",
            len(both.vehicles),
            f"{1 - both.cost / cost:.1%}",
        )


if __name__ == "__main__":
    run_parts(plans, peers, large, one_fleet)
