"""Words on the page. Whatever a user wrote goes through here, and stays text."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import pandas as pd
import streamlit as st

from vspa_app.views.timeline import Figure

Tone = Literal["info", "good", "warning", "error"]


def note(text: str, tone: Tone = "info") -> None:
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="vspa-note vspa-{tone}" role="{role}">{html.escape(text)}</div>')


def words(text: str, style: Literal["plain", "title", "strong", "quiet"] = "plain") -> None:
    st.html(f'<div class="vspa-{style}">{html.escape(text)}</div>')


def code(text: str) -> str:
    """For labels, which Streamlit reads as Markdown."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"


def escaped(text: str) -> str:
    """For short labels in which a code span would look odd."""
    return text if text.isalnum() else code(text)


def money(amount: float, currency: str, *, signed: bool = False) -> str:
    return (
        f"{amount:{'+' if signed else ''},.{0 if abs(amount) >= 1000 else 2}f} {currency}".strip()
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def tiles(figures: Sequence[tuple[str, str, str]]) -> None:
    """A row of (label, value, remark)."""
    cells = (
        '<div data-figure="{0}"><span>{0}</span><b>{1}</b><span>{2}</span></div>'.format(
            *map(html.escape, figure)
        )
        for figure in figures
    )
    st.html(f'<div class="vspa-tiles">{"".join(cells)}</div>')


def steps(names: Sequence[str], current: int) -> None:
    """A numbered row of steps. `current` counts from 0."""
    marks = {current: ' aria-current="step"'}
    items = (f"<li{marks.get(n, '')}>{html.escape(name)}</li>" for n, name in enumerate(names))
    st.html(f'<ol class="vspa-steps">{"".join(items)}</ol>')


def table(rows: Sequence[Mapping[str, object]], **options: Any) -> Any:
    return st.dataframe(pd.DataFrame(rows), hide_index=True, **options)


def chart(figure: Figure, key: str, on_click: Callable[[list[Any]], None] | None = None) -> None:
    """`on_click` gets the clicked point's customdata."""

    def selected() -> None:
        for point in st.session_state[key]["selection"]["points"][:1]:
            if on_click and (data := point.get("customdata")):
                on_click(list(data.values()) if isinstance(data, dict) else data)

    figure["layout"]["dragmode"] = False
    st.plotly_chart(
        figure,
        key=key,
        height=figure["layout"]["height"],
        on_select=selected if on_click else "ignore",
        selection_mode="points",
        config={"displayModeBar": False},
    )


def mirror(key: str, value: object, options: Sequence[object] | None = None) -> dict[str, Any]:
    """A widget's arguments that make it show the day's value.

    The default serves a widget that appears anew. The state is set only when it differs, as
    setting it would upset a drag.
    """
    if st.session_state.get(key, value) != value:
        st.session_state[key] = value
    if options is None:
        return {"key": key, "value": value}
    return {"key": key, "index": options.index(value) if value in options else None}
