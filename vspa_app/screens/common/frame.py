"""What every screen shares: the login, navigation, the day's header, saving, and failures."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Thread

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vspa_app import access
from vspa_app.resources import SITE
from vspa_app.screens.common.downloads import download
from vspa_app.screens.common.reruns import forget_presses, guard_reruns
from vspa_app.screens.common.text import code, note, words
from vspa_app.state.workspace import Workspace
from vspa_core.day.day import Day
from vspa_core.errors import ServiceError, VspaError
from vspa_core.solvers.warm_up import needs_compiling, warm_up
from vspa_core.store.day_file import day_bytes

_KEEP_UP_S, _LISTEN_S = 2, 0.1
_SCREENS = {
    "plan": ("Plan", "route"),
    "bookings": ("Bookings", "list_alt"),
    "driver_sheets": ("Driver sheets", "print"),
    "trade_off": ("Trade-off", "trending_up"),
    "methods": ("Methods", "science"),
    "settings": ("Settings", "settings"),
    "days": ("Days", "calendar_month"),
}


def page_of(name: str) -> str:
    return str(SITE / "pages" / f"{name}.py")


def navigate() -> None:
    st.set_page_config(page_title="VSPA", page_icon="🚐", layout="wide", initial_sidebar_state=270)
    pages = [
        st.Page(page_of(name), title=title, icon=f":material/{icon}:", url_path=name)
        for name, (title, icon) in _SCREENS.items()
    ]
    st.session_state["navigated"] = True
    guard_reruns()
    page = st.navigation(pages, position="top")
    # Every other screen shows the day's own plan.
    if page is not pages[0] and (workspace := st.session_state.get("workspace")):
        workspace.look_at(None)
    page.run()


@st.cache_resource(
    scope="session", on_release=lambda workspace: workspace.stop_work(), show_spinner=False
)
def _stop_work_when_the_tab_closes(_workspace: Workspace) -> Workspace:
    return _workspace


def _workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(
            demo=access.is_demo(), day_id=st.query_params.get("day")
        )
    workspace: Workspace = _stop_work_when_the_tab_closes(st.session_state["workspace"])
    return workspace


class Screen:
    """`status` is the place for a badge in the header."""

    def __init__(
        self, workspace: Workspace, status: DeltaGenerator, notices: DeltaGenerator
    ) -> None:
        self.workspace, self.status, self.notices = workspace, status, notices
        self.shows_plan = False

    def has_bookings(self) -> bool:
        """Says so on the page when there is nothing to plan."""
        day = self.workspace.day
        if not day.reading.bookings:
            rows = len(day.table.rows)
            note(
                f"None of this day's {rows} rows can be planned yet."
                if rows
                else "This day has no bookings yet.",
                "warning",
            )
            st.page_link(page_of("bookings"), label="Open the bookings", icon=":material/list_alt:")
        return bool(day.reading.bookings)

    def planned_day(self) -> Day:
        """The day with a current plan."""
        if needs_compiling(optimiser=False):
            with (
                self.notices,
                st.spinner(
                    "First start: compiling the planner. This takes about half a minute, once.",
                    show_time=True,
                ),
            ):
                compiling = Thread(target=warm_up, kwargs={"optimiser": False})
                compiling.start()
                while compiling.is_alive():
                    compiling.join(_LISTEN_S)
                    st.session_state.get("workspace")  # Here a click can end the run.
        self.shows_plan = True
        return self.workspace.refresh_plan()


@contextmanager
def screen() -> Iterator[Screen]:
    """Every page runs inside this, as a deep link can reach a page without the entry script."""
    if not st.session_state.get("navigated"):
        navigate()
        st.stop()
    st.html(Path(__file__).with_name("style.css"))
    if not access.admit_visitor():
        st.stop()
    workspace = _workspace()
    if destination := st.session_state.pop("go_to", None):
        st.switch_page(page_of(destination))
    if not workspace.demo and st.query_params.get("day") != workspace.day_id:
        st.query_params["day"] = workspace.day_id
    workspace.catch_up()
    arrivals = workspace.arrivals
    current = Screen(workspace, _header(workspace), st.container())
    try:
        yield current
    except ServiceError as error:
        with current.notices:
            _offer_straight_lines(workspace, error)
    except VspaError as error:
        with current.notices:
            note(f"{error}.", "error")
            st.page_link(page_of("settings"), label="Open the settings", icon=":material/settings:")
    finally:
        workspace.save()
    if current.shows_plan and workspace.day.current_plan:
        workspace.searches.start(workspace.day)
    with current.notices:
        _notices(workspace)
    forget_presses()
    _keep_up(workspace, arrivals)


@st.fragment(run_every=_KEEP_UP_S)
def _keep_up(workspace: Workspace, arrivals_drawn: int) -> None:
    """Draws the page again when another tab has saved this day, or the clock has moved Now."""
    if workspace.arrivals != arrivals_drawn or workspace.is_behind():
        st.rerun()


def go_to(name: str) -> None:
    """For callbacks, which cannot switch pages themselves."""
    st.session_state["go_to"] = name


def _header(workspace: Workspace) -> DeltaGenerator:
    history = workspace.history
    with st.container(horizontal=True, vertical_alignment="center"):
        words(workspace.day.name, "title")
        status = st.container(width="content")
        for label, icon, steps, action in (
            ("Undo", "undo", history.past, workspace.undo),
            ("Redo", "redo", history.future, workspace.redo),
        ):
            st.button(
                label,
                icon=f":material/{icon}:",
                disabled=not steps,
                on_click=action,
                help=f"{label} the {steps[-1].label}" if steps else None,
                key=icon,
            )
        access.logout_button()
    return status


def _offer_straight_lines(workspace: Workspace, error: ServiceError) -> None:
    note(f"{error}. Nothing was changed.", "error")
    with st.container(horizontal=True):
        st.button("Try again", type="primary")
        st.button(
            "Plan on straight lines instead",
            on_click=workspace.change_settings,
            args=(
                "switch to straight lines",
                lambda s: replace(s, travel=replace(s.travel, osrm_url=None)),
            ),
        )


def _notices(workspace: Workspace) -> None:
    if workspace.message:
        note(workspace.message, "error")
        # The note may be scrolled out of sight.
        st.toast(code(workspace.message), icon=":material/error:", duration="long")
        workspace.message = ""
    if workspace.set_aside:
        note(f"{workspace.set_aside[1]}. This is the saved day.", "warning")
        with st.container(horizontal=True):
            st.button("OK", on_click=setattr, args=(workspace, "set_aside", None), type="primary")
            st.button("Keep mine as a copy", on_click=workspace.keep_as_copy)
    if workspace.was_deleted:
        note(f"{workspace.save_problem}, so nothing here is saved.", "warning")
        with st.container(horizontal=True):
            st.button("Keep it as a copy", on_click=workspace.keep_as_copy, type="primary")
            st.button("Open another day", on_click=workspace.open_another)
    elif problem := workspace.store_problem or workspace.save_problem:
        note(
            f"Not saved: {problem}. Your work stays on this screen; download it to keep it.",
            "error",
        )
        day = workspace.day
        download("Download this day", day, ".vspa.json", lambda: day_bytes(day))
