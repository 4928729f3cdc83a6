"""Words and charts for what a ride log has taught."""

import math

import numpy as np

from vspa_app.views.palette import BLUE, GREY, RED, faded
from vspa_app.views.timeline import Figure
from vspa_core.model.traffic import DEFAULT_SPREAD, Traffic
from vspa_core.travel.learning import Trial

_MOST_DOTS = 2_000
_FEW_RIDES = 300


def limits_of_log(traffic: Traffic) -> str:
    """What the figures do not show. It stands beside them everywhere."""
    if traffic.days <= 1:
        days = "The log is one day of direct rides, so other days may be slower or faster"
    else:
        days = f"The log is {traffic.days:,} days of direct rides"
    few = " With so few rides, the figures are rough." if traffic.rides < _FEW_RIDES else ""
    return f"{days}. Legs between two doors are not in it, and are estimated.{few}"


def source_of_spread(traffic: Traffic) -> str:
    if traffic.is_learned:
        return f"Driving times vary as in your {traffic.rides:,} rides. {limits_of_log(traffic)}"
    slower = math.exp(Traffic(on_time=0.95).margin * DEFAULT_SPREAD) - 1
    return (
        f"With no ride log, one drive in 20 is assumed to take over {slower:.0%} longer than the "
        "speeds in the settings give. A log of your rides gives your own figures."
    )


def trial_figure(trial: Trial, height: int) -> Figure:
    """A ride above the diagonal took longer than planned."""
    shown = np.random.default_rng(0).permutation(trial.real.size)[:_MOST_DOTS]
    planned, real = trial.planned[shown].round(1), trial.real[shown].round(1)
    late, longest = real > planned, 1.05 * float(np.quantile([planned, real], 0.998))
    size = 4 if shown.size > _FEW_RIDES else 7
    dots = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": planned[chosen].tolist(),
            "y": real[chosen].tolist(),
            "marker": {"size": size, "color": colour, "symbol": symbol},
            "hovertemplate": "Planned %{x:.0f} min, took %{y:.0f} min<extra></extra>",
        }
        for name, chosen, colour, symbol in (
            ("On time", ~late, faded(BLUE, 0.5), "circle"),
            ("Late", late, faded(RED, 0.8), "x"),
        )
    ]
    diagonal = {
        "type": "scatter",
        "mode": "lines",
        "name": "As planned",
        "x": [0, longest],
        "y": [0, longest],
        "line": {"color": GREY, "width": 1.5, "dash": "dot"},
        "hoverinfo": "skip",
    }
    sampled = f"{shown.size:,} of the rides:" if shown.size < trial.real.size else ""
    axis = {"range": [0, longest], "fixedrange": True, "automargin": True}
    layout = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 28, "b": 8},
        "legend": {
            "orientation": "h",
            "y": 1,
            "yanchor": "bottom",
            "x": 0,
            "title": {"text": sampled},
        },
        "xaxis": {**axis, "title": {"text": "Planned minutes"}},
        "yaxis": {**axis, "title": {"text": "Real minutes"}},
    }
    return {"data": [*dots, diagonal], "layout": layout}
