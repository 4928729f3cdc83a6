"""Where a row's date comes from, ranges and zones, and the checks for sense."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from support.sheets import (
    DAY,
    UNDATED,
    filled_in,
    flights,
    notices,
    outcomes,
    read_untidy,
    with_column,
)

from vspa_core import solve
from vspa_core.files.bookings import times
from vspa_core.files.bookings.days import readings_by_day, split_by_day
from vspa_core.files.bookings.loading import load_table
from vspa_core.files.bookings.reading import read_table
from vspa_core.files.bookings.sense import odd_pickups, summary


def rows(headers, *lines):
    body = (f"{key},@P,1,{line}" for key, line in zip("abcdefgh", lines, strict=False))
    return "\n".join([f"id,lat,lon,pax,{headers}", *body])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("7-8pm", "19:00 to 20:00"),
        ("11:30-12:30 pm", "11:30 to 12:30"),
        ("11:30pm-12:30am", "23:30 to 00:30"),
        ("11:30-1:00", "11:30 to 13:00"),
        ("7am to 9", "07:00 to 09:00"),
        ("0700–0730", "07:00 to 07:30"),
        ("15 Jan 10-11am", "15 jan 10:00 to 11:00"),
        ("2027-01-15 23:00 - 2027-01-16 01:00", "2027-01-15 23:00 to 01:00"),
        ("晚上11点到凌晨1点", "23:00 to 01:00"),
        ("下午三点十五分", "15:15"),
        ("中午1点", "13:00"),
        ("凌晨12点半", "00:30"),
        ("晚上12:30", "00:30 (+1)"),
        ("8:00 UTC+8", "08:00 UTC+08:00"),
        ("2027-01-15T07:00-08:00", "2027-01-15 07:00 UTC-08:00"),
        ("18:30 (BA117)", "18:30"),
    ],
)
def test_ranges_and_parts_of_the_day(typed, meant):
    assert times.parse(typed).text() == meant
    assert times.parse(meant).text() == meant


def test_an_offset_that_could_be_a_range_is_settled_by_the_zone_or_the_file():
    assert flights(read_untidy(rows("flight_time", f"{DAY} 04:00-05:00"))) == {"a": "to 15 04:00"}
    pacific = rows("flight_time", f"{DAY} 07:00-08:00", f"{DAY} 15:00-08:00")
    assert flights(read_untidy(pacific)) == {"a": "to 15 10:00", "b": "to 15 18:00"}
    assert outcomes(read_untidy(rows("flight_time", f"{DAY} 07:00-08:00"))) == ["unserved"]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("date,Flight time,AM/PM", f"{DAY},7:30,PM"),
        ("date,Flight time (UTC+8)", "2099-01-16,8:30"),
        ("flight_time_utc", "2099-01-16 12:30 AM"),
        ("flight_time,Time zone", "2099-01-16 00:30,Europe/London"),
        ("flight_time", f"{DAY} 4:30 PM PST"),
        ("flightTimeUtc", "2099-01-16T00:30:00"),
        ("flight_time,UTC offset", "2099-01-16 01:30,1"),
        ("Date,Flight", f"{DAY},BA117 19:30"),
        ("Date,Flight date,Flight time", f"2098-12-01,{DAY},19:30"),
        ("Order date,Reisedatum,Flight time", f"2098-12-01,{DAY},19:30"),
    ],
)
def test_what_other_cells_say_about_a_time(headers, cells):
    assert flights(read_untidy(rows(headers, cells))) == {"a": "to 15 19:30"}


def test_a_weekday_settles_the_order_or_shows_a_slip():
    text = rows("flight_time", "Tue 03/02/2099 12:00", "Fri 15 Jan 2099 12:00")
    assert (flights(read_untidy(text)), outcomes(read_untidy(text))[1]) == (
        {"a": "to 03 12:00"},
        "unserved",
    )


def test_a_title_can_state_utc():
    assert flights(read_untidy(f"All times UTC\n{rows('flight_time', '@T')}")) == {
        "a": "to 15 07:00"
    }


def test_a_zones_winter_name_is_local_time_in_summer():
    assert flights(read_untidy(rows("flight_time", "2099-07-15 7:30 EST"))) == {"a": "to 15 07:30"}


def test_utc_without_a_timezone_becomes_the_airports_time():
    text = rows("flight_time", f"{DAY}T17:00:00Z", f"{DAY}T17:00:00+00:00")
    reading = read_untidy(text, replace(UNDATED, timezone=None))
    assert set(flights(reading).values()) == {"to 15 12:00"}
    assert "America/New_York" in reading.notices[0]


def test_a_blank_among_dates_is_never_today():
    text = rows("Date,flight_time", f"{DAY},12:00", ",13:00", "〃,14:00")
    assert outcomes(read_untidy(text)) == ["to", "unserved", "to"]
    assert "set blank_dates" in notices(text)
    assert flights(read_untidy(text, blank_dates="above"))["b"] == "to 15 13:00"
    assert outcomes(read_untidy(text, replace(UNDATED, date=date.fromisoformat(DAY)))) == ["to"] * 3


def test_falling_back_on_today_is_announced():
    assert "today is taken" in notices(rows("Order date,flight_time", "2020-01-15,12:00"))
    assert outcomes(read_untidy(rows("Giorno,flight_time", f"{DAY},12:00"))) == ["unserved"]


def test_an_unclear_date_in_an_unusual_column_stops_only_its_rows():
    reading = read_untidy(rows("Datum,flight_time", "03.04.2099,12:00"))
    assert (outcomes(reading), "set date_order" in reading.notices[0]) == (["unserved"], True)


@pytest.mark.parametrize("today", [date(2098, 12, 30), date(2099, 1, 1)])
def test_a_date_without_a_year_is_the_near_one(today):
    reading = read_untidy(
        rows("flight_time", "31 Dec 12:00", "2 Jan 12:00"), replace(UNDATED, date=today)
    )
    assert [booking.flight_time.year for booking in reading.bookings] == [2098, 2099]


@pytest.mark.parametrize("last", ["00:00", "midnight", "半夜0点"])
def test_a_flight_after_midnight_is_a_question(last):
    text = rows("Date,flight_time", f"{DAY},21:00", f"{DAY},23:30", f"{DAY},{last}")
    assert "set after_midnight" in notices(text)
    for answer, day in (("same_day", 15), ("next_day", 16)):
        assert flights(read_untidy(text, after_midnight=answer))["c"] == f"to {day} 00:00"


def test_a_landing_before_midnight_precedes_its_pickup():
    text = rows("direction,Pickup date,Pickup time,Flight time", f"from,{DAY},00:20,23:40")
    assert flights(read_untidy(text)) == {"a": "from 14 23:40"}


def test_a_pickup_lies_in_its_slot_and_a_far_one_is_named():
    text = rows("Pickup time,flight_time", f"{DAY} 07:00-07:30,", f"{DAY} 05:00,{DAY} 18:00")
    table = load_table(filled_in(text), UNDATED.importing, UNDATED).table
    plan = solve(read_table(table, UNDATED).bookings, UNDATED, method="savings")
    assert "07:00" <= f"{min(stop.pickup_time for stop in plan.stops()):%H:%M}" <= "07:30"
    assert [warning[:17] for warning in odd_pickups(table, plan, UNDATED)] == ["b is collected at"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows("flight_time", "2020-01-15 12:00"), "Wed 15 Jan 2020 is in the past"),
        (rows("flight_time", "@T", "2099-08-15 12:00"), "months apart"),
        (rows("flight_time", "@T", "2099-11-01 12:00"), "may be 11 January"),
        (rows("date,Time window", f"{DAY},7:00-19:30"), "8 hours or longer"),
        (with_column("name", "Ann Lee", "ann lee"), "a and b look like one booking"),
        (rows("date,flight_time", f"{DAY},7:30 pm", f"{DAY},8:15"), "not in row 3"),
    ],
)
def test_what_makes_little_sense_is_named(text, words):
    assert words in notices(text)


def test_the_summary():
    text = rows("flight_time,direction,status", f"{DAY} 05:10,,", f"{DAY} 22:40,from,", "@T,,CXL")
    assert summary(read_untidy(text), UNDATED) == (
        "2 bookings, 2 passengers, Thu 15 Jan 2099 05:10–22:40; 1 to LaGuardia, 1 from it; "
        "1 cancelled left out"
    )


def _sizes(*hours):
    moments = (datetime(2099, 1, 15) + timedelta(hours=hour) for hour in hours)
    lines = (f"{n},@P,1,{moment},{moment}" for n, moment in enumerate(moments))
    reading = read_untidy("\n".join(["id,lat,lon,pax,desired_from,desired_until", *lines]))
    return {day.day: len(own.bookings) for day, own in readings_by_day(reading, UNDATED).items()}


def test_a_working_day_ends_in_the_nights_lull():
    assert _sizes(8, 32) == {15: 1, 16: 1}
    assert _sizes(20, 23.8, 24.2, 30, 34) == {15: 3, 16: 2}
    assert _sizes(*(half / 2 for half in range(-1, 50))) == {15: 51}


def test_each_day_reads_as_it_did_in_the_whole_file():
    text = rows("Pickup time", "13/01/2099 7-8pm", "02/01/2099 08:00 UTC", "TBC")
    table = load_table(filled_in(text), UNDATED.importing, UNDATED).table
    whole = read_table(table, UNDATED)
    parts = [read_table(part, UNDATED) for part in split_by_day(table, UNDATED, whole).values()]
    assert {booking for part in parts for booking in part.bookings} == set(whole.bookings)
    assert [entry.id for part in parts for entry in part.unusable] == ["c"]
