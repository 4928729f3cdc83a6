"""One van's two-way night, made up in full, so that no test of paperwork rests on a solver."""

from dataclasses import replace
from datetime import datetime, timedelta

from support.sheets import NEW_YORK
from vspa_core import GeoPoint, Plan
from vspa_core.day.day import Day
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.plan import Stop, Trip, Vehicle
from vspa_core.model.settings import Site

SETTINGS = replace(
    NEW_YORK,
    airport=Site(NEW_YORK.airport.place, "LaGuardia", "LGA"),
    other_airports=(Site(GeoPoint(40.6446, -73.7797), "Kennedy", "JFK"),),
)
_ARRIVING = {"direction": "from", "airport": "JFK", "flight_time": "2015-12-15 23:20"}
_ROWS = {
    "out": {"flight_time": "2015-12-16 00:20", "terminal": "B", "bags": "3", "flight": "XY 1"},
    "in1": _ARRIVING | {"terminal": "4", "wheelchairs": "1", "name": "Made-up Featherstonehaugh"},
    "in2": _ARRIVING | {"terminal": "T8", "place_doubt": "Only the street was found"},
    "late": {"flight_time": "2015-12-16 04:00", "notes": "Ring twice", "name": "旅客甲"},
    "gone": {"flight_time": "2015-12-16 04:00", "status": "cancelled"},
}


def at(minutes):
    """From 22:00 on 15 December."""
    return datetime.fromisoformat("2015-12-15T22:00-05:00") + timedelta(minutes=minutes)


def _trip(direction, airport, departure, airport_minute, **doors):
    stops = tuple(
        Stop(
            booking_id=key,
            passengers=2,
            pickup_time=at(min(minute, airport_minute)),
            dropoff_time=at(max(minute, airport_minute)),
            satisfaction=1,
            detour=1,
            ride_km=10,
        )
        for key, minute in doors.items()
    )
    return Trip(
        stops=stops,
        departure_time=at(departure),
        airport_time=at(airport_minute),
        departure_range=(at(departure), at(departure)),
        empty_km=5,
        loaded_km=10,
        empty_until=stops[0].pickup_time,
        direction=direction,
        airport=airport,
    )


def night_shift():
    """To LGA; a break; from JFK to two doors, over midnight; to LGA again."""
    rows = [
        {
            "id": key,
            "name": f"Made-up {key}",
            "phone": f"+1 (212) 555-010{number}",
            "address": f"{number + 1} Made-up Street, Apartment 12, New York",
            "lat": f"40.7{number}",
            "lon": "-73.98",
            "passengers": "2",
        }
        | cells
        for number, (key, cells) in enumerate(_ROWS.items())
    ]
    day = Day(name="Made-up night", table=BookingTable().changed({}, rows), settings=SETTINGS)
    trips = (
        _trip("to", "LGA", 0, 30, out=10),
        _trip("from", "JFK", 80, 110, in1=135, in2=145),
        _trip("to", "LGA", 220, 250, late=230),
    )
    van = Vehicle(id="car 1", type_name="car", trips=trips, cost=30, break_span=(at(40), at(70)))
    return day.with_plan(Plan(method="savings", vehicles=(van,), unserved=day.reading.unusable))
