import json
import os
import subprocess
import sys

import pytest
from support.builders import ROOT, shared
from support.maps import island, settings_text
from support.servers import free_port

from vspa_app.cli.main import main
from vspa_app.resources import SAMPLES

PAPER = [str(ROOT / "sample_data/paper_20.csv"), "--settings", str(ROOT / "sample_data/paper.toml")]


@pytest.fixture
def vspa(capsys):
    return lambda *arguments: (main([*map(str, arguments)]), *capsys.readouterr())


def installed_solve(folder, *arguments):
    """Runs the command that VSPA_COMMAND names, if there is one, out of the checkout's reach."""
    installed = os.environ.get("VSPA_COMMAND")
    command = [installed] if installed else [sys.executable, "-m", "vspa_app"]
    done = subprocess.run(
        [*command, "solve", *arguments, "--json"],
        stdout=subprocess.PIPE,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": "" if installed else str(ROOT)},
        check=True,
    )
    return json.loads(done.stdout)


def test_the_installed_command_plans_both_ways_from_addresses_alone(tmp_path):
    island(tmp_path / "island.osm.pbf")
    (tmp_path / "firm.toml").write_text(settings_text("island.osm.pbf"))
    (tmp_path / "day.csv").write_text(
        "id,address,passengers,direction,flight_time\n"
        "leaving,hotel gardinja,1,to,11:00\n"
        "landing,Sea Breeze,1,from,09:00\n"
    )
    plan = installed_solve(tmp_path, "day.csv", "--settings", "firm.toml", "--time-limit", "1")
    trips = [trip for vehicle in plan["vehicles"] for trip in vehicle["trips"]]
    directions = {stop["id"]: trip["direction"] for trip in trips for stop in trip["stops"]}
    assert directions == {"leaving": "to", "landing": "from"}


def test_the_installed_command_prints_the_documented_json(tmp_path):
    plan = installed_solve(tmp_path, *PAPER)
    assert plan.keys() >= {
        "format",
        "method",
        "status",
        "cost",
        "lower_bound",
        "distance_km",
        "mean_satisfaction",
        "seconds",
        "vehicles",
        "unserved",
        "grid",
    }
    assert (plan["format"], plan["status"], plan["vehicles"][0]["id"]) == (1, "optimal", "car 1")
    assert plan["cost"] == pytest.approx(9 * len(plan["vehicles"]) + 0.45 * plan["distance_km"])
    assert plan["vehicles"][0]["trips"][0]["stops"][0].keys() == {
        "id",
        "pickup_time",
        "dropoff_time",
        "satisfaction",
        "detour",
    }


@pytest.mark.parametrize("files", SAMPLES.values())
def test_every_sample_is_served_in_full(vspa, files):
    bookings, settings = (ROOT / "sample_data" / name for name in files)
    status, out, _ = vspa("solve", bookings, "--settings", settings, "--time-limit", 0.3)
    assert (status, out.split()[0]) == (0, "Vehicle")


def test_flags_override_the_settings(vspa):
    def plan(*flags):
        return json.loads(vspa("solve", *PAPER, "--json", "--method", "insertion", *flags)[1])

    assert plan("--beta", 1)["cost"] > plan()["cost"]
    assert "grid" not in plan("--weights", "0.5,0.2")
    assert plan("--alpha", 1)["mean_satisfaction"] == 1


@pytest.mark.parametrize("method", ["best", "insertion", "savings"])
def test_frontier(vspa, method):
    status, out, _ = vspa("frontier", *PAPER, "--json", "--method", method)
    points = json.loads(out)["points"]
    assert (status, [point["alpha"] for point in points]) == (
        0,
        [percent / 100 for percent in range(30, 101)],
    )
    assert all((point["lower_bound"] is None) == (method != "best") for point in points)


def test_an_unusable_row_gives_status_1(vspa, tmp_path):
    (file := tmp_path / "day.csv").write_text(
        "id,x,y,passengers,arrive_by\na,1,1,1,9:00\nb,1,one,1,9:00"
    )
    status, out, _ = vspa("solve", file, *PAPER[1:], "--json")
    (entry,) = json.loads(out)["unserved"]
    assert (status, entry["id"], entry["reason"]) == (1, "b", 'Row 3, y: "one" is not a number')


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.csv", *PAPER[1:]], "missing.csv cannot be read"),
        (["solve", *PAPER, "--alpha", "80"], "alpha must be from 0 to 1"),
        (["solve", *PAPER, "--out", "plan.doc"], "--out must end in"),
        (["solve", *PAPER, "--out", PAPER[0]], "would overwrite"),
        (["solve", ROOT / "sample_data/berlin.csv", *PAPER[1:]], "bookings are in lat, lon"),
        (["--host", "0.0.0.0"], "needs a login"),
    ],
)
def test_no_plan_gives_status_2_and_the_cause(vspa, arguments, words, monkeypatch):
    monkeypatch.setattr("streamlit.web.cli.main", lambda *_, **__: pytest.fail("It would serve"))
    status, out, err = vspa(*arguments)
    assert (status, out, words in err) == (2, "", True)


