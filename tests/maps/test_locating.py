import json
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest
from support.maps import HOTELS, island, settings_text, spot
from support.servers import stand_in

from vspa_app.cli.main import main
from vspa_app.state.workspace import Workspace
from vspa_app.views.background import map_file_state
from vspa_core import GeoPoint, read_settings
from vspa_core.addresses.book import KnownPlace
from vspa_core.addresses.locating import locate
from vspa_core.day.day import Day
from vspa_core.files.bookings.loading import load_table
from vspa_core.model.reading import Geocoding
from vspa_core.store.store import Store

SHEET = """id,address,passengers,arrive_by
pinned,Marina Hotel,1,09:00
mapped,hotel gardinja,1,09:00
doubtful,Grand Hotel,1,09:00
unknown,Hotel Nowhere,1,09:00
"""


@pytest.fixture
def settings_file(tmp_path):
    island(tmp_path / "island.osm.pbf")
    (path := tmp_path / "settings.toml").write_text(settings_text("island.osm.pbf"))
    return path


def test_the_book_comes_first_then_the_map_file_then_the_server(settings_file):
    book, found = Store(None), [{"lat": "36.02", "lon": "14.02", "place_rank": 30}]
    book.remember([KnownPlace("MARINA HOTEL", GeoPoint(36.07, 14.07), pinned=True)])
    with stand_in(lambda path: (200, found)) as (url, requests):
        settings = replace(read_settings(settings_file), geocoding=Geocoding(enabled=True, url=url))
        table = locate(load_table(SHEET, settings.importing).table, settings, book, print)
    assert [parse_qs(urlsplit(path).query)["q"] for path, *_ in requests] == [["Hotel Nowhere"]]
    places = {
        b.id: spot(b.place) for b in Day(name="", table=table, settings=settings).reading.bookings
    }
    assert places["pinned"] == (36.07, 14.07)
    assert places["mapped"] == HOTELS["Hôtel Ġardinja"]
    assert places["unknown"] == (36.02, 14.02)
    assert [key for key, row in table.records.items() if row["place_doubt"]] == ["doubtful"]


def solve(settings_file, capsys):
    (sheet := settings_file.with_name("day.csv")).write_text(SHEET)
    flags = ["--settings", str(settings_file), "--method", "savings", "--json"]
    return main(["solve", str(sheet), *flags]), *capsys.readouterr()


def test_the_command_plans_from_addresses_and_names_each_doubt(settings_file, capsys):
    status, out, err = solve(settings_file, capsys)
    assert (status, [entry["id"] for entry in json.loads(out)["unserved"]]) == (1, ["unknown"])
    assert "Indexing the map file" in err
    assert "several places match: Grand Hotel, Northport (or Grand Hotel, Southby)" in err
    assert "Indexing" not in solve(settings_file, capsys)[2]


def test_the_command_refuses_a_damaged_map_file(settings_file, capsys):
    settings_file.with_name("island.osm.pbf").write_text("half a download")
    status, out, err = solve(settings_file, capsys)
    assert (status, out) == (2, "")
    assert "island.osm.pbf is damaged" in err


def test_a_demos_visitor_cannot_name_a_file(settings_file, monkeypatch, home):
    monkeypatch.setenv("VSPA_DEMO", "1")
    settings, workspace = read_settings(settings_file), Workspace(demo=True)
    table = load_table(SHEET, settings.importing).table
    workspace.open_new(Day(name="Uploaded", table=table, settings=settings))
    assert workspace.day.settings.map.file == ""
    workspace.change_settings("upload", lambda _: settings)
    assert workspace.day.settings.map.file == ""
    assert map_file_state(settings) is None  # As while an upload is previewed.
    assert not (home / "maps").exists()
