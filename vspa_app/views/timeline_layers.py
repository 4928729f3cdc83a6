"""How each kind of thing on the timeline looks. Shape tells them apart, and colour the vehicle."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from vspa_app.views.palette import GREY, faded

Trace = dict[str, Any]


class Layer:
    """Columns for one trace. `size` is a bar's minutes, or a marker's pixels."""

    def __init__(self) -> None:
        self.x: list[float] = []
        self.y: list[float] = []
        self.colour: list[str] = []
        self.text: list[str] = []
        self.ids: list[list[str]] = []
        self.size: list[float] = []

    def add(self, x: float, y: float, colour: str, text: str, key: str, size: float = 0) -> None:
        self.x.append(x)
        self.y.append(y)
        self.colour.append(colour)
        self.text.append(text)
        self.ids.append([key])
        self.size.append(size)

    def span(self) -> tuple[float, float]:
        return min(self.x), max(map(sum, zip(self.x, self.size, strict=True)))


class _Bar(NamedTuple):
    """`height` is in rows, and `pattern` is one of Plotly's."""

    legend: str
    height: float
    pattern: str = ""
    hollow: bool = False


# Later ones lie on top.
_BARS = {
    "waiting": _Bar("Waits at airport", 0.06),
    "empty": _Bar("Empty", 0.2),
    "break": _Bar("Break", 0.46, "/"),
    "to": _Bar("", 0.46),
    "from": _Bar("", 0.42, hollow=True),
    "limits": _Bar("Outer limits", 0.4),
    "desired": _Bar("Desired window at the airport", 0.4),
}
_AIRPORT = {
    "to": ("To airport (solid)", "triangle-up"),
    "from": ("From airport (hollow)", "triangle-down"),
}
_DOOR_SYMBOLS = {"to": "circle", "from": "diamond"}


def _clickable(name: str, layer: Layer) -> Trace:
    return {
        "meta": name,
        "y": layer.y,
        "hovertext": layer.text,
        "customdata": layer.ids,
        "hoverinfo": "text",
        "showlegend": False,
        "unselected": {"marker": {"opacity": 1}},
    }


def _pattern(look: _Bar) -> dict[str, object]:
    return {"shape": look.pattern, "size": 5, "solidity": 0.45}


def _bars(name: str, layer: Layer) -> Trace:
    look = _BARS[name]
    solid = {"color": layer.colour, "line": {"width": 0}, "pattern": _pattern(look)}
    hollow = {"color": faded(GREY, 0.1), "line": {"width": 1.5, "color": layer.colour}}
    return {
        **_clickable(name, layer),
        "type": "bar",
        "orientation": "h",
        "base": layer.x,
        "x": layer.size,
        "width": look.height,
        "marker": hollow if look.hollow else solid,
    }


def _markers(name: str, layer: Layer) -> Trace:
    kind, direction = name.split()
    if kind == "airport":
        look = {"symbol": _AIRPORT[direction][1], "size": 14, "color": layer.colour}
        edge: dict[str, Any] = {"color": "#fff", "width": 1}
    else:
        look = {"symbol": _DOOR_SYMBOLS[direction], "size": layer.size, "color": "#fff"}
        edge = {"color": layer.colour, "width": 1}
    marker = {**look, "opacity": 1, "line": edge}
    return {**_clickable(name, layer), "mode": "markers", "x": layer.x, "marker": marker}


def _legend(layers: Mapping[str, Layer], marks: str) -> list[Trace]:
    """Entries of their own, as a trace's entry would take the colour of its first vehicle."""
    entries: list[Trace] = [
        {"name": words, "mode": "markers", "marker": {"symbol": symbol, "size": 12, "color": GREY}}
        for direction, (words, symbol) in _AIRPORT.items()
        if direction in layers
    ]
    for name, look in _BARS.items():
        if name in layers and look.legend:
            colour = faded(GREY, 0.4) if name == "empty" else layers[name].colour[0]
            line = {"color": colour, "width": 30 * look.height}
            hatched = {"type": "bar", "marker": {"color": colour, "pattern": _pattern(look)}}
            style = hatched if look.pattern else {"mode": "lines", "line": line}
            entries.append({"name": look.legend, **style})
    if marks:
        entries.append({"name": marks, "mode": "markers", "marker": {"opacity": 0}})
    return [{"x": [None], "y": [None], **entry} for entry in entries]


def traces(layers: Mapping[str, Layer], marks: str) -> list[Trace]:
    """Each is named in its `meta`. `marks` explains the marks above the bars."""
    markers = (f"{kind} {way}" for kind in ("airport", "doors") for way in _AIRPORT)
    drawn = [_bars(name, layers[name]) for name in _BARS if name in layers]
    drawn += [_markers(name, layers[name]) for name in markers if name in layers]
    if own := layers.get("marks"):
        text = {
            "mode": "text",
            "text": own.text,
            "textfont": {"size": 11, "weight": 700},
            "hoverinfo": "skip",
        }
        drawn.append({"meta": "marks", "x": own.x, "y": own.y, "showlegend": False, **text})
    # Beside a selected booking's panel the chart is narrow, and has room for a short legend only.
    if windows := {name: layers[name] for name in ("limits", "desired") if name in layers}:
        return drawn + _legend(windows, "")
    return drawn + _legend(layers, marks)
