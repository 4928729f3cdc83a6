import csv
import io
import json
from datetime import datetime

import openpyxl
import pytest

from vspa_app.cli import roads, serve
from vspa_app.cli.main import main

SEARCH = ["--beta", "1.7", "--eta", "1", "--time-limit", "2", "--seed", "4"]


@pytest.fixture
def vspa(files, capsys):
    def run(command, *flags, bookings=files[0]):
        status = main([command, str(bookings), "--settings", str(files[1]), *map(str, flags)])
        out = capsys.readouterr().out
        return status, json.loads(out) if "--json" in flags else out

    return run


def lacking(document, keys):
    return set(keys.split()) - set(document)


def test_the_json_of_a_plan(vspa):
    status, plan = vspa("solve", "--method", "best", "--alpha", "0.6", *SEARCH, "--json")
    assert (status, plan["format"], plan["method"]) == (1, 1, "best")
    assert plan["status"] in ("optimal", "feasible")
    assert not lacking(plan, "lower_bound mean_satisfaction seconds")
    assert plan["cost"] == pytest.approx(20 * len(plan["vehicles"]) + 0.5 * plan["distance_km"])
    assert plan["unserved"] == [{"id": "E", "reason": plan["unserved"][0]["reason"]}]
    vehicle = plan["vehicles"][0]
    trip = vehicle["trips"][0]
    assert (vehicle["id"], vehicle["type"]) == ("van 1", "van")
    assert not lacking(trip["stops"][0], "id satisfaction detour")
    times = trip["departure_time"], trip["stops"][0]["pickup_time"], trip["airport_time"]
    assert sorted(times) == list(times)
    for text in (*times, *trip["departure_range"]):
        assert text == datetime.fromisoformat(text).strftime("%Y-%m-%dT%H:%M:%S+01:00")


def test_insertions_weights_and_grid(vspa):
    _, gridded = vspa("solve", "--method", "insertion", "--weights", "grid", "--json")
    assert not lacking(gridded["grid"], "best mean worst")
    _, weighted = vspa("solve", "--method", "insertion", "--weights", "0.2,0.9", "--json")
    assert weighted["weights"] == {"alpha1": 0.2, "alpha3": 0.9}


def test_remedies_for_a_fleet_that_is_too_small(vspa, files):
    files[1].write_text(files[1].read_text().replace("count = 3", "count = 0"))
    status, plan = vspa("solve", "--method", "savings", "--json")
    assert (status, lacking(plan["remedies"], "alpha")) == (1, set())
    assert plan["remedies"]["more_vehicles"]["van"] >= 1


def test_the_json_of_a_curve(vspa):
    flags = "--method", "insertion", "--weights", "0.7,0.3", *SEARCH[:4], "--seed", "4"
    _, curve = vspa("frontier", *flags, "--time-limit", "60", "--json")
    assert (curve["format"], curve["seconds"] >= 0) == (1, True)
    assert [point["alpha"] for point in curve["points"]] == [n / 100 for n in range(30, 101)]
    keys = "cost lower_bound vehicles distance_km mean_satisfaction lowest_satisfaction unserved"
    assert (curve["points"][0]["beta"], lacking(curve["points"][0], keys)) == (1.7, set())


def test_a_chosen_sheet_and_the_exit_statuses(vspa, files, tmp_path):
    book, rows = openpyxl.Workbook(), list(csv.reader(files[0].read_text().splitlines()))
    for name, chosen in (("All", rows), ("Early", rows[:3])):
        sheet = book.create_sheet(name)
        for row in chosen:
            sheet.append(row)
    book.save(path := tmp_path / "day.xlsx")
    for command in ("solve", "frontier"):
        for sheet, status in (("Early", 0), ("All", 1), ("Missing", 2)):
            assert vspa(command, "--method=savings", "--sheet", sheet, bookings=path)[0] == status


def test_every_kind_of_export(vspa, tmp_path):
    def export(ending):
        vspa("solve", "--method", "savings", "--out", path := tmp_path / f"out{ending}")
        return path.read_bytes()

    planned = (
        "vehicle trip stop planned_pickup planned_arrival satisfaction detour warning id Voucher"
    )
    assert not lacking(next(csv.reader(export(".csv").decode("utf-8-sig").splitlines())), planned)
    book = openpyxl.load_workbook(io.BytesIO(export(".xlsx")))
    assert not lacking(book.sheetnames, "Summary Trips Stops Unserved Bookings")
    trips = "vehicle type trip departure airport passengers bookings empty_km loaded_km warning"
    assert next(book["Trips"].values)[:10] == tuple(trips.split())
    kinds = {f["properties"]["kind"]: f for f in json.loads(export(".geojson"))["features"]}
    for kind, keys in {
        "depot": "name",
        "airport": "name",
        "trip": "vehicle trip broken_rules departure_time airport_time distance_km",
        "pickup": "vehicle trip stop passengers pickup_time id name phone address flight extra",
        "unserved": "id name reason",
    }.items():
        assert not lacking(kinds[kind]["properties"], keys)
    assert json.loads(export(".json"))["format"] == 1
    assert "A|Made-up A|2 Mar|" in export(".txt").decode()
    assert "Ring twice" in export(".sheets.html").decode()
    assert "Made-up A" in export(".html").decode()


def test_the_flags_of_the_two_servers(monkeypatch):
    started = []
    monkeypatch.setenv("VSPA_DEMO", "")
    monkeypatch.setattr(serve.streamlit_cli, "main", lambda flags, **_: started.append(flags))
    monkeypatch.setattr(serve, "stop_all", lambda: None)
    monkeypatch.setattr(roads, "serve_roads", lambda *given: started.append(given) or 0)
    assert main(["--host", "localhost", "--port", "8600", "--demo", "--no-browser"]) == 0
    assert main(["roads", "region.osm.pbf", "--port", "5001"]) == 0
    flags, (region, port) = started
    assert not lacking(
        flags, "--server.address=localhost --server.port=8600 --server.headless=true"
    )
    assert (region.name, port) == ("region.osm.pbf", 5001)
