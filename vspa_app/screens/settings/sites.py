"""The depot and the airports: their fields, and the map on which they are placed."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import count
from typing import Any

import streamlit as st

from vspa_app.screens.common.text import escaped, note
from vspa_app.screens.settings.airports import REACH_KM, airport_labels, known_airports
from vspa_app.screens.settings.form import Document, Form, Path, get
from vspa_app.screens.settings.parts import zone_and_currency
from vspa_app.views.folium_map import MapEvent, show_map
from vspa_app.views.palette import BLUE
from vspa_app.views.scenes import Scene, at, bounds_of
from vspa_core.errors import InputError
from vspa_core.files.bookings import cells
from vspa_core.files.bookings.coordinates import coordinate_pair
from vspa_core.model.place import GeoPoint, Place, PlanePoint, straight_km
from vspa_core.model.screening import place_fault
from vspa_core.model.settings import Settings, Site

TERMINAL_HINT = (
    "The mark starts in the middle of the airfield, which can be kilometres by road from the "
    "terminal. Click the map where passengers are set down, or type its place."
)
_AIRFIELD_DEGREES = 0.018
_MOST_DOTS = 1000


def parse_place(text: str, *, on_globe: bool) -> Place:
    try:
        first, second = coordinate_pair(text)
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


def sites_of(settings: Settings) -> dict[Path, Site]:
    others = {f"other_airports.{n}": site for n, site in enumerate(settings.other_airports)}
    return {"airport": settings.airport, **others, "depot": settings.depot}


def site_title(path: Path, site: Site) -> str:
    return "Depot" if path == "depot" else site.code or "Airport"


def place_field(form: Form, path: Path, **more: Any) -> None:
    site, on_globe = sites_of(form.settings)[path], form.settings.on_globe

    def write(document: Document, text: str) -> None:
        get(document, path).update(asdict(parse_place(text, on_globe=on_globe)))

    label = f"{site_title(path, site)}'s {'latitude, longitude' if on_globe else 'x, y in km'}"
    st.text_input(**form.field(f"{path} place", label, place_text(site.place), write), **more)


def site_map(form: Form, path: Path, doors: Sequence[Place], height: int) -> None:
    """A click moves the site at `path`. An airport is shown close enough to find its terminal."""
    settings, state, key = form.settings, st.session_state, f"{form.key} map"
    site = sites_of(settings)[path]
    near = [door for door in doors if not place_fault(door, settings)]

    def clicked(event: MapEvent) -> None:
        if place := event.place:
            form.edit("The place", lambda document: get(document, path).update(asdict(place)))
            state[f"{key} clicked"] = place

    # New bounds reset the view, which must stay still under a click.
    subject, shown, bounds = state.get(f"{key} view", (None, None, None))
    if subject != path or site.place not in (shown, state.get(f"{key} clicked")):
        bounds = bounds_of(near, settings)
        if path != "depot" and settings.on_globe:
            reach = (-_AIRFIELD_DEGREES, _AIRFIELD_DEGREES)
            bounds = [[degrees + side for degrees in at(site.place)] for side in reach]
    state[f"{key} view"] = path, site.place, bounds
    scene = Scene(settings)
    for door in near[:_MOST_DOTS]:
        scene.pin(door, BLUE, radius=3, opacity=0.6, hover=None)
    show_map(scene, bounds, key=key, height=height, on_event=clicked)


def _with_main_airport(settings: Settings, code: str) -> Settings:
    """In another town, the depot, the clock and the money go with it."""
    airport = known_airports()[code]
    if straight_km(airport.site.place, settings.airport.place) <= REACH_KM:
        others = tuple(site for site in settings.other_airports if site.code != code)
        return replace(settings, airport=airport.site, other_airports=others)
    return replace(
        settings,
        airport=airport.site,
        other_airports=(),
        depot=Site(airport.site.place),
        timezone=airport.zone,
        currency=airport.currency,
    )


def _airport_finder(form: Form, placing_key: str) -> None:
    state, settings, key = st.session_state, form.settings, f"{form.key} found"

    def add(site: Site) -> None:
        form.save(lambda own: replace(own, other_airports=(*own.other_airports, site)))
        state[placing_key], state[key] = f"other_airports.{len(settings.other_airports)}", None

    def make_main(code: str) -> None:
        form.save(lambda own: _with_main_airport(own, code))
        state[placing_key], state[key] = "airport", None

    if not isinstance(place := settings.airport.place, GeoPoint):
        taken = {site.code for site in settings.airports}
        free = next(f"A{n}" for n in count(2) if f"A{n}" not in taken)
        st.button("Add an airport", on_click=add, args=(Site(place, code=free),))
        return
    labels = airport_labels(place)
    code = st.selectbox(
        "Another airport",
        labels,
        None,
        labels.__getitem__,
        key,
        placeholder="Search by code, name or town",
    )
    if code:
        with st.container(horizontal=True):
            st.button("Serve it as well", on_click=add, args=(known_airports()[code].site,))
            st.button("Make it the main airport", on_click=make_main, args=(code,))


def _site_fields(form: Form, path: Path) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", key=f"site-{path}"):
        title = {"depot": "Depot", "airport": "Main airport"}.get(path, "Other airport")
        form.text(f"{path}.name", title)
        if path != "depot":
            form.text(f"{path}.code", "Code", width=70, help="What bookings call this airport.")
        place_field(form, path, width=190)
        if number := path.partition(".")[2]:
            st.button(
                "Remove",
                key=f"{form.key} remove {path}",
                type="tertiary",
                on_click=form.edit,
                args=("The airport", lambda own: own["other_airports"].pop(int(number))),
            )


def _is_unplaced(site: Site) -> bool:
    listed = known_airports().get(site.code)
    return listed is not None and listed.site.place == site.place


def site_editor(form: Form, doors: Sequence[Place]) -> None:
    sites, key = sites_of(form.settings), f"{form.key} placing"
    fields, canvas = st.columns(2, gap="medium")
    with fields:
        for path in sites:
            _site_fields(form, path)
        _airport_finder(form, key)
        with st.container(horizontal=True):
            zone_and_currency(form)
    with canvas:
        if st.session_state.get(key) not in sites:
            st.session_state[key] = "depot"
        placing = st.radio(
            "A click on the map places",
            sites,
            format_func=lambda own: escaped(site_title(own, sites[own])),
            horizontal=True,
            key=key,
        )
        site_map(form, placing, doors, 360)
        if placing != "depot" and _is_unplaced(sites[placing]):
            note(f"{sites[placing].code}: {TERMINAL_HINT}", "warning")
        elif unplaced := [site.code for site in form.settings.airports if _is_unplaced(site)]:
            note(
                f"{', '.join(unplaced)}: The mark is still in the middle of the airfield. Choose "
                "the airport above the map to place its terminal.",
                "warning",
            )
