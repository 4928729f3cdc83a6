"""The settings as a form. It fills in the settings file's keys, for that file's reader."""

import re
import zlib
from collections.abc import Mapping
from typing import Any
from zoneinfo import available_timezones

import pandas as pd
import streamlit as st

from vspa_app.screens.common.text import note
from vspa_app.state.workspace import Workspace
from vspa_core.errors import InputError
from vspa_core.files.bookings import cells
from vspa_core.files.settings_file import document_of, settings_from

Document = dict[str, Any]
_ZONES = ["", *sorted(available_timezones())]
_FLEET_COLUMNS = {
    "name": "Type",
    "seats": "Seats",
    "fixed_cost": "Fixed cost",
    "cost_per_km": "Cost per km",
    "count": "Count",
    "shift": "Shift",
}


def _number(label: str, text: str) -> float:
    try:
        value = cells.number(text)
    except ValueError as error:
        raise InputError(f'{label}: "{text}" {error}') from error
    return int(value) if value.is_integer() else value


class _Fields:
    """Draws widgets for one table of the document, and writes their values back."""

    def __init__(self, section: Document, key: str) -> None:
        self._section, self._key = section, key

    def number(self, name: str, label: str, **more: Any) -> None:
        self._section[name] = st.number_input(
            label, value=float(self._section[name]), format="%g", key=self._key + name, **more
        )

    def flag(self, name: str, label: str, **more: Any) -> None:
        self._section[name] = st.toggle(label, self._section[name], key=self._key + name, **more)

    def text(self, name: str, label: str, **more: Any) -> None:
        self._section[name] = st.text_input(
            label, self._section.get(name, ""), key=self._key + name, **more
        ).strip()

    def numbers(self, name: str, label: str, **more: Any) -> None:
        self._section[name] = " ".join(f"{value:g}" for value in self._section.get(name, ()))
        self.text(name, label, **more)

    def choice(self, name: str, label: str, options: Mapping[str | None, str]) -> None:
        values = list(options)
        chosen = values.index(self._section.get(name))
        self._section[name] = values[
            st.selectbox(
                label,
                range(len(values)),
                chosen,
                lambda n: options[values[n]],
                key=self._key + name,
            )
        ]


def _fleet(document: Document, key: str) -> None:
    st.subheader("Fleet")
    rows = [
        {
            label: "-".join(kind[name])
            if name == "shift" and name in kind
            else str(kind.get(name, ""))
            for name, label in _FLEET_COLUMNS.items()
        }
        for kind in document["fleet"]
    ]
    edited = st.data_editor(
        pd.DataFrame(rows, dtype="string"),
        num_rows="dynamic",
        hide_index=True,
        key=f"{key} fleet",
        placeholder="",
    )
    document["fleet"] = edited.fillna("").to_dict("records")
    st.caption(
        "An empty count means as many as needed. A shift such as 05:00-14:00 recurs daily; an "
        "empty one means all day."
    )
    operation = _Fields(document["operation"], key)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        operation.flag("reuse_vehicles", "Vehicles make several trips")
        operation.flag("return_to_depot", "Count the drive back to the depot")
        operation.number("turnaround_min", "Turnaround at the airport (min)", step=1.0, width=240)


def _travel(document: Document, key: str, *, demo: bool) -> None:
    st.subheader("Roads and time")
    travel = _Fields(document["travel"], key)
    with st.container(horizontal=True):
        travel.number("speed_kmh", "Speed (km/h)", step=1.0)
        travel.number("road_factor", "Road km per straight km", step=0.05)
        travel.number("boarding_min", "Boarding at each stop (min)", step=0.5)
        travel.number(
            "buffer_percent", "Safety buffer (%)", step=5.0, help="Added to every driving time."
        )
    with st.container(horizontal=True):
        travel.numbers(
            "speed_by_hour",
            "Speeds by hour (km/h)",
            placeholder="24 numbers from midnight, or empty",
        )
        travel.numbers(
            "slowdown_by_hour",
            "Slow-down by hour",
            placeholder="24 factors on driving time, or empty",
        )
    with st.container(horizontal=True):
        travel.text(
            "osrm_url",
            "Road server (OSRM)",
            placeholder="Empty: straight lines",
            disabled=demo,
            help="`vspa roads REGION.osm.pbf` starts one at http://127.0.0.1:5000.",
        )
        travel.number("max_snap_km", "Farthest a pickup may be from a road (km)", step=0.1)


