"""`vspa solve` and `vspa frontier`."""

import argparse
import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from vspa_app.cli import printing
from vspa_core.addresses.book import address_key, from_book, unplaced_addresses, with_places
from vspa_core.addresses.geocoder import geocode
from vspa_core.day.day import Day
from vspa_core.errors import InputError, StoreError
from vspa_core.files.bookings.loading import load_table, read_file, read_without_doubt
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.exports.driver_sheets import driver_sheets
from vspa_core.files.exports.geojson import plan_geojson
from vspa_core.files.exports.messages import check_template, messages_text
from vspa_core.files.exports.plan_json import frontier_document, plan_document
from vspa_core.files.exports.spreadsheets import plan_csv, plan_workbook
from vspa_core.files.settings_file import read_settings
from vspa_core.model.settings import Settings
from vspa_core.planning.frontier import frontier
from vspa_core.planning.shortfall import find_remedies
from vspa_core.planning.solve import check_search, solve
from vspa_core.solvers.warm_up import needs_compiling, warm_up
from vspa_core.store.store import Store, default_path


def _warn(message: str) -> None:
    print(message, file=sys.stderr)


def _report(day: Day) -> bytes:
    from vspa_app.views.report import report_html  # Plotly is slow to import.

    _warn("Working out the cost curve for the report")
    curve = frontier(day.reading.bookings, day.settings, time_limit_s=5)
    return report_html(day.paperwork, curve).encode()


_WRITERS: dict[str, Callable[[Day], bytes]] = {
    ".xlsx": lambda day: plan_workbook(day.paperwork),
    ".csv": lambda day: plan_csv(day.paperwork),
    ".geojson": lambda day: plan_geojson(day.paperwork),
    ".json": lambda day: json.dumps(plan_document(day.paperwork.plan), indent=1).encode(),
    ".sheets.html": lambda day: driver_sheets(day.paperwork).encode(),
    ".html": _report,
    ".txt": lambda day: messages_text(day.paperwork).encode(),
}


def _writer_for(out: Path, inputs: tuple[Path, ...]) -> Callable[[Day], bytes]:
    if any(out.resolve() == given.resolve() for given in inputs):
        raise InputError(f"--out would overwrite the input {out}")
    for ending, writer in _WRITERS.items():
        if out.name.lower().endswith(ending):
            return writer
    raise InputError(f"--out must end in one of {', '.join(_WRITERS)}, not {out.name!r}")


def _locate(table: BookingTable, settings: Settings) -> BookingTable:
    if not unplaced_addresses(table):
        return table
    try:
        book = Store(default_path())
    except StoreError as error:
        _warn(f"The address book is not used: {error}")
        book = Store(None)
    table = from_book(table, book, settings)
    if not (addresses := unplaced_addresses(table).values()):
        return table
    if not settings.geocoding.enabled:
        _warn(
            "Some rows have only an address. To look them up, set enabled = true under [geocoding]"
        )
        return table
    _warn(f"Looking up {len({*map(address_key, addresses)})} addresses, one a second")
    lookup = geocode(addresses, settings, on_found=lambda known: book.remember([known]))
    for address, cause in lookup.failed.items():
        _warn(f"{address!r} was not found: {cause}")
    if lookup.stopped:
        _warn(lookup.stopped)
    return with_places(table, lookup.found, settings)


def _load(arguments: argparse.Namespace) -> Day:
    check_search(arguments.method, arguments.time_limit, arguments.seed)
    settings = read_settings(arguments.settings)
    check_template(settings.display.message_template)
    flags = {name: getattr(arguments, name, None) for name in ("alpha", "beta", "eta")}
    settings = settings.with_service(**{name: v for name, v in flags.items() if v is not None})
    if arguments.sheet:
        settings = replace(settings, importing=replace(settings.importing, sheet=arguments.sheet))
    loaded = load_table(read_file(arguments.bookings), settings.importing)
    table = _locate(loaded.table, settings)
    problems = read_without_doubt(table, settings).problems
    for message in (*loaded.notices, *(problem.describe() for problem in problems)):
        _warn(f"Warning: {printing.printable(message)}")
    if needs_compiling(optimiser=arguments.method == "best"):
        _warn("Compiling the solvers. This happens once, and takes up to a minute")
    warm_up(optimiser=arguments.method == "best")
    return Day(
        name=arguments.bookings.stem, table=table, settings=settings, method=arguments.method
    )


def run_solve(arguments: argparse.Namespace) -> int:
    out = arguments.out
    writer = out and _writer_for(out, (arguments.bookings, arguments.settings))
    day = _load(arguments)
    plan = solve(
        day.reading.bookings,
        day.settings,
        method=day.method,
        weights=arguments.weights,
        time_limit_s=arguments.time_limit,
        seed=arguments.seed,
        unusable=day.reading.unusable,
        on_progress=printing.show_progress if sys.stderr.isatty() else None,
    )
    day, document, advice = day.with_plan(plan), plan_document(plan), ""
    if any(entry.for_want_of_vehicle for entry in plan.unserved):
        limit_s = min(arguments.time_limit or math.inf, 4)
        remedies = find_remedies(day.reading.bookings, day.settings, plan, time_limit_s=limit_s)
        document["remedies"] = {
            "more_vehicles": dict(remedies.more_vehicles),
            "alpha": remedies.alpha,
        }
        _warn(advice := f"The fleet is too small for some bookings. {remedies.describe()}")
    if writer:
        try:
            out.write_bytes(writer(day))
        except OSError as error:
            raise InputError(f"{out} cannot be written: {error.strerror}") from error
    print(json.dumps(document) if arguments.json else printing.plan_text(day.paperwork, advice))
    return 1 if plan.unserved else 0


def run_frontier(arguments: argparse.Namespace) -> int:
    day = _load(arguments)
    started = time.perf_counter()
    points = frontier(
        day.reading.bookings,
        day.settings,
        method=day.method,
        weights=arguments.weights,
        time_limit_s=arguments.time_limit,
        seed=arguments.seed,
    )
    document = frontier_document(points, time.perf_counter() - started)
    print(json.dumps(document) if arguments.json else printing.curve_text(points))
    everyone = len(day.table.rows)
    return int(any(p.plan and sum(1 for _ in p.plan.stops()) < everyone for p in points))
