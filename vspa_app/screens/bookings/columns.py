"""What the bookings table shows: its columns, their headings, and each row's mark."""

from typing import Any

import pandas as pd
import streamlit as st

from vspa_core.day.day import Day
from vspa_core.files.bookings.row_reader import RowProblem
from vspa_core.files.bookings.table import FIELDS

# In the order shown: each column's heading and the pixels that its cells need.
_COLUMNS = {
    "id": ("Booking", 70),
    "flight_time": ("Flight time", 125),
    "arrive_by": ("At the airport by", 125),
    "pickup_time": ("Pickup time", 125),
    "desired_from": ("Desired from", 125),
    "desired_until": ("Desired until", 125),
    "direction": ("To or from", 75),
    "flight": ("Flight", 65),
    "name": ("Name", 120),
    "passengers": ("People", 60),
    "bags": ("Bags", 50),
    "address": ("Address", 220),
    "phone": ("Phone", 130),
    "date": ("Date", 90),
    "pickup_date": ("Pickup date", 90),
    "earliest": ("Earliest", 125),
    "latest": ("Latest", 125),
    "airport": ("Airport", 65),
    "terminal": ("Terminal", 70),
    "wheelchairs": ("Wheelchairs", 90),
    "child_seats": ("Child seats", 85),
    "share_group": ("Rides only with", 110),
    "private": ("Private", 60),
    "status": ("Status", 85),
    "notes": ("Notes", 180),
    "lat": ("Latitude", 85),
    "lon": ("Longitude", 85),
    "x": ("East (km)", 80),
    "y": ("North (km)", 80),
    "row_doubt": ("Doubt (clear to plan)", 220),
}
_HELP = {
    "direction": '"to" the airport, which an empty cell also means, or "from" it.',
    "flight_time": "The departure, or the landing for a ride from the airport.",
    "airport": "Its code. Empty means the main airport.",
    "share_group": "Bookings share a trip only with the same word here.",
    "status": '"cancelled" or "no-show" keeps the row and plans no ride.',
}
# Shown only when the day has them.
_OPTIONAL = {
    "arrive_by", "pickup_time", "desired_from", "desired_until", "earliest", "latest", "date",
    "pickup_date", "lat", "lon", "x", "y", "row_doubt",
}  # fmt: skip
# These two are not the day's. No header of a file can clash, as headers are trimmed.
MARK, PROBLEM = " mark", " problem"
_MEND, _CHECK = "✖ Mend", "⚠ Check"
_MARK_COLOURS = {_MEND: "red", _CHECK: "orange"} | dict.fromkeys(
    ("Cancelled", "No-show", "Hidden", "Struck out"), "gray"
)
Marks = dict[str, tuple[str, str]]


def heading(column: str) -> str:
    """A problem may name several columns, as in "lat, lon"."""
    return " and ".join(_COLUMNS[own][0] if own in _COLUMNS else own for own in column.split(", "))


def problem_words(problem: RowProblem) -> str:
    """Under the table's heading, when the problem lies in one cell."""
    in_a_cell = problem.column in _COLUMNS and problem.column != "row_doubt"
    return f"{heading(problem.column)}: {problem.message}" if in_a_cell else problem.message


def row_marks(day: Day) -> Marks:
    """For each row that needs a look, its mark and its worst problem."""
    marks = {key: (reason.capitalize(), "") for key, reason in day.reading.cancellations}
    for problem in sorted(day.reading.problems, key=lambda problem: not problem.blocking):
        mark = _MEND if problem.blocking else _CHECK
        marks.setdefault(problem.booking_id, (mark, problem_words(problem)))
    return marks


def shown_columns(day: Day) -> list[str]:
    """The columns that the day uses come first, and then those that could be filled in."""
    table = day.table
    used = {column for record in table.records.values() for column, own in record.items() if own}
    offered = {*table.columns, *(("lat", "lon") if day.settings.on_globe else ("x", "y"))}
    offered |= _COLUMNS.keys() - _OPTIONAL
    known = [column for column in (*_COLUMNS, *FIELDS) if column in offered]
    known = [column for column in dict.fromkeys(known) if column != "place_doubt"]
    spare = [column for column in known if column not in used and column != "row_doubt"]
    return [*(column for column in known if column in used), *table.extra_columns, *spare]


def frame_of(day: Day, ids: list[str], marks: Marks, *, with_problems: bool) -> pd.DataFrame:
    rows = [day.table.records[key] for key in ids]
    frame = pd.DataFrame(rows, columns=shown_columns(day), dtype="string").fillna("")
    own = [marks.get(key, ("", "")) for key in ids]
    if with_problems:
        frame.insert(1, PROBLEM, pd.Series([problem for _, problem in own], dtype="string"))
    frame.insert(0, MARK, pd.Series([[mark] if mark else [] for mark, _ in own], dtype=object))
    return frame


def column_config() -> dict[str, Any]:
    config = st.column_config
    columns = {
        name: config.TextColumn(
            heading,
            width=max(width, 42 + 6 * len(heading)),
            help=_HELP.get(name),
            pinned=name == "id",
        )
        for name, (heading, width) in _COLUMNS.items()
    }
    columns[PROBLEM] = config.TextColumn("Problem", width=300, disabled=True)
    columns[MARK] = config.MultiselectColumn(
        "State",
        width=88,
        disabled=True,
        pinned=True,
        options=list(_MARK_COLOURS),
        color=list(_MARK_COLOURS.values()),
    )
    return columns
