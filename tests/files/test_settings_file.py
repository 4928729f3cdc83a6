import pytest
from support.builders import random_day

from vspa_core.errors import InputError
from vspa_core.files.settings_file import parse_settings, settings_toml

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
        ("date = ", "not valid TOML"),
    ],
)
def test_mistakes_are_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_settings(text.encode())
