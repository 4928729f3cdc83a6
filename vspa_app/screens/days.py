"""What is kept: the saved days, and ways to start another."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime

import streamlit as st

from vspa_app.resources import SAMPLES
from vspa_app.screens.common.downloads import download
from vspa_app.screens.common.frame import go_to
from vspa_app.screens.common.text import counted, mirror, words
from vspa_app.screens.common.uploads import take_file
from vspa_app.screens.settings.firm import firm_settings
from vspa_app.state.workspace import Workspace
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.rules import check_plan
from vspa_core.store.day_file import day_bytes, parse_day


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


def _start_empty(workspace: Workspace) -> None:
    """An empty day of today that is saved already is used again."""
    today = date.today()
    name = f"{today.day} {today:%b %Y}"
    settings = replace(firm_settings(workspace) or workspace.day.settings, date=today)
    with workspace.reporting():
        for entry in workspace.store.days():
            if entry.name.startswith(name) and not entry.bookings:
                workspace.open(entry.id)
                go_to("bookings")
                return
        _start(workspace, Day(name=name, table=BookingTable(), settings=settings), "bookings")


def _open_sample(workspace: Workspace, name: str) -> None:
    with workspace.reporting():
        workspace.open_sample(name)
        go_to("plan")


def new_day(workspace: Workspace) -> None:
    st.button("An empty day", on_click=_start_empty, args=(workspace,), width="stretch")
    for name in SAMPLES:
        st.button(name, on_click=_open_sample, args=(workspace, name), width="stretch")
    st.caption("A sample opens as you left it. Delete it to start it afresh.")
    take_file(
        workspace,
        "Import an exported day",
        "day file",
        lambda content: _start(workspace, _checked(workspace, content), "plan"),
    )
