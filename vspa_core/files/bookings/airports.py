"""Tells which airport a cell names, and whether a place is one."""

import math
import re
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Literal, NamedTuple

import airportsdata

from vspa_core.files.bookings.vocabulary import WORDS, mentions, spaced, squeezed, without
from vspa_core.model.place import GeoPoint, Place, straight_km
from vspa_core.model.settings import Settings, Site

# A terminal's kerb can lie this far from the reference point of a large airfield.
_SAME_AIRPORT_KM = 5.0
# Nearer than this to an airport, one end of a ride is taken to be it.
_AT_AIRPORT_KM = 2.0
# Nobody is driven farther than this to a flight, so such an airport is the flight's other end.
_DRIVABLE_KM = 150.0
_TERMINAL = re.compile(
    r"(?:\b(?:terminal|term\.?) ?|(?<![a-z])t(?=\d))(\d[a-z]?|[a-z]|north|south)(?![a-z\d])"
    r"(?:航站楼)?|(\d)号?航站楼",
    re.IGNORECASE,
)


@cache
def _world() -> dict[str, airportsdata.Airport]:
    return airportsdata.load("IATA")


@cache
def _by_square() -> dict[tuple[int, int], list[airportsdata.Airport]]:
    """By whole degrees. An airport near the edge of a square is in its neighbour too."""
    squares: dict[tuple[int, int], list[airportsdata.Airport]] = {}
    for entry in _world().values():
        if not re.search("Heli|Seaplane|Skyport", entry["name"]):
            edges = product((-0.05, 0.05), (-0.2, 0.2))
            for square in {(round(entry["lat"] + n), round(entry["lon"] + e)) for n, e in edges}:
                squares.setdefault(square, []).append(entry)
    return squares


def _point(entry: airportsdata.Airport) -> GeoPoint:
    return GeoPoint(entry["lat"], entry["lon"])


def listed_at(place: Place, within_km: float = _SAME_AIRPORT_KM) -> airportsdata.Airport | None:
    if not isinstance(place, GeoPoint):
        return None
    reach, shrink = within_km / 110, math.cos(math.radians(place.lat))
    near = [
        (straight_km(place, _point(entry)), entry["iata"])
        for entry in _by_square().get((round(place.lat), round(place.lon)), ())
        if abs(entry["lat"] - place.lat) <= reach >= abs(entry["lon"] - place.lon) * shrink
    ]
    return _world()[min(near)[1]] if near and min(near)[0] <= within_km else None


def local_zone(settings: Settings) -> str | None:
    """The settings' time zone, or else the airport's."""
    if settings.timezone:
        return settings.timezone
    return listed["tz"] if (listed := listed_at(settings.airport.place)) else None


def terminal_in(text: str) -> str:
    found = _TERMINAL.search(text)
    return (found[1] or found[2]).upper() if found else ""


@lru_cache(maxsize=4096)
def _core(text: str) -> str:
    """A name without its terminal and without words such as "International Airport"."""
    return without(_TERMINAL.sub(" ", text), "places", "airport", "airport_parts")


def code_in(text: str) -> str | None:
    """Many words are codes too, so one counts only alone, in brackets or beside "airport"."""
    if (alone := _core(text).upper()) in _world():
        return alone if alone in text or mentions(text, "places", "airport") else None
    form = (
        r"\b([A-Z]{3})\b"
        if mentions(text, "places", "airport")
        else r"\(([A-Z]{3})\)|^([A-Z]{3}) -"
    )
    codes = (found[found.lastindex or 0] for found in re.finditer(form, text))
    return next((code for code in codes if code in _world()), None)


class End(NamedTuple):
    """One end of a ride. `airport` is what the table's airport cell should say."""

    kind: Literal["door", "airport", "far"] = "door"
    airport: str = ""


class Airports:
    """Without settings, only codes and the word "airport" are recognised."""

    def __init__(self, settings: Settings | None) -> None:
        self._settings = settings
        self._sites = settings.airports if settings else ()
        self.number = cache(self._number)
        self.named = cache(self._named)

    @cached_property
    def _clue(self) -> re.Pattern[str]:
        """A quick test, which most addresses fail."""
        starts = {re.escape(name[:2]) for site in self._sites for name in _names(site)}
        words = "|".join([*WORDS["places"]["airport"], "terminal", "航站楼"])
        return re.compile(
            rf"{words}|^(?:the )?(?:{'|'.join([*starts, 't[0-9]'])})|(?-i:[A-Z]{{3}})", re.I
        )

    def _number(self, text: str) -> int | None:
        """The place in `settings.airports`. Blank is the main one."""
        if self._settings and (stated := self._settings.airport_number(text)) is not None:
            return stated
        if not squeezed(_core(text)):
            return 0 if len(self._sites) == 1 and spaced(text) else None
        fitting = [number for number, site in enumerate(self._sites) if _fits(text, site)]
        return fitting[0] if len(fitting) == 1 else None

    def _named(self, text: str) -> End:
        name = re.split(r"[,，\n]", text[:200])[0]
        if not self._clue.search(name):
            return End()
        code = code_in(name)
        if not spaced(name) or (not code and self._is_door(name)) or re.match(r"\d+ ", name):
            return End()
        if code and mentions(name, "places", "door") and not re.search(rf"\({code}\)", name):
            return End()
        if not _core(name) or self.number(name) is not None:
            return End("airport", name if _core(name) else "")
        if code and self._sites and isinstance(home := self._sites[0].place, GeoPoint):
            is_far = straight_km(_point(_world()[code]), home) > _DRIVABLE_KM
            return End("far" if is_far else "airport", code)
        return End("airport", code or name)

    def _is_door(self, name: str) -> bool:
        if any(squeezed(_core(name)) in _names(site) for site in self._sites):
            return False
        if mentions(name, "places", "door"):
            return True
        if terminal_in(name) and (not _core(name) or self.number(name) is not None):
            return False
        return not mentions(name, "places", "airport")

    def at(self, place: GeoPoint, within_km: float = _AT_AIRPORT_KM) -> tuple[float, End]:
        """The airport that a point lies at, if any, after a rank: the lower, the surer."""
        for site in self._sites:
            if type(site.place) is GeoPoint and (km := straight_km(place, site.place)) < within_km:
                return km - within_km, End("airport", site.code)
        if listed := listed_at(place, within_km):
            return straight_km(place, _point(listed)), End("airport", listed["iata"])
        return float("inf"), End()


@lru_cache(maxsize=64)
def _names(site: Site) -> frozenset[str]:
    listed = listed_at(site.place)
    names = (
        site.name,
        site.code,
        *((listed["iata"], listed["icao"], listed["name"]) if listed else ()),
    )
    return frozenset(squeezed(_core(name)) for name in names) - {""}


def _fits(text: str, site: Site) -> bool:
    names, core = _names(site), _core(text)
    if code := code_in(text):
        return code.casefold() in names
    if listed := listed_at(site.place):
        # "New York LaGuardia" is LaGuardia, but "New York" alone may be any of its airports.
        core = core.replace(spaced(listed["city"]), "").strip() or core
    words, core = core.split(), squeezed(core)
    if core.isascii():
        return (
            core in names
            or all(word in names for word in words)
            or (len(core) >= 5 and any(core in name for name in names))
        )
    return any(core in name or (name in core and not name.isascii()) for name in names)
