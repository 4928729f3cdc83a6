"""What is wrong with the day's rows, each with its mend, and the search for addresses."""

from functools import partial

import streamlit as st

from vspa_app.screens.bookings.pins import drop_pin
from vspa_app.screens.common.progress import follow
from vspa_app.screens.common.text import counted, note, table, words
from vspa_app.state.jobs import Job
from vspa_app.state.workspace import Workspace
from vspa_core.addresses.book import address_key, from_book, unplaced_addresses, with_places
from vspa_core.addresses.geocoder import Lookup, geocode
from vspa_core.day.day import Day
from vspa_core.day.edits import with_table
from vspa_core.errors import Question
from vspa_core.files.bookings.mends import split_party, swap_coordinates
from vspa_core.files.bookings.row_reader import RowProblem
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
    elif problem.mend == "place":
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


def problem_list(workspace: Workspace) -> None:
    reading = workspace.day.reading
    for question in reading.questions:
        _ask(workspace, question)
    if not (problems := sorted(reading.problems, key=lambda problem: not problem.blocking)):
        return
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            words(
                f"{counted(len(problems), 'problem')}; {counted(len(reading.unusable), 'booking')} "
                "cannot be planned yet",
                "strong",
            )
            for mend, label in (("swap", "Swap all"), ("split", "Split all large parties")):
                if sum(problem.mend == mend for problem in problems) > 1:
                    st.button(
                        label,
                        on_click=workspace.edit,
                        args=(mend, lambda d, m=mend: _mend_all(d, m)),
                    )
        for number, problem in enumerate(problems[:_MOST_LISTED]):
            with st.container(horizontal=True, vertical_alignment="center"):
                words(
                    f"{'✖' if problem.blocking else '⚠'} {problem.booking_id} · "
                    f"{problem.describe()}"
                )
                _mend_button(workspace, problem, f"mend {number}")
        if len(problems) > _MOST_LISTED:
            with st.expander("All problems"):
                table(
                    [
                        {
                            "Row": p.line,
                            "Booking": p.booking_id,
                            "Column": p.column,
                            "Problem": p.message,
                        }
                        for p in problems
                    ]
                )


def address_search(workspace: Workspace) -> None:
    slot, key, settings = workspace.studies.lookups, workspace.day_id, workspace.day.settings
    job = slot.get(key)
    if job and not job.active and st.session_state.get("lookup_applied") is not job:
        st.session_state["lookup_applied"] = job
        found = job.latest[2].found if job.latest else {}
        workspace.edit(
            "address search",
            lambda d: with_table(
                d, from_book(with_places(d.table, found, d.settings), workspace.store, d.settings)
            ),
        )
        st.rerun()
    table_now = workspace.day.table
    if not (
        addresses := list(
            {address_key(a): a for a in unplaced_addresses(table_now).values()}.values()
        )
    ):
        return
    unplaced = "1 address" if len(addresses) == 1 else f"{len(addresses):,} addresses"
    if not (settings.geocoding.enabled and settings.on_globe):
        note(
            f"No place is known for {unplaced}. Use the map, or turn on the "
            "address search in Settings."
        )
        return

    def work(running: Job[tuple[int, int, Lookup]]) -> tuple[int, int, Lookup]:
        known = workspace.store.places({*map(address_key, addresses)})
        lookup = geocode(
            unplaced_addresses(with_places(table_now, known, settings)).values(),
            settings,
            on_found=lambda place: workspace.store.remember([place]),
            on_progress=lambda done, total: running.publish((done, total, Lookup())),
            cancel=running.cancel,
        )
        return 1, 1, lookup

    if job and job.active:
        follow(workspace, [job], lambda: _lookup_progress(job), 1.0)
        return
    if job and job.latest:
        lookup = job.latest[2]
        causes = [f"{address}: {cause}" for address, cause in lookup.failed.items()]
        if lines := [*filter(None, [lookup.stopped]), *causes[:5]]:
            note("\n".join(lines), "warning")
    if job and job.error:
        note(job.error, "error")
    sends = "Sends them to the address server, one a second, to search near the airport."
    if st.button(f"Look up {unplaced}", type="primary", help=sends):
        slot.ensure(key, work, again=True)
        st.rerun()


def _lookup_progress(job: Job[tuple[int, int, Lookup]]) -> None:
    done, total, _ = job.latest or (0, 1, None)
    st.progress(done / total, f"Looking up address {done + 1} of {total}")
    st.button("Stop", on_click=job.stop, key="stop_lookup")
