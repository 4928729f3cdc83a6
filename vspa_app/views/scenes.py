"""What a map shows, as plain data for the scripts in map/."""

import base64
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any

import msgspec

from vspa_app.views.palette import BLUE, GREEN, GREY, ORANGE, RED, vehicle_colour
from vspa_app.views.playback import Timing, clock_offsets, goes_home
from vspa_core.day.paperwork import Paperwork, Pickup, Run
from vspa_core.model.booking import Booking
from vspa_core.model.place import GeoPoint, Place, PlanePoint
from vspa_core.model.settings import Settings
from vspa_core.planning.appraisal import Step
from vspa_core.travel import network_for

Bounds = list[list[float]]
# With more stops than this, roads are drawn with fewer corners.
_CROWD, _POINTS_IN_A_CROWD = 400, 24
_DOORS = {"to": "To the airport", "from": "From the airport"}
_DOORS_PER_STRAY = 400


def at(place: Place) -> list[float]:
    """Leaflet's order: north, then east."""
    return [place.lat, place.lon] if isinstance(place, GeoPoint) else [place.y, place.x]


def place_at(north: float, east: float, *, on_globe: bool) -> Place:
    if on_globe:
        return GeoPoint(round(north, 6), round((east + 180) % 360 - 180, 6))
    return PlanePoint(round(east, 2), round(north, 2))


def bounds_of(places: Iterable[Place], settings: Settings) -> Bounds:
    """On a large day a few far doors are left out, as they would shrink the rest to a blot."""
    doors, margin = [*map(at, places)], 0.005 if settings.on_globe else 0.5
    sites = [at(site.place) for site in (settings.depot, *settings.airports)]
    strays, sides = len(doors) // _DOORS_PER_STRAY, []
    for axis in (0, 1):
        inner = sorted(door[axis] for door in doors)[strays : len(doors) - strays]
        sides.append([*inner, *(site[axis] for site in sites)])
    return [[min(side) - margin for side in sides], [max(side) + margin for side in sides]]


@dataclass
class Scene:
    """Later items lie on top. Clicking one with an `id` sends it to the page.

    The script sizes lines and doors to the crowd and the zoom. Their `focus` is 1 for the selected
    vehicle, and 2 for the selected trip. `offsets` gives the local time's minutes from UTC.
    """

    settings: Settings
    draggable: bool = False
    lines: list[dict[str, Any]] = field(default_factory=list)
    pins: list[dict[str, Any]] = field(default_factory=list)
    legend: dict[str, str] = field(default_factory=dict)
    offsets: list[tuple[float, float]] = field(default_factory=list)

    def line(self, legs: Sequence[Sequence[Place]], colour: str, **more: object) -> None:
        """The first leg is driven empty."""
        points = [[at(place) for place in leg] for leg in legs]
        self.lines.append({"empty": points[0], "legs": points[1:], "colour": colour, **more})

    def pin(self, place: Place, colour: str, **more: object) -> None:
        """A mark of a fixed size."""
        self.pins.append({"at": at(place), "colour": colour, "radius": 7, "opacity": 1, **more})

    def door(self, booking: Booking, colour: str, **more: object) -> None:
        self.legend[booking.direction] = _DOORS[booking.direction]
        mark = {"at": at(booking.place), "door": booking.direction, "id": booking.id}
        self.pins.append({**mark, "colour": colour, **more})

    def packed(self, bounds: Bounds, ground: Mapping[str, object]) -> str:
        """In base64, which no template, HTML parser or script can take for anything else."""
        depot = self.settings.depot
        sites = [
            {
                "at": at(site.place),
                "label": f"✈\ufe0e {site.code or 'Airport'}",
                "hover": [site.label or "Airport"],
                "airport": True,
            }
            for site in self.settings.airports
        ]
        sites.append({"at": at(depot.place), "label": "Depot", "hover": [depot.name or "Depot"]})
        scene = {
            "lines": self.lines,
            "pins": self.pins,
            "sites": sites,
            "draggable": self.draggable,
            "legend": sorted(self.legend.items(), reverse=True),
            "offsets": self.offsets,
        }
        setting = {
            "digest": zlib.crc32(msgspec.json.encode(scene)),
            "bounds": bounds,
            "ground": {**ground, "onGlobe": self.settings.on_globe},
        }
        return base64.b64encode(msgspec.json.encode(scene | setting)).decode()


