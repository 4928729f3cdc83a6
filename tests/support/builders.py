"""Tiny days on a plane. The depot is at (0, 0), the airport at (10, 0), and a km takes a minute."""

import random
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import pytest

from vspa_core import Booking, PlanePoint, Settings, read_bookings, read_settings
from vspa_core.model.settings import Operation, Service, Site, Travel, VehicleType
from vspa_core.travel.network import Legs

ROOT = Path(__file__).resolve().parents[2]
DAY = date(2026, 3, 2)


def shared(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is missing")
    return path


def shared_day(bookings, settings):
    loaded = read_settings(shared(settings))
    return read_bookings(shared(bookings), loaded).bookings, loaded


def at(clock):
    return datetime.combine(DAY, time.fromisoformat(clock))


def booking(key, x, y, passengers=1, opens="08:00", desired_min=20, margin_min=20, **more):
    start, margin = at(opens), timedelta(minutes=margin_min)
    end = start + timedelta(minutes=desired_min)
    times = {
        "desired_from": start,
        "desired_until": end,
        "earliest": start - margin,
        "latest": end + margin,
    }
    return Booking(key, PlanePoint(x, y), passengers, **times, **more)


def tiny_settings(alpha=0.8, beta=1.5, eta=1.0, **changes):
    defaults = {
        "depot": Site(PlanePoint(0, 0)),
        "airport": Site(PlanePoint(10, 0)),
        "date": DAY,
        "service": Service(alpha=alpha, beta=beta, eta=eta),
        "travel": Travel(speed_kmh=60),
        "fleet": (VehicleType(fixed_cost=9, cost_per_km=1),),
    }
    return Settings(**defaults | changes)


def trips_of(plan):
    return sorted(trip.booking_ids for _, trip in plan.trips())


def random_day(seed, size, *, fleet=False, spread_min=60):
    draw = random.Random(seed)
    seats = draw.choice([1, 2, 3, 4, 4, 6, 8, 16])
    bookings = [
        booking(
            f"b{number}",
            draw.randint(-4, 8),
            draw.randint(-5, 5),
            draw.randint(1, min(3, seats)),
            opens=f"{at('08:00') + timedelta(minutes=draw.randint(0, spread_min)):%H:%M}",
            desired_min=draw.choice([0, 10, 20]),
            margin_min=draw.choice([0, 20, 30]),
            private=draw.random() < 0.08,
        )
        for number in range(size)
    ]
    service = {
        "alpha": draw.choice([0, 0.3, 0.8, 1]),
        "beta": draw.choice([1, 1.3, 1.5, 3]),
        "eta": draw.choice([0.5, 1, 2]),
    }
    if not fleet:
        kind = VehicleType(seats=seats, fixed_cost=draw.choice([0, 9, 40]), cost_per_km=1)
        return bookings, tiny_settings(**service, fleet=(kind,))
    shifts = [None, None, (time(7), time(8, 45)), (time(8, 15), time(11)), (time(22), time(9))]
    kinds = tuple(
        VehicleType(
            name=name,
            seats=size,
            fixed_cost=fixed,
            cost_per_km=per_km,
            count=draw.choice([None, 0, 1, 1, 2]),
            shift=draw.choice(shifts),
        )
        for name, size, fixed, per_km in (
            ("car", seats, 20, 1),
            ("van", seats + 3, draw.choice([15, 35]), 1.4),
        )
    )
    return bookings, tiny_settings(
        **service,
        fleet=kinds,
        travel=Travel(
            speed_kmh=60, boarding_min=draw.choice([0, 2]), buffer_percent=draw.choice([0, 15])
        ),
        operation=Operation(
            reuse_vehicles=draw.random() < 0.8,
            turnaround_min=draw.choice([0, 5]),
            return_to_depot=draw.random() < 0.4,
        ),
    )


def random_whole_day(seed, size, *, spread_min=100):
    """Both directions and two airports, with some of loads, groups, breaks and the cap."""
    bookings, settings = random_day(seed, size, fleet=True, spread_min=spread_min)
    draw = random.Random(f"whole {seed}")
    airports, groups = draw.choice([[""], ["", "", "B"]]), draw.choice([[""], ["", "", "crew"]])
    bookings = [
        replace(
            own,
            direction=draw.choice(["to", "from"]),
            airport=draw.choice(airports),
            share_group=draw.choice(groups),
            bags=draw.randint(0, 3),
            wheelchairs=int(draw.random() < 0.15),
        )
        for own in bookings
    ]
    loads = draw.choice([({}, {}), ({"bags": 3, "wheelchairs": 1}, {"bags": 6, "wheelchairs": 0})])
    pause = {"break_min": draw.choice([15, 30]), "break_between": (time(8, 20), time(9))}
    fleet = tuple(
        replace(kind, count=kind.count or None, **own, **draw.choice([{}, pause]))
        for kind, own in zip(settings.fleet, loads, strict=True)
    )
    other = (Site(PlanePoint(2, 9), "North", "B"),)
    settings = settings.with_service(max_extra_min=draw.choice([None, None, 4]))
    return bookings, replace(settings, fleet=fleet, other_airports=other)


class CrookedRoads:
    """Asymmetric distances that break the triangle inequality."""

    def __init__(self, seed):
        self._seed = seed

    def leg(self, start, end):
        draw = random.Random(f"{self._seed} {start} {end}")
        km = np.hypot(start.x - end.x, start.y - end.y) * draw.uniform(0.3, 2)
        return km, km * draw.uniform(0.6, 1.4)

    def legs(self, pairs):
        return Legs(*np.array([self.leg(*pair) for pair in pairs]).reshape(-1, 2).T)

    def table(self, origins, destinations):
        flat = self.legs([(start, end) for start in origins for end in destinations])
        return Legs(*(side.reshape(len(origins), len(destinations)) for side in flat))

    def faults(self, pickups):
        return [None] * len(pickups)