@pytest.mark.parametrize("key", ["message_template", "meeting_template"])
def test_a_misspelt_placeholder_gives_status_2(vspa, tmp_path, key):
    paper, settings = (ROOT / "sample_data/paper.toml").read_text(), tmp_path / "firm.toml"
    settings.write_text(f'{paper}\n[display]\n{key} = "Hello {{nmae}}"\n')
    status, _, errors = vspa("solve", PAPER[0], "--settings", settings)
    assert (status, "{nmae}" in errors) == (2, True)


def test_a_road_server_that_is_down_gives_status_2(vspa, tmp_path):
    text = (ROOT / "sample_data/berlin.toml").read_text(encoding="utf-8")
    (file := tmp_path / "day.toml").write_text(
        text.replace("[travel]", f'[travel]\nosrm_url = "http://127.0.0.1:{free_port()}"')
    )
    status, _, err = vspa("solve", ROOT / "sample_data/berlin.csv", "--settings", file)
    assert (status, "cannot be reached" in err, "straight lines" in err) == (2, True, True)


def test_roads_says_how_to_get_the_programs(vspa, monkeypatch):
    monkeypatch.setattr("vspa_app.cli.roads.find_osrm", lambda: None)
    status, _, err = vspa("roads", PAPER[0])
    assert (status, "pip install" in err) == (2, True)


@pytest.mark.parametrize(
    ("ending", "start"),
    [
        ("xlsx", b"PK"),
        ("csv", b"\xef\xbb\xbf"),
        ("geojson", b'{"type"'),
        ("json", b"{"),
        ("html", b"<!doctype"),
        ("sheets.html", b"<!doctype"),
        ("signs.html", b"<!doctype"),
        ("phones.zip", b"PK"),
        ("txt", b"C0"),
    ],
)
def test_out_picks_its_format_by_extension(vspa, tmp_path, ending, start):
    assert vspa("solve", *PAPER, "--out", tmp_path / f"plan.{ending}")[0] == 0
    assert (tmp_path / f"plan.{ending}").read_bytes().startswith(start)


def test_a_doubt_is_a_warning_and_a_cancelled_row_no_failure(vspa, tmp_path):
    (file := tmp_path / "day.csv").write_text(
        "id,x,y,pax,Children,arrive_by,Status\na,1,1,1,1,9:00,OK\nb,1,2,1,0,9:00,Cancelled"
    )
    for command in ("frontier", "solve"):
        status, out, err = vspa(command, file, *PAPER[1:], "--json", "--method", "savings")
        assert (status, 'set "Children" to' in err, "1 cancelled left out" in err) == (
            0,
            True,
            True,
        )
    assert json.loads(out)["unserved"] == [{"id": "b", "reason": "cancelled", "cancelled": True}]


def test_each_of_several_days_has_the_whole_fleet(vspa, tmp_path):
    text = (ROOT / "sample_data/paper.toml").read_text(encoding="utf-8")
    (settings := tmp_path / "one.toml").write_text(
        text.replace("[[fleet]]", "[[fleet]]\ncount = 1")
    )
    (file := tmp_path / "days.csv").write_text(
        "id,x,y,pax,arrive_by\na,1,1,4,2099-01-15 9:00\nb,1,1,4,2099-01-16 9:00"
    )
    given = file, "--settings", settings, "--json", "--method", "savings"
    status, out, _ = vspa("solve", *given, "--out", tmp_path / "days.sheets.html")
    plan = json.loads(out)
    assert (status, [day["vehicles"] for day in plan["days"]]) == (0, [1, 1])
    assert [vehicle["id"] for vehicle in plan["vehicles"]] == [
        f"car 1 (2099-01-{d})" for d in (15, 16)
    ]
    status, out, _ = vspa("frontier", *given)
    assert (status, json.loads(out)["points"][0]["cost"]) == (0, pytest.approx(plan["cost"]))


def test_the_table_shows_direction_airport_and_breaks(vspa):
    files = shared("fleet/lga_loads200.csv"), "--settings", shared("fleet/lga_loads.toml")
    _, out, _ = vspa("solve", *files, "--method", "savings")
    assert all(words in out for words in ("To L", "From L", "Break"))
