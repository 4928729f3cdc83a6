"""Tables for a person at a terminal."""

import re
import sys
from collections.abc import Sequence

from vspa_core.day.paperwork import Paperwork, Run, proof_words
from vspa_core.model.plan import Plan
from vspa_core.model.tradeoff import CostPoint


def printable(text: str) -> str:
    """Control characters in a booking must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, map(printable, row), widths)).rstrip() for row in rows]


def show_progress(plan: Plan) -> None:
    print(f"{plan.seconds:5.1f} s  cost {plan.cost:,.2f}  {proof_words(plan)}", file=sys.stderr)


def _rows_of(run: Run) -> list[tuple[str, ...]]:
    trip, rows = run.trip, list[tuple[str, ...]]()
    if run.break_before:
        start, end = run.break_before
        rows.append(
            (run.vehicle.id, f"{start:%d %b %H:%M}", "Break", "", "", "", f"until {end:%H:%M}")
        )
    doors = ", ".join(f"{pickup.time:%H:%M} {pickup.booking.id}" for pickup in run.pickups)
    figures = f"{trip.airport_time:%H:%M}", str(trip.passengers), f"{trip.distance_km:.1f}"
    return [
        *rows,
        (run.vehicle.id, f"{trip.departure_time:%d %b %H:%M}", run.heading, *figures, doors),
    ]


def plan_text(paper: Paperwork, advice: str = "") -> str:
    plan = paper.plan
    rows = [
        ("Vehicle", "Leaves", "Trip", "Airport", "Pax", "km", "Doors"),
        *(row for run in paper.runs for row in _rows_of(run)),
    ]
    summary = [
        ("Cost", f"{plan.cost:,.2f} {paper.settings.currency}"),
        ("Vehicles", str(len(plan.vehicles))),
        ("Distance", f"{plan.distance_km:,.1f} km"),
        (
            "Satisfaction",
            f"mean {plan.mean_satisfaction:.1%}, lowest {plan.lowest_satisfaction:.1%}",
        ),
        ("Method", f"{plan.method}, {plan.seconds:.2f} s"),
    ]
    if plan.method == "best":
        summary.append(("Proof", proof_words(plan)))
    if grid := plan.grid:
        summary.append(
            (
                "Insertion grid",
                f"best {grid.best:,.2f}, mean {grid.mean:,.2f}, worst {grid.worst:,.2f}",
            )
        )
    lines = [*aligned(rows), "", *aligned(summary)]
    for title, cancelled in (("Unserved:", False), ("Left out:", True)):
        if entries := [(u.id, u.reason) for u in plan.unserved if u.cancelled == cancelled]:
            lines += ["", title, *aligned(entries)]
    return "\n".join([*lines, advice]).rstrip()


def curve_text(points: Sequence[CostPoint]) -> str:
    rows = [("Alpha", "Cost", "Lower bound", "Vehicles", "km", "Mean satisfaction", "Left behind")]
    rows += [
        (
            f"{point.alpha:.0%}",
            f"{point.cost:,.2f}{'' if point.searched else '*'}",
            "-" if point.lower_bound is None else f"{point.lower_bound:,.2f}",
            str(point.vehicles),
            f"{point.distance_km:,.1f}",
            f"{point.mean_satisfaction:.1%}",
            str(point.unserved),
        )
        for point in points
    ]
    footnote = ["", "* Time ran out before this level was searched, so its cost may be high."]
    return "\n".join(aligned(rows) + footnote * any(not point.searched for point in points))
