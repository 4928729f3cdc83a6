"""Choosing the airport and the depot."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from statistics import median
from typing import Any

import airportsdata
import streamlit as st

from vspa_app.screens.common.text import mirror, note
from vspa_app.state.workspace import Workspace
from vspa_app.views.folium_map import MapEvent, show_map
from vspa_app.views.palette import BLUE
from vspa_app.views.scenes import Bounds, Scene, at, bounds_of, place_at
from vspa_core.errors import InputError
from vspa_core.files.bookings import cells
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import parse_settings
from vspa_core.model.place import GeoPoint, Place, PlanePoint, straight_km
from vspa_core.model.screening import place_fault
from vspa_core.model.settings import Settings, Site, Travel

_FAR_KM = 150
_CITY_TRAVEL = Travel(speed_kmh=35, road_factor=1.4)


def parse_place(text: str, *, on_globe: bool) -> Place:
    try:
        first, second = cells.coordinate_pair(text)
        if on_globe:
            return GeoPoint(cells.degrees(first), cells.degrees(second))
        return PlanePoint(cells.number(first), cells.number(second))
    except ValueError as error:
        shape = "latitude, longitude such as 52.36, 13.51" if on_globe else "x, y such as 15, 7"
        raise InputError(f'"{text}" is no place. Type {shape}') from error


def place_text(place: Place) -> str:
    return (
        f"{place.lat}, {place.lon}" if isinstance(place, GeoPoint) else f"{place.x:g}, {place.y:g}"
    )


def site_editor(
    settings: Settings,
    pickups: Sequence[Place],
    bounds: Bounds,
    key: str,
    on_change: Callable[[Callable[[Settings], Settings]], None],
) -> None:
    """`on_change` gets a function that makes the change, and may raise InputError."""
    state = st.session_state

    def with_site(current: Settings, name: str, site: Site) -> Settings:
        return replace(current, depot=site) if name == "depot" else replace(current, airport=site)

    def typed(name: str) -> None:
        text, label = state[f"{key} {name} place"], state[f"{key} {name} name"]
        on_change(lambda s: with_site(s, name, Site(parse_place(text, on_globe=s.on_globe), label)))

    def clicked(event: MapEvent) -> None:
        name, place = state[f"{key} moves"].lower(), event.place
        if place:
            on_change(lambda s: with_site(s, name, replace(getattr(s, name), place=place)))

    fields, canvas = st.columns([2, 3])
    with fields:
        for name in ("airport", "depot"):
            site, (left, right) = getattr(settings, name), st.columns(2)
            left.text_input(
                name.title(),
                **mirror(f"{key} {name} name", site.name),
                on_change=typed,
                args=(name,),
            )
            right.text_input(
                f"{name.title()}'s {'latitude, longitude' if settings.on_globe else 'x, y in km'}",
                **mirror(f"{key} {name} place", place_text(site.place)),
                on_change=typed,
                args=(name,),
            )
        st.radio(
            "A click on the map places the",
            ("Depot", "Airport"),
            horizontal=True,
            key=f"{key} moves",
        )
    with canvas:
        scene = Scene(settings)
        for place in pickups[:1000]:
            scene.pin(place, BLUE, radius=3, opacity=0.6, hover=None)
        show_map(scene, bounds, key=f"{key} map", height=280, on_event=clicked)


def places_in(table: BookingTable) -> list[Place]:
    places = []
    on_globe = "lat" in table.columns
    for record in table.records.values():
        pair = (record.get(column, "") for column in (("lat", "lon") if on_globe else ("x", "y")))
        try:
            places.append(parse_place(";".join(pair), on_globe=on_globe))
        except InputError:
            continue
    return [place for place in places if place != GeoPoint(0, 0)]


def _centre(places: Sequence[Place]) -> Place:
    north, east = (median(side) for side in zip(*map(at, places), strict=True))
    return place_at(round(north, 4), round(east, 4), on_globe=isinstance(places[0], GeoPoint))


def lie_elsewhere(places: Sequence[Place], settings: Settings) -> bool:
    """A whole file with its coordinates swapped is not elsewhere; it needs mending."""
    if not places:
        return False
    centre, airport = _centre(places), settings.airport.place
    if type(centre) is not type(airport):
        return True
    if isinstance(centre, GeoPoint) and abs(centre.lon) <= 90:
        swapped = GeoPoint(centre.lon, centre.lat)
        return min(straight_km(centre, airport), straight_km(swapped, airport)) > _FAR_KM
    return straight_km(centre, airport) > _FAR_KM


@cache
def _nearest_airports(centre: GeoPoint) -> dict[str, tuple[Site, str]]:
    """By label, each with its time zone. Heliports and the like are left out."""
    airports = [
        a
        for a in airportsdata.load("IATA").values()
        if not any(w in a["name"] for w in ("Heli", "Seaplane"))
    ]
    airports.sort(key=lambda a: straight_km(centre, GeoPoint(a["lat"], a["lon"])))
    return {
        f"{a['iata']} · {a['name']}": (Site(GeoPoint(a["lat"], a["lon"]), a["name"]), a["tz"])
        for a in airports[:8]
    }


def ask_for_sites(places: Sequence[Place], current: Settings, key: str) -> Settings | None:
    """The settings for bookings in another town, once the dispatcher has given them."""
    centre, state = _centre(places), st.session_state
    note(
        "These bookings lie far from this day's airport. Which airport and depot are they for?",
        "warning",
    )
    left, right = st.columns(2)
    if file := right.file_uploader("Or load their settings (TOML)", key=f"{key} toml"):
        loaded = parse_settings(file.getvalue())
        if lie_elsewhere(places, loaded):
            raise InputError("The airport in these settings is far from the bookings too")
        return loaded
    kept: dict[str, Any] = {
        "importing": current.importing,
        "display": current.display,
        "geocoding": current.geocoding,
    }
    choice = ""
    if isinstance(centre, GeoPoint):
        airports = _nearest_airports(centre)
        choice = (
            left.selectbox("Airport nearby", list(airports), index=None, key=f"{key} nearby") or ""
        )
        if not choice:
            return None
        airport, zone = airports[choice]
        start = Settings(
            depot=Site(centre), airport=airport, timezone=zone, travel=_CITY_TRAVEL, **kept
        )
    else:
        start = Settings(
            depot=Site(PlanePoint(1, 5)),
            airport=Site(PlanePoint(15, 7)),
            travel=Travel(speed_kmh=72),
            **kept,
        )
    draft_key = f"{key} draft {choice}"

    def change(make: Callable[[Settings], Settings]) -> None:
        try:
            state[draft_key] = make(state[draft_key])
        except InputError as error:
            state["workspace"].message = str(error)

    site_editor(state.setdefault(draft_key, start), places, bounds_of(places, start), key, change)
    st.caption(
        "Check the depot. The new day starts with plain cars and speeds; set your own on the "
        "Settings screen."
    )
    draft: Settings = state[draft_key]
    return draft


def sites_of_day(workspace: Workspace) -> None:
    settings, places = workspace.day.settings, places_in(workspace.day.table)
    near = [place for place in places if not place_fault(place, settings)]
    key = workspace.day_id, settings.on_globe, round(at(settings.airport.place)[0]), len(near) > 0
    if st.session_state.get("sites_view", [None])[0] != key:
        st.session_state["sites_view"] = key, bounds_of(near, settings)
    change = partial(workspace.change_settings, "move of a site")
    site_editor(settings, near, st.session_state["sites_view"][1], "sites", change)
