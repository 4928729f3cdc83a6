"""Merged, hidden and struck-out cells in each format, places, and the untidy samples."""

import io
from datetime import datetime

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text
from openpyxl.styles import Font
from support.builders import shared
from support.sheets import DAY, flights, notices, outcomes, read_untidy, with_column, workbook

from vspa_core import read_bookings, read_settings

HEADER = ["id", "date", "lat", "lon", "pax", "flight_time"]
# The date is merged down all four. b is hidden and c is struck out.
ROWS = [[key, DAY * (key == "a"), 40.758, -73.9855, 1, "12:00"] for key in "abcd"]


def _xlsx():
    book, saved = workbook(day=[HEADER, *ROWS])
    book["day"].merge_cells("B2:B5")
    book["day"].row_dimensions[3].hidden = True
    for cell in book["day"][4]:
        cell.font = Font(strike=True)
    return saved()


def _xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("day", cell_overwrite_ok=True)
    for number, row in enumerate([HEADER, *ROWS]):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, xlwt.easyxf(f"font: struck_out {number == 3}"))
    sheet.write_merge(1, 4, 1, 1, DAY)
    sheet.row(2).hidden = True
    book.save(content)
    return content.getvalue()


def _ods():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="day")
    struck, content = style.Style(name="struck", family="table-cell"), io.BytesIO()
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for row in [HEADER, *ROWS]:
        line = table.TableRow(visibility="filter" if row[0] == "b" else "visible")
        for value in row:
            marks = {"numberrowsspanned": 4} if value == DAY else {}
            marks |= {"stylename": struck} if row[0] == "c" else {}
            cell = (
                table.TableCell(valuetype="string", **marks) if value else table.CoveredTableCell()
            )
            if value:
                cell.addElement(text.P(text=str(value)))
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.save(content)
    return content.getvalue()


def _html():
    rest = "<td>40.758<td>-73.9855<td>1<td>12:00"
    return (
        "<style>.gone {text-decoration: line-through}</style>"
        "<table><tr><th>id<th>date<th>lat<th>lon<th>pax<th>Flight<br>time"
        f"<tr><td>a<td rowspan=4>{DAY}{rest}<tr style='display:none'><td>b{rest}"
        f"<tr class=gone><td>c{rest}<tr><td>d{rest}</table>"
    )


@pytest.mark.parametrize("make", [_xlsx, _xls, _ods, _html])
def test_merged_hidden_and_struck_out(make):
    reading = read_untidy(make())
    assert flights(reading) == {"a": "to 15 12:00", "d": "to 15 12:00"}
    assert dict(reading.cancellations) == {
        "b": "hidden in the sheet",
        "c": "struck out in the sheet",
    }
    assert "row 3 hidden" in reading.notices[0]
    assert outcomes(read_untidy(make(), hidden_rows="include", struck_rows="include")) == ["to"] * 4


def test_a_struck_out_time_is_not_used():
    book, saved = workbook(day=[HEADER, ROWS[0]])
    book["day"]["F2"].font = Font(strike=True)
    assert '"flight_time" is struck out' in read_untidy(saved()).unusable[0].reason


def test_a_head_count_merged_over_names_is_one_party():
    rest = [40.758, -73.9855, f"{DAY} 12:00"]
    book, saved = workbook(
        day=[["name", "pax", "lat", "lon", "flight_time"], ["Ann", 2, *rest], ["Bo"]]
    )
    for column in "BCDE":
        book["day"].merge_cells(f"{column}2:{column}3")
    assert [(b.name, b.passengers) for b in read_untidy(saved()).bookings] == [("Ann, Bo", 2)]


@pytest.mark.parametrize(("saved", "outcome"), [(0, "unserved"), (0.5, "to")])
def test_a_formula_counts_only_with_its_saved_value(saved, outcome):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ROWS[0][:5])
        sheet.write_formula(1, 5, "=1/2", book.add_format({"num_format": "hh:mm"}), saved)
    assert outcomes(read_untidy(content.getvalue())) == [outcome]


def test_midnight_in_a_cell_that_shows_hours():
    _, saved = workbook(day=[HEADER, [*ROWS[0][:5], datetime(2099, 1, 16)]])
    assert flights(read_untidy(saved())) == {"a": "to 16 00:00"}


def test_sheets_named_arrivals_and_departures_are_both_read():
    _, saved = workbook(Arrivals=[HEADER, ROWS[0]], Departures=[HEADER, ROWS[0]], Info=[["Hi"]])
    assert flights(read_untidy(saved())) == {"a/1": "from 15 12:00", "a/2": "to 15 12:00"}


