"""From a dropped file or pasted text to a new day, or to a merge with this one."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import PurePath

import pandas as pd
import streamlit as st

from vspa_app.screens.common.frame import go_to
from vspa_app.screens.common.text import code, counted, note, table, words
from vspa_app.screens.settings.sites import ask_for_sites, lie_elsewhere, place_text, places_in
from vspa_app.state.workspace import Workspace
from vspa_core.addresses.book import from_book
from vspa_core.day.day import Day
from vspa_core.day.edits import compare_exports, with_table
from vspa_core.errors import InputError, Question, StoreError
from vspa_core.files.bookings.calendar import has_undated_times, with_standard_times
from vspa_core.files.bookings.days import split_by_day
from vspa_core.files.bookings.headers import KEEP, ROLES
from vspa_core.files.bookings.layout import Layout, check_layout, find_layout
from vspa_core.files.bookings.loading import choose_sheet, load_sheet, open_sheets
from vspa_core.files.bookings.reading import Reading, read_table
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.sheets.decoding import CODE_PAGES
from vspa_core.files.sheets.sheet import Sheet
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Settings

TEMPLATE = (
    "id,name,phone,address,lat,lon,passengers,flight,flight_time,private,notes\r\n"
    "A1,Guest 1,,Example Street 1,{place},2,XX100,{day} 09:30,,Made-up booking\r\n"
)


def _template(settings: Settings) -> bytes:
    place = ",".join(place_text(settings.depot.place).split(", "))
    text = TEMPLATE.format(place=place, day=settings.date or date.today())
    return (text if settings.on_globe else text.replace("lat,lon", "x,y")).encode("utf-8-sig")


def import_panel(workspace: Workspace) -> bool:
    """Says whether a file is waiting to be taken in."""
    state = st.session_state
    round_number = state.setdefault("import_round", 0)
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    file = left.file_uploader(
        "Upload bookings: CSV, TSV, xlsx, xls or ods", key=f"upload {round_number}"
    )
    with right:
        with st.popover("Paste rows", width="stretch"):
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
            width="stretch",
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


def _choose_sheet(content: bytes | str, options: ImportOptions, key: str) -> Sheet | None:
    options = replace(
        options, sheet=None, encoding=st.session_state.get(f"{key} encoding") or options.encoding
    )
    sheets = open_sheets(content, options)
    if sheets[0].encoding_is_guess or f"{key} encoding" in st.session_state:
        label = (
            f"The file does not say its encoding. It is read as {sheets[0].encoding}; choose "
            "another if names look wrong"
        )
        st.selectbox(label, CODE_PAGES, index=None, key=f"{key} encoding")
    if len(sheets) == 1:
        return sheets[0]
    try:
        likely = sheets.index(choose_sheet(sheets, options))
    except Question:
        likely = None
    chosen = st.selectbox(
        "Which sheet?", [sheet.name for sheet in sheets], index=likely, key=f"{key} sheet"
    )
    return next((sheet for sheet in sheets if sheet.name == chosen), None)


def _column_roles(
    workspace: Workspace, sheet: Sheet, options: ImportOptions, key: str
) -> tuple[Layout, ImportOptions]:
    remembered = workspace.store.layout(find_layout(sheet, options).signature)
    options = replace(options, columns=tuple((dict(options.columns) | dict(remembered)).items()))
    layout = find_layout(sheet, options)
    examples = [
        " · ".join(row[c][:40] for _, row in layout.body[:3] if row[c])
        for c in range(len(layout.headers))
    ]
    try:
        check_layout(layout, options)
        doubtful = False
    except InputError:
        doubtful = True
    words("How the columns are read", "strong")
    if doubtful:
        st.caption("Double-click a cell under Read as to say what its column holds.")
    edited = st.data_editor(
        pd.DataFrame({"Column": layout.headers, "Read as": layout.roles, "First rows": examples}),
        column_config={
            "Read as": st.column_config.SelectboxColumn(
                options=(KEEP, *ROLES),
                required=True,
                help="Double-click to correct it. keep: not used, but kept for exports.",
            )
        },
        disabled=("Column", "First rows"),
        hide_index=True,
        row_height=26,
        key=f"{key} roles {sheet.name} {sheet.encoding}",
    )
    chosen = zip(layout.headers, layout.roles, edited["Read as"], strict=True)
    corrections = {header: new for header, old, new in chosen if new != old}
    for role, first, second in layout.rivals:
        if meant := st.radio(
            f"Which column is the {role}?",
            (first, second),
            index=None,
            format_func=code,
            key=f"{key} {role}",
        ):
            corrections |= {first: KEEP, second: KEEP, meant: role}
    if not {"passengers", "adults"} & set(edited["Read as"]) and st.checkbox(
        "Every booking is one passenger", key=f"{key} one"
    ):
        options = replace(options, default_passengers=1)
    return layout, replace(options, columns=tuple((dict(options.columns) | corrections).items()))


def _answered(rows: BookingTable, settings: Settings, key: str) -> tuple[Settings, Reading] | None:
    """The settings with an answer to each question that the file raises, and its reading."""
    while (reading := read_table(rows, settings)).questions:
        question = reading.questions[0]
        note(question.text, "warning")
        answer = st.radio(
            "Your answer",
            list(question.answers),
            index=None,
            format_func=question.answers.__getitem__,
            key=f"{key} {question.setting}",
            horizontal=True,
        )
        if answer is None:
            return None
        settings = settings.with_answer(question.setting, answer)
    return settings, reading


def _settings_for(
    workspace: Workspace, rows: BookingTable, options: ImportOptions, key: str
) -> Settings | None:
    """The open day's, unless the file is for another town or needs a date."""
    settings = workspace.day.settings.with_answer("default_passengers", options.default_passengers)
    if lie_elsewhere(places := places_in(rows), settings):
        if (given := ask_for_sites(places, settings, key)) is None:
            return None
        settings = workspace.allowed(given)
    if not has_undated_times(rows):
        return settings
    asked = "The file gives no date. Which day is it?"
    chosen = st.date_input(asked, settings.date or date.today(), key=f"{key} date", width=320)
    return replace(settings, date=chosen)


