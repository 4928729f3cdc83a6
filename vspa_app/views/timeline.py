"""Each vehicle's day as a row: driving, pickups, and windows against the arrival."""

import html
import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from vspa_app.views.palette import GREEN, GREY, faded, vehicle_colour
from vspa_app.views.scenes import pickup_lines, run_lines
from vspa_core.files.exports.paperwork import Paperwork, Run

Figure = dict[str, Any]
_ROW_PX = 34
_TICK_STEPS_MIN = (10, 15, 30, 60, 120, 180, 360, 720, 1440)


def as_text(lines: Iterable[str]) -> str:
    """Plotly reads some HTML in labels."""
    return "<br>".join(html.escape(line, quote=False) for line in lines)


class _Columns(dict[str, list[Any]]):
    def add(self, **values: object) -> None:
        for name, value in values.items():
            self.setdefault(name, []).append(value)

    def __missing__(self, name: str) -> list[Any]:
        return []


class _Timeline:
    def __init__(self, paper: Paperwork, runs: Sequence[Run], selected: str | None) -> None:
        self._paper, self._selected, self._minutes = paper, selected, paper.settings.clock.minutes
        self._chosen = (
            paper.by_booking[selected][0].vehicle.id if selected in paper.by_booking else None
        )
        self.rows = {
            key: row for row, key in enumerate(dict.fromkeys(run.vehicle.id for run in runs))
        }
        self.bars, self.pickups, self.limits, self.desired, self.arrivals = (
            _Columns() for _ in range(5)
        )
        for run in runs:
            self._add_driving(run)
            self._add_bookings(run)

    def _strength(self, run: Run) -> float:
        return 1 if self._chosen in (None, run.vehicle.id) else 0.25

    def _add_driving(self, run: Run) -> None:
        trip, vehicle, minutes = run.trip, run.vehicle, self._minutes
        colour, strength = vehicle_colour(vehicle, self._paper.settings), self._strength(run)
        leaves, loaded, arrives = map(
            minutes, (trip.departure_time, trip.stops[0].pickup_time, trip.airport_time)
        )
        spells = [
            (leaves, loaded, 0.4, faded(colour, 0.38 * strength), f"Empty, {trip.empty_km:.1f} km"),
            (loaded, arrives, 0.4, faded(colour, strength), f"Loaded, {trip.loaded_km:.1f} km"),
        ]
        if run.number > 1:
            free = minutes(vehicle.trips[run.number - 2].airport_time)
            spells.append(
                (
                    free,
                    leaves,
                    0.05,
                    faded(GREY, 0.7 * strength),
                    f"Idle for {leaves - free:.0f} min before",
                )
            )
        if run.number == len(vehicle.trips) and vehicle.home_time:
            home = faded(colour, 0.38 * strength), f"Empty to the depot, {vehicle.home_km:.1f} km"
            spells.append((arrives, minutes(vehicle.home_time), 0.4, *home))
        for start, end, width, fill, words in spells:
            hover = as_text([*run_lines(run), words])
            y = self.rows[vehicle.id] - 0.15
            self.bars.add(
                base=start,
                x=end - start,
                y=y,
                width=width,
                fill=fill,
                hover=hover,
                id=[trip.booking_ids[0]],
            )

    def _add_bookings(self, run: Run) -> None:
        row, arrives = self.rows[run.vehicle.id], self._minutes(run.trip.airport_time)
        colour = faded(vehicle_colour(run.vehicle, self._paper.settings), self._strength(run))
        for index, pickup in enumerate(run.pickups):
            self.pickups.add(
                x=self._minutes(pickup.stop.pickup_time),
                y=row - 0.15,
                ring=colour,
                size=13 if pickup.booking.id == self._selected else 8,
                hover=as_text(pickup_lines(run, pickup)),
                id=[pickup.booking.id],
            )
            windows = pickup.booking.windows(self._paper.settings.clock)
            y = row + 0.12 + 0.32 * index / max(4, len(run.pickups))
            for lines, start, end in (
                (self.limits, windows.earliest, windows.latest),
                (self.desired, windows.desired_from, windows.desired_until),
            ):
                for x in (start, end, None):
                    lines.add(x=x, y=y)
        for height in (row - 0.35, row + 0.42, None):
            self.arrivals.add(x=arrives, y=height)


