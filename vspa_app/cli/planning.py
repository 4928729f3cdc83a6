"""`vspa solve` and `vspa frontier`."""

import argparse
import json
import math
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from vspa_app.cli import printing
from vspa_core.addresses.book import unplaced_addresses
from vspa_core.addresses.locating import locate
from vspa_core.day.day import Day
from vspa_core.errors import InputError, StoreError
from vspa_core.exports.driver_sheets import driver_sheets, name_signs, phone_pages_zip
from vspa_core.exports.geojson import plan_geojson
from vspa_core.exports.messages import check_template, messages_text
from vspa_core.exports.plan_json import frontier_document, plan_document
from vspa_core.exports.spreadsheets import plan_csv, plan_workbook
from vspa_core.files.bookings.days import readings_by_day
from vspa_core.files.bookings.loading import load_table, read_file, read_loaded
from vspa_core.files.bookings.reading import Reading
from vspa_core.files.bookings.sense import odd_pickups, summary
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import read_settings
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Settings
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.frontier import DEFAULT_LIMIT_S as CURVE_LIMIT_S
from vspa_core.planning.frontier import frontier
from vspa_core.planning.pool import PlanPool
from vspa_core.planning.several_days import joined_curve, joined_plan
from vspa_core.planning.shortfall import find_remedies
from vspa_core.planning.solve import DEFAULT_LIMIT_S, check_search, solve
from vspa_core.solvers.warm_up import needs_compiling, warm_up
from vspa_core.store.store import Store, default_path

Days = Mapping[date, Reading]
Writer = Callable[[Day, Days], bytes]
_REMEDY_S = 4.0


def _warn(message: str) -> None:
    print(printing.printable(message), file=sys.stderr)


def _shares(days: Days, limit_s: float | None) -> dict[date, float | None]:
    """The time limit is for the whole file."""
    sizes = {day: len(reading.bookings) + 1 for day, reading in days.items()}
    return {day: limit_s and limit_s * size / sum(sizes.values()) for day, size in sizes.items()}


def _curve(
    days: Days, settings: Settings, limit_s: float | None, **how: Any
) -> Sequence[CostPoint]:
    return joined_curve(
        {
            day: frontier(days[day].bookings, settings, time_limit_s=share, **how)
            for day, share in _shares(days, limit_s).items()
        }
    )


def _report(day: Day, days: Days) -> bytes:
    from vspa_app.state.studies import sketched_curve
    from vspa_app.views.report import report_html  # Plotly is slow to import.

    _warn("Working out the cost curve for the report")
    if len(days) > 1:
        return report_html(day.paperwork, _curve(days, day.settings, 5)).encode()
    # From the plan itself, so that the curve cannot lie above it.
    pool = PlanPool(day.binding)
    pool.add(day.paperwork.plan, day.settings.service)
    return report_html(day.paperwork, sketched_curve(day, pool, 5)).encode()


def _meeting(day: Day, _: Days) -> bytes:
    from vspa_app.views.meeting import searched_meeting_html

    _warn("Working out the curve and the heat map")
    return searched_meeting_html(day, 30).encode()


def _document(day: Day) -> dict[str, Any]:
    return plan_document(day.paperwork.plan, day.paperwork.ferries)


_WRITERS: dict[str, Writer] = {
    ".xlsx": lambda day, _: plan_workbook(day.paperwork),
    ".csv": lambda day, _: plan_csv(day.paperwork),
    ".geojson": lambda day, _: plan_geojson(day.paperwork),
    ".json": lambda day, _: json.dumps(_document(day), indent=1).encode(),
    ".sheets.html": lambda day, _: driver_sheets(day.paperwork).encode(),
    ".signs.html": lambda day, _: name_signs(day.paperwork).encode(),
    ".phones.zip": lambda day, _: phone_pages_zip(day.paperwork),
    ".meeting.html": _meeting,
    ".html": _report,
    ".txt": lambda day, _: messages_text(day.paperwork).encode(),
}


def _writer_for(out: Path, inputs: tuple[Path, ...]) -> Writer:
    if any(out.resolve() == given.resolve() for given in inputs):
        raise InputError(f"--out would overwrite the input {out}")
    for ending, writer in _WRITERS.items():
        if out.name.lower().endswith(ending):
            return writer
    raise InputError(f"--out must end in one of {', '.join(_WRITERS)}, not {out.name!r}")


def read_located(path: Path, settings: Settings) -> tuple[BookingTable, Reading]:
    """Like `read_bookings`, and places the rows that have only an address."""
    loaded = load_table(read_file(path), settings.importing, settings)
    if unplaced_addresses(loaded.table):
        try:
            book = Store(default_path())
        except StoreError as error:
            _warn(f"The address book is not used: {error}")
            book = Store(None)
        loaded = replace(loaded, table=locate(loaded.table, settings, book, _warn))
    return loaded.table, read_loaded(loaded, settings)


