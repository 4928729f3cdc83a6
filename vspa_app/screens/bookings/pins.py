"""Adding and moving pickups on the map."""

import streamlit as st

from vspa_app.screens.common.text import note
from vspa_app.screens.plan.route_map import view_bounds
from vspa_app.screens.settings.sites import place_text
from vspa_app.state.workspace import Workspace
from vspa_app.views.folium_map import MapEvent, show_map
from vspa_app.views.palette import GREEN
from vspa_app.views.scenes import bookings_scene
from vspa_core.addresses.book import KnownPlace, address_key, from_book
from vspa_core.day.edits import with_table
from vspa_core.files.bookings.mends import place_cells
from vspa_core.model.place import Place


def learn_place(workspace: Workspace, address: str, place: Place) -> None:
    if address:
        with workspace.reporting():
            workspace.store.remember([KnownPlace(address, place, pinned=True)])


def drop_pin(workspace: Workspace, booking_id: str, place: Place) -> None:
    """The address book learns the place, and so do the day's unsure rows with the same address."""
    day = workspace.day
    if (record := day.table.records.get(booking_id)) is None:
        return
    address = record.get("address", "")
    learn_place(workspace, address, place)
    unsure = (
        k
        for k, r in day.table.records.items()
        if address and r.get("place_doubt") and address_key(r["address"]) == address_key(address)
    )
    table = day.table.changed(
        dict.fromkeys([booking_id, *unsure], place_cells(place, day.settings))
    )
    workspace.edit(
        "move of a pin", lambda d: with_table(d, from_book(table, workspace.store, d.settings))
    )


def booking_map(workspace: Workspace, height: int) -> None:
    state, day = st.session_state, workspace.day

    def handle(event: MapEvent) -> None:
        if event.kind == "pick":
            workspace.selected = event.id
        elif event.place and (moved := event.id or state.pop("placing", None)):
            drop_pin(workspace, moved, event.place)
        elif event.place:
            state["new_place"], state["adding"] = place_text(event.place), True
            state["new_pin"] = event.place

    if (placing := state.get("placing")) in day.table.records:
        note(
            f"Click the map where {placing} is collected. "
            f"{day.table.records[placing].get('address', '')}"
        )
    else:
        state.pop("placing", None)
        st.caption("Click the map to add a pickup; drag one to move it.")
    scene = bookings_scene(day.reading.bookings, day.settings, workspace.selected)
    if state.get("adding") and type(pin := state.get("new_pin")) is type(
        day.settings.airport.place
    ):
        scene.pin(pin, GREEN, label="+", radius=10, ring=True)
    show_map(scene, view_bounds(workspace), key="bookings_map", height=height, on_event=handle)