def _line(points: _Columns, name: str, colour: str, width: float) -> dict[str, Any]:
    style = {"color": colour, "width": width}
    return {
        "type": "scatter",
        "mode": "lines",
        **points,
        "name": name,
        "line": style,
        "hoverinfo": "skip",
    }


def timeline_figure(
    paper: Paperwork, runs: Sequence[Run], selected: str | None = None, locked: Collection[str] = ()
) -> Figure:
    """`locked` holds the ids of vehicles that have a locked trip."""
    drawn, clock = _Timeline(paper, runs, selected), paper.settings.clock
    bars, pickups = drawn.bars, drawn.pickups
    times = [*bars["base"], *(x for x in drawn.limits["x"] if x)] or [0]
    first, last = min(times) - 5, max(times) + 5
    if paper.settings.operation.return_to_depot:
        last = max(
            [last, *(start + length for start, length in zip(bars["base"], bars["x"], strict=True))]
        )
    step = next(
        (s for s in _TICK_STEPS_MIN if (last - first) / s <= 12),
        1440 * math.ceil((last - first) / 17280),
    )
    start = clock.moment(first)
    origin = first - start.hour * 60 - start.minute - (start.second + start.microsecond / 1e6) / 60
    ticks = [round(origin) + step * n for n in range(math.ceil((last - origin) / step))]
    face = "%H:%M" if last - first < 1700 else "%d %b %H:%M"
    warned = {run.vehicle.id for run in runs if run.warnings}
    marks = {key: "⚠ " * (key in warned) + "🔒 " * (key in locked) for key in drawn.rows}
    plain = {"hoverinfo": "text", "unselected": {"marker": {"opacity": 1}}}
    return {
        "data": [
            _line(drawn.limits, "Outer limits", faded(GREY, 0.55), 1),
            _line(drawn.desired, "Desired window", faded(GREEN, 0.75), 1.6),
            {
                "type": "bar",
                "orientation": "h",
                **{name: bars[name] for name in ("base", "x", "y", "width")},
                "marker": {"color": bars["fill"], "line": {"width": 0}},
                "hovertext": bars["hover"],
                "customdata": bars["id"],
                "name": "Driving (pale: empty)",
                **plain,
            },
            _line(drawn.arrivals, "At the airport", GREY, 1.5),
            {
                "type": "scatter",
                "mode": "markers",
                "x": pickups["x"],
                "y": pickups["y"],
                "marker": {
                    "color": "#fff",
                    "size": pickups["size"],
                    "opacity": 1,
                    "line": {"color": pickups["ring"], "width": 1.5},
                },
                "hovertext": pickups["hover"],
                "customdata": pickups["id"],
                "name": "Pickup",
                **plain,
            },
        ],
        "layout": {
            "height": 70 + _ROW_PX * max(2, len(drawn.rows)),
            "margin": {"l": 8, "r": 8, "t": 52, "b": 8},
            "barmode": "overlay",
            "hovermode": "closest",
            "legend": {
                "orientation": "h",
                "yref": "container",
                "y": 1,
                "yanchor": "top",
                "x": 0,
                "itemclick": False,
                "itemdoubleclick": False,
            },
            "xaxis": {
                "side": "top",
                "range": [first, last],
                "tickvals": ticks,
                "ticktext": [clock.moment(tick).strftime(face) for tick in ticks],
                "showgrid": True,
                "fixedrange": True,
            },
            "yaxis": {
                "range": [max(2, len(drawn.rows)) - 0.5, -0.6],
                "tickvals": [row - 0.15 for row in drawn.rows.values()],
                "ticktext": [as_text([mark + key]) for key, mark in marks.items()],
                "showgrid": False,
                "zeroline": False,
                "fixedrange": True,
                "automargin": True,
            },
        },
    }
