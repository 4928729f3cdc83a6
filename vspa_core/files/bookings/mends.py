"""Changes to the booking table that mend a row or enter a booking."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from vspa_core.files.bookings import counts
from vspa_core.files.bookings.table import BookingTable, Record
from vspa_core.files.gcj02 import to_gcj02
from vspa_core.model.booking import WINDOW_FIELDS, Booking
from vspa_core.model.loads import CARGO
from vspa_core.model.place import GeoPoint, Place
from vspa_core.model.settings import Settings


def place_cells(place: Place, settings: Settings, doubt: str = "") -> Record:
    """The cells that read as `place`, to about 10 cm."""
    if not isinstance(place, GeoPoint):
        return {"x": f"{round(place.x, 4)}", "y": f"{round(place.y, 4)}", "place_doubt": doubt}
    if settings.importing.coordinates == "gcj02":
        place = to_gcj02(place)
    return {"lat": f"{round(place.lat, 6)}", "lon": f"{round(place.lon, 6)}", "place_doubt": doubt}


def time_cell(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def swap_coordinates(table: BookingTable, ids: Sequence[str]) -> BookingTable:
    records = table.records
    return table.changed(
        {key: {"lat": records[key]["lon"], "lon": records[key]["lat"]} for key in ids}
    )


def split_party(table: BookingTable, booking_id: str, seats: int) -> BookingTable:
    """Into the fewest groups that fit, as even as can be."""
    record = table.records[booking_id]
    party = counts.head_count(record["passengers"])
    groups = math.ceil(party / seats)
    totals = {"passengers": party}
    for load in CARGO:
        with suppress(KeyError, ValueError):
            totals[load.carried] = counts.amount(record[load.carried])
    first, *others = (
        {
            **record,
            "id": f"{booking_id}/{n + 1}",
            **{key: str(total // groups + (n < total % groups)) for key, total in totals.items()},
        }
        for n in range(groups)
    )
    return table.changed({booking_id: first}, others)


def table_of(bookings: Sequence[Booking], settings: Settings) -> BookingTable:
    is_two_way = any(booking.direction == "from" for booking in bookings)
    records = [
        {
            "id": booking.id,
            "passengers": str(booking.passengers),
            "private": "yes" if booking.private else "",
            "flight_time": time_cell(booking.flight_time) if booking.flight_time else "",
            **place_cells(booking.place, settings),
            **{field: time_cell(getattr(booking, field)) for field in WINDOW_FIELDS},
            **{f: getattr(booking, f) for f in ("name", "phone", "address", "flight", "notes")},
            **{f: getattr(booking, f) for f in ("airport", "terminal", "share_group")},
            **{load.carried: str(getattr(booking, load.carried) or "") for load in CARGO},
            "direction": booking.direction if is_two_way else "",
            **dict(booking.extra),
        }
        for booking in bookings
    ]
    return BookingTable().changed({}, records)
