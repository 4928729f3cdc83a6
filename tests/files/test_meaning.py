"""Statuses, directions, legs, parties and the net for unknown columns."""

from dataclasses import replace

import pytest
from support.builders import shared
from support.sheets import UNDATED, filled_in, flights, notices, outcomes, read_untidy, with_column

from vspa_core import GeoPoint, read_settings
from vspa_core.errors import InputError
from vspa_core.exports.spreadsheets import csv_bytes
from vspa_core.exports.tables import bookings_table
from vspa_core.files.bookings.counts import head_count
from vspa_core.files.bookings.loading import load_table, read_file, read_loaded
from vspa_core.model.settings import Site, VehicleType

TWO_AIRPORTS = replace(UNDATED, other_airports=(Site(GeoPoint(40.6447, -73.7837), "", "JFK"),))
OUT, WAITS = "left out", "unserved"


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Booking Status", "Confirmed||CXL|No Show|Cancelled by customer", "to to - - -"),
        ("订单状态", "已派车|已取消|退订", "to - -"),
        ("Cancelled?", "|No|Yes|2099-01-01", "to to - -"),
        ("A/D", "A|D", "from to"),
        ("Arr/Dep", "ARR|dep", "from to"),
        ("接送类型", "接机|送机", "from to"),
        ("Service Type", "Airport Pickup|Airport Drop-off", "from to"),
        ("Route", "Airport to Hotel|Hotel - Airport|LGA → Hilton|to LGA", "from to from to"),
        ("direction", "from||to", "from to to"),
        ("Airport", "LGA|La Guardia|New York LaGuardia|KLGA|LGA Terminal B|", "to " * 6),
    ],
)
def test_usual_words_draw_no_question(header, cells, expected):
    reading = read_untidy(with_column(header, *cells.split("|")))
    assert outcomes(reading) == [OUT if word == "-" else word for word in expected.split()]
    assert (reading.notices, reading.problems) == ((), ())


@pytest.mark.parametrize(
    ("header", "known", "cell", "answer", "before", "after"),
    [
        ("Status", "OK", "Cancellation requested", "live", WAITS, "to"),
        ("Status", "OK", "未取消", "live", WAITS, "to"),
        ("Status", "OK", "X", "cancelled", WAITS, OUT),
        ("Status", "OK", "Pending", "cancelled", "to", OUT),
        ("Notes", "Ring", "CANCELLED by phone", "cancelled", WAITS, OUT),
        ("Direction", "Out", "Home", "from", WAITS, "from"),
        ("Type", "Departure", "Return", "from", WAITS, "from"),
        ("Type", "Departure", "Hourly", "other", WAITS, WAITS),
        ("Airport", "LGA", "Queens", "main", WAITS, "to"),
    ],
)
def test_an_unknown_word_is_a_question(header, known, cell, answer, before, after):
    text, key = with_column(header, known, cell), f"{header}: {cell}"
    assert outcomes(read_untidy(text)) == ["to", before]
    assert f'[import.values] in the settings, set "{key}" to' in notices(text)
    answered = read_untidy(text, values={key: answer})
    assert (outcomes(answered), answered.notices) == (["to", after], ())


def test_an_answer_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match='use "live" or "cancelled"'):
        read_untidy(with_column("Status", "X"), values={"Status: X": "from"})