def _preview(workspace: Workspace, content: bytes | str, name: str, key: str) -> None:
    own = workspace.day.settings
    if (sheet := _choose_sheet(content, own.importing, key)) is None:
        return
    layout, options = _column_roles(workspace, sheet, own.importing, key)
    loaded = load_sheet(replace(sheet, encoding_is_guess=False), options)
    for notice in loaded.notices[:10]:
        note(f"{notice}.")
    if (settings := _settings_for(workspace, loaded.table, options, key)) is None:
        return
    rows = from_book(loaded.table, workspace.store, settings)
    if (outcome := _answered(rows, settings, key)) is None:
        return
    settings, reading = outcome
    days = split_by_day(rows, settings, reading)
    span = f" on {len(days)} days, each of which becomes a day of its own" if len(days) > 1 else ""
    mend = f" {counted(len(reading.unusable), 'row')} will need a place or a mend."
    note(f"{counted(len(rows.rows), 'booking')} read{span}.{mend * bool(reading.unusable)}", "good")
    # The order of day and month belongs to this file; the next one is asked again.
    settings = settings.with_answer("date_order", own.importing.date_order)
    remember = partial(_remember_layout, workspace, layout, options)
    mine = days.get(own.date or date.min) or next(iter(days.values()))
    overlaps = not mine.records.keys().isdisjoint(workspace.day.table.records)
    if merges := settings.airport == own.airport and (overlaps or own.date in days):
        _offer_merge(workspace, mine, settings.importing, remember, primary=overlaps)
    st.button(
        "Plan as a new day",
        type="secondary" if merges and overlaps else "primary",
        on_click=_open_days,
        args=(workspace, name, days, settings, remember),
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
            name=f"{name}, {when.day} {when:%b %Y}",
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


def _remember_layout(workspace: Workspace, layout: Layout, options: ImportOptions) -> None:
    if own := [pair for pair in options.columns if pair[0] in layout.headers]:
        with suppress(StoreError):
            workspace.store.remember_layout(layout.signature, own)


def _offer_merge(
    workspace: Workspace,
    newer: BookingTable,
    answers: ImportOptions,
    remember: Callable[[], None],
    *,
    primary: bool,
) -> None:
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
                f"{c}: {old or '(empty)'} → {new or '(empty)'}" for c, old, new in cells
            ),
        }
        for key, cells in merge.changed.items()
    ]
    rows += [{"Booking": key, "Change": "not in the file"} for key in merge.missing]
    if rows:
        table(rows, height=min(250, 38 + 35 * len(rows)))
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

    st.button("Merge into this day", type="primary" if primary else "secondary", on_click=apply)
