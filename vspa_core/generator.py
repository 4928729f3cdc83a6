"""Made-up days in the setting of the paper's experiments."""

import random
from datetime import date, datetime, time, timedelta

from vspa_core.model.booking import Booking
from vspa_core.model.checks import require_whole
from vspa_core.model.place import PlanePoint
from vspa_core.model.settings import Settings, Site, Travel

_DAY = date(2026, 3, 2)
_SIDE_KM = 20
# The paper gives no party sizes; these shares give costs near its Table 1.
_PARTY_SHARES = {1: 45, 2: 40, 3: 15}


def generate_instance(size: int, *, seed: int = 0) -> tuple[list[Booking], Settings]:
    """`size` bookings in a 20 km square, whose limits lie between 07:00 and 11:00."""
    require_whole("The number of bookings", size, 0)
    draw = random.Random(seed)
    bookings = []
    for number in range(1, size + 1):
        place = PlanePoint(round(draw.uniform(0, _SIDE_KM), 2), round(draw.uniform(0, _SIDE_KM), 2))
        party = draw.choices(list(_PARTY_SHARES), list(_PARTY_SHARES.values()))[0]
        earliest = datetime.combine(_DAY, time(7)) + timedelta(minutes=draw.randint(0, 180))
        bookings.append(
            Booking(
                f"C{number:04d}",
                place,
                party,
                earliest=earliest,
                desired_from=earliest + timedelta(minutes=20),
                desired_until=earliest + timedelta(minutes=40),
                latest=earliest + timedelta(minutes=60),
                notes="Made-up booking",
            )
        )
    settings = Settings(
        depot=Site(PlanePoint(1, 5)),
        airport=Site(PlanePoint(15, 7)),
        date=_DAY,
        currency="CNY",
        travel=Travel(speed_kmh=72),
    )
    return bookings, settings
