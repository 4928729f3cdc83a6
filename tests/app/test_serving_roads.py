import bz2
import gzip
import os
import socket

import pytest
import requests
from support.servers import free_port, osrm_programs, vspa_process

from vspa_app.cli import osrm_programs as programs
from vspa_app.cli.main import main
from vspa_core import folders
from vspa_core.remote import cache
from vspa_core.store.store import Store, default_path

STREET = b"""<?xml version="1.0"?><osm version="0.6">
<node id="1" lat="1" lon="1"/><node id="2" lat="1" lon="1.01"/><node id="3" lat="1.01" lon="1.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way></osm>"""


@pytest.fixture
def region(tmp_path, monkeypatch):
    monkeypatch.setenv("VSPA_OSRM", str(osrm_programs().home))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    (path := tmp_path / "street.osm").write_bytes(STREET)
    return path


def street_km(region, home):
    with vspa_process(["roads", str(region)], home, port := free_port()):
        url = f"http://127.0.0.1:{port}/route/v1/driving/1,1;1.01,1"
        return round(requests.get(url, timeout=30).json()["routes"][0]["distance"] / 1000, 1)


def open_to_others(home):
    return [path for path in (home, *home.iterdir()) if path.stat().st_mode & 0o077]


@pytest.mark.parametrize(("ending", "pack"), [(".osm.bz2", bz2.compress), (".GZ", gzip.compress)])
def test_a_packed_map_is_served(region, home, ending, pack):
    (packed := region.with_suffix(ending)).write_bytes(pack(STREET))
    assert street_km(packed, home) == 1.1


def test_a_build_by_another_osrm_or_a_damaged_one_is_made_again(region, home):
    street_km(region, home)
    (stamp,) = home.glob("maps/*/built")
    stamp.write_text("v5.0.0")
    assert (street_km(region, home), stamp.read_text()) == (1.1, osrm_programs().version())
    for built in stamp.parent.glob("region.osrm.*"):
        built.write_bytes(b"")
    assert street_km(region, home) == 1.1


def test_a_busy_port_is_refused_even_when_its_owner_would_share_it(region, capsys):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as other:
        assert main(["roads", str(region), "--port", str(other.getsockname()[1])]) == 2
    errors = capsys.readouterr().err
    assert ("already in use" in errors, "Serving" in errors) == (True, False)


@pytest.mark.parametrize("content", [b"not a map", bz2.compress(STREET)[:-20]])
def test_a_damaged_map_is_refused_and_the_data_stays_private(region, home, capsys, content):
    region.write_bytes(content)
    assert main(["roads", str(region), "--port", str(free_port())]) == 2
    assert region.name in capsys.readouterr().err
    Store(default_path())
    cache.write("url", [("key", b"")])
    assert open_to_others(home) == []


def test_what_an_earlier_version_left_open_is_closed(home, monkeypatch):
    monkeypatch.setattr(folders, "user_data_path", lambda *_, **__: home)
    Store(default_path())
    home.chmod(0o755)
    default_path().chmod(0o644)
    Store(default_path())
    assert open_to_others(home) == []


def test_the_windows_wheels_programs_and_libraries_are_found(tmp_path, monkeypatch):
    for name in ("bin/osrm-routed.exe", "share/osrm/profiles/car.lua", "osrm/__init__.py"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    monkeypatch.setenv("VSPA_OSRM", str(tmp_path))
    found = programs.find_osrm()
    assert (found.programs, found.profile.is_file()) == (tmp_path / "bin", True)
    assert found.environment["PATH"].split(os.pathsep)[0] == str(tmp_path / "osrm_bindings.libs")