def who(booking: Booking) -> str:
    return f"{booking.id} · {booking.name}" if booking.name else booking.id


def _hour(moment: datetime) -> str:
    """Several times as fast as strftime, which counts on a day of thousands."""
    return f"{moment.hour:02}:{moment.minute:02}"


def _window(booking: Booking) -> str:
    return f"{_hour(booking.desired_from)}–{_hour(booking.desired_until)}"


def pickup_lines(run: Run, pickup: Pickup) -> list[str]:
    booking, stop = pickup.booking, pickup.stop
    door, airport = ("drop-off", "Leaves") if run.from_airport else ("pickup", "Reaches")
    lines = [
        who(booking),
        booking.address,
        f"{run.vehicle.id}, {door} {pickup.number} at {_hour(pickup.time)}, party of "
        f"{stop.passengers}",
        f"{airport} {run.airport.code or run.airport_label} {_hour(run.trip.airport_time)}; "
        f"wants {_window(booking)}",
        f"Satisfaction {stop.satisfaction:.0%}, detour ×{stop.detour:.2f}",
    ]
    return [line for line in lines if line]


def run_lines(run: Run) -> list[str]:
    trip = run.trip
    return [
        f"{run.vehicle.id}, trip {run.number} · {run.heading}",
        f"{_hour(trip.departure_time)}–{_hour(trip.loaded_until)}, {trip.distance_km:.1f} km, "
        f"{trip.passengers} aboard",
        *(f"⚠ {warning}" for warning in run.warnings),
    ]


def _thinned(leg: Sequence[Place]) -> Sequence[Place]:
    return [*leg[: -1 : 1 + len(leg) // _POINTS_IN_A_CROWD], *leg[-1:]]


def plan_scene(paper: Paperwork, runs: Sequence[Run], selected: str | None = None) -> Scene:
    settings, chosen = paper.settings, paper.by_booking.get(selected or "", (None,))[0]
    scene = Scene(settings, offsets=clock_offsets(runs, settings.clock))

    def focus_of(run: Run) -> int:
        return (run.vehicle.id == chosen.vehicle.id) + (run.key == chosen.key) if chosen else 0

    runs, crowded = sorted(runs, key=focus_of), sum(len(run.pickups) for run in runs) > _CROWD
    routes = [(*run.route, *[settings.depot.place] * goes_home(run)) for run in runs]
    timing = Timing(settings)
    for run, legs in zip(runs, network_for(settings).paths(routes), strict=True):
        colour, focus = vehicle_colour(run.vehicle, settings), focus_of(run)
        drawn = [*map(_thinned, legs)] if crowded and not focus else [*legs]
        home = [*map(at, drawn.pop())] if goes_home(run) else []
        scene.line(
            drawn,
            colour,
            home=home,
            direction=run.trip.direction,
            focus=focus,
            id=run.trip.booking_ids[0],
            hover=run_lines(run),
            vehicle=run.vehicle.id,
            drives=timing.drives(run),
        )
        for pickup in sorted(run.pickups, key=lambda pickup: pickup.booking.id == selected):
            scene.door(
                pickup.booking,
                colour,
                label=str(pickup.number),
                focus=focus,
                ring=pickup.booking.id == selected,
                hover=pickup_lines(run, pickup),
            )
    if chosen:
        scene.legend["empty"] = "Driven empty"
    for entry in paper.plan.unserved:
        if (booking := paper.bookings.get(entry.id)) and not entry.cancelled:
            hover = [who(booking), f"Unserved: {entry.reason}"]
            scene.pin(
                booking.place, RED, label="!", ring=entry.id == selected, id=entry.id, hover=hover
            )
    return scene


def bookings_scene(
    bookings: Sequence[Booking], settings: Settings, selected: str | None = None
) -> Scene:
    scene = Scene(settings, draggable=True)
    for booking in sorted(bookings, key=lambda booking: booking.id == selected):
        move = "reach" if booking.direction == "to" else "leave"
        airport = booking.airport or "the airport"
        wish = f"Party of {booking.passengers}, to {move} {airport} {_window(booking)}"
        scene.door(
            booking,
            BLUE,
            label=str(booking.passengers),
            ring=booking.id == selected,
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
