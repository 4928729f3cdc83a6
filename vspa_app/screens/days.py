"""What is kept: days, the settings file and the address book."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime

import streamlit as st

from vspa_app.resources import SAMPLES
from vspa_app.screens.common.frame import go_to
from vspa_app.screens.common.text import counted, mirror, table, words
from vspa_app.screens.driver_sheets import download
from vspa_app.screens.settings.sites import place_text
from vspa_app.state.workspace import Workspace, sample_day
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import parse_settings, settings_toml
from vspa_core.rules import check_plan
from vspa_core.store.day_file import day_bytes, parse_day
from vspa_core.travel import forget_roads


def _take_file(workspace: Workspace, label: str, name: str, use: Callable[[bytes], None]) -> None:
    """An uploader that hands its file over once, and is then empty again."""
    state = st.session_state
    key = f"{name} {state.setdefault(f'{name} round', 0)}"

    def uploaded() -> None:
        state[f"{name} round"] += 1
        with workspace.reporting():
            if file := state[key]:
                use(file.getvalue())

    st.file_uploader(label, key=key, on_change=uploaded)


def _start(workspace: Workspace, day: Day, screen: str) -> None:
    workspace.open_new(day)
    go_to(screen)


def this_day(workspace: Workspace) -> None:
    day = workspace.day

    def renamed(own: Day) -> Day:
        if not (name := st.session_state["day_name"].strip()):
            raise InputError("A day needs a name")
        return replace(own, name=name)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name",
            **mirror("day_name", day.name),
            on_change=workspace.edit,
            args=("renaming", renamed),
        )
        st.button("Copy", on_click=workspace.keep_as_copy)
        download("Export", day, ".vspa.json", lambda: day_bytes(day))
    st.caption(
        "This is a demo: nothing is stored, and your days go when you close the tab."
        if workspace.demo
        else "Every change is saved as you make it."
    )


def day_list(workspace: Workspace) -> None:
    def act(action: Callable[[str], None], day_id: str, screen: str | None = None) -> None:
        with workspace.reporting():
            action(day_id)
            if screen:
                go_to(screen)

    workspace.save()
    entries = workspace.store.days()
    wanted = st.text_input("Find a day by name").casefold() if len(entries) > 15 else ""
    for entry in [entry for entry in entries if wanted in entry.name.casefold()][:30]:
        with st.container(
            horizontal=True, vertical_alignment="center", border=True, key=f"day-{entry.id}"
        ):
            is_open = entry.id == workspace.day_id
            words(
                f"{entry.name} · {counted(entry.bookings, 'booking')} · "
                f"used {datetime.fromtimestamp(entry.used_at):%d %b %H:%M}",
                "strong" if is_open else "plain",
            )
            st.button(
                "Open",
                key=f"open {entry.id}",
                disabled=is_open,
                on_click=act,
                args=(workspace.open, entry.id, "plan"),
            )
            with st.popover("Delete"):
                st.write("This erases the day and its passengers' details. It cannot be undone.")
                st.button(
                    "Delete for good",
                    key=f"delete {entry.id}",
                    type="primary",
                    on_click=act,
                    args=(workspace.delete, entry.id),
                )


def _checked(workspace: Workspace, content: bytes) -> Day:
    """A file may have been edited, so its plan is judged like any other."""
    day = parse_day(content)
    day = day.with_settings(workspace.allowed(day.settings))
    if plan := day.current_plan:
        broken = check_plan(plan, day.reading.bookings, day.settings, commitments=day.binding)
        known = all(entry.id in day.table.records for entry in plan.unserved)
        if not known or {v.describe() for v in broken} - {v.describe() for v in plan.waived}:
            raise InputError(
                "The plan in this file does not fit its bookings, so the file is damaged"
            )
    return day


def new_day(workspace: Workspace) -> None:
    today = date.today()
    blank = Day(
        name=f"{today.day} {today:%b %Y}",
        table=BookingTable(),
        settings=replace(workspace.day.settings, date=today),
    )
    st.button(
        "An empty day with these settings",
        on_click=_start,
        args=(workspace, blank, "bookings"),
        width="stretch",
    )
    for name in SAMPLES:
        st.button(
            name,
            on_click=lambda own=name: _start(workspace, sample_day(own), "plan"),
            width="stretch",
        )
    _take_file(
        workspace,
        "Import an exported day",
        "day file",
        lambda content: _start(workspace, _checked(workspace, content), "plan"),
    )


def settings_file(workspace: Workspace) -> None:
    def load(content: bytes) -> None:
        loaded = parse_settings(content)
        workspace.change_settings(
            "loading of settings", lambda old: replace(loaded, date=loaded.date or old.date)
        )

    day = workspace.day
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        _take_file(workspace, "Load settings (TOML)", "settings file", load)
    with right:
        download("Download settings", day, ".toml", lambda: settings_toml(day.settings))


def address_book(workspace: Workspace) -> None:
    known = workspace.store.places()
    with st.expander(f"Address book ({counted(len(known), 'place')})"):
        st.caption("It learns from every pin that you drop on a booking with an address.")
        rows = [
            {
                "Address": k.address,
                "Place": place_text(k.place),
                "From": "pin" if k.pinned else "search",
            }
            for k in known.values()
        ]
        picked = table(rows, on_select="rerun", key=f"book {len(known)}")["selection"]["rows"]
        if st.button("Forget the ticked places", disabled=not picked):
            workspace.store.forget(key for row, key in enumerate(known) if row in picked)
            st.rerun()
    if workspace.day.settings.travel.osrm_url:
        st.button(
            "Forget cached roads",
            on_click=forget_roads,
            help="For when the road server has a new map.",
        )
