"""Picks out of an .osm.pbf what the address search and the background need."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from vspa_core.errors import InputError

_ROAD_LAYERS = {
    "highway": "motorway trunk motorway_link trunk_link",
    "main": "primary secondary primary_link secondary_link",
    "minor": "tertiary tertiary_link",
    "street": "residential unclassified living_street pedestrian",
}
_ROADS = {kind: layer for layer, kinds in _ROAD_LAYERS.items() for kind in kinds.split()}
_NO_STREET = {"proposed", "construction", "platform", "bus_stop", "raceway", "services"}
_LODGINGS = {"hotel", "guest_house", "hostel", "motel", "apartment", "chalet", "resort"}
_VENUES = (
    "tourism", "amenity", "leisure", "shop", "office", "historic", "building", "healthcare",
)  # fmt: skip
_STATIONS = (("railway", "station"), ("aeroway", "terminal"), ("natural", "beach"))
_BUILT_UP = {"residential", "commercial", "industrial", "retail"}
REGIONS = ("country", "region")
# The larger the rank, the smaller the place.
TOWN_RANKS = {
    "city": 0, "town": 1, "borough": 1, "village": 2, "suburb": 2,
    "quarter": 3, "neighbourhood": 3, "hamlet": 3, "locality": 4,
}  # fmt: skip
_NAME_KEY = re.compile(r"(?:(?:alt|int|short|official|loc)_)?name(?::[a-z]{2,3})?$")
_KEYS = (
    "name", "name:en", "highway", "addr:housenumber", "natural", "landuse", "waterway", "aeroway",
)  # fmt: skip


class Feature(NamedTuple):
    """`kind` is what can be searched for, and `layer` what is drawn. Either may be blank."""

    kind: str
    layer: str
    wkb: str | None
    names: tuple[str, ...]
    street: str = ""
    number: str = ""
    town: str = ""
    rank: int = 0
    population: int = 0


def features(path: Path) -> Iterator[Feature | None]:
    """Yields None for an object of no use, so that the caller can count progress."""
    shapes = osmium.geom.WKBFactory()
    wanted = osmium.filter.KeyFilter(*_KEYS)
    try:
        reader = osmium.FileProcessor(osmium.io.File(str(path), "pbf")).with_locations()
        reader.with_areas(osmium.filter.TagFilter(("type", "multipolygon"), ("type", "boundary")))
        for item in reader.with_filter(wanted):
            yield _feature(item, shapes)
    except (RuntimeError, UnicodeDecodeError) as error:
        raise InputError(
            f"The map file {path.name} is damaged, or is not an .osm.pbf ({error}). "
            "Download it again"
        ) from error


def _feature(item: Any, shapes: Any) -> Feature | None:
    tags, form = dict(item.tags), item.type_str()
    if form == "r":
        return _region(tags)
    kind, layer = _line(tags) if form == "w" else _spot(tags, is_area=form == "a")
    names = _names(tags) if kind else ()
    street = tags.get("addr:street", "") if form != "w" else ""
    number = tags.get("addr:housenumber", "") if street else ""
    if not (names or layer or number):
        return None
    make = {"n": shapes.create_point, "w": shapes.create_linestring}
    try:
        wkb = make.get(form, shapes.create_multipolygon)(item)
    except (osmium.InvalidLocationError, RuntimeError):
        return None  # An extract cuts through some of the objects at its edge.
    population = re.sub(r"\D", "", tags.get("population", "").partition(";")[0])
    return Feature(
        kind if names else "",
        layer,
        wkb,
        names[:2] if kind in REGIONS else names,
        street,
        number,
        tags.get("addr:city", ""),
        TOWN_RANKS.get(tags.get("place", ""), 0),
        int(population[:8] or 0),
    )


def _names(tags: dict[str, str]) -> tuple[str, ...]:
    """The main name comes first."""
    keys = sorted(filter(_NAME_KEY.match, tags), key=lambda key: (key != "name", key != "name:en"))
    names = (name.strip() for key in keys for name in tags[key].split(";"))
    return tuple(dict.fromkeys(filter(None, names)))


def _region(tags: dict[str, str]) -> Feature | None:
    """A country or state. An extract seldom holds its whole outline, but it has the name."""
    if tags.get("boundary") != "administrative" or tags.get("admin_level") not in ("2", "4", "6"):
        return None
    codes = (tags.get(key, "") for key in ("ISO3166-1", "ISO3166-1:alpha3", "ISO3166-2"))
    short = (code.rpartition("-")[2] for code in codes if code)
    kind = "country" if tags["admin_level"] == "2" else "region"
    return Feature(kind, "", None, (*_names(tags)[:2], *filter(str.isalpha, short)))


def _line(tags: dict[str, str]) -> tuple[str, str]:
    if (road := tags.get("highway")) and road not in _NO_STREET:
        return "street", _ROADS.get(road, "") if tags.get("area") != "yes" else ""
    if tags.get("natural") == "coastline":
        return "", "coast"
    if tags.get("aeroway") == "runway":
        return "", "runway"
    return "", "river" if tags.get("waterway") in ("river", "canal") else ""


def _spot(tags: dict[str, str], *, is_area: bool) -> tuple[str, str]:
    place, layer = tags.get("place"), _area_layer(tags) if is_area else ""
    if tags.get("tourism") in _LODGINGS or "hotel" in (tags.get("building"), tags.get("amenity")):
        return "lodging", layer
    if place in ("country", "state"):
        return "country" if place == "country" else "region", layer
    if place == "island" and is_area:
        return "island", layer
    if place in TOWN_RANKS:
        return "town", layer
    if tags.get("highway") == "bus_stop":
        return "stop", layer
    named = any(key in tags for key in _VENUES) or any(tags.get(k) == v for k, v in _STATIONS)
    return "venue" if named else "", layer


def _area_layer(tags: dict[str, str]) -> str:
    if tags.get("natural") == "water" or tags.get("waterway") in ("riverbank", "dock"):
        return "water"
    if tags.get("aeroway") == "aerodrome":
        return "airfield"
    return "built" if tags.get("landuse") in _BUILT_UP else ""
