from datetime import time

import pytest
from support.builders import random_day

from vspa_core.errors import InputError
from vspa_core.files.settings_file import parse_settings, read_settings, settings_toml

SITES = "[depot]\nx = 1\ny = 5\n[airport]\nx = 15\ny = 7\n"


@pytest.mark.parametrize("seed", range(10))
def test_written_settings_read_back_equal(seed):
    _, settings = random_day(seed, 0, fleet=True)
    assert parse_settings(settings_toml(settings).encode("utf-8-sig")) == settings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SITES + "[travel]\nspeed_khm = 3", 'did you mean "speed_kmh"'),
        ("alpha = 0.5\n" + SITES, r"belongs under \[service\]"),
        (SITES + "[service]\nalpha = 80", "alpha must be from 0 to 1"),
        (SITES + '[service]\nbeta = "wide"', "beta must be a number"),
        (SITES + '[[fleet]]\nshift = ["05:00"]', "must be two times"),
        (SITES + "[travel]\nspeed_by_hour = [30]", "24 numbers"),
        (SITES + '[import.columns]\nWho = "nam"', "did you mean name"),
        ('timezone = "Mars"\n' + SITES, "timezone 'Mars' is unknown"),
        ("[depot]\nx = 1", "either lat and lon, or x and y"),
        (SITES + "[import]\nvalues = 3", "import.values must be a table"),
        (SITES + '[import]\nhidden_rows = "no"', 'must be "leave_out" or "include"'),
        ("date = ", "not valid TOML"),
        (SITES + "[[other_airports]]\nx = 1\ny = 2", "needs a code"),
        (SITES + 'code = "A"\n[[other_airports]]\ncode = "a"\nx = 1\ny = 2', "both have the code"),
        (SITES + '[[other_airports]]\ncode = "B"\nlat = 1\nlon = 2', "both in x, y"),
        (SITES + '[[other_airports]]\ncod = "B"', 'did you mean "code"'),
        (SITES + "code = 7", "airport.code must be text"),
        ("other_airports = 3\n" + SITES, "other_airports must be a table"),
        (SITES + "[meeting]\nready_minutes = -5", "meeting.ready_minutes must be from 0"),
        (SITES + "[meeting]\ndesired_wait_minutes = 50", "at most longest_wait_minutes"),
        (SITES + "[service]\nmax_extra_min = -1", "max_extra_min must be at least 0"),
        (SITES + "[[fleet]]\nbags = 2.5", "bags of car must be a whole number"),
        (SITES + '[[fleet]]\nbags = 2\n[[fleet]]\nname = "van"', "for every vehicle type"),
        (SITES + "[[fleet]]\nbreak_min = 30", "both break_min and break_between"),
        (SITES + '[[fleet]]\nbreak_min = 9\nbreak_between = ["9:00", "late"]', "'late' is no time"),
        (SITES + '[[fleet]]\nbreak_min = 90\nbreak_between = ["9:00", "10:00"]', "from 0 to 60"),
        (SITES + "[map]\nfile = 3", "map.file must be text"),
        (SITES + "[travel]\non_time = 0.9", r"belongs under \[traffic\]"),
        (SITES + "[traffic]\non_time = 95", "traffic.on_time must be from 0.5 to 0.99"),
        (SITES + "[traffic]\nlength_exponent = 1.2", "length_exponent must be from"),
        (SITES + "[traffic]\nshape = [1, 2]", "traffic.shape must list 13 numbers"),
        (SITES + "[traffic]\nzones = 3", "traffic.zones must be a table"),
        (SITES + "[traffic.zones]\nSoho = [1, 0]", "has 'Soho'"),
        (SITES + '[traffic.zones]\n"6/1/1" = [0, 0]', "factor of .* must be from 0.1"),
        (SITES + '[traffic.zones]\n"6/1/1" = 1.2', "must list 2 numbers"),
        (SITES + "[[traffic.lanes]]\nslowdown = [1]", "slowdown must list 24 numbers"),
        (SITES + "[[traffic.lanes]]\nspreads = [1]", 'did you mean "spread"'),
    ],
)
def test_mistakes_are_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_settings(text.encode())


def test_the_whole_days_keys_are_read_and_written_back():
    settings = parse_settings(
        f"""{SITES}code = "ONE"
        [[other_airports]]
        code = "TWO"
        x = 3
        y = 30
        [service]
        max_extra_min = 20
        [meeting]
        ready_minutes = 40
        [map]
        file = "town.osm.pbf"
        [traffic]
        on_time = 0.9
        [import.values]
        "Status: PND" = "live"
        [display]
        message_template = "[\\n    1,\\n]"
        [[fleet]]
        bags = 6
        wheelchairs = 0
        child_seats = 2
        break_min = 30
        break_between = ["23:00", 02:00:00]
        """.encode()
    )
    (car,) = settings.fleet
    assert [site.code for site in settings.airports] == ["ONE", "TWO"]
    assert (car.bags, car.wheelchairs, car.break_between) == (6, 0, (time(23), time(2)))
    assert (settings.service.max_extra_min, settings.meeting.ready_minutes) == (20, 40)
    assert parse_settings(settings_toml(settings).encode()) == settings


def test_the_map_file_is_relative_to_the_settings(tmp_path):
    (tmp_path / "own.toml").write_text(SITES + '[map]\nfile = "town.osm.pbf"')
    assert read_settings(tmp_path / "own.toml").map.file == str(tmp_path / "town.osm.pbf")
