"""Adding and moving pickups on the map."""

from statistics import median_low

import streamlit as st

from vspa_app.screens.common.text import note, words
from vspa_app.screens.plan.views import view_bounds
from vspa_app.screens.settings.sites import parse_place, place_text
from vspa_app.state.workspace import Workspace
from vspa_app.views.folium_map import MapEvent, show_map
from vspa_app.views.palette import GREEN
from vspa_app.views.scenes import bookings_scene
from vspa_core.addresses.book import KnownPlace, address_key, from_book
from vspa_core.day.day import Day
from vspa_core.day.edits import with_table
from vspa_core.errors import InputError
from vspa_core.files.bookings.mends import place_cells, time_cell
from vspa_core.files.bookings.reading import read_table
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.place import Place

_TIMES = {
    "flight_time": "Flight time",
    "arrive_by": "At the airport by",
    "pickup_time": "Pickup time",
}


def _learn(workspace: Workspace, address: str, place: Place) -> None:
    if address:
        with workspace.reporting():
            workspace.store.remember([KnownPlace(address, place, pinned=True)])


def drop_pin(workspace: Workspace, booking_id: str, place: Place) -> None:
    """The address book learns the place, and so do the day's unsure rows with the same address."""
    day = workspace.day
    if (record := day.table.records.get(booking_id)) is None:
        return
    address = record.get("address", "")
    _learn(workspace, address, place)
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


def _add_booking(workspace: Workspace) -> None:
    state, day = st.session_state, workspace.day
    typed = {
        f: str(state[f"new_{f}"]).strip() for f in ("id", "name", "phone", "address", "passengers")
    }
    record = typed | {
        "id": typed["id"] or day.table.free_id("N"),
        state["new_time_kind"]: state["new_time"].strip(),
    }
    with workspace.reporting():
        if record["id"] in day.table.records:
            raise InputError(f"Another booking has the id {record['id']}")
        if state["new_place"].strip():
            place = parse_place(state["new_place"], on_globe=day.settings.on_globe)
            record |= place_cells(place, day.settings)
            _learn(workspace, record["address"], place)
        for problem in read_table(BookingTable().changed({}, [record]), day.settings).problems:
            if problem.mend is None:
                raise InputError(f"{_TIMES.get(problem.column, problem.column)}: {problem.message}")
        table = from_book(day.table.changed({}, [record]), workspace.store, day.settings)
        workspace.edit("new booking", lambda d: with_table(d, table))
        workspace.selected = record["id"]
        _close_form()


def _close_form() -> None:
    st.session_state.update(adding=False, new_pin=None)


def _usual_arrival(day: Day) -> str:
    ends = [booking.desired_until for booking in day.reading.bookings]
    return time_cell(median_low(ends).replace(tzinfo=None, second=0)) if ends else "09:00"


def new_booking_form(workspace: Workspace) -> None:
    day = workspace.day
    with st.form("new_booking"):
        words("New booking", "strong")
        first, second = st.columns([1.2, 2, 2, 1.2]), st.columns([2.4, 2, 2, 2])
        first[0].text_input("Id", placeholder=day.table.free_id("N"), key="new_id")
        first[1].text_input("Name", key="new_name")
        first[2].text_input("Phone", key="new_phone")
        first[3].number_input("Passengers", 1, 99, key="new_passengers")
        second[0].text_input("Address", key="new_address")
        second[1].text_input("Place", placeholder="Click the map", key="new_place")
        second[2].selectbox(
            "Known time", list(_TIMES), index=1, format_func=_TIMES.__getitem__, key="new_time_kind"
        )
        second[3].text_input("Time", _usual_arrival(day), key="new_time")
        with st.container(horizontal=True):
            st.form_submit_button(
                "Add the booking", type="primary", on_click=_add_booking, args=(workspace,)
            )
            st.form_submit_button("Cancel", on_click=_close_form)
