"""The background of one area, as JSON for the map's script. It stays a few MB at most."""

import math
import sqlite3
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import msgspec
import numpy as np
import shapely

from vspa_core.mapfile.index import MapIndex
from vspa_core.mapfile.world import Box, rough_coast, towns_in

# The most shapes of each layer. Those nearest the middle of the area are kept.
_MOST_SHAPES = {
    "cover": 1, "land": 2_000, "built": 5_000, "airfield": 50, "water": 3_000, "river": 2_000,
    "runway": 100, "street": 30_000, "minor": 10_000, "main": 20_000, "highway": 10_000,
}  # fmt: skip
_MOST_TOWNS = 1_500
_UNITS_PER_DEGREE = 1e5
_GRID_DEG = 0.1
# What a town of each rank is taken to hold, where the map does not say.
_USUAL_PEOPLE = (100_000, 10_000, 2_000, 300)


def area_around(south: float, west: float, north: float, east: float, margin_deg: float) -> Box:
    """On a grid, so that a day's small changes ask for the same area."""
    up = max(margin_deg, (north - south) / 2)
    across = max(1.5 * margin_deg, east - west, north - south)
    low = [math.floor(edge / _GRID_DEG) * _GRID_DEG for edge in (south - up, west - across)]
    high = [math.ceil(edge / _GRID_DEG) * _GRID_DEG for edge in (north + up, east + across)]
    return Box(max(-85, low[0]), max(-180, low[1]), min(85, high[0]), min(180, high[1]))


def _packed(shapes: Iterable[Any], names: Sequence[str] = ()) -> list[list[Any]]:
    """Each shape is its name, then its lines or rings as steps east and north."""
    packed: list[list[Any]] = []
    for number, shape in enumerate(shapes):
        for part in shapely.get_parts(shape):
            rings = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
            points = (shapely.get_coordinates(ring) * _UNITS_PER_DEGREE for ring in rings)
            steps = [
                np.diff(ring.round().astype(int), axis=0, prepend=0).ravel().tolist()
                for ring in points
                if len(ring) > 1
            ]
            if steps:
                packed.append([names[number] if names else "", *steps])
    return packed


def _layer(database: sqlite3.Connection, layer: str, box: Box) -> list[list[Any]]:
    rows = database.execute(
        "SELECT name, wkb FROM shapes WHERE layer = :layer AND south <= :north AND north >= :south "
        "AND west <= :east AND east >= :west "
        "ORDER BY max(south - :lat, :lat - north, west - :lon, :lon - east) LIMIT :most",
        box._asdict()
        | {"lat": (box.south + box.north) / 2, "lon": (box.west + box.east) / 2}
        | {"layer": layer, "most": _MOST_SHAPES[layer]},
    ).fetchall()
    if not rows:
        return []
    names, blobs = zip(*rows, strict=True)
    shapes = shapely.simplify(shapely.from_wkb(blobs), (box.north - box.south) / 25_000)
    return _packed(box.clip(shapes) if layer in ("cover", "land") else shapes, names)


def _towns(database: sqlite3.Connection, box: Box) -> list[tuple[str, float, float, int]]:
    rows = database.execute(
        "SELECT names, lat, lon, rank, population FROM towns WHERE kind = 'town' AND rank < 4 "
        "AND lat BETWEEN :south AND :north AND lon BETWEEN :west AND :east "
        "ORDER BY rank, population DESC LIMIT :most",
        box._asdict() | {"most": _MOST_TOWNS},
    )
    return [
        (names.partition("\n")[0], lat, lon, max(people, _USUAL_PEOPLE[rank]))
        for names, lat, lon, rank, people in rows
    ]


@lru_cache(maxsize=16)
def covers(index: MapIndex, box: Box) -> bool:
    with index.reading() as database:
        (blob,) = database.execute("SELECT wkb FROM shapes WHERE layer = 'cover'").fetchone()
    return not box.clip(shapely.from_wkb(blob)).is_empty


@lru_cache(maxsize=6)
def backdrop(index: MapIndex | None, box: Box) -> bytes:
    """The map file's detail within `box`, over a rough outline of the wider region."""
    region = area_around(*box, margin_deg=1.5)
    land, lakes = rough_coast(region)
    outline = shapely.box(region.west, region.south, region.east, region.north)
    layers = {"region": _packed([outline]), "roughLand": _packed(land), "lakes": _packed(lakes)}
    if index:
        with index.reading() as database:
            layers |= {layer: _layer(database, layer, box) for layer in _MOST_SHAPES}
            towns = _towns(database, box)
    else:
        towns = [(t.city, t.latitude, t.longitude, t.population) for t in towns_in(box)]
    return msgspec.json.encode({"layers": layers, "towns": towns, "detailed": bool(index)})
