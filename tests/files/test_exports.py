import csv
import html
import io
import json
from datetime import datetime

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support.sheets import NEW_YORK

from vspa_app.views.report import report_html
from vspa_core import solve
from vspa_core.day.day import Day
from vspa_core.errors import InputError
from vspa_core.exports import messages, spreadsheets, tables
from vspa_core.exports.driver_sheets import driver_sheets
from vspa_core.exports.geojson import plan_geojson
from vspa_core.files.bookings.loading import load_table
from vspa_core.files.bookings.table import BookingTable

NAMES = [
    "{{7*7}}",
    "=1+1",
    "<b>bold</b> *star* </script>",
    "旅客甲",
    "{time}",
    "@x",
    "<r>x</r>",
    "'=quoted",
]


def table_of(names):
    rows = [
        {
            "id": f"00{n}",
            "name": name,
            "phone": "+1 212 555 0100",
            "lat": f"40.7{n}1",
            "lon": "-73.98",
            "passengers": "2",
            "flight_time": "2015-12-15 09:00",
            "Own code": "007",
        }
        for n, name in enumerate(names)
    ]
    return BookingTable().changed({}, [*rows, {"id": "bad", "flight_time": "TBA"}])


@pytest.fixture(scope="module")
def paper():
    day = Day(name="=day", table=table_of(NAMES), settings=NEW_YORK)
    return day.with_plan(
        solve(day.reading.bookings, NEW_YORK, unusable=day.reading.unusable)
    ).paperwork


def test_the_workbook_has_real_times_and_no_formula(paper):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.plan_workbook(paper)))
    assert book.sheetnames == ["Summary", "Trips", "Stops", "Unserved", "Bookings"]
    assert all(cell.data_type != "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    header, *rows = book["Stops"].values
    stops = [dict(zip(header, row, strict=True)) for row in rows]
    assert {stop["name"] for stop in stops} == set(NAMES)
    assert all(isinstance(stop["planned_pickup"], datetime) for stop in stops)
    assert (stops[0]["phone"], stops[0]["Own code"]) == ("+1 212 555 0100", "007")


def test_csv_has_a_byte_order_mark_and_no_formula(paper):
    content = spreadsheets.plan_csv(paper)
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert content.startswith(b"\xef\xbb\xbf")
    assert {row["name"].strip() for row in rows} == {*NAMES, ""}
    assert not any(
        row[column].startswith(("=", "+", "@", "0"))
        for row in rows
        for column in ("id", "name", "phone")
    )


@given(st.text('=+-@";,\t\n 1x', max_size=8))
@example("bell 2;=1+1;x")
def test_no_formula_appears_when_a_csv_is_split_on_semicolons(note):
    content = spreadsheets.csv_bytes(tables.Table(("id", "notes", "more"), [("a", note, "b")]))
    rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=";")
    assert [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))] == []


def test_a_plans_export_imports_as_the_same_bookings(paper):
    for content in (spreadsheets.plan_csv(paper), spreadsheets.plan_workbook(paper)):
        assert load_table(content, NEW_YORK.importing).table.records == paper.table.records


@given(st.lists(st.text("=+-@'\"\t\n,;0e1 é李_x<>", max_size=8), min_size=1, max_size=4))
def test_exported_bookings_import_unchanged(names):
    table = table_of(names)
    exported = tables.bookings_table(table)
    for content in (
        spreadsheets.csv_bytes(exported),
        spreadsheets.workbook_bytes({"Bookings": exported}),
    ):
        assert load_table(content, NEW_YORK.importing).table == table


def test_names_stay_text_in_html_and_geojson(paper):
    for page in (driver_sheets(paper), report_html(paper, ())):
        assert all(name in html.unescape(page) for name in NAMES)
        assert "<b>bold" not in page
    assert driver_sheets(paper).count("<section>") == len(paper.plan.vehicles)
    features = json.loads(plan_geojson(paper))["features"]
    pickups = [feature for feature in features if feature["properties"]["kind"] == "pickup"]
    assert {feature["properties"]["name"] for feature in pickups} == set(NAMES)
    assert pickups[0]["geometry"]["coordinates"][0] == -73.98


def test_messages_tell_a_whole_minute_that_is_never_late(paper):
    for run, pickup in paper.by_booking.values():
        name, told = messages.message_for(run, pickup, "{name}|{time}").rsplit("|", 1)
        planned = pickup.stop.pickup_time
        assert (name, told) == (pickup.booking.name, f"{planned.hour:02}:{planned.minute:02}")
    with pytest.raises(InputError, match=r"cannot fill in \{nmae\}"):
        messages.check_template("Hello {nmae}")
