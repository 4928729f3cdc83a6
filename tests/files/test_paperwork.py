import csv
import io
import json
import zipfile
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest
from bs4 import BeautifulSoup
from support.night_shift import SETTINGS, night_shift

from vspa_core import GeoPoint
from vspa_core.exports import links, messages, spreadsheets, tables
from vspa_core.exports.driver_sheets import driver_sheets, name_signs, phone_pages_zip
from vspa_core.exports.geojson import plan_geojson
from vspa_core.exports.plan_json import plan_document

LGA, JFK = (site.place for site in SETTINGS.airports)


@pytest.fixture(scope="module")
def paper():
    return night_shift().paperwork


def texts(page, selector):
    found = BeautifulSoup(page, "html.parser").select(selector)
    return [" ".join(element.get_text().split()) for element in found]


def records(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def test_a_run_starts_where_the_last_one_ended(paper):
    door = {key: booking.place for key, booking in paper.bookings.items()}
    assert [run.route for run in paper.runs] == [
        (SETTINGS.depot.place, door["out"], LGA),
        (LGA, JFK, door["in1"], door["in2"]),
        (door["in2"], door["late"], LGA),
    ]
    assert [run.origin for run in paper.runs] == ["the depot", "LaGuardia", "the last drop-off"]
    assert [bool(run.break_before) for run in paper.runs] == [False, True, False]


def test_a_sheet_gives_the_night_in_driving_order_with_each_date(paper):
    page = driver_sheets(paper)
    assert "Tue 15 Dec 2015 to Wed 16 Dec 2015" in texts(page, "section p")[0]
    assert texts(page, ".way") == ["Trip 1 · ↑ To LGA", "Trip 2 · ↓ From JFK", "Trip 3 · ↑ To LGA"]
    assert texts(page, ".from .time") == [
        "23:50 15 Dec",
        "00:15 16 Dec",
        "00:25 16 Dec",
    ]
    meeting, first, second = texts(page, ".from .stop")
    assert "Kennedy, Terminal 4, T8" in meeting
    assert "Drop off Made-up Featherstonehaugh" in first
    assert "2 passengers, 1 wheelchair" in first
    assert ["Check the place" in row for row in (first, second)] == [False, True]
    assert texts(page, "tbody")[1] == "Break from 22:40 15 Dec to 23:10 15 Dec"


def test_a_sheet_within_one_day_gives_a_date_only_to_the_next_days_flight(paper):
    van = paper.plan.vehicles[0]
    early = replace(paper.plan, vehicles=(replace(van, trips=van.trips[:1], break_span=None),))
    page = driver_sheets(replace(paper, plan=early))
    assert texts(page, ".time") == ["22:10", "22:30"]
    assert "flies 00:20 16 Dec, Terminal B" in texts(page, ".stop")[0]


def test_each_meeting_has_a_name_sign(paper):
    for page in (driver_sheets(paper), name_signs(paper)):
        assert texts(page, ".sign b") == ["Made-up Featherstonehaugh", "Made-up in2"]
    assert "Nobody is met" in name_signs(paper, ["car 2"])


def test_a_phone_page_is_small_and_holds_only_its_own_passengers(paper):
    van = paper.plan.vehicles[0]
    two = (
        replace(van, id="a/b 1", trips=van.trips[:1]),
        replace(van, id="A:B 1", trips=van.trips[1:]),
    )
    content = phone_pages_zip(replace(paper, plan=replace(paper.plan, vehicles=two)))
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert archive.namelist() == ["a-b-1.html", "A-B-1_.html"]
    first, second = (archive.read(name).decode() for name in archive.namelist())
    assert ("Made-up out" in first, "Made-up out" in second) == (True, False)
    assert len(second) < 15_000
    page = BeautifulSoup(second, "html.parser")
    assert page.select("script, link, img") == []
    assert page.select_one(".phone a")["href"] == "tel:+12125550101"
    assert all(stop.select('a[href*="destination"]') for stop in page.select(".stop"))


@pytest.mark.parametrize("count", range(1, 11))
def test_links_pass_every_place_in_order_with_at_most_three_waypoints(count):
    places, passed = [GeoPoint(40 + n, -73) for n in range(count)], []
    for link in links.navigation(places):
        query = parse_qs(urlsplit(link).query)
        through = query["waypoints"][0].split("|") if "waypoints" in query else []
        assert len(through) <= 3
        passed += [*through, *query["destination"]]
    assert [GeoPoint(*map(float, text.split(","))) for text in passed] == places


@pytest.mark.parametrize(
    ("phone", "dialled"),
    [
        ("+44 (0)20 7946 0000", ["+442079460000"]),
        ("(212) 555-0100 ext. 12", ["2125550100"]),
        ("030/5550100", ["0305550100"]),
        ("2125550100/2125550101", ["2125550100", "2125550101"]),
        ("212 555 0100 or +356 2000 0001", ["2125550100", "+35620000001"]),
        ("212 555 0100 212 555 0101", []),
        ("ask at the desk", []),
    ],
)
def test_only_what_is_one_number_can_be_tapped(phone, dialled):
    pieces = links.calls(phone)
    assert "".join(text for text, _ in pieces) == phone
    assert [url for _, url in pieces if url] == [f"tel:{number}" for number in dialled]


def test_messages_suit_the_direction_and_skip_the_cancelled(paper):
    told = {row["id"]: row["message"] for row in records(messages.messages_table(paper))}
    assert told.keys() == {"out", "in1", "in2", "late"}
    assert "at 22:10. You should reach LaGuardia (Terminal B) at about 22:30" in told["out"]
    assert "meet you at Kennedy (T8) and leave on 15 Dec at 23:50" in told["in2"]
    assert "your address at about 00:25" in told["in2"]


def test_each_direction_has_its_own_template(paper):
    for field, own in (("message_template", {"out", "late"}), ("meeting_template", {"in1", "in2"})):
        settings = replace(SETTINGS, display=replace(SETTINGS.display, **{field: "Hi"}))
        rows = messages.messages_table(replace(paper, settings=settings)).rows
        assert {row[0] for row in rows if row[-1] == "Hi"} == own


def test_tables_hold_the_whole_day(paper):
    trip = records(tables.trips_table(paper))[1]
    assert (trip["direction"], trip["terminals"], trip["wheelchairs"]) == ("From JFK", "4, T8", 1)
    assert f"{trip['break_from']:%H:%M} {trip['last_dropoff']:%H:%M}" == "22:40 00:25"
    summary = dict(tables.summary_table(paper).rows)
    assert (summary["Bookings unserved"], summary["Bookings cancelled"]) == (0, 1)
    text = io.StringIO(spreadsheets.plan_csv(paper).decode("utf-8-sig"))
    rows = {row["id"]: row for row in csv.DictReader(text)}
    assert [rows["in1"][key] for key in ("direction", "planned_pickup", "planned_arrival")] == [
        "from",
        "2015-12-15 23:50",
        "2015-12-16 00:15",
    ]
    assert "cancelled" in rows["gone"]["warning"].lower()


def test_geojson_and_json_hold_the_whole_day(paper):
    features = json.loads(plan_geojson(paper))["features"]
    kinds = " ".join(feature["properties"]["kind"] for feature in features)
    assert kinds == "depot airport airport trip pickup trip dropoff dropoff trip pickup cancelled"
    assert features[5]["geometry"]["coordinates"][:2] == [[p.lon, p.lat] for p in (LGA, JFK)]
    document = plan_document(paper.plan, {("car 1", 2)})
    (van,) = document["vehicles"]
    assert van["break"] == ["2015-12-15T22:40:00-05:00", "2015-12-15T23:10:00-05:00"]
    assert [trip["ferry"] for trip in van["trips"]] == [False, True, False]
    assert document["unserved"][0]["cancelled"]