@pytest.mark.parametrize(
    ("header", "cells", "second"),
    [
        ("Stage", ("Won", "Canceled"), WAITS),
        ("Active", ("Y", "N"), WAITS),
        ("Kind", ("Outbound", "Inbound"), WAITS),
        ("Class", ("Shared van", "Private sedan"), WAITS),
        ("Hub", ("LGA", "JFK"), WAITS),
        ("Check", ("am", "pm"), WAITS),
        ("Zone", ("EST", "UTC"), WAITS),
        ("Passenger 2", ("Ann", "Bo"), "to"),
        ("Lap infant?", ("no", "yes"), "to"),
        ("Zusatz", ("0", "2"), "to"),
        ("Wanted", ("7:30 pm", "8:00 pm"), "to"),
        ("Giorno", ("16/01/2099", "17/01/2099"), "to"),
    ],
)
def test_a_column_that_could_matter_is_never_kept_silently(header, cells, second):
    text = with_column(header, *cells)
    reading = read_untidy(text)
    assert outcomes(reading) == ["to", second]
    assert f'set "{header}" to' in reading.notices[0]
    assert reading.bookings[0].extra == ((header, cells[0]),)
    kept = read_untidy(text, columns=((header, "keep"),))
    assert (outcomes(kept), kept.notices) == (["to", "to"], ())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Cancel URL", ("https://example.com/cancel/1", "https://example.com/cancel/2")),
        ("Room", ("1", "4")),
        ("Price", ("12.50", "7.30")),
        ("Booked on", ("2098-12-01 09:12", "2098-12-02 10:00")),
        ("Date of birth", ("1990-05-01", "1991-06-02")),
        ("Contact person", ("Guest 1", "Guest 2")),
        ("Type", ("Standard", "Premium")),
    ],
)
def test_a_harmless_column_is_kept_without_a_word(header, cells):
    reading = read_untidy(with_column(header, *cells))
    assert (reading.notices, reading.bookings[0].extra) == ((), ((header, cells[0]),))


def test_private_and_direction_in_one_cell():
    reading = read_untidy(with_column("Service", "Shared Arrival", "Private Departure", "包车接机"))
    found = [(booking.direction, booking.private) for booking in reading.bookings]
    assert found == [("from", False), ("to", True), ("from", True)]


def test_a_ride_from_the_airport_is_ready_after_landing_or_at_its_pickup():
    head = "id,direction,airport,lat,lon,pax,flight_time,pickup_time\n"
    rows = "a,from,LGA,@P,1,@T,\nb,from,jfk,@P,1,,@T"
    found = [
        (b.airport, *(f"{t:%H:%M}" for t in (b.earliest, b.desired_until, b.latest)))
        for b in read_untidy(head + rows, TWO_AIRPORTS).bookings
    ]
    assert found == [("", "12:30", "12:45", "13:15"), ("JFK", "12:00", "12:15", "12:45")]


def test_an_unreadable_load_stops_a_ride_only_where_the_fleet_limits_it():
    text = with_column("Luggage", "2 large, 1 small", "golf clubs")
    assert [booking.bags for booking in read_untidy(text).bookings] == [3, 0]
    limited = replace(UNDATED, fleet=(VehicleType(bags=4),))
    assert outcomes(read_untidy(text, limited)) == ["to", WAITS]


def test_the_end_that_is_no_airport_is_the_door():
    reading = read_untidy(
        "Ref,From,To,Lat,Lon,Pax,Flight time\n"
        "a,Hilton,LGA,@P,1,@T\n"
        "b,LaGuardia Terminal B,Hampton Inn LGA Airport,40.7690,-73.8680,1,@T\n"
        "c,Hilton,JFK Airport,@P,1,@T\n"
        "d,Hilton,Grand Central Terminal,@P,1,@T\n"
        "e,JFK,LGA,@P,1,@T\n"
        "f,ORD,LGA,@P,1,@T",
        TWO_AIRPORTS,
    )
    assert outcomes(reading) == ["to", "from", "to", WAITS, WAITS, "from"]
    _, b, c, _ = reading.bookings
    assert (b.address, b.terminal, c.airport) == ("Hampton Inn LGA Airport", "B", "JFK")


@pytest.mark.parametrize(
    "address",
    ["Apt B, 1 Main St", "International Village", "Airport View", "LaGuardia Place", "RIU"],
)
def test_an_address_that_only_sounds_like_an_airport_is_a_door(address):
    assert outcomes(read_untidy(with_column("Address", address))) == ["to"]


