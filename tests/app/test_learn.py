from dataclasses import replace

import pytest
from support.rides import log_text, town_log, town_settings

from vspa_app.cli.main import main
from vspa_core import read_settings
from vspa_core.files.settings_file import settings_toml
from vspa_core.model.settings import MapFile, Travel

SETTINGS = town_settings(travel=Travel(buffer_percent=30), map=MapFile(file="town.osm.pbf"))
LEARN = ["learn", "log.csv", "--settings", "old.toml", "--out"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.toml").write_text(settings_toml(SETTINGS))
    (tmp_path / "log.csv").write_text(log_text(town_log(80), SETTINGS) + "to,ONE,1,1,08:00,07:00,")


def test_writes_settings_that_differ_only_in_driving_times(tmp_path, capsys):
    (tmp_path / "new").mkdir()
    assert main([*LEARN, "new/new.toml", "--on-time", "90%"]) == 0
    out, err = capsys.readouterr()
    assert "80 used, 1 left out" in out
    assert "one day of direct rides" in out
    assert "row 82" in err
    assert "replaces the buffer of 30%" in err
    new = read_settings("new/new.toml")
    assert (new.traffic.on_time, new.traffic.rides, new.travel) == (
        0.9,
        80,
        Travel(road_factor=1.4),
    )
    assert (
        replace(new, traffic=SETTINGS.traffic, travel=SETTINGS.travel, map=SETTINGS.map) == SETTINGS
    )
    assert 'file = "../town.osm.pbf"' in (tmp_path / "new/new.toml").read_text()


def test_learning_again_keeps_the_share_and_builds_on_no_earlier_fit(tmp_path):
    main([*LEARN, "one.toml", "--on-time", "0.8"])
    main(["learn", "log.csv", "--settings", "one.toml", "--out", "two.toml"])
    assert (tmp_path / "one.toml").read_text() == (tmp_path / "two.toml").read_text()


@pytest.mark.parametrize(
    ("out", "log", "words"),
    [
        ("old.toml", None, "would overwrite"),
        ("no/such/new.toml", None, "cannot be written"),
        ("new.toml", "", "empty"),
        ("new.toml", "x,y,picked_up,dropped_off\n", "0 usable rides"),
        ("new.toml", "id,x,y,passengers,flight_time\n1,1,1,1,08:00", "picked_up, dropped_off"),
    ],
)
def test_failures_name_their_cause_and_write_nothing(tmp_path, capsys, out, log, words):
    if log is not None:
        (tmp_path / "log.csv").write_text(log)
    assert main([*LEARN, out]) == 2
    assert words in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.glob("*.toml")] == [settings_toml(SETTINGS)]


@pytest.mark.parametrize("share", ["0.2", "1", "100%", "0.95%", "nan", "most"])
def test_a_share_out_of_range_is_refused(capsys, share):
    with pytest.raises(SystemExit, match="2"):
        main([*LEARN, "new.toml", "--on-time", share])
    assert "from 0.5 to 0.99" in capsys.readouterr().err