def _reading(document: Document, key: str, *, demo: bool) -> None:
    st.subheader("Flights, files and addresses")
    check_in, importing = _Fields(document["check_in"], key), _Fields(document["import"], key)
    with st.container(horizontal=True):
        check_in.numbers("desired_minutes_before", "Desired arrival, minutes before the flight")
        check_in.numbers("limit_minutes_before", "Outer limits, minutes before the flight")
    with st.container(horizontal=True):
        importing.choice(
            "coordinates",
            "Bookings' coordinates",
            {"wgs84": "WGS-84 (GPS)", "gcj02": "GCJ-02 (Chinese maps)"},
        )
        importing.choice(
            "date_order",
            "03/04/2026 means",
            {None: "Ask", "day_first": "3 April", "month_first": "4 March"},
        )
        importing.choice(
            "repeated_time",
            "A time that happens twice",
            {None: "Ask", "first": "The first", "second": "The second"},
        )
        importing.choice(
            "skipped_time",
            "A time that the clocks skip",
            {None: "Ask", "earlier": "An hour earlier", "later": "An hour later"},
        )
    geocoding = _Fields(document["geocoding"], key)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        geocoding.flag(
            "enabled",
            "Search for addresses",
            disabled=demo,
            help="Sends passengers' addresses to the address server.",
        )
        geocoding.text("url", "Address server (Nominatim)", disabled=demo)
        _Fields(document["display"], key).text(
            "tile_url", "Background map tiles", placeholder="Empty: none", disabled=demo
        )


def _parsed(document: Document) -> Document:
    """Turns what was typed as text into the file's numbers and lists."""
    for section, names in (
        ("travel", ("speed_by_hour", "slowdown_by_hour")),
        ("check_in", tuple(document["check_in"])),
    ):
        for name in names:
            parts = (
                re.split(r"[;,]?\s+|;", text)
                if " " in (text := document[section][name].strip("[] "))
                else text.split(",")
            )
            document[section][name] = [_number(name, part) for part in parts if part] or None
    fleet = []
    for row in document["fleet"]:
        if typed := {
            name: row[label].strip() for name, label in _FLEET_COLUMNS.items() if row[label].strip()
        }:
            kind: Document = {
                n: _number(_FLEET_COLUMNS[n], t)
                for n, t in typed.items()
                if n not in ("name", "shift")
            }
            shift = (
                {"shift": re.split(r"\s*(?:-|–|to)\s*", typed["shift"])} if "shift" in typed else {}
            )
            fleet.append({"name": typed.get("name", ""), **kind, **shift})
    return {**document, "fleet": fleet}


def settings_form(workspace: Workspace) -> None:
    document = document_of(workspace.day.settings)
    key = f"{workspace.day_id} {zlib.crc32(repr({**document, 'depot': 0, 'airport': 0}).encode())} "
    with st.form(key):
        with st.container(horizontal=True):
            document["date"] = st.date_input(
                "Date, for times that give none", document.get("date"), key=f"{key}date"
            )
            zones = (
                _ZONES
                if document.get("timezone", "") in _ZONES
                else [document["timezone"], *_ZONES]
            )
            document["timezone"] = st.selectbox(
                "Time zone",
                zones,
                zones.index(document.get("timezone", "")),
                lambda z: z or "None: plain clock times",
                key=f"{key}zone",
            )
            _Fields(document, key).text("currency", "Currency", max_chars=8)
        _fleet(document, key)
        _travel(document, key, demo=workspace.demo)
        _reading(document, key, demo=workspace.demo)
        if st.form_submit_button("Apply the settings", type="primary"):
            try:
                settings = settings_from(_parsed(document))
            except InputError as error:
                note(f"{error}. Nothing was changed.", "error")
                return
            workspace.change_settings("change of settings", lambda _: settings)
            st.session_state["settings_applied"] = True
            st.rerun()
        if st.session_state.pop("settings_applied", False):
            note("Applied. The plan follows.", "good")
