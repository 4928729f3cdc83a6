"""What the benchmarks share: the data, fresh processes, and Markdown tables."""

import csv
import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from vspa_core import Booking, Settings, read_bookings, read_settings
from vspa_core.solvers.warm_up import warm_up

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
Instance = tuple[Sequence[Booking], Settings]


class Reference(NamedTuple):
    name: str
    bookings: Sequence[Booking]
    settings: Settings
    best_known: float


def load(bookings: str, settings: str) -> Instance:
    loaded = read_settings(DATA / settings)
    return read_bookings(DATA / bookings, loaded).bookings, loaded


def references(most_bookings: int) -> list[Reference]:
    with (DATA / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["best_known"]]
    found = []
    for row in rows:
        bookings, settings = load(row["bookings"], row["settings"])
        name, level = (
            f"{Path(row['bookings']).stem} at {row['alpha']}",
            settings.with_service(alpha=float(row["alpha"])),
        )
        found.append(Reference(name, bookings, level, float(row["best_known"])))
    return [reference for reference in found if len(reference.bookings) <= most_bookings]


def _with_peak_memory(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    warm_up()
    result = work(*arguments)
    # Linux only. getrusage would also count the parent's peak.
    status = Path("/proc/self/status").read_text()
    return result, int(status.split("VmHWM:")[1].split()[0]) / 1024


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    """The result, and the whole process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def run_parts(*parts: Callable[[], None]) -> None:
    """Those named on the command line, or all."""
    warm_up()
    for part in parts:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
