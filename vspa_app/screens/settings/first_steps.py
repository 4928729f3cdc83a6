"""The settings for a file of bookings: the firm's last ones, or else three short steps."""

from dataclasses import dataclass, replace

import streamlit as st

from vspa_app.screens.common.text import counted, note, steps, words
from vspa_app.screens.settings.airports import REACH_KM, airport_labels, known_airports
from vspa_app.screens.settings.firm import (
    centre_of,
    firm_settings,
    is_export_of,
    lie_elsewhere,
    places_in,
    starting_settings,
)
from vspa_app.screens.settings.fleet import fleet_fields
from vspa_app.screens.settings.form import Change, Form
from vspa_app.screens.settings.parts import zone_and_currency
from vspa_app.screens.settings.sites import TERMINAL_HINT, place_field, site_map, sites_of
from vspa_app.state.workspace import Workspace
from vspa_core.errors import InputError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import parse_settings
from vspa_core.model.place import GeoPoint, Place, PlanePoint, straight_km
from vspa_core.model.settings import Settings

_STEPS = ("Airport and depot", "Fleet", "The plan")


@dataclass
class _Draft:
    """`placed` counts the sites that the user has confirmed, in the order of `sites_of`."""

    settings: Settings
    placed: int = 0

    @property
    def placing(self) -> str | None:
        return next(iter(list(sites_of(self.settings))[self.placed :]), None)


def settings_for_file(workspace: Workspace, rows: BookingTable, key: str) -> Settings | None:
    """None until the user has said enough. What is taken over is always named."""
    places, state = places_in(rows), st.session_state
    if is_export_of(rows, workspace.day) and not lie_elsewhere(places, workspace.day.settings):
        return workspace.day.settings
    # Saved days are read once for each file, and not on every click.
    if state.get("firm", [None])[0] != (asked := (key, len(places), workspace.day.settings)):
        state["firm"] = asked, firm_settings(workspace, places)
    known: Settings | None = state["firm"][1]
    if known:
        with st.container(horizontal=True, vertical_alignment="center"):
            words(_described(known))
            if not st.toggle("These are for another airport", key=f"{key} elsewhere"):
                return known
    given = _first_steps(workspace, rows, places, key)
    return workspace.allowed(given) if given else None


def _described(settings: Settings) -> str:
    others = (site.code for site in settings.other_airports)
    airports = ", ".join((settings.airport.label or "the same airport", *others))
    facts = [f"{settings.timezone or 'plain clock'} time", settings.currency]
    facts.append(counted(len(settings.fleet), "vehicle type"))
    return f"For {airports}, as on your last day there: {', '.join(filter(None, facts))}."


def _first_steps(
    workspace: Workspace, rows: BookingTable, places: list[Place], key: str
) -> Settings | None:
    state = st.session_state
    draft: _Draft | None = state.get(f"{key} draft")
    if draft and not draft.placing:
        steps(_STEPS, 1)
        _fleet_step(_form(workspace, draft, key), draft)
        return draft.settings
    with st.container(horizontal=True, vertical_alignment="center"):
        steps(_STEPS, 0)
        with st.popover("Load a settings file instead", type="tertiary"):
            file = st.file_uploader("Settings (TOML)", key=f"{key} toml")
    if file:
        return _loaded(file.getvalue(), places)
    fields, canvas = st.columns([2, 3], gap="medium")
    with fields:
        words("Which airport and depot are these bookings for?", "strong")
        draft = _choose_airports(workspace, rows, places, key)
    if draft and (path := draft.placing):
        form = _form(workspace, draft, key)
        with fields:
            _confirm_site(form, draft, path)
        with canvas:
            site_map(form, path, places, 340)
    return None


def _form(workspace: Workspace, draft: _Draft, key: str) -> Form:
    def save(change: Change) -> None:
        with workspace.reporting():
            draft.settings = change(draft.settings)

    return Form(draft.settings, save, key)


def _loaded(content: bytes, places: list[Place]) -> Settings:
    loaded = parse_settings(content)
    if lie_elsewhere(places, loaded):
        raise InputError("The airport in these settings is far from the bookings")
    words(f"For {loaded.airport.label or 'the airport'}, by the settings file.")
    return loaded


def _choose_airports(
    workspace: Workspace, rows: BookingTable, places: list[Place], key: str
) -> _Draft | None:
    state, centre = st.session_state, centre_of(places) if places else None
    draft: _Draft | None = state.get(f"{key} draft")
    airport = None
    if not isinstance(centre, PlanePoint):
        labels = airport_labels(centre)
        chosen = draft.settings.airport.code if draft else None
        code = st.selectbox(
            "Airport",
            labels,
            list(labels).index(chosen) if chosen in labels else None,
            labels.__getitem__,
            f"{key} airport",
            placeholder="Search by code, name or town",
        )
        if not code:
            return None
        airport = known_airports()[code]
    if draft is None or (airport and airport.site.code != draft.settings.airport.code):
        own, start = workspace.day.settings, starting_settings(rows, airport)
        start = replace(start, display=own.display, geocoding=own.geocoding, map=own.map)
        draft = state[f"{key} draft"] = _Draft(_with_airports_named(start, rows))
    if lie_elsewhere(places, draft.settings) and centre:
        km = straight_km(centre, draft.settings.airport.place)
        note(f"This airport is {km:,.0f} km from the bookings.", "warning")
    return draft


def _with_airports_named(settings: Settings, rows: BookingTable) -> Settings:
    """Also serves the airports nearby whose codes the file gives."""
    if not isinstance(main := settings.airport.place, GeoPoint):
        return settings
    named = {record.get("airport", "").upper() for record in rows.records.values()}
    codes = sorted(named & known_airports().keys() - {settings.airport.code})
    sites = (known_airports()[code].site for code in codes)
    near = tuple(site for site in sites if straight_km(site.place, main) <= REACH_KM)
    return replace(settings, other_airports=near)


def _confirm_site(form: Form, draft: _Draft, path: str) -> None:
    if path == "depot":
        what, hint = "depot", "Now the depot. Click the map where vehicles start their day."
    elif form.settings.on_globe:
        what, hint = "terminal", f"{sites_of(form.settings)[path].code}: {TERMINAL_HINT}"
    else:
        what, hint = "airport", "Click the map where the airport is."
    note(hint)
    place_field(form, path)
    with st.container(horizontal=True):
        st.button(
            f"The {what} is here",
            type="primary",
            on_click=setattr,
            args=(draft, "placed", draft.placed + 1),
        )
        if draft.placed:
            st.button("Back", on_click=setattr, args=(draft, "placed", draft.placed - 1))


def _fleet_step(form: Form, draft: _Draft) -> None:
    fleet_fields(form, brief=True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        zone_and_currency(form)
        form.number("travel.boarding_min", "Boarding at each stop (min)", 0.5)
        form.number("travel.buffer_percent", "Safety buffer on driving (%)", 5.0)
        st.button("Back", on_click=setattr, args=(draft, "placed", draft.placed - 1))
    st.caption(
        "These seats and costs are only a start: put in your own. Your next day remembers them, "
        "and Settings has shifts, breaks and speeds."
    )
