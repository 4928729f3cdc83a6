import base64
import json
import re
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from support.maps import island, settings_text

from vspa_app.views.offline_map import offline_map
from vspa_app.views.scenes import bounds_of, plan_scene
from vspa_core import Booking, GeoPoint
from vspa_core.day.paperwork import Paperwork
from vspa_core.files.bookings.table import BookingTable
from vspa_core.files.settings_file import parse_settings
from vspa_core.model.booking import WINDOW_FIELDS
from vspa_core.model.plan import Plan, Stop, Trip, Vehicle
from vspa_core.model.settings import MapFile, Site, Travel

# Malta's clocks go forward at 02:00, an hour after this.
START = datetime.fromisoformat("2026-03-29T01:00+01:00")


def minute(count):
    return START + timedelta(minutes=count)


def trip(direction, airport, leaves, at_airport, doors):
    """`doors` gives each booking's party and the minute at its door."""
    stops = []
    for key, (party, at_door) in doors.items():
        pickup, dropoff = map(minute, sorted((at_door, at_airport)))
        times = {"pickup_time": pickup, "dropoff_time": dropoff}
        stops.append(
            Stop(booking_id=key, passengers=party, satisfaction=1, detour=1, ride_km=1, **times)
        )
    return Trip(
        stops=tuple(stops),
        departure_time=minute(leaves),
        airport_time=minute(at_airport),
        departure_range=(minute(leaves), minute(leaves)),
        empty_km=1,
        loaded_km=1,
        empty_until=stops[0].pickup_time,
        direction=direction,
        airport=airport,
    )


@pytest.fixture
def paper():
    settings = replace(
        parse_settings(settings_text().encode()),
        other_airports=(Site(GeoPoint(36.08, 14.02), code="TWO"),),
        travel=Travel(boarding_min=2),
    )
    trips = (
        trip("to", "", 0, 40, {"a": (1, 10), "b": (2, 20)}),
        trip("from", "TWO", 45, 60, {"c": (3, 80), "d": (1, 90)}),
    )
    bookings = {
        key: Booking(
            key,
            GeoPoint(36.01 + number / 50, 14.07),
            1,
            direction="to" if key in "ab" else "from",
            **dict.fromkeys(WINDOW_FIELDS, START),
        )
        for number, key in enumerate("abcd")
    }
    car = Vehicle(id="car 1", type_name="car", trips=trips, cost=1, home_time=minute(100))
    return Paperwork("", BookingTable(), bookings, settings, Plan(method="best", vehicles=(car,)))


def test_each_leg_has_its_times_and_its_passengers(paper):
    scene, zero = plan_scene(paper, paper.runs), paper.settings.clock.minutes(START)
    drives = [[(a - zero, b - zero, n) for a, b, n in line["drives"]] for line in scene.lines]
    assert drives == [
        [(0, 10, 0), (12, 20, 1), (22, 40, 3)],
        [(45, 60, 0), (62, 80, 4), (82, 90, 1), (92, 100, 0)],
    ]
    assert scene.lines[1]["empty"] == [[36.03, 14.03], [36.08, 14.02]]  # One airport to the other.
    assert scene.lines[1]["home"][-1] == [36.05, 14.05]
    assert scene.offsets == [(zero, 60), (zero + 60, 120)]


def test_doors_carry_their_direction_and_the_selection(paper):
    pins = plan_scene(paper, paper.runs, "a").pins
    assert [(pin["id"], pin["door"], pin["focus"], pin["ring"]) for pin in pins] == [
        ("c", "from", 1, False),
        ("d", "from", 1, False),
        ("b", "to", 2, False),
        ("a", "to", 2, True),
    ]
    assert pins[0]["hover"][1].startswith("car 1, drop-off 1")


def offline_scene(paper, file):
    html = offline_map(replace(paper, settings=replace(paper.settings, map=MapFile(file=file))))
    return json.loads(base64.b64decode(re.search(r'vspaMap.draw\(map, "(.*?)"', html)[1]))


def test_the_offline_map_carries_the_background_and_asks_for_no_tiles(paper, tmp_path):
    scene = offline_scene(paper, str(island(tmp_path / "island.osm.pbf")))
    assert [site["label"].split()[-1] for site in scene["sites"]] == ["TST", "TWO", "Depot"]
    assert scene["ground"]["content"]["layers"]["land"]
    assert not {"tiles", "url"} & scene["ground"].keys()


def test_a_lost_map_file_does_not_stop_the_report_or_show_its_path(paper, tmp_path):
    ground = offline_scene(paper, str(tmp_path / "gone.osm.pbf"))["ground"]
    assert ground["lack"] == "The map file could not be read"


@pytest.mark.parametrize(("count", "north"), [(90, 37), (4000, 36.05)])
def test_only_a_large_days_first_view_leaves_out_a_far_door(count, north):
    places = [GeoPoint(36.04, 14.04)] * count + [GeoPoint(37, 14.04)]
    bounds = bounds_of(places, parse_settings(settings_text().encode()))
    assert bounds[1][0] == pytest.approx(north, abs=0.01)
