"""Whose settings a file of bookings takes: a firm's own, and never a sample's."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from statistics import median
from typing import Any

from vspa_app.resources import SAMPLES, SITE
from vspa_app.screens.settings.airports import REACH_KM, Airport
from vspa_app.screens.settings.fleet import usual_room
from vspa_app.screens.settings.sites import parse_place
from vspa_app.state.workspace import Workspace
from vspa_app.views.scenes import at, place_at
from vspa_core.day.day import Day
from vspa_core.errors import InputError, StoreError
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import read_settings
from vspa_core.model.loads import CARGO
from vspa_core.model.place import GeoPoint, Place, PlanePoint, straight_km
from vspa_core.model.settings import Operation, Settings, Site, Travel, VehicleType

_DAYS_LOOKED_AT = 12
_TOWN_TRAVEL = Travel(speed_kmh=35, road_factor=1.4, boarding_min=2, buffer_percent=10)
_WORKING_DAY = Operation(reuse_vehicles=True, turnaround_min=5)
_FLEET = (
    VehicleType(name="car", seats=4, fixed_cost=60, cost_per_km=0.35),
    VehicleType(name="van", seats=8, fixed_cost=85, cost_per_km=0.5),
)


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


def centre_of(places: Sequence[Place]) -> Place:
    north, east = (median(side) for side in zip(*map(at, places), strict=True))
    return place_at(round(north, 4), round(east, 4), on_globe=isinstance(places[0], GeoPoint))


def lie_elsewhere(places: Sequence[Place], settings: Settings) -> bool:
    """A whole file with its coordinates swapped is not elsewhere; it needs mending."""
    if not places:
        return False
    centre, airport = centre_of(places), settings.airport.place
    if type(centre) is not type(airport):
        return True
    if isinstance(centre, GeoPoint) and abs(centre.lon) <= 90:
        swapped = GeoPoint(centre.lon, centre.lat)
        return min(straight_km(centre, airport), straight_km(swapped, airport)) > REACH_KM
    return straight_km(centre, airport) > REACH_KM


@cache
def _sample_sites() -> set[tuple[Place, Place]]:
    samples = (read_settings(SITE / "sample_data" / file) for _, file in SAMPLES.values())
    return {(sample.airport.place, sample.depot.place) for sample in samples}


def is_made_up(settings: Settings) -> bool:
    """A sample's settings become the firm's once it has moved their airport or depot."""
    return (settings.airport.place, settings.depot.place) in _sample_sites()


def _own_days(workspace: Workspace) -> Iterator[Day]:
    """The open day first, and then the last ones used."""
    if not is_made_up(workspace.day.settings):
        yield workspace.day
    for entry in workspace.store.days()[:_DAYS_LOOKED_AT]:
        with suppress(StoreError):
            if not is_made_up((day := workspace.store.load(entry.id)[0]).settings):
                yield day


def firm_settings(workspace: Workspace, places: Sequence[Place] = ()) -> Settings | None:
    """The last ones that the firm used, for an airport within reach of `places`."""
    used = (day.settings for day in _own_days(workspace))
    return next((settings for settings in used if not lie_elsewhere(places, settings)), None)


def is_export_of(rows: BookingTable, day: Day) -> bool:
    """Ids alone prove nothing, as many firms count from 1."""
    return any(
        record.get(column) and record[column] == day.table.records.get(key, {}).get(column)
        for key, record in rows.records.items()
        for column in ("address", "lat", "x")
    )


def starting_settings(rows: BookingTable, airport: Airport | None) -> Settings:
    """A working firm's, where the library's defaults are the paper's. No airport means x, y."""
    places = places_in(rows)
    middle = centre_of(places) if places else PlanePoint(0, 0)
    site = airport.site if airport else Site(middle)
    loads = [
        load
        for load in CARGO
        if any(record.get(load.carried, "") not in ("", "0") for record in rows.records.values())
    ]
    near = type(middle) is type(site.place) and straight_km(middle, site.place) <= REACH_KM
    fleet = []
    for kind in _FLEET:
        room: dict[str, Any] = {load.room: usual_room(load, kind) for load in loads}
        fleet.append(replace(kind, **room))
    return Settings(
        depot=Site(middle if near else site.place),
        airport=site,
        timezone=airport.zone if airport else None,
        currency=airport.currency if airport else "",
        travel=_TOWN_TRAVEL,
        operation=_WORKING_DAY,
        fleet=tuple(fleet),
    )
