"""Tables for a person at a terminal."""

import re
import sys
from collections.abc import Sequence

from vspa_core.files.exports.paperwork import Paperwork, proof_words
from vspa_core.model.plan import Plan
from vspa_core.model.tradeoff import CostPoint


def printable(text: str) -> str:
    """Control characters in a booking must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, map(printable, row), widths)).rstrip() for row in rows]


def show_progress(plan: Plan) -> None:
    print(f"{plan.seconds:5.1f} s  cost {plan.cost:,.2f}  {proof_words(plan)}", file=sys.stderr)


def plan_text(paper: Paperwork, advice: str = "") -> str:
    plan = paper.plan
    rows = [("Vehicle", "Leaves", "Airport", "Pax", "km", "Pickups")]
    rows += [
        (
            run.vehicle.id,
            f"{run.trip.departure_time:%d %b %H:%M}",
            f"{run.trip.airport_time:%H:%M}",
            str(run.trip.passengers),
            f"{run.trip.distance_km:.1f}",
            ", ".join(f"{stop.pickup_time:%H:%M} {stop.booking_id}" for stop in run.trip.stops),
        )
        for run in paper.runs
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
    lines = [*_aligned(rows), "", *_aligned(summary)]
    if plan.unserved:
        lines += ["", "Unserved:", *_aligned([(entry.id, entry.reason) for entry in plan.unserved])]
    return "\n".join([*lines, advice]).rstrip()


def curve_text(points: Sequence[CostPoint]) -> str:
    rows = [("Alpha", "Cost", "Lower bound", "Vehicles", "km", "Mean satisfaction", "Left behind")]
    rows += [
        (
            f"{point.alpha:.0%}",
            f"{point.cost:,.2f}",
            "-" if point.lower_bound is None else f"{point.lower_bound:,.2f}",
            str(point.vehicles),
            f"{point.distance_km:,.1f}",
            f"{point.mean_satisfaction:.1%}",
            str(point.unserved),
        )
        for point in points
    ]
    return "\n".join(_aligned(rows))
