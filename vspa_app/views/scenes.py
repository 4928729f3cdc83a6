"""What a map shows, as plain data for map.js."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import msgspec

from vspa_app.views.palette import BLUE, GREEN, GREY, ORANGE, RED, vehicle_colour
from vspa_core.files.exports.paperwork import Paperwork, Pickup, Run
from vspa_core.model.booking import Booking
from vspa_core.model.place import GeoPoint, Place, PlanePoint
from vspa_core.model.settings import Settings
from vspa_core.planning.appraisal import Step
from vspa_core.travel import network_for

Bounds = list[list[float]]
# With more stops than this, they shrink to dots and empty drives are left out.
_CROWD = 400


def at(place: Place) -> list[float]:
    """Leaflet's order: north, then east."""
    return [place.lat, place.lon] if isinstance(place, GeoPoint) else [place.y, place.x]


def place_at(north: float, east: float, *, on_globe: bool) -> Place:
    if on_globe:
        return GeoPoint(round(north, 6), round((east + 180) % 360 - 180, 6))
    return PlanePoint(round(east, 2), round(north, 2))


def bounds_of(places: Iterable[Place], settings: Settings) -> Bounds:
    points = [at(place) for place in (settings.depot.place, settings.airport.place, *places)]
    margin = 0.005 if settings.on_globe else 0.5
    sides = [sorted(side) for side in zip(*points, strict=True)]
    return [[side[0] - margin for side in sides], [side[-1] + margin for side in sides]]


@dataclass
class Scene:
    """Later items lie on top. Clicking one with an `id` sends it to the page."""

    settings: Settings
    draggable: bool = False
    lines: list[dict[str, Any]] = field(default_factory=list)
    pins: list[dict[str, Any]] = field(default_factory=list)

    def line(self, legs: Sequence[Sequence[Place]], colour: str, **more: object) -> None:
        """The first leg is driven empty."""
        points = [[at(place) for place in leg] for leg in legs]
        self.lines.append(
            {
                "empty": points[0],
                "legs": points[1:],
                "colour": colour,
                "width": 2,
                "opacity": 0.8,
                **more,
            }
        )

    def pin(self, place: Place, colour: str, **more: object) -> None:
        self.pins.append({"at": at(place), "colour": colour, "radius": 7, "opacity": 1, **more})

    def packed(self, *, dark: bool) -> str:
        """In base64, which no template, HTML parser or script can take for anything else."""
        sites = [
            {"at": at(site.place), "label": label, "hover": [site.name or label]}
            for label, site in (
                ("Depot", self.settings.depot),
                ("✈ Airport", self.settings.airport),
            )
        ]
        scene = {
            "lines": self.lines,
            "pins": self.pins,
            "sites": sites,
            "draggable": self.draggable,
        }
        digest = zlib.crc32(msgspec.json.encode(scene))
        return base64.b64encode(
            msgspec.json.encode({**scene, "dark": dark, "digest": digest})
        ).decode()


def who(booking: Booking) -> str:
    return f"{booking.id} · {booking.name}" if booking.name else booking.id


def pickup_lines(run: Run, pickup: Pickup) -> list[str]:
    booking, stop = pickup.booking, pickup.stop
    lines = [
        who(booking),
        booking.address,
        f"{run.vehicle.id}, stop {pickup.number} at {stop.pickup_time:%H:%M}, party of "
        f"{stop.passengers}",
        f"Arrives {run.trip.airport_time:%H:%M}; wants "
        f"{booking.desired_from:%H:%M}–{booking.desired_until:%H:%M}",
        f"Satisfaction {stop.satisfaction:.0%}, detour ×{stop.detour:.2f}",
    ]
    return [line for line in lines if line]


def run_lines(run: Run) -> list[str]:
    trip = run.trip
    return [
        f"{run.vehicle.id}, trip {run.number}",
        f"{trip.departure_time:%H:%M}–{trip.airport_time:%H:%M}, {trip.distance_km:.1f} km, "
        f"{trip.passengers} aboard",
        *(f"⚠ {warning}" for warning in run.warnings),
    ]


