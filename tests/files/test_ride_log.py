import csv
import io

import pytest
from openpyxl import Workbook
from support.rides import log_text, town_log, town_settings

from vspa_core import GeoPoint
from vspa_core.errors import InputError, Question
from vspa_core.files.ride_log import read_ride_log
from vspa_core.model.settings import Site

SETTINGS, LOG = town_settings(), town_log(12)
TEXT = log_text(LOG, SETTINGS)


def workbook(text):
    book, file = Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(text)):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ","),
        TEXT.replace("picked_up,dropped_off,metered_km", "Pickup time,Dropped Off,Distance (km)"),
        log_text(LOG, SETTINGS, "%d %b %Y %I:%M %p"),
        log_text(LOG, SETTINGS, "%H:%M"),
        workbook(TEXT),
    ],
    ids=["bom", "utf-16", "european", "other headers", "am and pm", "no date", "xlsx"],
)
def test_ordinary_files_read_as_the_clean_one(content):
    assert read_ride_log(content, SETTINGS) == LOG


def test_a_skipped_total_gets_a_notice():
    log = read_ride_log(TEXT + "Total,,,,,,250", SETTINGS)
    assert log.rides == LOG.rides
    assert "Total" in " ".join(log.notices)


def test_optional_columns_miles_and_midnight():
    (ride,) = read_ride_log("x,y,picked_up,dropped_off,miles\n1,2,23:50,00:20,10", SETTINGS).rides
    assert (ride.direction, ride.airport_number, ride.minutes) == ("to", 0, 30)
    assert ride.metered_km == pytest.approx(16.09344)


def test_unusable_rows_are_named_and_the_others_kept():
    log = read_ride_log(
        "direction,airport,x,y,picked_up,dropped_off,metered_km\n"
        "from,two,1,2,08:00,08:30,broken\n"
        "to,XYZ,1,2,08:00,08:30,\n"
        "sideways,ONE,1,2,08:00,08:30,\n"
        "to,ONE,,2,08:00,08:30,\n"
        "to,ONE,1,2,08:00,,\n"
        "to,ONE,1,2,soon,08:30,\n",
        SETTINGS,
    )
    assert [(r.line, r.airport_number, r.metered_km) for r in log.rides] == [(2, 1, None)]
    columns = ("airport", "direction", "x", "dropped_off", "picked_up")
    assert [(row.line, row.cause) for row in log.left_out] == [
        (line, f"Unusable {column}") for line, column in enumerate(columns, start=3)
    ]


def test_a_ride_through_a_clock_change_has_its_real_length():
    text = "x,y,picked_up,dropped_off\n1,2,2026-03-29 01:50,2026-03-29 03:20"
    assert read_ride_log(text, town_settings(timezone="Europe/Malta")).rides[0].minutes == 30


def test_an_unclear_date_gets_a_question():
    text = log_text(LOG, SETTINGS, "%d/%m/%Y %H:%M")
    with pytest.raises(Question, match=r"Row 2, picked_up.*date_order"):
        read_ride_log(text, SETTINGS)
    assert read_ride_log(text, SETTINGS.with_answer("date_order", "day_first")) == LOG


def test_a_log_may_be_longer_than_a_day_of_bookings():
    text = "x,y,picked_up,dropped_off\n" + "1,2,08:00,08:30\n" * 22_500
    assert [ride.line for ride in read_ride_log(text, SETTINGS).rides] == list(range(2, 22_502))


def test_missing_columns_are_named():
    with pytest.raises(InputError, match=r"none was found for dropped_off.*import\.columns"):
        read_ride_log(TEXT.replace("dropped_off", "Finis"), SETTINGS)
    named = SETTINGS.with_answer("columns", (("Finis", "arrive_by"),))
    assert read_ride_log(TEXT.replace("dropped_off", "Finis"), named) == LOG
    site = Site(GeoPoint(40, 10))
    with pytest.raises(InputError, match="none was found for lat, lon"):
        read_ride_log(TEXT, town_settings(depot=site, airport=site, other_airports=()))