def test_coordinates_tell_which_end_is_the_airport():
    reading = read_untidy(
        "id,Pickup Lat,Pickup Lon,Dropoff Lat,Dropoff Lon,Pax,Pickup time\n"
        "a,@P,40.7731,-73.8710,1,@T\nb,40.7731,-73.8710,@P,1,@T\nc,@P,40.69,-74.17,1,@T"
    )
    assert outcomes(reading) == ["to", "from", WAITS]
    assert {booking.place for booking in reading.bookings} == {GeoPoint(40.758, -73.9855)}


@pytest.mark.parametrize(
    "headers",
    [
        "id,Lat,Lon,Pax,Arrival flight,Arrival date,ETA,Departure flight,Departure date,ETD",
        "id,Lat,Lon,Pax,Inbound flight,Date,Time,Outbound flight,Date,Time",
        ",,,,Arrival,,,Departure,,\nid,Lat,Lon,Pax,Flight,Date,Time,Flight,Date,Time",
        "编号,纬度,经度,人数,到达航班,到达日期,落地时间,返程航班,返程日期,返程起飞时间",
    ],
)
def test_a_row_with_both_ways_becomes_two_legs(headers):
    reading = read_untidy(f"{headers}\nA,@P,2,X1,2099-01-10,17:00,X2,2099-01-15,12:00")
    assert flights(reading) == {"A/1": "from 10 17:00", "A/2": "to 15 12:00"}
    assert [booking.flight for booking in reading.bookings] == ["X1", "X2"]


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("Arrival,Departure", "x,", ",x"),
        ("Arrival flight,Departure flight", "X1,", ",X2"),
        ("Departure airport,Arrival airport", "ORD,LGA", "LGA,ORD"),
        ("Pickup,Drop off", "LGA,Hilton", "Hilton,La Guardia Airport"),
    ],
)
def test_two_columns_that_tell_the_direction(headers, first, second):
    text = f"id,lat,lon,pax,Arr/Dep time,{headers}\na,@P,1,@T,{first}\nb,@P,1,@T,{second}"
    assert (outcomes(read_untidy(text)), notices(text)) == (["from", "to"], "")


def test_arrivals_and_departures_side_by_side():
    half = "id,Lat,Lon,Pax,Flight time"
    reading = read_untidy(f"Arrivals,,,,,Departures\n{half},{half}\na,@P,1,@T,b,@P,2,@T")
    assert flights(reading) == {"a": "from 15 12:00", "b": "to 15 12:00"}


def test_a_leg_never_borrows_the_other_legs_date():
    head = "id,Lat,Lon,Pax,Pickup date,Pickup time,Return date,Return time\n"
    reading = read_untidy(f"{head}A,@P,2,2099-01-10,17:00,,12:00\nB,@P,2,2099-01-10,17:00,,")
    assert outcomes(reading) == ["to", WAITS, "to"]


def test_the_two_ends_of_one_flight_are_not_two_legs():
    text = "id,Lat,Lon,Pax,Date,Departure time,Arrival time\nA,@P,2,2099-01-10,12:00,15:00"
    assert flights(read_untidy(text)) == {"A": "to 10 12:00"}
    assert 'set "Arrival time" to' in notices(text)


def test_headings_between_tables_with_different_columns():
    reading = read_untidy(
        "Transfers for 15 January 2099\nARRIVALS\nRef,Lat,Lon,Pax,Flight,ETA\nA,@P,1,X,10:00\n\n"
        "送机\nRef,Pax,Lat,Lon,Flight time\nB,2,@P,12:00\nCancelled bookings\nC,2,@P,12:00"
    )
    assert flights(reading) == {"A": "from 15 10:00", "B": "to 15 12:00"}
    assert outcomes(reading)[2] == OUT


@pytest.mark.parametrize(
    "title", ["Cancelled bookings are not shown", "Please arrive early", "Printed 3 March 2099"]
)
def test_a_remark_above_the_table_changes_nothing(title):
    reading = read_untidy(f"{title}\n{with_column('Notes', '')}")
    assert flights(reading) == {"a": "to 15 12:00"}


