import csv
import io
import zipfile
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from support.builders import shared, shared_day, trips_of
from support.sheets import read, read_row, workbook

from vspa_core import GeoPoint, read_bookings, read_settings, solve
from vspa_core.errors import InputError, Question
from vspa_core.files.gcj02 import from_gcj02, to_gcj02
from vspa_core.model.place import straight_km

HEADER = ["id", "name", "lat", "lon", "passengers", "flight_time"]
ROW = ["0071", "Gäst", 40.758, -73.9855, 2, datetime(2015, 12, 15, 8, 50)]
CLEAN = read(
    "id,name,lat,lon,passengers,flight_time\n0071,Gäst,40.758,-73.9855,2,2015-12-15 08:50"
).bookings


@pytest.mark.parametrize(
    "name", ["us_flights.csv", "chinese_gb18030.csv", "european_excel.csv", "pasted.txt"]
)
def test_operators_sheets_give_the_plan_of_the_clean_one(name):
    plans = [solve(*shared_day(f"sheets/{file}", "nyc/lga.toml")) for file in (name, "clean.csv")]
    assert plans[0].vehicles == plans[1].vehicles
    assert "0071" in {stop.booking_id for stop in plans[0].stops()}


def test_troubles():
    settings = read_settings(shared("nyc/lga.toml"))
    reading = read_bookings(shared("sheets/troubles.csv"), settings)
    plan = solve(reading.bookings, settings, unusable=reading.unusable)
    reasons, stops = (
        {u.id: u.reason for u in plan.unserved},
        {s.booking_id: s for s in plan.stops()},
    )
    wanted = {
        "big": "seats 4",
        "swapped": "look swapped",
        "zero": "No real place",
        "notime": 'flight_time: "TBA"',
        "half": 'passengers: "1.5"',
    }
    assert reasons.keys() == wanted.keys()
    assert all(words in reasons[key] for key, words in wanted.items())
    assert {p.booking_id: p.mend for p in reading.problems if p.mend} == {
        "big": "split",
        "swapped": "swap",
        "zero": "place",
        "airport": "place",
    }
    assert (stops["airport"].detour, stops["night"].pickup_time.date()) == (1, date(2015, 12, 14))
    assert {frozenset(["hotel1", "hotel2", "hotel3"]), frozenset(["alone"])} <= set(
        map(frozenset, trips_of(plan))
    )
    assert {"twice", "twice (2)"} <= stops.keys()


NAMES = {
    "utf-8": "旅客 Ärger",
    "utf-8-sig": 'A "B", C',
    "utf-16": "Ольга; x",
    "utf-16-le": "李",
    "gb18030": "旅客甲",
    "cp1252": "Gäste Crème",
}
HEADERS = [
    HEADER,
    ["Conf #", "Passenger Name", "Latitude", "Lng", "PAX", "Flight Time"],
    ["订单号", "姓名", "纬度", "经度", "人数", "起飞时间"],
]
TIME_SHAPES = [
    "%Y-%m-%d %H:%M",
    "%d/%m/%Y %H.%M",
    "%m/%d/%y %I:%M %p",
    "%d-%b-%Y %H%M",
    "%Y-%m-%dT%H:%M:%S-05:00",
    "%H:%M",
]


@given(
    rows=st.lists(
        st.tuples(
            st.integers(4060, 4090),
            st.integers(7370, 7410),
            st.integers(1, 4),
            st.integers(0, 1439),
        ),
        min_size=1,
        max_size=5,
    ),
    encoding=st.sampled_from(list(NAMES)),
    header=st.sampled_from(HEADERS),
    separator=st.sampled_from(",;\t|"),
    shape=st.sampled_from(TIME_SHAPES),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    order=st.permutations(range(6)),
    habits=st.sets(
        st.sampled_from(["comma", "title", "blank", "total", "shout", "spaces", "quotes"])
    ),
)
def test_any_dialect_gives_the_same_bookings(
    rows, encoding, header, separator, shape, ending, order, habits
):
    def written(header, shape, habits, order=range(6), **dialect):
        mark, pad = ("," if "comma" in habits else "."), " " * ("spaces" in habits)
        lines = [[cell.upper() if "shout" in habits else cell for cell in header]]
        for number, (lat, lon, party, minute) in enumerate(rows):
            place = [str(degrees / 100).replace(".", mark) for degrees in (lat, -lon)]
            flight = (datetime(2015, 12, 15) + timedelta(minutes=minute)).strftime(shape)
            lines += [[f"00{number}", NAMES[encoding], *place, str(party), flight]] + [[""] * 6] * (
                "blank" in habits
            )
        lines += [["Total", "", "", "", "9", ""]] * ("total" in habits)
        text = io.StringIO()
        writer = csv.writer(
            text, quoting=csv.QUOTE_ALL if "quotes" in habits else csv.QUOTE_MINIMAL, **dialect
        )
        writer.writerows([["Transfers, 15 December"], []] * ("title" in habits))
        writer.writerows([pad + line[column] + pad for column in order] for line in lines)
        return text.getvalue()

    header = HEADER if encoding == "cp1252" else header
    odd = read(
        written(header, shape, habits, order, delimiter=separator, lineterminator=ending).encode(
            encoding
        )
    )
    assert (odd.bookings, odd.problems) == (
        read(written(HEADER, TIME_SHAPES[0], set())).bookings,
        (),
    )


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Гость из гостиницы"),
        ("cp1250", "Gość z Łodzi, pokój żółty"),
        ("cp1253", "Επισκέπτης ξενοδοχείου"),
        ("cp932", "ホテルのお客さま"),
        ("cp1252", "Gäste à l'hôtel"),
    ],
)
def test_windows_code_pages(encoding, name):
    text = f"id;name;lat;lon;pax;arrive_by\na;{name};40.7;-74;1;9:00\n"
    assert read(text.encode(encoding)).bookings[0].name == name


