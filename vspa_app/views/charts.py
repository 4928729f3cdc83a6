"""Cost curves and heat maps. A point that can be clicked carries its settings in `customdata`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from vspa_app.views.palette import BLUE, GREEN, GREY, ORANGE, RED, faded
from vspa_app.views.timeline import Figure, as_text
from vspa_core.model.study import Study
from vspa_core.model.tradeoff import HEAT_ALPHAS, HEAT_BETAS, CostPoint

_ALPHA_AXIS = {
    "title": {"text": "Lowest satisfaction (α)", "standoff": 6},
    "tickformat": ".0%",
    "range": [0.28, 1.02],
}
_STEADY = {"unselected": {"marker": {"opacity": 1}}}
_ROOMY = 330  # the height from which the legend may take a second row
_UNFINISHED = {"color": GREY, "symbol": "circle-open", "size": 4, "opacity": 0.6}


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


def _least_range(values: Iterable[float | None]) -> dict[str, Any]:
    """Keeps the axis of a flat line from zooming in on rounding errors."""
    known = [value for value in values if value is not None]
    if not known or max(known) - min(known) > 0.04 * max(known):
        return {}
    middle = (min(known) + max(known)) / 2
    return {"range": [0.97 * middle, 1.03 * middle or 1]}


def _cost_title(words: str, currency: str) -> dict[str, str]:
    return {"text": as_text([f"{words} ({currency})" if currency else words])}


def _hover(point: CostPoint) -> str:
    lines = [
        f"α {point.alpha:.0%}: {point.cost:,.0f}",
        f"{point.vehicles} vehicles, {point.distance_km:,.0f} km",
    ]
    if point.unserved:
        lines.append(f"Leaves {point.unserved} bookings behind")
    elif not point.searched:
        lines.append("Not searched yet, so it may fall")
    elif point.gap is not None and point.gap <= 0.25:
        lines.append(f"Within {point.gap:.2%} of the optimum")
    return as_text(lines)


def curve_figure(
    curve: Sequence[CostPoint],
    insertion: Mapping[float, float],
    current: tuple[float, float] | None,
    currency: str,
    height: int,
) -> Figure:
    """`current` is the α and cost to mark. Levels that leave people behind stand apart.

    No line passes through a level that has not been searched, as its steps may not be real.
    """
    full = [point for point in curve if not point.unserved]
    short = [point for point in curve if point.unserved and point.searched]
    close = [point.alpha for point in full if point.gap is not None and point.gap < 0.1]
    bounded = [p for p in full if p.searched and p.lower_bound and close and p.alpha >= close[0]]
    alphas = [point.alpha for point in bounded]
    band = [point.cost for point in bounded] + [point.lower_bound for point in bounded[::-1]]

    def clickable(name: str, points: Sequence[CostPoint], **style: object) -> dict[str, Any]:
        series = _series(
            name,
            [point.alpha for point in points],
            [point.cost for point in points],
            customdata=[[point.alpha] for point in points],
            hovertext=[*map(_hover, points)],
            hoverinfo="text",
            **_STEADY,
        )
        return series | style

    traces = [
        _series(
            "Optimum lies here",
            alphas + alphas[::-1],
            band,
            fill="toself",
            fillcolor=faded(BLUE, 0.18),
            line={"width": 0},
            showlegend=height >= _ROOMY,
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
            y=[point.cost if point.searched else None for point in full],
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
        clickable(
            "Not searched",
            [point for point in curve if not point.searched],
            mode="markers",
            marker=_UNFINISHED,
        ),
    ]
    if current:
        marker = {"size": 14, "symbol": "circle-open", "color": RED, "line": {"width": 3}}
        traces.append(
            _series(
                "This plan",
                [current[0]],
                [current[1]],
                mode="markers+text",
                text=["This plan"],
                textposition="top left" if current[0] > 0.4 else "top right",
                textfont={"color": RED},
                cliponaxis=False,
                showlegend=False,
                marker=marker,
                hoverinfo="skip",
                **_STEADY,
            )
        )
    x = {**_ALPHA_AXIS, "range": [min(0.3, current[0] if current else 1) - 0.02, 1.02]}
    y = {
        "title": _cost_title("Cost", currency),
        "tickformat": ",.6~r",
        **_least_range(cost for trace in traces for cost in trace["y"]),
    }
    layout = _layout(height, x, y)
    if height < _ROOMY:
        layout["legend"]["font"] = {"size": 10}
    return {"data": traces, "layout": layout}


def measure_figure(
    curve: Sequence[CostPoint], title: str, fields: Mapping[str, str], tick_format: str
) -> Figure:
    """`fields` gives a legend entry for each field of the points that is drawn."""
    traces = [
        _series(
            name,
            [p.alpha for p in curve],
            [getattr(p, field) if p.searched else None for p in curve],
            mode="lines+markers",
            marker={"size": 2},
            showlegend=len(fields) > 1,
            line={"color": colour, "shape": "hv", "dash": dash},
        )
        for (field, name), colour, dash in zip(
            fields.items(), (BLUE, GREEN), ("solid", "dot"), strict=False
        )
    ]
    values = [value for trace in traces for value in trace["y"] if value is not None] or [0]
    y: dict[str, Any] = {"title": {"text": title}, "tickformat": tick_format}
    if tick_format.endswith("d"):
        y["dtick"] = 1 + (max(values) - min(values)) // 5
    else:
        y |= _least_range(values)
    return {"data": traces, "layout": _layout(220, _ALPHA_AXIS, y)}


def spread_figure(study: Study, field: str, title: str, currency: str = "") -> Figure:
    """How one field of the points varies between the days, at each level."""
    runs = [run for day in study.days for run in day]
    values = [getattr(run.point, field) for run in runs]
    box = {
        "type": "box",
        "x": [run.point.alpha for run in runs],
        "y": values,
        "hovertext": [as_text([f"{run.source}, {run.date}"]) for run in runs],
        "hovertemplate": "%{hovertext}: %{y:,.0f}<extra></extra>",
        "hoveron": "points",
        "boxpoints": "all",
        "pointpos": 0,
        "marker": {"color": BLUE, "size": 4},
        "line": {"width": 1},
    }
    y = {"title": _cost_title(title, currency), "tickformat": ",.6~r"}
    if field == "vehicles" and values:
        y["dtick"] = 1 + (max(values) - min(values)) // 5
    x = {key: value for key, value in _ALPHA_AXIS.items() if key != "range"}
    return {"data": [box], "layout": _layout(260, x, y)}


def service_heat_figure(points: Sequence[CostPoint], marked: tuple[float, float]) -> Figure:
    """Cost by α and β."""
    cells = {
        (p.alpha, p.beta): (p.cost, f"but leaves {p.unserved} behind" if p.unserved else "")
        for p in points
    }
    return heat_figure(
        cells,
        (HEAT_ALPHAS, HEAT_BETAS),
        ("Lowest satisfaction (α)", "Longest detour (β)"),
        (".0%", ".2f"),
        marked,
        unfinished={(p.alpha, p.beta) for p in points if not p.searched},
    )


def heat_figure(
    cells: Mapping[tuple[float, float], tuple[float, str]],
    axes: tuple[Sequence[float], Sequence[float]],
    titles: tuple[str, str],
    formats: tuple[str, str],
    marked: tuple[float, float],
    unfinished: Collection[tuple[float, float]] = (),
) -> Figure:
    """`cells` gives the cost and a remark at (x, y). A cell with a remark is starred and blank.

    One that is `unfinished` is blank too, with its cost in brackets.
    """
    xs, ys = axes
    coloured = {at: cost for at, (cost, why) in cells.items() if not why and at not in unfinished}
    costs = [[coloured.get((x, y)) for x in xs] for y in ys]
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
        text=[
            ("<i>({})</i>" if (x, y) in unfinished else "{}").format(
                f"{cost:,.0f}{'*' * bool(remark)}"
            )
            for _, _, x, y, cost, remark in known
        ],
        customdata=[[x, y] for _, _, x, y, *_ in known],
        hovertext=[
            f"{titles[0]} {x:{formats[0]}}<br>{titles[1]} {y:{formats[1]}}<br>Cost {cost:,.2f} "
            f"{remark}{'<br>Not searched yet' * ((x, y) in unfinished)}"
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
