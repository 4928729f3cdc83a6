"""Cost curves and heat maps. A point that can be clicked carries its settings in `customdata`."""

from collections.abc import Mapping, Sequence
from typing import Any

from vspa_app.views.palette import BLUE, GREEN, GREY, ORANGE, RED, faded
from vspa_app.views.timeline import Figure, as_text
from vspa_core.model.tradeoff import CostPoint

_ALPHA_AXIS = {
    "title": {"text": "Lowest satisfaction (α)", "standoff": 6},
    "tickformat": ".0%",
    "range": [0.28, 1.02],
}
_STEADY = {"unselected": {"marker": {"opacity": 1}}}


def _layout(height: int, x: Mapping[str, Any], y: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 28, "b": 8},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0},
        "hovermode": "closest",
        "xaxis": {**x, "fixedrange": True, "automargin": True},
        "yaxis": {**y, "fixedrange": True, "automargin": True},
    }


def _series(
    name: str, x: Sequence[float], y: Sequence[float | None], **more: object
) -> dict[str, Any]:
    return {"type": "scatter", "mode": "lines", "name": name, "x": list(x), "y": list(y), **more}


def _hover(point: CostPoint) -> str:
    lines = [
        f"α {point.alpha:.0%}: {point.cost:,.0f}",
        f"{point.vehicles} vehicles, {point.distance_km:,.0f} km",
    ]
    if point.unserved:
        lines.append(f"Leaves {point.unserved} bookings behind")
    elif point.gap is not None:
        lines.append(f"Within {point.gap:.2%} of the optimum")
    return as_text(lines)


def curve_figure(
    curve: Sequence[CostPoint],
    insertion: Mapping[float, float],
    current: tuple[float, float] | None,
    currency: str,
    height: int,
) -> Figure:
    """`current` is the α and cost to mark. Levels that leave people behind stand apart."""
    full = [point for point in curve if not point.unserved]
    short = [point for point in curve if point.unserved]
    close = [point.alpha for point in full if point.gap is not None and point.gap < 0.1]
    bounded = [p for p in full if p.lower_bound is not None and close and p.alpha >= close[0]]
    alphas = [point.alpha for point in bounded]
    band = [point.cost for point in bounded] + [point.lower_bound for point in bounded[::-1]]

    def clickable(name: str, points: Sequence[CostPoint], **style: object) -> dict[str, Any]:
        return _series(
            name,
            [point.alpha for point in points],
            [point.cost for point in points],
            customdata=[[point.alpha] for point in points],
            hovertext=[*map(_hover, points)],
            hoverinfo="text",
            **_STEADY,
            **style,
        )

    traces = [
        _series(
            "Optimum lies here",
            alphas + alphas[::-1],
            band,
            fill="toself",
            fillcolor=faded(BLUE, 0.18),
            line={"width": 0},
            hoverinfo="skip",
        ),
        _series(
            "Insertion",
            list(insertion),
            list(insertion.values()),
            mode="lines+markers",
            marker={"size": 3},
            line={"color": ORANGE, "width": 1.5, "dash": "dot"},
            customdata=[[alpha] for alpha in insertion],
            hovertemplate="Insertion at α %{x:.0%}: %{y:,.0f}<extra></extra>",
            **_STEADY,
        ),
        clickable(
            "Optimised",
            full,
            mode="lines+markers",
            line={"color": BLUE, "width": 2},
            marker={"size": 4},
        ),
        clickable(
            "Fleet too small",
            short,
            mode="markers",
            marker={"color": RED, "symbol": "x", "size": 6},
        ),
    ]
    if current:
        marker = {"size": 14, "symbol": "circle-open", "color": RED, "line": {"width": 3}}
        traces.append(
            _series(
                "This plan",
                [current[0]],
                [current[1]],
                mode="markers",
                marker=marker,
                hoverinfo="skip",
                **_STEADY,
            )
        )
    x = {**_ALPHA_AXIS, "range": [min(0.3, current[0] if current else 1) - 0.02, 1.02]}
    y = {
        "title": {"text": as_text([f"Cost ({currency})" if currency else "Cost"])},
        "tickformat": ",.6~r",
    }
    return {"data": traces, "layout": _layout(height, x, y)}


def measure_figure(
    curve: Sequence[CostPoint], title: str, fields: Mapping[str, str], tick_format: str
) -> Figure:
    """`fields` gives a legend entry for each field of the points that is drawn."""
    traces = [
        _series(
            name,
            [p.alpha for p in curve],
            [getattr(p, field) for p in curve],
            line={"color": colour, "shape": "hv", "dash": dash},
        )
        for (field, name), colour, dash in zip(
            fields.items(), (BLUE, GREEN), ("solid", "dot"), strict=False
        )
    ]
    y: dict[str, Any] = {"title": {"text": title}, "tickformat": tick_format}
    if tick_format.endswith("d"):
        counts = traces[0]["y"] or [0]
        y["dtick"] = 1 + (max(counts) - min(counts)) // 5
    return {"data": traces, "layout": _layout(220, _ALPHA_AXIS, y)}


def heat_figure(
    cells: Mapping[tuple[float, float], tuple[float, str]],
    axes: tuple[Sequence[float], Sequence[float]],
    titles: tuple[str, str],
    formats: tuple[str, str],
    marked: tuple[float, float],
) -> Figure:
    """`cells` gives the cost and a remark at (x, y). A cell with a remark is starred and grey."""
    xs, ys = axes
    costs = [
        [cell[0] if (cell := cells.get((x, y))) and not cell[1] else None for x in xs] for y in ys
    ]
    known = [
        (xs.index(x), ys.index(y), x, y, cost, remark) for (x, y), (cost, remark) in cells.items()
    ]
    scale = [[0, faded(GREEN, 0.55)], [0.5, faded("#e6c229", 0.4)], [1, faded(RED, 0.55)]]
    labels = _series(
        "",
        [cell[0] for cell in known],
        [cell[1] for cell in known],
        mode="markers+text",
        # Heat maps send no clicks, so each cell has an unseen marker.
        marker={"size": 36, "symbol": "square", "color": faded(GREY, 0)},
        text=[f"{cost:,.0f}{'*' * bool(remark)}" for *_, cost, remark in known],
        customdata=[[x, y] for _, _, x, y, *_ in known],
        hovertext=[
            f"{titles[0]} {x:{formats[0]}}<br>{titles[1]} {y:{formats[1]}}<br>Cost {cost:,.2f} "
            f"{remark}"
            for _, _, x, y, cost, remark in known
        ],
        hoverinfo="text",
        showlegend=False,
    )
    x_axis, y_axis = (
        {
            "title": {"text": title},
            "tickvals": list(range(len(values))),
            "ticktext": [f"{value:{shape}}" for value in values],
            "range": [-0.5, len(values) - 0.5],
            "showgrid": False,
            "zeroline": False,
        }
        for title, values, shape in zip(titles, axes, formats, strict=True)
    )
    layout = _layout(80 + 42 * len(ys), x_axis, y_axis)
    if marked[0] in xs and marked[1] in ys:
        x, y = xs.index(marked[0]), ys.index(marked[1])
        layout["shapes"] = [
            {
                "type": "rect",
                "x0": x - 0.5,
                "x1": x + 0.5,
                "y0": y - 0.5,
                "y1": y + 0.5,
                "line": {"color": BLUE, "width": 3},
            }
        ]
    heat = {
        "type": "heatmap",
        "z": costs,
        "colorscale": scale,
        "showscale": False,
        "hoverinfo": "skip",
        "xgap": 2,
        "ygap": 2,
    }
    return {"data": [heat, labels], "layout": layout}