def _load(arguments: argparse.Namespace) -> tuple[Day, Days]:
    check_search(arguments.method, arguments.time_limit, arguments.seed)
    settings = read_settings(arguments.settings)
    for template in (settings.display.message_template, settings.display.meeting_template):
        check_template(template)
    flags = {name: getattr(arguments, name, None) for name in ("alpha", "beta", "eta")}
    settings = settings.with_service(**{name: v for name, v in flags.items() if v is not None})
    if arguments.sheet:
        settings = settings.with_answer("sheet", arguments.sheet)
    table, reading = read_located(arguments.bookings, settings)
    for message in (*reading.notices, *(problem.describe() for problem in reading.problems)):
        _warn(f"Warning: {message}")
    _warn(summary(reading, settings))
    if len(days := readings_by_day(reading, settings)) > 1:
        _warn(f"Each of the {len(days)} days is planned with the whole fleet")
    if needs_compiling(optimiser=arguments.method == "best"):
        _warn("Compiling the solvers. This happens once, and takes up to a minute")
    warm_up(optimiser=arguments.method == "best")
    name = arguments.bookings.stem
    return Day(name=name, table=table, settings=settings, method=arguments.method), days


def _limit(arguments: argparse.Namespace, default_s: float, days: Days) -> float | None:
    if arguments.time_limit is None and arguments.method == "best":
        return default_s * max(1, len(days) / 5)
    return arguments.time_limit


def run_solve(arguments: argparse.Namespace) -> int:
    out = arguments.out
    writer = out and _writer_for(out, (arguments.bookings, arguments.settings))
    day, days = _load(arguments)
    if writer is _meeting and len(days) > 1:
        raise InputError("A .meeting.html is about one day; use vspa study for several")
    plans = {
        when: solve(
            days[when].bookings,
            day.settings,
            method=day.method,
            weights=arguments.weights,
            time_limit_s=share,
            seed=arguments.seed,
            unusable=days[when].unusable,
            on_progress=printing.show_progress if sys.stderr.isatty() else None,
        )
        for when, share in _shares(days, _limit(arguments, DEFAULT_LIMIT_S, days)).items()
    }
    day = day.with_plan(plan := joined_plan(plans))
    for message in (*odd_pickups(day.table, plan, day.settings), *day.paperwork.ferry_warnings):
        _warn(f"Warning: {message}")
    document = _document(day)
    document["days"] = [
        {"date": str(when), "cost": own.cost, "vehicles": len(own.vehicles)}
        for when, own in plans.items()
    ]
    advice = _advise(days, plans, day.settings, arguments.time_limit, document)
    if writer:
        try:
            out.write_bytes(writer(day, days))
        except OSError as error:
            raise InputError(f"{out} cannot be written: {error.strerror}") from error
    print(json.dumps(document) if arguments.json else printing.plan_text(day.paperwork, advice))
    return int(any(not entry.cancelled for entry in plan.unserved))


def _advise(
    days: Days,
    plans: Mapping[date, Plan],
    settings: Settings,
    limit_s: float | None,
    document: dict[str, Any],
) -> str:
    """What would serve those whom the fleet leaves behind, which also goes into `document`."""
    short = {
        when: days[when]
        for when, plan in plans.items()
        if any(entry.for_want_of_vehicle for entry in plan.unserved)
    }
    lines, more, alphas = [], dict[str, int](), list[float | None]()
    for when, share in _shares(short, min(limit_s or math.inf, _REMEDY_S)).items():
        found = find_remedies(days[when].bookings, settings, plans[when], time_limit_s=share or 0)
        on_day = f" on {when}" if len(days) > 1 else ""
        lines.append(f"The fleet is too small for some bookings{on_day}. {found.describe()}")
        _warn(lines[-1])
        # A type is a remedy only if it is one on every day.
        own = dict(found.more_vehicles)
        more = (
            {name: max(n, own[name]) for name, n in more.items() if name in own} if alphas else own
        )
        alphas.append(found.alpha)
    if lines:
        alpha = None if None in alphas else min(alpha or 0.0 for alpha in alphas)
        document["remedies"] = {"more_vehicles": more, "alpha": alpha}
    return "\n".join(lines)


def run_frontier(arguments: argparse.Namespace) -> int:
    day, days = _load(arguments)
    started = time.perf_counter()
    points = _curve(
        days,
        day.settings,
        _limit(arguments, CURVE_LIMIT_S, days),
        method=day.method,
        weights=arguments.weights,
        seed=arguments.seed,
    )
    document = frontier_document(points, time.perf_counter() - started)
    print(json.dumps(document) if arguments.json else printing.curve_text(points))
    everyone = len(day.table.rows) - sum(len(reading.cancellations) for reading in days.values())
    return int(any(p.plan and sum(1 for _ in p.plan.stops()) < everyone for p in points))
