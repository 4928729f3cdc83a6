"""The form for a booking that comes by phone."""

from collections import Counter
from datetime import date
from statistics import median_low

import streamlit as st

from vspa_app.screens.bookings.columns import problem_words
from vspa_app.screens.bookings.pins import learn_place
from vspa_app.screens.common.text import words
from vspa_app.screens.settings.sites import parse_place
from vspa_app.state.workspace import Workspace
from vspa_core.addresses.book import address_key, from_book
from vspa_core.day.day import Day
from vspa_core.day.edits import with_table
from vspa_core.day.flights import flight_numbered
from vspa_core.errors import InputError
from vspa_core.files.bookings.calendar import Calendar
from vspa_core.files.bookings.mends import place_cells, time_cell
from vspa_core.files.bookings.reading import read_table
from vspa_core.files.bookings.table import BookingTable, Record
from vspa_core.model.loads import CARGO, LOADS, SEATS

_WAYS = {"to": "To the airport", "from": "From the airport"}
_TIMES = {
    "flight_time": "Flight time",
    "arrive_by": "At the airport by",
    "pickup_time": "Pickup time",
}
_TYPED = ("id", "name", "phone", "address", "passengers", "flight", "terminal", "notes")


def usual_time_kind(day: Day) -> str:
    """The one that most of the day's rows are planned by."""

    def kind(record: Record) -> str | None:
        given = (name for name in ("arrive_by", "flight_time", "pickup_time") if record.get(name))
        return next(given, "arrive_by" if record.get("desired_until") else None)

    kinds = Counter(filter(None, map(kind, day.table.records.values())))
    return kinds.most_common(1)[0][0] if kinds else "flight_time"


def _usual_date(day: Day) -> date | None:
    dates = [(booking.flight_time or booking.latest).date() for booking in day.reading.bookings]
    return median_low(dates) if dates else None


def _time_cells(day: Day, record: Record, kind: str, text: str) -> Record:
    """With no time typed, that of the day's other bookings on the flight."""
    direction = record["direction"] or "to"
    flight = flight_numbered(day, record["flight"], direction)
    other_way = "from" if direction == "to" else "to"
    other = None if flight else flight_numbered(day, record["flight"], other_way)
    if other and text in ("", *(f"{time:%H:%M}" for time in other.times)):
        raise InputError(f'For {other.number}, the direction is "{_WAYS[other_way]}"')
    if not text:
        if flight is None or len(flight.times) != 1:
            raise InputError(f"{_TIMES[kind]}: type a time, such as 13:30")
        return {"flight_time": time_cell(flight.times[0]), "airport": flight.airport}
    if kind == "arrive_by" and record["direction"] == "from":
        raise InputError("A trip from the airport needs a flight time or a pickup time")
    try:
        # The date is written out, as the settings' own need not be that of the bookings.
        return {kind: time_cell(Calendar(day.table, day.settings).moment(text, _usual_date(day)))}
    except ValueError as error:
        cause = getattr(error, "text", f'"{text}" {error}')
        raise InputError(f"{_TIMES[kind]}: {cause}") from error


def _typed_record(day: Day) -> dict[str, str]:
    state = st.session_state
    record = {field: str(state[f"new_{field}"]).strip() for field in _TYPED}
    record["id"] = record["id"] or day.table.free_id("N")
    if record["id"] in day.table.records:
        raise InputError(f"Another booking has the id {record['id']}")
    two_way = state["new_direction"] == "from" or "direction" in day.table.columns
    record["direction"] = state["new_direction"] if two_way else ""
    record["airport"] = state["new_airport"] if day.settings.other_airports else ""
    record |= {load.carried: str(state[f"new_{load.carried}"] or "") for load in CARGO}
    return record | dict(
        _time_cells(day, record, state["new_time_kind"], state["new_time"].strip())
    )


def _place_of_others(day: Day, address: str) -> Record:
    """Where the day's other bookings at this address are, if they agree and none is in doubt."""
    records, wanted = day.table.records, address_key(address)
    places = {
        booking.place
        for booking in (*day.reading.bookings, *day.reading.cancelled)
        if address_key(booking.address) == wanted and not records[booking.id].get("place_doubt")
    }
    return place_cells(places.pop(), day.settings) if wanted and len(places) == 1 else {}


def _add_booking(workspace: Workspace) -> None:
    day, typed_place = workspace.day, st.session_state["new_place"].strip()
    with workspace.reporting():
        record = _typed_record(day)
        if typed_place:
            place = parse_place(typed_place, on_globe=day.settings.on_globe)
            record |= place_cells(place, day.settings)
            learn_place(workspace, record["address"], place)
        elif record["address"]:
            record |= _place_of_others(day, record["address"])
        else:
            raise InputError("Type an address, or click the door on the map")
        for problem in read_table(BookingTable().changed({}, [record]), day.settings).problems:
            if problem.mend is None and problem.blocking:
                raise InputError(problem_words(problem))
        table = from_book(day.table.changed({}, [record]), workspace.store, day.settings)
        workspace.edit("new booking", lambda d: with_table(d, table))
        if record["id"] in workspace.day.table.records:
            workspace.selected = record["id"]
            _close_form()


def _close_form() -> None:
    st.session_state.update(adding=False, new_pin=None)


def new_booking_form(workspace: Workspace) -> None:
    day, settings = workspace.day, workspace.day.settings
    with st.form("new_booking"):
        words("New booking", "strong")
        name, phone, key = st.columns([3, 3, 1.5])
        name.text_input("Name", key="new_name")
        phone.text_input("Phone", key="new_phone")
        key.text_input("Id", placeholder=day.table.free_id("N"), key="new_id")
        address, place = st.columns([3, 2])
        address.text_input("Address", key="new_address")
        place.text_input("Place", placeholder="Click the map", key="new_place")
        way = st.columns([3, 2, 1.5] if settings.other_airports else [5, 1.5])
        way[0].selectbox(
            "Direction", list(_WAYS), format_func=_WAYS.__getitem__, key="new_direction"
        )
        if airports := {site.code: site.code or site.name for site in settings.airports[1:]}:
            airports = {"": settings.airport.code or settings.airport.name or "Main"} | airports
            way[1].selectbox(
                "Airport", list(airports), format_func=airports.__getitem__, key="new_airport"
            )
        way[-1].text_input("Terminal", key="new_terminal")
        flight, kind, time = st.columns([1.6, 3, 1.9])
        flight.text_input("Flight", key="new_flight")
        usual = list(_TIMES).index(usual_time_kind(day))
        kind.selectbox("Known time", list(_TIMES), usual, _TIMES.__getitem__, key="new_time_kind")
        time.text_input(
            "Time",
            placeholder="13:30",
            help="Leave it empty for a flight that other bookings are on.",
            key="new_time",
        )
        for column, load in zip(st.columns(len(LOADS)), LOADS, strict=True):
            least = int(load is SEATS)
            column.number_input(load.many.capitalize(), least, 99, key=f"new_{load.carried}")
        st.text_input("Notes", placeholder="Notes", label_visibility="collapsed", key="new_notes")
        with st.container(horizontal=True):
            st.form_submit_button(
                "Add the booking", type="primary", on_click=_add_booking, args=(workspace,)
            )
            st.form_submit_button("Cancel", on_click=_close_form)