@pytest.mark.parametrize("header", ["Map link", "Address"])
@pytest.mark.parametrize(
    "cell",
    [
        "https://www.google.com/maps/place/X/@40.70,-73.90,17z/data=!3d40.7580!4d-73.9855",
        "https://www.google.com/maps/search/?api=1&query=40.758%2C-73.9855",
        "https://maps.apple.com/?ll=40.758,-73.9855&q=Pin",
        "https://www.openstreetmap.org/?mlat=40.758&mlon=-73.9855#map=17/40.1/-73.1",
        "40° 45′ 28.8″ N 73° 59′ 7.8″ W",
        "73.9855W 40.758N",
        "POINT(-73.9855 40.758)",
    ],
)
def test_places_in_one_cell(header, cell):
    (booking,) = read_untidy(f'id,pax,flight_time,{header}\na,1,@T,"{cell}"').bookings
    assert (booking.place.lat, booking.place.lon) == pytest.approx((40.758, -73.9855))


def test_pins_a_few_metres_apart_are_one_stop_in_any_order():
    lines = ["a,40.75800,-73.98550,1,@T", "b,40.75803,-73.98552,1,@T", "c,40.758,-73.9857,1,@T"]
    places = [
        {
            b.id: b.place
            for b in read_untidy("\n".join(["id,lat,lon,pax,flight_time", *own])).bookings
        }
        for own in (lines, lines[::-1])
    ]
    assert places[0] == places[1]
    assert places[0]["a"] == places[0]["b"] != places[0]["c"]


def test_a_door_at_its_own_airport_is_a_warning():
    reading = read_untidy(with_column("notes", "").replace("@P", "40.7732,-73.8707"))
    assert (outcomes(reading), [p.blocking for p in reading.problems]) == (["to"], [False])
    assert notices(with_column("notes", "")) == ""


def _ride(b):
    return f"{b.id} {b.direction} {b.passengers} {b.flight_time or b.desired_from:%d %H:%M}"


@pytest.mark.parametrize(
    ("file", "rides", "words"),
    [
        ("status.csv", "101 to 2 15 07:19", ""),
        ("direction.csv", "D1 to 2 15 12:00|R1 from 2 15 12:05", ""),
        ("airports.csv", "row 2 to 1 15 12:00", '"EWR" is not in the settings'),
        ("luggage.csv", "A to 2 15 12:00|B to 2 15 12:00", "states no limit"),
        ("pax_children.csv", "A to 4 15 12:00|B to 3 15 12:00", 'Does "PAX" include "Children"'),
        ("merged_date.xlsx", "A to 1 15 12:00|B to 1 15 12:00|C to 1 16 12:00|D to 1 16 12:00", ""),
        ("rowspan.xls", "A to 1 15 12:00|B to 2 15 12:00", ""),
        ("hidden_row.xlsx", "A to 1 15 12:00", "row 3 hidden"),
        (
            "formulas.xlsx",
            "A to 1 15 12:00",
            "in cell B3 Row 4, date: The sheet has #REF! in cell B4",
        ),
        ("half_converted.xlsx", "A to 1 01 12:00|B to 1 13 12:00", "may be 12 January"),
        ("two_headers.xlsx", "A/1 from 2 10 17:00|A/2 to 2 15 12:00", ""),
        ("date_sections.csv", "A to 1 15 12:00|B to 1 16 12:00", ""),
        ("order_date.csv", "A to 1 15 12:00", ""),
        ("overnight_date.csv", "A to 1 16 01:00", "Whose date"),
        ("window_pm.csv", "A to 1 15 19:00|B to 1 15 07:00|C to 1 15 13:30", ""),
        ("cn_night.csv", "A to 1 15 07:30|C to 1 15 10:00", "after_midnight"),
        ("form_twice.csv", "row 2 to 2 15 12:00|row 3 to 2 15 12:00", "look like one booking"),
    ],
)
def test_the_untidy_samples(file, rides, words):
    reading = read_bookings(shared(f"sheets/untidy/{file}"), read_settings(shared("nyc/lga.toml")))
    assert "|".join(map(_ride, reading.bookings)) == rides
    assert words in " ".join([*reading.notices, *(entry.reason for entry in reading.unusable)])


def test_the_other_untidy_samples():
    def read(file, settings="nyc/lga.toml"):
        return read_bookings(shared(f"sheets/untidy/{file}"), read_settings(shared(settings)))

    assert [booking.private for booking in read("transfer_type.csv").bookings] == [True, False]
    assert [booking.passengers for booking in read("party_text.csv").bookings] == [3] * 4
    assert flights(read("midnight.xlsx"))["d2400hhmm"] == "to 16 00:00"
    assert read("no_year.csv", "sheets/untidy/no_year.toml").bookings[1].flight_time.year == 2027
    assert {b.desired_from.hour for b in read("utc_header_ampm.csv").bookings} == {8}
    forms = flights(read("time_forms.csv"))
    assert (forms["BA 117 18:30"], forms["7:30 AM EST"]) == ("to 15 18:30", "to 15 07:30")
    doors = [b.place for f in ("coords.csv", "coords_in_address.csv") for b in read(f).bookings]
    assert [(round(door.lat, 4), round(door.lon, 4)) for door in doors] == [(40.758, -73.9855)] * 7
    assert read("ms_forms.csv").bookings[0].name == "Guest 1"
