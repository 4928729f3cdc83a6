"""Placing rows that have only an address: from the map file at once, from a server on request."""

from functools import lru_cache

import streamlit as st

from vspa_app.screens.bookings.pins import drop_pin
from vspa_app.screens.common.frame import page_of
from vspa_app.screens.common.progress import follow
from vspa_app.screens.common.reruns import pressed
from vspa_app.screens.common.text import code, note
from vspa_app.state.jobs import Job
from vspa_app.state.workspace import Workspace
from vspa_app.views.background import map_file_state, show_indexing
from vspa_core.addresses.book import KnownPlace, address_key, from_book, with_places
from vspa_core.addresses.geocoder import Lookup, geocode, notice
from vspa_core.addresses.locating import distinct_addresses, on_map
from vspa_core.addresses.search import Answer, search
from vspa_core.day.edits import with_table
from vspa_core.mapfile.index import MapIndex

_Progress = tuple[int, int, Lookup]
_STEP = 100


def _addresses(count: int) -> str:
    return "1 address" if count == 1 else f"{count:,} addresses"


def address_search(workspace: Workspace) -> None:
    _apply_lookup(workspace)
    settings = workspace.day.settings
    if not distinct_addresses(workspace.day.table):
        return
    if state := map_file_state(settings):
        if state.running:
            show_indexing(state)
            return
        if state.index:
            _search_map(workspace, state.index)
        else:
            note(f"{state.error}.", "error")
    addresses = distinct_addresses(workspace.day.table)
    if settings.geocoding.enabled and settings.on_globe:
        _ask_server(workspace, addresses)
    elif state and state.index:
        note(
            f"No place is known for {_addresses(len(addresses))}, and the map file has no close "
            "match. Choose a place below, correct the address, or use the map."
        )
    else:
        note(
            f"No place is known for {_addresses(len(addresses))}. Use the map, or choose a map "
            "file in Settings to search for addresses on this computer."
        )
        st.page_link(page_of("settings"), label="Open the settings", icon=":material/settings:")


def _search_map(workspace: Workspace, index: MapIndex) -> None:
    """Misses are remembered, and an undone search is not made again while it can be redone."""
    day, misses = workspace.day, st.session_state.setdefault("map_misses", set())
    wanted = [text for text in distinct_addresses(day.table) if (index, text) not in misses]
    if not wanted or (
        workspace.history.future
        and not st.button(f"Find {_addresses(len(wanted))} in the map file", type="primary")
    ):
        return
    found: dict[str, KnownPlace] = {}
    bar = st.empty()
    for first in range(0, len(wanted), _STEP):
        bar.progress(first / len(wanted), "Searching the map file")
        found |= on_map(index, wanted[first : first + _STEP])
    bar.empty()
    found |= workspace.store.places({*map(address_key, wanted)})
    table = with_places(day.table, found, day.settings)
    misses.update((index, text) for text in distinct_addresses(table))
    if table is not day.table:
        workspace.edit(
            "address search", lambda d: with_table(d, with_places(d.table, found, d.settings))
        )
        if workspace.day is not day:
            st.rerun()


@lru_cache(maxsize=200)
def _answer(index: MapIndex, address: str) -> Answer:
    return next(search(index, [address]))


def place_choices(workspace: Workspace, booking_id: str, key: str) -> None:
    """Offers the map file's matches for one row. The address book learns the one chosen."""
    state = map_file_state(workspace.day.settings)
    address = workspace.day.table.records.get(booking_id, {}).get("address", "")
    if not (state and state.index and address):
        return
    answer = _answer(state.index, address)
    if len(answer.choices) <= answer.likely:
        return
    with (
        st.popover("Choose", key=f"{key} choices {booking_id}"),
        st.container(key=f"matches {key}", gap=None),
    ):
        for number, choice in enumerate(answer.choices):
            st.button(
                code(choice.label),
                key=f"{key} choice {number}",
                type="tertiary",
                icon=":material/location_on:",
                on_click=drop_pin,
                args=(workspace, booking_id, choice.place),
            )


def _apply_lookup(workspace: Workspace) -> None:
    job = workspace.studies.lookups.get(workspace.day_id)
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


def _ask_server(workspace: Workspace, addresses: list[str]) -> None:
    slot, day = workspace.studies.lookups, workspace.day

    def work(running: Job[_Progress]) -> _Progress:
        lookup = geocode(
            distinct_addresses(from_book(day.table, workspace.store, day.settings)),
            day.settings,
            on_found=lambda place: workspace.store.remember([place]),
            on_progress=lambda done, total: running.publish((done, total, Lookup())),
            cancel=running.cancel,
        )
        return 1, 1, lookup

    job = slot.get(workspace.day_id)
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
    note(notice(day.settings, len(addresses)))
    if pressed(f"Look up {_addresses(len(addresses))}", type="primary"):
        slot.ensure(workspace.day_id, work, again=True)
        st.rerun()


def _lookup_progress(job: Job[_Progress]) -> None:
    done, total, _ = job.latest or (0, 1, None)
    st.progress(done / total, f"Looking up address {done + 1} of {total}")
    st.button("Stop", on_click=job.stop, key="stop_lookup")
