"""The plan as tables, which CSV and Excel files are written from."""

from datetime import datetime
from typing import NamedTuple

from vspa_core.day.paperwork import Paperwork, Run, proof_words, whole_minute
from vspa_core.files.bookings.layout import PLAN_COLUMNS
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.loads import CARGO, LOADS

Cell = str | int | float | datetime
_NUMERIC_FIELDS = ("lat", "lon", "x", "y", *(load.carried for load in LOADS))


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]


def _typed(table: BookingTable) -> dict[str, tuple[Cell, ...]]:
    """A number is written as a number only when it would be read back as the same text."""

    def cell(column: str, text: str) -> Cell:
        if column not in _NUMERIC_FIELDS or len(text) > 15:
            return text
        try:
            value = float(text)
            number = int(value) if value == int(value) else value
        except (ValueError, OverflowError):
            return text
        return number if str(number) == text else text

    return {row.cells[0]: tuple(map(cell, table.columns, row.cells)) for row in table.rows}


def bookings_table(table: BookingTable) -> Table:
    return Table(table.columns, list(_typed(table).values()))


def summary_table(paper: Paperwork) -> Table:
    plan, service = paper.plan, paper.settings.service
    cancelled = sum(entry.cancelled for entry in plan.unserved)
    rows: list[tuple[Cell, ...]] = [
        ("Day", paper.title),
        ("Cost", round(plan.cost, 2)),
        ("Currency", paper.settings.currency),
        ("Proof", proof_words(plan)),
        ("Vehicles", len(plan.vehicles)),
        ("Trips", len(paper.runs)),
        ("Distance (km)", round(plan.distance_km, 1)),
        ("Passengers served", plan.passengers),
        ("Bookings unserved", len(plan.unserved) - cancelled),
        ("Mean satisfaction", round(plan.mean_satisfaction, 3)),
        ("Lowest satisfaction", round(plan.lowest_satisfaction, 3)),
        ("Lowest satisfaction allowed (α)", service.alpha),
        ("Longest detour allowed (β)", service.beta),
    ]
    if inbound := sum(run.from_airport for run in paper.runs):
        rows.append(("Trips from an airport", inbound))
    if cancelled:
        rows.append(("Bookings cancelled", cancelled))
    rows += [("Warning", text) for text in paper.ferry_warnings]
    rows += [("Broken rule", violation.describe()) for violation in plan.waived]
    return Table(("figure", "value"), rows)


def _warning(paper: Paperwork, run: Run) -> str:
    return "; ".join(filter(None, (*run.warnings, paper.ferries.get(run.key))))


def trips_table(paper: Paperwork) -> Table:
    """`airport` is the time there. A break is in the row of the trip that follows it."""
    columns = "vehicle type trip departure airport passengers bookings empty_km loaded_km warning"
    rows: list[tuple[Cell, ...]] = [
        (
            run.vehicle.id,
            run.vehicle.type_name,
            run.number,
            whole_minute(run.trip.departure_time),
            whole_minute(run.trip.airport_time),
            run.trip.passengers,
            ", ".join(run.trip.booking_ids),
            round(run.trip.empty_km, 1),
            round(run.trip.loaded_km, 1),
            _warning(paper, run),
            run.heading,
            ", ".join(run.terminals),
            whole_minute(run.trip.loaded_until),
            *(sum(getattr(p.booking, load.carried) for p in run.pickups) for load in CARGO),
            *(map(whole_minute, run.break_before) if run.break_before else ("", "")),
        )
        for run in paper.runs
    ]
    cargo = (load.carried for load in CARGO)
    more = ("direction", "terminals", "last_dropoff", *cargo, "break_from", "break_until")
    return Table((*columns.split(), *more), rows)


def stops_table(paper: Paperwork, *, with_unserved: bool = False) -> Table:
    """The plan's columns, and then each booking as it was given."""
    given = _typed(paper.table)
    rows: list[tuple[Cell, ...]] = [
        (
            run.vehicle.id,
            run.number,
            pickup.number,
            whole_minute(pickup.stop.pickup_time),
            whole_minute(pickup.stop.dropoff_time),
            round(pickup.stop.satisfaction, 3),
            round(pickup.stop.detour, 3),
            _warning(paper, run),
            *given[key],
        )
        for key, (run, pickup) in paper.by_booking.items()
    ]
    if with_unserved:
        blanks = ("",) * (len(PLAN_COLUMNS) - 1)
        rows += [
            (*blanks, u.reason if u.cancelled else f"Unserved: {u.reason}", *given[u.id])
            for u in paper.plan.unserved
        ]
    return Table((*PLAN_COLUMNS, *paper.table.columns), rows)


def unserved_table(paper: Paperwork) -> Table:
    given = _typed(paper.table)
    rows: list[tuple[Cell, ...]] = [(u.reason, *given[u.id]) for u in paper.plan.unserved]
    return Table(("reason", *paper.table.columns), rows)
