"""Made-up ride logs from a town whose traffic is known."""

import math
import random
from datetime import timedelta

from support.builders import at, tiny_settings
from vspa_core import PlanePoint
from vspa_core.model.place import straight_km
from vspa_core.model.rides import Ride, RideLog
from vspa_core.model.settings import Site

SPREAD = 0.15


def town_settings(**changes):
    sites = {
        "airport": Site(PlanePoint(10, 0), code="ONE"),
        "other_airports": (Site(PlanePoint(0, 25), code="TWO"),),
    }
    return tiny_settings(**sites | changes)


def usual_minutes(door, direction, hour):
    """Half as slow again from the airport after 15:00, and 30% slower west of x = -6."""
    minutes = 3 * straight_km(door, PlanePoint(10, 0)) ** 0.85
    return (
        minutes * (1.5 if direction == "from" and hour >= 15 else 1) * (1.3 if door.x < -6 else 1)
    )


def town_log(size, seed=0, hours=(5, 22), days=1):
    draw, midnight = random.Random(seed), town_settings().clock.minutes(at("00:00"))
    rides = []
    for line in range(2, size + 2):
        door = PlanePoint(round(draw.uniform(-12, 3), 4), round(draw.uniform(-6, 6), 4))
        direction, hour = draw.choice(["to", "from"]), draw.uniform(*hours)
        minutes = usual_minutes(door, direction, hour + 0.3) * math.exp(draw.gauss(0, SPREAD))
        start = midnight + 1440 * draw.randrange(days) + round(60 * hour)
        metered_km = round(1.4 * straight_km(door, PlanePoint(10, 0)), 2)
        rides.append(Ride(line, door, 0, direction, start, round(minutes), metered_km))
    return RideLog(tuple(rides))


def log_text(log, settings, stamp="%Y-%m-%d %H:%M:%S"):
    lines = [f"direction,airport,{'lat,lon' if settings.on_globe else 'x,y'},picked_up,dropped_off"]
    lines[0] += ",metered_km"
    for ride in log.rides:
        start, door = settings.clock.moment(ride.start), ride.door
        cells = (
            ride.direction,
            settings.airports[ride.airport_number].code,
            *((door.lat, door.lon) if settings.on_globe else (door.x, door.y)),
            start.strftime(stamp),
            (start + timedelta(minutes=ride.minutes)).strftime(stamp),
            ride.metered_km or "",
        )
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"
