"""Each vehicle's day as a row of trips, with the selected trip's windows opened beneath it."""

import html
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from vspa_app.views.palette import BLUE, GREEN, GREY, ORANGE, RED, faded, vehicle_colour
from vspa_app.views.scenes import pickup_lines, run_lines
from vspa_app.views.timeline_layers import Layer, traces
from vspa_core.day.paperwork import Paperwork, Run
from vspa_core.model.clock import Clock
from vspa_core.model.commitments import NO_COMMITMENTS, Commitments

Figure = dict[str, Any]
_ROW_PX, _AXIS_PX, _LEGEND_PX = 31, 20, 24
# In rows: how far above a bar its marks are, and the height of one booking's windows.
_MARK_RISE, _WINDOW_ROW = 0.45, 0.62
_TICK_STEPS_MIN = (10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_TICKS = 12
# Words where a picture would depend on the computer's fonts.
_MARKS = {
    "departed": ("left", GREY),
    "locked": ("locked", BLUE),
    "confirmed": ("✓", GREEN),
    "partly confirmed": ("(✓)", GREEN),
    "may be late": ("late?", ORANGE),
    "breaks a rule": ("⚠", RED),
}


def as_text(lines: Iterable[str]) -> str:
    """Plotly reads some HTML in labels."""
    return "<br>".join(html.escape(line, quote=False) for line in lines)


def trip_states(
    runs: Sequence[Run], promised: Commitments, at_risk: Mapping[str, float]
) -> list[list[str]]:
    """For each run, the keys of _MARKS that apply. A trip that has left is past all promises."""
    locks, told = {lock.booking_ids: lock for lock in promised.locked}, dict(promised.confirmed)
    states = []
    for run in runs:
        ids = run.trip.booking_ids
        lock, confirmed = locks.get(ids), sum(key in told for key in ids)
        left = lock is not None and lock.has_left
        applies = {
            "departed": left,
            "locked": lock is not None and not left,
            "confirmed": confirmed == len(ids) and not left,
            "partly confirmed": 0 < confirmed < len(ids) and not left,
            "may be late": ids[0] in at_risk,
            "breaks a rule": bool(run.warnings),
        }
        states.append([state for state in _MARKS if applies[state]])
    return states


class _Timeline:
    """x is in the clock's minutes, and y in rows from the top."""

    def __init__(self, paper: Paperwork, runs: Sequence[Run], selected: str | None) -> None:
        self._paper, self._selected, self._minutes = paper, selected, paper.settings.clock.minutes
        seat = paper.by_booking.get(selected or "")
        self.chosen = seat[0] if seat and any(run is seat[0] for run in runs) else None
        self.layers: dict[str, Layer] = defaultdict(Layer)
        self.rows: dict[str, float] = {}
        self.depth = 0.0
        for vehicle_id in dict.fromkeys(run.vehicle.id for run in runs):
            self.rows[vehicle_id] = self.depth
            self.depth += 1
            if self.chosen and self.chosen.vehicle.id == vehicle_id:
                self.depth += _WINDOW_ROW * len(self.chosen.pickups) + 0.2

    def _colour(self, run: Run, opacity: float = 1) -> str:
        dimmed = self.chosen and self.chosen.vehicle.id != run.vehicle.id
        colour = vehicle_colour(run.vehicle, self._paper.settings)
        return faded(colour, opacity * (0.3 if dimmed else 1))

    def add_run(self, run: Run, remarks: Sequence[str]) -> None:
        trip, vehicle, row = run.trip, run.vehicle, self.rows[run.vehicle.id]
        about = as_text([*run_lines(run), *remarks])

        def bar(layer: str, start: datetime, end: datetime, fill: str, words: str) -> None:
            first, last = self._minutes(start), self._minutes(end)
            if last > first or layer == trip.direction:
                hover = f"{about}<br>{words}, {start:%H:%M}–{end:%H:%M}"
                self.layers[layer].add(first, row, fill, hover, trip.booking_ids[0], last - first)

        pale, grey = self._colour(run, 0.4), faded(GREY, 0.9)
        bar(trip.direction, trip.loaded_from, trip.loaded_until, self._colour(run), "Loaded")
        bar("empty", trip.departure_time, trip.empty_until, pale, f"Empty, {trip.empty_km:.1f} km")
        if run.from_airport:
            bar("waiting", trip.empty_until, trip.airport_time, grey, "At the airport")
        if run.number > 1 and (last := vehicle.trips[run.number - 2]).direction == "to":
            bar("waiting", last.airport_time, trip.departure_time, grey, "At the airport")
        if run.break_before:
            bar("break", *run.break_before, grey, "Driver's break")
        if run.number == len(vehicle.trips) and vehicle.home_time:
            home = f"Empty to the depot, {vehicle.home_km:.1f} km"
            bar("empty", trip.loaded_until, vehicle.home_time, pale, home)
        self.layers[f"airport {trip.direction}"].add(
            self._minutes(trip.airport_time), row, self._colour(run), about, trip.booking_ids[0]
        )
        for pickup in run.pickups:
            self.layers[f"doors {trip.direction}"].add(
                self._minutes(pickup.time),
                row,
                self._colour(run),
                as_text(pickup_lines(run, pickup)),
                pickup.booking.id,
                12 if pickup.booking.id == self._selected else 6,
            )

    def add_marks(self, run: Run, states: Sequence[str]) -> None:
        tinted = ('<span style="color:{1}">{0}</span>'.format(*_MARKS[state]) for state in states)
        middle = (self._minutes(run.trip.loaded_from) + self._minutes(run.trip.loaded_until)) / 2
        self.layers["marks"].add(
            middle, self.rows[run.vehicle.id] - _MARK_RISE, "", " ".join(tinted), ""
        )

    def add_windows(self, run: Run) -> None:
        for index, pickup in enumerate(run.pickups):
            booking, row = pickup.booking, self._window_row(run, index)
            windows = booking.windows(self._paper.settings.clock)
            hover = as_text(pickup_lines(run, pickup))
            for layer, start, end, fill in (
                ("limits", windows.earliest, windows.latest, faded(GREY, 0.35)),
                ("desired", windows.desired_from, windows.desired_until, faded(GREEN, 0.85)),
            ):
                self.layers[layer].add(start, row, fill, hover, booking.id, end - start)

    def _window_row(self, run: Run, index: int) -> float:
        return self.rows[run.vehicle.id] + 0.7 + _WINDOW_ROW * index

    def window_labels(self, run: Run, middle: float) -> list[dict[str, Any]]:
        """Beside the windows, on the side that has more room."""
        spans = self.layers["limits"].span()
        on_left = self._minutes(run.trip.airport_time) > middle
        labels = []
        for index, pickup in enumerate(run.pickups):
            own = pickup.booking
            wish = f"{own.desired_from:%H:%M}–{own.desired_until:%H:%M}"
            limits = f"{own.earliest:%H:%M}–{own.latest:%H:%M}"
            text = as_text([f"{(own.name or own.id)[:16]}: {wish} ({limits})"])
            labels.append(
                {
                    "x": spans[0 if on_left else 1],
                    "y": self._window_row(run, index),
                    "xanchor": "right" if on_left else "left",
                    "text": f"<b>{text}</b>" if own.id == self._selected else text,
                    "showarrow": False,
                    "font": {"size": 12},
                }
            )
        return labels

    def airport_line(self, run: Run) -> dict[str, Any]:
        """Through the windows, at the moment that they are about."""
        ends = self.rows[run.vehicle.id], self._window_row(run, len(run.pickups) - 1) + 0.3
        return _upright(self._minutes(run.trip.airport_time), *ends, self._colour(run))


def _upright(x: float, top: float, bottom: float, colour: str) -> dict[str, Any]:
    line = {"color": colour, "width": 1.5}
    return {"type": "line", "x0": x, "x1": x, "y0": top, "y1": bottom, "line": line}


def _time_axis(clock: Clock, first: float, last: float) -> dict[str, Any]:
    step = next(
        (step for step in _TICK_STEPS_MIN if (last - first) / step <= _MOST_TICKS),
        1440 * math.ceil((last - first) / 1440 / _MOST_TICKS),
    )
    start = clock.moment(first)
    origin = first - start.hour * 60 - start.minute - (start.second + start.microsecond / 1e6) / 60
    ticks = [round(origin) + step * n for n in range(math.ceil((last - origin) / step))]
    face = "%H:%M" if last - first < 1700 else "%d %b %H:%M"
    return {
        "side": "top",
        "range": [first, last],
        "tickvals": ticks,
        "ticktext": [clock.moment(tick).strftime(face) for tick in ticks],
        "showgrid": True,
        "fixedrange": True,
    }


def _now_label(now: datetime, x: float, first: float, last: float) -> dict[str, Any]:
    """At the edge, with an arrow, when Now lies outside the hours shown."""
    before, after = "← " * (x < first), " →" * (x > last)
    return {
        "name": "now",
        "x": min(max(x, first), last),
        "xanchor": "left" if before else "right" if after else "center",
        "y": 1,
        "yref": "paper",
        "yanchor": "bottom",
        "text": f"{before}Now {now:%H:%M}{after}",
        "showarrow": False,
        "bgcolor": RED,
        "font": {"color": "#fff", "size": 12},
    }


def timeline_figure(
    paper: Paperwork,
    runs: Sequence[Run],
    selected: str | None = None,
    promised: Commitments = NO_COMMITMENTS,
    at_risk: Mapping[str, float] | None = None,
) -> Figure:
    """`at_risk` has the chance of missing a limit, under the id of a trip's first booking."""
    drawn, clock, at_risk = _Timeline(paper, runs, selected), paper.settings.clock, at_risk or {}
    states = trip_states(runs, promised, at_risk)
    for run, own in zip(runs, states, strict=True):
        chance = at_risk.get(run.trip.booking_ids[0])
        remarks = [
            f"May be late: {chance:.0%}" if s == "may be late" else s.capitalize() for s in own
        ]
        drawn.add_run(run, remarks)
        if own:
            drawn.add_marks(run, own)
    if drawn.chosen:
        drawn.add_windows(drawn.chosen)
    ends = [end for name, own in drawn.layers.items() if name != "marks" for end in own.span()]
    margin = 5 + (max(ends, default=0) - min(ends, default=0)) / 100
    first, last = min(ends, default=0) - margin, max(ends, default=0) + margin
    depth, shapes, labels = max(2, drawn.depth), [], []
    if drawn.chosen:
        shapes.append(drawn.airport_line(drawn.chosen))
        labels += drawn.window_labels(drawn.chosen, (first + last) / 2)
    if promised.now and runs:
        now = clock.minutes(promised.now)
        shapes.append({"name": "now", **_upright(now, -1, depth, RED)})
        labels.append(_now_label(promised.now, now, first, last))
    key = "✓ Confirmed" if promised.confirmed else ""
    plot_px = round(_ROW_PX * (depth + 0.2))
    top_px = _AXIS_PX + _LEGEND_PX
    return {
        "data": traces(drawn.layers, key),
        "layout": {
            "height": top_px + plot_px + 4,
            "margin": {"l": 8, "r": 8, "t": top_px, "b": 4},
            "barmode": "overlay",
            "hovermode": "closest",
            "shapes": shapes,
            "annotations": labels,
            "showlegend": True,
            "legend": {
                "orientation": "h",
                "y": 1 + _AXIS_PX / plot_px,
                "yanchor": "bottom",
                "x": 0,
                "font": {"size": 12},
                "itemclick": False,
                "itemdoubleclick": False,
            },
            "xaxis": _time_axis(clock, first, last),
            "yaxis": {
                "range": [depth - 0.5, -0.7],
                "tickvals": list(drawn.rows.values()),
                "ticktext": [as_text([key]) for key in drawn.rows],
                "showgrid": False,
                "zeroline": False,
                "fixedrange": True,
                "automargin": True,
            },
        },
    }
