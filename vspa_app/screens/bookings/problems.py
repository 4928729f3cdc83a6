"""What is wrong with the day's rows, each with its mend."""

from functools import partial

import streamlit as st

from vspa_app.screens.bookings.addresses import place_choices
from vspa_app.screens.bookings.columns import heading, problem_words
from vspa_app.screens.bookings.pins import drop_pin
from vspa_app.screens.common.text import counted, note, table, words
from vspa_app.state.workspace import Workspace
from vspa_core.day.day import Day
from vspa_core.day.edits import cancel, with_table
from vspa_core.errors import Question
from vspa_core.files.bookings.mends import split_party, swap_coordinates
from vspa_core.files.bookings.row_reader import RowProblem
from vspa_core.files.bookings.sense import odd_bookings, odd_pickups
from vspa_core.model.settings import Settings

_MOST_LISTED = 8


def _mend_button(workspace: Workspace, problem: RowProblem, key: str) -> None:
    booking_id, edit = problem.booking_id, workspace.edit
    if problem.mend == "swap":
        st.button(
            "Swap them",
            key=key,
            on_click=edit,
            args=("swap", lambda d: with_table(d, swap_coordinates(d.table, [booking_id]))),
        )
    elif problem.mend == "split":
        st.button(
            "Split the party",
            key=key,
            on_click=edit,
            args=(
                "split",
                lambda d: with_table(d, split_party(d.table, booking_id, d.settings.most_seats)),
            ),
        )
    elif problem.mend == "accept":
        sure = {booking_id: {"row_doubt": ""}}
        st.button(
            "Plan it as it is",
            key=key,
            on_click=edit,
            args=("mend", lambda d: with_table(d, d.table.changed(sure))),
        )
        st.button(
            "It needs no ride",
            key=f"{key} cancel",
            on_click=edit,
            args=("cancellation", lambda d: cancel(d, [booking_id])),
        )
    elif problem.mend == "place":
        place_choices(workspace, booking_id, key)
        if booking := workspace.day.reading.by_id.get(booking_id):
            pin = workspace, booking_id, booking.place
            st.button("It is right", key=f"{key} right", on_click=drop_pin, args=pin)
        st.button(
            "Place on the map",
            key=key,
            on_click=st.session_state.update,
            kwargs={"placing": booking_id},
        )


def _mend_all(day: Day, mend: str) -> Day:
    ids, rows = [p.booking_id for p in day.reading.problems if p.mend == mend], day.table
    if mend == "swap":
        return with_table(day, swap_coordinates(rows, ids))
    for booking_id in ids:
        rows = split_party(rows, booking_id, day.settings.most_seats)
    return with_table(day, rows)


def _ask(workspace: Workspace, question: Question) -> None:
    note(question.text, "warning")
    with st.container(horizontal=True):
        for value, meaning in question.answers.items():
            change = partial(Settings.with_answer, setting=question.setting, answer=value)
            st.button(meaning, on_click=workspace.change_settings, args=("answer", change))


def _counts(problems: list[RowProblem], remarks: list[str]) -> str:
    waiting = len({problem.booking_id for problem in problems if problem.blocking})
    warnings = sum(not problem.blocking for problem in problems) + len(remarks)
    parts = [f"{counted(waiting, 'booking')} cannot be planned yet"] * bool(waiting)
    return "; ".join(parts + [counted(warnings, "warning")] * bool(warnings))


def problem_list(workspace: Workspace) -> None:
    day = workspace.day
    for question in day.reading.questions:
        _ask(workspace, question)
    problems = sorted(day.reading.problems, key=lambda problem: not problem.blocking)
    remarks = odd_bookings(day.reading)
    if plan := day.current_plan:
        remarks += odd_pickups(day.table, plan, day.settings)
    if not problems and not remarks:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        words(_counts(problems, remarks), "strong")
        for mend, label in (("swap", "Swap all"), ("split", "Split all large parties")):
            if sum(problem.mend == mend for problem in problems) > 1:
                change = partial(_mend_all, mend=mend)
                st.button(label, on_click=workspace.edit, args=(mend, change))
    for number, problem in enumerate(problems[:_MOST_LISTED]):
        where = f"{problem.booking_id} (row {problem.line})"
        words(f"{'✖' if problem.blocking else '⚠'} {where} · {problem_words(problem)}")
        if problem.mend:
            with st.container(horizontal=True, gap="xsmall"):
                _mend_button(workspace, problem, f"mend {number}")
    for remark in remarks:
        words(f"⚠ {remark}")
    if len(problems) > _MOST_LISTED:
        with st.expander("All problems"):
            table(
                [
                    {
                        "Row": p.line,
                        "Booking": p.booking_id,
                        "Column": heading(p.column),
                        "Problem": p.message,
                    }
                    for p in problems
                ]
            )