def test_xlsx_with_date_and_time_cells_and_a_padded_id():
    book, saved = workbook(
        day=[["Title"], [], [*HEADER, "Date"], [71, *ROW[1:5], time(8, 50), date(2015, 12, 15)]]
    )
    book["day"]["A4"].number_format = "0000"
    assert read(saved()).bookings == CLEAN


def test_xls_ods_and_html():
    old, content = xlwt.Workbook(), io.BytesIO()
    sheet = old.add_sheet("day")
    for column, (header, value) in enumerate(zip(HEADER, ROW, strict=True)):
        sheet.write(0, column, header)
        sheet.write(
            1,
            column,
            value,
            xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm" if column == 5 else "General"),
        )
    old.save(content)
    frame, ods = pd.DataFrame([ROW], columns=HEADER), io.BytesIO()
    frame.to_excel(ods, engine="odf", index=False)
    for saved in (content.getvalue(), ods.getvalue(), frame.to_html(index=False).encode()):
        assert read(saved).bookings == CLEAN


def test_two_sheets_of_bookings_are_a_question():
    content = workbook(notes=[["Hello"]], monday=[HEADER, ["x", *ROW[1:]]], tuesday=[HEADER, ROW])[
        1
    ]()
    with pytest.raises(Question, match='set sheet to "monday" or "tuesday"'):
        read(content)
    assert read(content, sheet="tuesday").bookings == CLEAN


def test_a_correction_outranks_the_guess():
    text = "Ref,lat,lon,Heads,PAX,When\na,40.7,-74,3,1,9:00"
    with pytest.raises(InputError, match="No column was found for a time"):
        read(text)
    (booking,) = read(text, columns=(("when", "arrive_by"), ("Heads", "passengers"))).bookings
    assert (booking.passengers, booking.extra) == (3, (("PAX (keep)", "1"),))


def test_two_columns_for_one_role_are_not_guessed_between():
    with pytest.raises(InputError, match='Both "PAX" and "Guests" could be the passengers'):
        read("id,lat,lon,PAX,Guests,arrive_by\na,40.7,-74,3,1,9:00")


def test_a_stray_quote_swallows_no_row():
    reading = read(
        'id,name,lat,lon,pax,arrive_by\na,"Guest,40.7,-74,1,9:00\nb,Other,40.7,-74,1,9:00'
    )
    assert [booking.id for booking in reading.bookings] == ["a", "b"]


@pytest.mark.parametrize(
    ("lat", "lon"), [("40°45'0\"N", "73°58'48\"W"), ("40,75", "−73,98"), ("N 40.75", "73.98 W")]
)
def test_coordinates_as_people_write_them(lat, lon):
    place = read_row(lat=lat, lon=lon, arrive_by="9:00").bookings[0].place
    assert (place.lat, place.lon) == pytest.approx((40.75, -73.98))


def test_a_row_of_units_is_no_booking():
    reading = read("id,lat,lon,pax,arrive_by\n,(deg),(deg),,hh:mm\na,40.7,74-,1,9:00")
    assert ([booking.place.lon for booking in reading.bookings], reading.problems) == ([-74], ())


def test_a_stray_byte_in_utf_8_is_named_and_garbles_nothing():
    content = "id,name,lat,lon,pax,arrive_by\na,旅客甲,40.7,-74,1,9:00\nb,".encode() + b"\xeb"
    with pytest.raises(InputError, match="Line 3 is not utf-8"):
        read(content)


def test_gcj02():
    # The pair that open converters use as their example.
    true, shifted = GeoPoint(39.915, 116.404), GeoPoint(39.91640428150164, 116.41024449916938)
    assert straight_km(to_gcj02(true), shifted) < 1e-5
    assert straight_km(from_gcj02(shifted), true) < 1e-5
    assert to_gcj02(GeoPoint(40.7, -74)) == GeoPoint(40.7, -74)


def _zip_bomb():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(201 * 1024**2))
    return content.getvalue()


def _far_cell():
    book, saved = workbook(day=[HEADER, ROW])
    book["day"]["XFD1000000"] = 1
    return saved()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"", "empty"),
        (
            lambda: b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(1, 250)),
            "not a spreadsheet|not .* text",
        ),
        (lambda: b"PK\x03\x04 cut short", "damaged"),
        (lambda: b"x" * (20 * 1024**2 + 1), "larger than 20 MB"),
        (
            lambda: "id,lat,lon,pax,arrive_by\n" + "a,40.7,-74,1,9:00\n" * 20_001,
            "more than 20,000 bookings",
        ),
        (_zip_bomb, "unpacks to more than 200 MB"),
        (_far_cell, "very far down"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(InputError, match=words):
        read(make())