@pytest.mark.parametrize(
    "text",
    [
        "Two adults and a baby",
        "2A 1C",
        "Adults: 2, Children: 1",
        "me + 2",
        "family of 3",
        "3 (incl. 1 child)",
        "3 (2 adults, 1 child)",
        "2 + infant",
        "两大一小",
        "成人2儿童1",
        "2 Erwachsene, 1 Kind",
        "three",
    ],
)
def test_three_people_in_words(text):
    assert head_count(text) == 3


@pytest.mark.parametrize(
    "text", ["2 + 3 bags", "2-3", "4+", "+1", "2/1", "2 3", "2 (1 child)", "2 adults and kids"]
)
def test_an_unclear_count_is_refused(text):
    with pytest.raises(ValueError, match=r"number"):
        head_count(text)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Adults,Seniors,Kids 2-11,Flight time", "1,1,1"),
        ("Total passengers,Children,Infants,Flight time", "3,1,0"),
        ("Pax,Adults,Children,Flight time", "3,2,1"),
        ("Pax,,,Flight time\n,,,12+,2-11,<2,", "1,1,1"),
        ("Pax,,Flight time\n,,,M,F,", "2,1"),
        ("Pax,Pax,Flight time", ",3"),
        ("4. How many people are travelling with you?,Q5: What time is your flight?", "2"),
    ],
)
def test_every_head_is_counted(headers, cells):
    reading = read_untidy(f"id,lat,lon,{headers}\na,@P,{cells},@T")
    assert ([b.passengers for b in reading.bookings], reading.unusable, reading.notices) == (
        [3],
        (),
        (),
    )


@pytest.mark.parametrize(
    ("headers", "cells", "unanswered", "answers"),
    [
        ("Pax,Children", "2,1", 3, {"extra_passengers": 3, "keep": 2}),
        ("Pax,Additional guests", '1,"Ann and Bo"', 1, {"extra_names": 3, "keep": 1}),
        ("Guests", "2", 2, {"companions": 3, "passengers": 2}),
    ],
)
def test_an_unclear_party_is_a_question(headers, cells, unanswered, answers):
    text, asked = f"id,lat,lon,{headers},flight_time\na,@P,{cells},@T", headers.split(",")[-1]
    assert f'set "{asked}" to' in notices(text)
    assert read_untidy(text).bookings[0].passengers == unanswered
    for role, party in answers.items():
        reading = read_untidy(text, columns=((asked, role),))
        assert (reading.bookings[0].passengers, reading.notices) == (party, ())


@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("sheets/us_flights.csv", "nyc/lga.toml"),
        ("sheets/troubles.csv", "nyc/lga.toml"),
        ("nyc/jfk_uncleaned.csv", "nyc/jfk.toml"),
        ("fleet/three300.csv", "fleet/three7.toml"),
        ("fleet/lga_loads200.csv", "fleet/lga_loads.toml"),
        ("malta/bookings.csv", "malta/settings.toml"),
    ],
)
def test_a_clean_file_draws_no_question(file, settings):
    settings = read_settings(shared(settings))
    loaded = load_table(read_file(shared(file)), settings.importing, settings)
    assert (loaded.doubts, loaded.notices, read_loaded(loaded, settings).questions) == ((), (), ())


@pytest.mark.parametrize(
    "text",
    [
        with_column("Transfer type", "Private arrival", "Shared departure"),
        with_column("Cancelled?", "yes", ""),
        "id,From,To,lat,lon,pax,Pickup time,Return time\na,Hilton,LGA,@P,1,@T,2099-01-20 9:00",
        "id,lat,lon,pax,Direction,Arrival time,Departure time\na,@P,1,ARR,@T,2099-01-15 9:00",
    ],
)
def test_an_export_reads_as_the_file_it_came_from(text):
    first = load_table(filled_in(text), UNDATED.importing, UNDATED)
    again = load_table(csv_bytes(bookings_table(first.table)), UNDATED.importing, UNDATED)
    assert read_loaded(again, UNDATED) == read_loaded(first, UNDATED)
