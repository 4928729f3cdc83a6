"""The Settings screen's fields, and whose settings a file takes."""

from dataclasses import replace
from datetime import time

import pytest
from streamlit.testing.v1 import AppTest

from vspa_app.resources import SAMPLES
from vspa_app.screens.settings.airports import airport_labels, known_airports
from vspa_app.screens.settings.firm import firm_settings, is_export_of, starting_settings
from vspa_app.state.workspace import Workspace, sample_day
from vspa_core import GeoPoint
from vspa_core.day.day import Day
from vspa_core.files.bookings.table import BookingTable

MANHATTAN, SLIEMA = GeoPoint(40.75, -73.98), GeoPoint(35.91, 14.5)


def rows(*records):
    return BookingTable.of(records[0], enumerate(records, 2))


def every_field():
    import streamlit as st

    from vspa_app.screens.settings import fleet, form, parts, sites

    own = form.Form.of_day(st.session_state["workspace"])
    sites.site_editor(own, [])
    fleet.fleet_fields(own)
    parts.passenger_fields(own)
    parts.driving_fields(own, demo=False)
    parts.service_fields(own, demo=False)
    parts.reading_fields(own)


class Screen:
    def __init__(self):
        self.workspace = Workspace(demo=False)
        self.workspace.open_new(sample_day("Berlin (made-up sample)"))
        self.app = AppTest.from_function(every_field, default_timeout=120)
        self.app.session_state["workspace"] = self.workspace
        self.app.run()

    def widget(self, label, number=0):
        return [one for one in self.app.main if getattr(one, "label", None) == label][number]

    def set(self, label, value=True, number=0):
        self.widget(label, number).set_value(value).run()
        assert not self.app.exception
        return self.workspace.day.settings


@pytest.fixture
def screen():
    return Screen()


def test_loads_breaks_shifts_and_hourly_speeds_are_switched_on_and_edited(screen):
    before = screen.workspace.day.settings
    switches = ("Count bags", "Takes a break", "Works a shift", "A speed for each hour (km/h)")
    for switch in switches:
        screen.set(switch)
    screen.set("Bags", 11, number=1)
    screen.set("Break over by", time(13, 30))
    screen.set("Shift starts", time(22))
    settings = screen.set("08:00", 21.0)
    car, van = settings.fleet
    assert (car.bags, van.bags, van.break_min) == (4, 11, None)
    assert (car.break_min, car.break_between) == (30, (time(10), time(13, 30)))
    assert car.shift == (time(22), time(14))
    assert settings.travel.speed_by_hour[7:10] == (48, 21, 48)
    for switch in switches:
        settings = screen.set(switch, False)
    assert settings == before


def test_a_time_that_passes_its_neighbour_takes_it_along(screen):
    rule = screen.set("Desired until", 150.0).check_in
    assert (rule.limit_minutes_before, rule.desired_minutes_before) == ((150, 80), (150, 150))
    assert screen.set("Longest wait", 10.0).meeting.desired_wait_minutes == 10
    assert screen.set("Most extra time (min)", 20.0).service.max_extra_min == 20
    assert screen.set("Most extra time (min)", None).service.max_extra_min is None


def test_a_refused_value_is_named_and_undo_shows_the_old_one(screen):
    assert screen.set("Type", "van").fleet[0].name == screen.widget("Type").value == "car"
    assert "Type was not changed: Two vehicle types" in screen.workspace.message
    screen.set("How many", 3)
    screen.workspace.undo()
    screen.app.run()
    assert screen.widget("How many").value == 16
    assert [kind.name for kind in screen.set("Remove").fleet] == ["van"]
    assert (screen.widget("Type").value, screen.widget("How many").value) == ("van", 6)


def test_airports_are_added_removed_and_replaced(screen):
    screen.set("Another airport", "LEJ")
    assert [site.code for site in screen.set("Serve it as well").other_airports] == ["LEJ"]
    moved = screen.set("LEJ's latitude, longitude", "51.42, 12.22").airport_named("LEJ")
    assert moved.place == GeoPoint(51.42, 12.22)
    assert screen.set("Remove").other_airports == ()
    screen.set("Another airport", "ZRH")
    settings = screen.set("Make it the main airport")
    assert (settings.timezone, settings.currency) == ("Europe/Zurich", "CHF")


@pytest.mark.parametrize(
    ("town", "first", "closed"),
    [
        (GeoPoint(52.53, 13.35), {"BER"}, "TXL"),
        (GeoPoint(41.01, 28.9), {"IST", "SAW"}, "ISL"),
        (GeoPoint(39.88, 116.39), {"PEK", "PKX"}, "NAY"),
        (GeoPoint(14.7, -17.45), {"DSS"}, "DKR"),
    ],
)
def test_an_airport_with_no_flights_comes_after_the_working_ones(town, first, closed):
    labels = airport_labels(town)
    assert set(list(labels)[: len(first)]) == first
    assert "no scheduled flights" in labels[closed]
    assert closed not in airport_labels(None)


def test_a_firm_starts_with_working_defaults_and_counts_the_loads_in_its_file():
    file = rows({"id": "a", "lat": "35.68", "lon": "139.76", "bags": "3", "wheelchairs": "0"})
    settings = starting_settings(file, known_airports()["HND"])
    assert (settings.timezone, settings.currency) == ("Asia/Tokyo", "JPY")
    assert settings.operation.reuse_vehicles
    assert min(settings.travel.boarding_min, settings.travel.buffer_percent) > 0
    assert [(kind.bags, kind.wheelchairs) for kind in settings.fleet] == [(4, None), (8, None)]


def test_only_the_firms_own_days_are_remembered_each_for_its_own_town():
    workspace = Workspace(demo=False)
    for name in SAMPLES:
        workspace.store.add(sample_day(name))
    assert firm_settings(workspace) is firm_settings(workspace, [SLIEMA]) is None
    own = {
        code: starting_settings(BookingTable(), known_airports()[code]) for code in ("LGA", "MLA")
    }
    for code, settings in own.items():
        workspace.store.add(Day(name=code, table=BookingTable(), settings=settings))
    assert firm_settings(workspace, [MANHATTAN]) == own["LGA"]
    assert firm_settings(workspace, [SLIEMA]) == own["MLA"]
    assert firm_settings(workspace, [GeoPoint(48.86, 2.35)]) is None


def test_shared_ids_alone_do_not_make_a_file_an_export_of_the_open_day():
    day = replace(sample_day(next(iter(SAMPLES))), table=rows({"id": "1", "address": "A Street"}))
    assert is_export_of(rows({"id": "1", "address": "A Street"}), day)
    assert not is_export_of(rows({"id": "1", "address": "B Street"}), day)
