"""From a dropped file or pasted text to a new day, or to a merge with this one."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import PurePath
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vspa_app.screens.bookings.columns import heading
from vspa_app.screens.bookings.questions import Interview
from vspa_app.screens.common.frame import go_to
from vspa_app.screens.common.reruns import confirm_button
from vspa_app.screens.common.text import counted, note, table, words
from vspa_app.screens.settings.first_steps import settings_for_file
from vspa_app.screens.settings.sites import place_text
from vspa_app.state.workspace import Workspace
from vspa_core.addresses.book import from_book
from vspa_core.day.day import Day
from vspa_core.day.edits import compare_exports, with_table
from vspa_core.errors import InputError, Question
from vspa_core.files.bookings.calendar import has_undated_times, with_standard_times
from vspa_core.files.bookings.days import split_by_day
from vspa_core.files.bookings.intake import Doubt
from vspa_core.files.bookings.loading import (
    EVERY_SHEET,
    Loaded,
    choose_sheets,
    load_sheets,
    open_sheets,
    unread_sheets,
)
from vspa_core.files.bookings.reading import read_table
from vspa_core.files.bookings.sense import oddities, summary
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.sheets.decoding import CODE_PAGES
from vspa_core.files.sheets.sheet import Sheet
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Settings

TEMPLATE = (
    "id,name,phone,address,lat,lon,passengers,bags,direction,flight,flight_time,private,notes\r\n"
    "A1,Guest 1,,Example Street 1,{place},2,2,to,XX100,{day} 09:30,,Made-up booking\r\n"
    "A2,Guest 2,,Example Street 1,{place},1,1,from,XX101,{day} 11:05,,Made-up booking\r\n"
)
_MOST_NOTICES = 12
_STAGES_KEPT = 12
Value = TypeVar("Value")


def _template(settings: Settings) -> bytes:
    place = ",".join(place_text(settings.depot.place).split(", "))
    text = TEMPLATE.format(place=place, day=settings.date or date.today())
    return (text if settings.on_globe else text.replace("lat,lon", "x,y")).encode("utf-8-sig")


def import_panel(workspace: Workspace) -> bool:
    """Says whether a file is waiting to be taken in."""
    state = st.session_state
    round_number = state.setdefault("import_round", 0)
    with st.container(horizontal=True, vertical_alignment="center"):
        words("Add bookings from CSV, TSV, xlsx, xls or ods", "strong")
        file = st.file_uploader(
            "Upload bookings", key=f"upload {round_number}", label_visibility="collapsed"
        )
        with st.popover("Paste rows"):
            pasted = st.text_area(
                "Rows copied from a spreadsheet, with their header",
                key=f"paste {round_number}",
                height=200,
            )
            st.button("Read them")
        st.download_button(
            "Template",
            _template(workspace.day.settings),
            "bookings.csv",
            on_click="ignore",
            icon=":material/download:",
        )
    content = file.getvalue() if file else pasted
    if not file and not pasted.strip():
        return False
    name = PurePath(file.name).stem if file else "Pasted bookings"
    key = f"import {zlib.crc32(content if isinstance(content, bytes) else content.encode())}"
    with st.container(border=True):
        try:
            _preview(workspace, content, name, key)
        except InputError as error:
            note(f"{error}.", "error")
        st.button("Discard this file", on_click=_finish, type="tertiary")
    return True


def _finish() -> None:
    st.session_state["import_round"] += 1
    st.session_state.pop("interview", None)
    st.session_state.pop("import_stages", None)


def _once(inputs: tuple, work: Callable[[], Value]) -> Value:
    """Each stage of reading a large file takes a second, and every click runs the page again."""
    stages = st.session_state.setdefault("import_stages", {})
    stages[inputs] = result = stages.pop(inputs) if inputs in stages else work()
    for old in list(stages)[:-_STAGES_KEPT]:
        del stages[old]
    return result


def _choose_sheets(content: bytes | str, options: ImportOptions, key: str) -> list[Sheet]:
    options = replace(
        options, sheet=None, encoding=st.session_state.get(f"{key} encoding") or options.encoding
    )
    sheets = _once((key, "sheets", options), lambda: open_sheets(content, options))
    if sheets[0].encoding_is_guess or f"{key} encoding" in st.session_state:
        label = (
            f"The file does not say its encoding. It is read as {sheets[0].encoding}; choose "
            "another if names look wrong"
        )
        st.selectbox(label, CODE_PAGES, index=None, key=f"{key} encoding")
    if len(sheets) == 1:
        return sheets
    names = {sheet.name: sheet.name for sheet in sheets} | {EVERY_SHEET: "All that hold bookings"}
    try:
        likely = choose_sheets(sheets, options)
        index = list(names).index(likely[0].name if len(likely) == 1 else EVERY_SHEET)
    except Question:
        index = None
    name = st.selectbox("Which sheet?", names, index, names.__getitem__, key=f"{key} sheet")
    chosen = choose_sheets(sheets, replace(options, sheet=name)) if name else []
    if chosen and (unread := unread_sheets(sheets, chosen)):
        note(f"{unread}.", "warning")
    return chosen


def _preview(workspace: Workspace, content: bytes | str, name: str, key: str) -> None:
    own = workspace.day.settings
    if not (sheets := _choose_sheets(content, own.importing, key)):
        return
    source = key, *((sheet.name, sheet.encoding) for sheet in sheets)

    def load(options: ImportOptions, settings: Settings | None = None) -> Loaded:
        where = settings and (settings.airports, settings.timezone, settings.date)
        return _once((source, options, where), lambda: load_sheets(sheets, options, settings))

    interview = Interview.about(key, load(own.importing).signature, workspace.store)
    interview.offer_to_forget()
    loaded, roles_place = load(interview.applied_to(own.importing)), st.container()
    settings = None if loaded.fault else settings_for_file(workspace, loaded.table, key)
    if settings:
        firms, last_date = settings.importing, settings.date
        # The date of the last day says nothing about this file, unlike one in a settings file.
        stated = last_date if st.session_state.get(f"{key} toml") else None
        settings = replace(settings, date=stated, importing=interview.applied_to(firms))
        loaded = load(settings.importing, settings)
    with roles_place:
        interview.edit_roles(loaded)
    if loaded.fault:
        if interview.ask(loaded.doubts):
            raise InputError(f"{loaded.fault}. Say above what each column holds")
        return
    if settings is None:
        return
    rows = from_book(loaded.table, workspace.store, settings)
    if has_undated_times(rows):
        asked = "The file gives no date. Which day is it?"
        usual = settings.date or (last_date if _overlaps(rows, workspace) else None) or date.today()
        chosen = st.date_input(asked, usual, key=f"{key} date", width=320)
        settings = replace(settings, date=chosen)
    reading = _once((rows, settings), partial(read_table, rows, settings))
    questions = [Doubt(q.text, q.setting, "", q.answers, "") for q in reading.questions]
    if not interview.ask([*loaded.doubts, *questions]):
        return
    for notice in loaded.notices[:_MOST_NOTICES]:
        note(f"{notice}.")
    for warning in oddities(rows, reading, settings)[:_MOST_NOTICES]:
        note(f"{warning}.", "warning")
    days = _once((rows, settings, "days"), partial(split_by_day, rows, settings, reading))
    span = f" Each of the {len(days)} days becomes a day of its own." if len(days) > 1 else ""
    note(f"{summary(reading, settings)}.{span}", "good")
    # The other answers belong to files with these headers, and are in the rows by now.
    needed = ("default_passengers", "repeated_time", "skipped_time")
    kept = replace(firms, **{name: getattr(settings.importing, name) for name in needed})
    settings, remember = (
        replace(settings, importing=kept),
        partial(interview.remember, workspace.store),
    )
    mine = days.get(own.date or date.min) or next(iter(days.values()))
    overlaps = _overlaps(mine, workspace)
    if merges := settings.airport == own.airport and (overlaps or own.date in days):
        buttons = _offer_merge(workspace, mine, settings.importing, remember, primary=overlaps)
    else:
        buttons = st.container()
    with buttons:
        confirm_button(
            "Plan as a new day",
            partial(_open_days, workspace, name, days, settings, remember),
            type="secondary" if merges and overlaps else "primary",
        )


def _open_days(
    workspace: Workspace,
    name: str,
    days: dict[date, BookingTable],
    settings: Settings,
    remember: Callable[[], None],
) -> None:
    main, *others = (
        Day(
            name=workspace.store.free_name(f"{name}, {when.day} {when:%b %Y}"),
            table=rows,
            settings=settings if has_undated_times(rows) else replace(settings, date=when),
        )
        for when, rows in sorted(days.items(), key=lambda item: -len(item[1].rows))
    )
    remember()
    with workspace.reporting():
        for other in others:
            workspace.store.add(other)
        workspace.open_new(main)
        _finish()
        if not main.reading.problems:
            go_to("plan")


def _overlaps(rows: BookingTable, workspace: Workspace) -> bool:
    return not rows.records.keys().isdisjoint(workspace.day.table.records)


def _offer_merge(
    workspace: Workspace,
    newer: BookingTable,
    answers: ImportOptions,
    remember: Callable[[], None],
    *,
    primary: bool,
) -> DeltaGenerator:
    """Returns the row that its button is in."""
    merge = compare_exports(with_standard_times(workspace.day.table, workspace.day.settings), newer)
    words(
        f"Against this day, by id: {len(merge.added)} new, {len(merge.changed)} changed, "
        f"{len(merge.missing)} not in the file",
        "strong",
    )
    rows = [{"Booking": key, "Change": "new"} for key in merge.added]
    rows += [
        {
            "Booking": key,
            "Change": "; ".join(
                f"{heading(c)}: {old or '(empty)'} → {new or '(empty)'}" for c, old, new in cells
            ),
        }
        for key, cells in merge.changed.items()
    ]
    rows += [{"Booking": key, "Change": "not in the file"} for key in merge.missing]
    if rows:
        table(rows, height=min(206, 38 + 28 * len(rows)), row_height=28)
    cancel = bool(merge.missing) and st.checkbox(
        f"Cancel the {counted(len(merge.missing), 'booking')} not in the file"
    )

    def merged(day: Day) -> Day:
        day = replace(day, settings=replace(day.settings, importing=answers))
        return with_table(day, merge.applied_to(day.table, merge.missing if cancel else ()))

    def apply() -> None:
        remember()
        workspace.edit("merge", merged)
        _finish()

    with (row := st.container(horizontal=True)):
        confirm_button("Merge into this day", apply, type="primary" if primary else "secondary")
    return row
