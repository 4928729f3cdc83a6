"""The editable table. Its columns are text, read by the importer's parser like any file."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from vspa_app.state.workspace import Workspace
from vspa_core.addresses.book import from_book
from vspa_core.day.edits import with_table
from vspa_core.files.bookings.table import FIELDS, BookingTable

_ALWAYS_SHOWN = {
    "name",
    "phone",
    "address",
    "passengers",
    "flight",
    "flight_time",
    "private",
    "notes",
}
_MOVED_ADDRESS = "The address was changed but its pin was not moved"


@dataclass
class _Editor:
    """The widget reports its edits against a base that must not change under it."""

    key: str
    base: BookingTable
    shown: BookingTable
    frame: pd.DataFrame


def _new_editor(workspace: Workspace, number: int) -> _Editor:
    table = workspace.day.table
    wanted = {
        *table.columns,
        *_ALWAYS_SHOWN,
        *(("lat", "lon") if workspace.day.settings.on_globe else ("x", "y")),
    }
    present = [f for f in FIELDS if f in table.columns and f != "place_doubt"]
    columns = [
        *present,
        *table.extra_columns,
        *(f for f in FIELDS if f in wanted and f not in table.columns),
    ]
    frame = pd.DataFrame(
        [row.cells for row in table.rows], columns=list(table.columns), dtype=object
    )
    return _Editor(
        f"table {number}",
        table,
        table,
        frame.reindex(columns=columns, fill_value="").astype("string"),
    )


def edited_table(base: BookingTable, edits: dict[str, Any]) -> BookingTable:
    def texts(cells: dict[str, Any]) -> dict[str, str]:
        return {column: str(value or "") for column, value in cells.items() if column != "_index"}

    ids = list(base.records)
    changes = {ids[int(row)]: texts(cells) for row, cells in edits["edited_rows"].items()}
    for key, cells in changes.items():
        old = base.records[key]
        if cells.keys() & {"lat", "lon", "x", "y"}:
            cells["place_doubt"] = ""
        elif old.get("address") and "address" in cells and (old.get("lat") or old.get("x")):
            cells["place_doubt"] = _MOVED_ADDRESS
    added = [cells for cells in map(texts, edits["added_rows"]) if any(cells.values())]
    return base.without([ids[row] for row in edits["deleted_rows"]]).changed(changes, added)


def booking_table(workspace: Workspace, height: int) -> None:
    state = st.session_state
    editor: _Editor | None = state.get("editor")
    if editor is None or editor.key not in state or editor.shown != workspace.day.table:
        state["editors"] = state.get("editors", 0) + 1
        editor = state["editor"] = _new_editor(workspace, state["editors"])

    def changed() -> None:
        with workspace.reporting():
            editor.shown = edited_table(editor.base, state[editor.key])
            table = from_book(editor.shown, workspace.store, workspace.day.settings)
            workspace.edit("edit of the table", lambda day: with_table(day, table))

    st.data_editor(
        editor.frame,
        key=editor.key,
        on_change=changed,
        num_rows="dynamic",
        hide_index=True,
        height=height,
        row_height=28,
        placeholder="",
    )