def plan_scene(paper: Paperwork, runs: Sequence[Run], selected: str | None = None) -> Scene:
    scene = Scene(paper.settings)
    chosen = paper.by_booking[selected][0].vehicle.id if selected in paper.by_booking else None
    runs = sorted(runs, key=lambda run: run.vehicle.id == chosen)
    stops = sum(len(run.pickups) for run in runs)
    paths = network_for(paper.settings).paths([run.route for run in runs])
    for run, legs in zip(runs, paths, strict=True):
        colour, picked = vehicle_colour(run.vehicle, paper.settings), run.vehicle.id == chosen
        dimmed, small = bool(chosen) and not picked, stops > _CROWD and not picked
        scene.line(
            [[] if small or dimmed else legs[0], *legs[1:]],
            colour,
            width=3.5 if picked else 1 if small else 1.8,
            opacity=0.12 if dimmed else 1 if picked else 0.3 if small else 0.7,
            id=run.trip.booking_ids[0],
            hover=run_lines(run),
        )
        for number in dict.fromkeys(pickup.number for pickup in run.pickups):
            here = [pickup for pickup in run.pickups if pickup.number == number]
            scene.pin(
                here[0].booking.place,
                colour,
                label="" if small else str(number),
                radius=9 if picked else 3 if small else 6.5 if stops > 100 else 7.5,
                opacity=0.2 if dimmed else 1,
                ring=any(pickup.booking.id == selected for pickup in here),
                id=here[0].booking.id,
                hover=[line for pickup in here for line in pickup_lines(run, pickup)],
            )
    for entry in paper.plan.unserved:
        if booking := paper.bookings.get(entry.id):
            hover = [who(booking), f"Unserved: {entry.reason}"]
            scene.pin(
                booking.place, RED, label="!", ring=entry.id == selected, id=entry.id, hover=hover
            )
    return scene


def bookings_scene(
    bookings: Sequence[Booking], settings: Settings, selected: str | None = None
) -> Scene:
    scene, small = Scene(settings, draggable=True), len(bookings) > _CROWD
    for booking in sorted(bookings, key=lambda booking: booking.id == selected):
        wish = (
            f"Party of {booking.passengers}, to arrive "
            f"{booking.desired_from:%H:%M}–{booking.desired_until:%H:%M}"
        )
        scene.pin(
            booking.place,
            BLUE,
            label="" if small else str(booking.passengers),
            radius=4 if small else 7.5,
            ring=booking.id == selected,
            id=booking.id,
            hover=[*filter(None, (who(booking), booking.address, wish))],
        )
    return scene


def replay_scene(step: Step, bookings: dict[str, Booking], settings: Settings) -> Scene:
    scene = Scene(settings)

    def legs(ids: Sequence[str]) -> list[tuple[Place, Place]]:
        places = (bookings[key].place for key in ids)
        return list(pairwise([settings.depot.place, *places, settings.airport.place]))

    planned = {key for trip in step.closed for key in trip}
    for trip in step.closed:
        scene.line([(), *legs(trip)[1:]], GREY, opacity=0.25, width=1)
    scene.line(legs(step.trip), BLUE, width=3.5, opacity=1)
    for key, booking in bookings.items():
        scene.pin(
            booking.place,
            GREY,
            radius=3.5,
            opacity=0.3 if key in planned else 1,
            hover=[who(booking)],
        )
    for rank, candidate in reversed(list(enumerate(step.candidates, start=1))):
        hover = [who(bookings[candidate.booking_id]), f"Appraisal factor {candidate.factor:.2f}"]
        scene.pin(
            bookings[candidate.booking_id].place, ORANGE, label=str(rank), radius=8, hover=hover
        )
    for number, key in enumerate(step.trip, start=1):
        colour = GREEN if key == step.chosen else BLUE
        hover = [who(bookings[key])]
        scene.pin(
            bookings[key].place,
            colour,
            label=str(number),
            radius=9,
            ring=key == step.chosen,
            hover=hover,
        )
    return scene
