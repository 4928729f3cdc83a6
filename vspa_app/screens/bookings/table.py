"""The editable table. Its columns are text, read by the importer's parser like any file."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from vspa_app.screens.bookings.columns import (
    MARK,
    PROBLEM,
    Marks,
    column_config,
    frame_of,
    row_marks,
)
from vspa_app.screens.common.scripts import run_script
from vspa_app.state.workspace import Workspace
from vspa_core.addresses.book import from_book
from vspa_core.day.day import Day
from vspa_core.day.edits import with_table
from vspa_core.files.bookings.table import CANCELLED, BookingTable

_MOVED_ADDRESS = "The address was changed but its pin was not moved"


@dataclass
class _Editor:
    """The widget reports its edits against a base that must not change under it.

    `ids` are the rows of `base` that it lists, and `shown` is `base` with the edits so far.
    """

    key: str
    base: BookingTable
    shown: BookingTable
    ids: list[str]
    marks: Marks
    choice: object
    frame: pd.DataFrame


def edited_table(
    base: BookingTable, ids: list[str], edits: dict[str, Any], *, cancel: bool = False
) -> BookingTable:
    """With `cancel`, a deleted row is kept as cancelled, unless it already is."""

    def texts(cells: dict[str, Any]) -> dict[str, str]:
        own = (pair for pair in cells.items() if pair[0] not in ("_index", MARK, PROBLEM))
        return {column: str(value or "") for column, value in own}

    changes = {ids[int(row)]: texts(cells) for row, cells in edits["edited_rows"].items()}
    for key, cells in changes.items():
        old = base.records[key]
        if cells.keys() & {"lat", "lon", "x", "y"}:
            cells["place_doubt"] = ""
        elif old.get("address") and "address" in cells and (old.get("lat") or old.get("x")):
            cells["place_doubt"] = _MOVED_ADDRESS
    deleted = {ids[row] for row in edits["deleted_rows"]}
    kept = {key for key in deleted if cancel and base.records[key].get("status") != CANCELLED}
    changes |= {key: {**changes.get(key, {}), "status": CANCELLED} for key in kept}
    added = [cells for cells in map(texts, edits["added_rows"]) if any(cells.values())]
    return base.without(deleted - kept).changed(changes, added)


def _rows_by_view(day: Day) -> dict[str, Collection[str]]:
    return {
        "All": day.table.records,
        "Problems": {problem.booking_id for problem in day.reading.problems},
        "Cancelled": dict(day.reading.cancellations),
    }


def row_filter(day: Day) -> tuple[str, str]:
    """The view and the words that the user has chosen."""
    rows = _rows_by_view(day)
    view = st.segmented_control(
        "Rows shown",
        list(rows),
        default="All",
        required=True,
        format_func=lambda name: f"{name} ({len(rows[name]):,})",
        key="rows_shown",
        label_visibility="collapsed",
    )
    wanted = st.text_input(
        "Find a row",
        placeholder="Find",
        icon=":material/search:",
        label_visibility="collapsed",
        key="row_words",
    )
    return view, wanted.strip().casefold()


def _listed(day: Day, view: str, wanted: str, before: _Editor | None) -> list[str]:
    """A row stays listed once it is mended, so that the rows below it do not move."""
    table, in_view = day.table, _rows_by_view(day)[view]
    stay = {*before.ids, *(table.records.keys() - before.base.records)} if before else set()
    return [
        key
        for key, record in table.records.items()
        if key in stay or (key in in_view and wanted in " ".join(record.values()).casefold())
    ]


def booking_table(workspace: Workspace, view: str, wanted: str, height: int) -> None:
    state, day = st.session_state, workspace.day
    editor: _Editor | None = state.get("editor")
    marks, choice = row_marks(day), (workspace.day_id, view, wanted)
    current = day.table, marks, choice
    if (
        not editor
        or editor.key not in state
        or (editor.shown, editor.marks, editor.choice) != current
    ):
        before = editor if editor and editor.choice == choice else None
        ids = _listed(day, view, wanted, before)
        state["editors"] = state.get("editors", 0) + 1
        editor = state["editor"] = _Editor(
            f"table {state['editors']}",
            day.table,
            day.table,
            ids,
            marks,
            choice,
            frame_of(day, ids, marks, with_problems=view == "Problems"),
        )
        if before is None:
            state["table_view"] = state["editors"]

    def changed() -> None:
        last = editor.shown
        with workspace.reporting():
            editor.shown = edited_table(
                editor.base, editor.ids, state[editor.key], cancel=day.is_live
            )
            table = from_book(editor.shown, workspace.store, workspace.day.settings)
            # Another tab's edit may have come in since this table was drawn.
            seen = workspace.day if workspace.day.table == last else day
            workspace.edit("edit of the table", lambda own: with_table(own, table), seen)

    # The scroll position is kept for as long as this key is.
    with st.container(key=f"booking-rows-{state['table_view']}"):
        st.data_editor(
            editor.frame,
            key=editor.key,
            on_change=changed,
            num_rows="dynamic",
            column_config=column_config(),
            hide_index=True,
            height=height,
            row_height=28,
            placeholder="",
        )
    run_script(Path(__file__).with_name("keep_scroll.js"))
